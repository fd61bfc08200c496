using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The regressions of Tables 2, 3 and 6. One that the data cannot give is null, with a warning.</summary>
internal static class ReducedForms
{
    /// <summary>Table 2, on the changed contracts. Without final sizes their terms are left out.</summary>
    public static LinearFit? Transfers(ContractSample sample, List<string> warnings) =>
        Polynomial("transfers", sample, [.. sample.Contracts.Where(c => c.Changed)], c => c.Transfer, sample.HasFinalSize, warnings);

    /// <summary>Table 3: equation 18, whose outcome is the winning price.</summary>
    public static LinearFit? Prices(ContractSample sample, List<string> warnings) =>
        Polynomial("prices", sample, sample.Contracts, c => c.Price, false, warnings);

    /// <summary>Table 6: equation 22.</summary>
    public static BinaryFit? Incompleteness(ContractSample sample, List<string> warnings, CancellationToken cancellation)
    {
        int changed = sample.Contracts.Count(c => c.Changed);
        if (changed == 0 || changed == sample.Contracts.Length)
        {
            warnings.Add($"{(changed == 0 ? "No" : "Every")} contract has a transfer, so the logit for incompleteness cannot be estimated.");
            return null;
        }

        return Noted("The logit for incompleteness", warnings, () => new BinaryRegression { Link = BinaryLink.Logit, OmitCollinear = true }
            .Estimate([.. sample.Contracts.Select(c => c.Changed ? 1.0 : 0)], sample.Incompleteness.ToMatrix(), sample.Incompleteness.Names,
                cancellation));
    }

    private static LinearFit? Polynomial(
        string what, ContractSample sample, Contract[] contracts, Func<Contract, double> outcome, bool withDesign, List<string> warnings)
    {
        string[] shifters = [.. sample.LevelNames.Skip(1)], sizes = withDesign ? [Data.Roles.Estimate, "final_size"] : [Data.Roles.Estimate];
        string[] names = [Data.Design.Constant,
            .. sizes.SelectMany(size => (string[])[size, size + "^2", .. shifters.Select(name => $"{size}:{name}")]), .. shifters];
        double[] Row(Contract c) =>
            [1, .. (withDesign ? [c.Size, c.Design] : new[] { c.Size })
                .SelectMany(size => (double[])[size, size * size, .. c.Level.Skip(1).Select(w => w * size)]), .. c.Level.Skip(1)];
        int[] distinct = [.. Enumerable.Range(0, names.Length).DistinctBy(k => names[k])];
        if (contracts.Length <= distinct.Length)
        {
            warnings.Add($"The regression of {what} is left out: it has {Text.Count(contracts.Length, "contract")} for {distinct.Length} coefficients.");
            return null;
        }

        return Noted($"The regression of {what}", warnings, () => new LinearRegression { OmitCollinear = true }.Estimate(
            [.. contracts.Select(outcome)], Contract.Stack(contracts.Select(Row).Select(row => Array.ConvertAll(distinct, k => row[k]))),
                Array.ConvertAll(distinct, k => names[k])));
    }

    private static T Noted<T>(string what, List<string> warnings, Func<T> estimate)
        where T : EstimatorFit
    {
        var fit = estimate();
        warnings.AddRange(fit.Warnings.Select(warning => $"{what}: {warning}"));
        return fit;
    }
}
