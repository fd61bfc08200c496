using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The regressions of Tables 2, 3 and 6. One that the data cannot give is null, with a diagnostic.</summary>
internal sealed class ReducedForms(ContractSample sample, List<Diagnostic?> diagnostics)
{
    /// <summary>Table 2, on the changed contracts. Without final sizes their terms are left out.</summary>
    public LinearFit? Transfers() =>
        Quadratic("transfers", [.. sample.Contracts.Where(c => c.Changed)], c => c.Transfer, sample.HasFinalSize);

    /// <summary>Table 3: equation 18, whose outcome is the winning price.</summary>
    public LinearFit? Prices() => Quadratic("prices", sample.Contracts, c => c.Price, false);

    /// <summary>The expected prices of equation 18, by least squares with errors proportional to size.</summary>
    public double[] MeanPrices()
    {
        diagnostics.Add(Diagnostic.Note(DiagnosticCode.Approximation, "The model's winning bids by the number of bidders come "
            + "from the regression of prices, a reduced form, as the procurer's condition is not estimated."));
        double[][] rows = Array.ConvertAll(sample.Contracts, c => Array.ConvertAll(Terms(c, false), term => term / c.Size));
        double[] beta = RegressionInput.Basis(rows).Regress([.. sample.Contracts.Select(c => c.Price / c.Size)]);
        return [.. sample.Contracts.Select(c => Contract.Dot(Terms(c, false), beta, 0))];
    }

    /// <summary>The slope of regression 18 in size, at each contract.</summary>
    public static double[] PriceSlopes(Contract[] contracts)
    {
        double[] beta = RegressionInput.Basis(contracts.Select(c => Terms(c, false)))
            .Regress([.. contracts.Select(c => c.Price)]);
        double At(Contract c, double factor) => Contract.Dot(Terms(c with { Size = factor * c.Size }, false), beta, 0);

        // A central difference is exact for a quadratic.
        return Array.ConvertAll(contracts, c => (At(c, 1.5) - At(c, 0.5)) / c.Size);
    }

    /// <summary>Winning bids against their expectations, about which they are taken to be lognormal.</summary>
    public static ImmutableArray<BidderCountFit> ByBidders(Contract[] contracts, double[] means)
    {
        double variance = contracts.Zip(means, (c, mean) => Math.Pow((c.Price - mean) / c.Size, 2)).Average();
        double MeanLog(double ratio) => Math.Log(ratio) - Math.Log(1 + variance / (ratio * ratio)) / 2;
        return Headline.ByBidders(
            contracts.Zip(means, (c, mean) => (c.Bidders, Math.Log(c.Price / c.Size), MeanLog(mean / c.Size))));
    }

    /// <summary>Table 6: equation 22.</summary>
    public BinaryFit? Incompleteness(CancellationToken cancellation)
    {
        double[] changed = [.. sample.Contracts.Select(c => c.Changed ? 1.0 : 0)];
        var logit = new BinaryRegression { Link = BinaryLink.Logit, OmitCollinear = true };
        return changed.Distinct().Count() == 1
            ? LeftOut<BinaryFit>($"{(changed[0] == 0 ? "No" : "Every")} contract has a transfer, "
                + "so the logit for incompleteness cannot be estimated.")
            : Noted("The logit for incompleteness",
                logit.Estimate(changed, sample.Incompleteness.ToMatrix(), sample.Incompleteness.Names, cancellation));
    }

    private static double[] Terms(Contract c, bool withDesign)
    {
        double[] Of(double size) => [size, size * size, .. c.Level.Skip(1).Select(w => w * size)];
        return [1, .. Of(c.Size), .. withDesign ? Of(c.Design) : [], .. c.Level.Skip(1)];
    }

    private LinearFit? Quadratic(string what, Contract[] contracts, Func<Contract, double> outcome, bool withDesign)
    {
        string[] shifters = [.. sample.LevelNames.Skip(1)];
        string[] Of(string size) => [size, size + "^2", .. shifters.Select(name => $"{size}:{name}")];
        string[] names = [Design.Constant, .. Of(Roles.Estimate), .. withDesign ? Of("final_size") : [], .. shifters];
        int[] distinct = [.. Enumerable.Range(0, names.Length).DistinctBy(k => names[k])];
        T[] Kept<T>(T[] row) => Array.ConvertAll(distinct, k => row[k]);
        return contracts.Length <= distinct.Length
            ? LeftOut<LinearFit>($"The regression of {what} is left out: "
                + $"it has {Text.Count(contracts.Length, "contract")} for {distinct.Length} coefficients.")
            : Noted($"The regression of {what}", new LinearRegression { OmitCollinear = true }.Estimate(
                [.. contracts.Select(outcome)],
                Contract.Stack(contracts.Select(c => Kept(Terms(c, withDesign)))), Kept(names)));
    }

    private T? LeftOut<T>(string why)
        where T : EstimatorFit
    {
        diagnostics.Add(Diagnostic.Note(DiagnosticCode.NotComputed, why));
        return null;
    }

    // No estimate of the model rests on these regressions, so their faults name none and make none unreliable.
    private T Noted<T>(string what, T fit)
        where T : EstimatorFit
    {
        diagnostics.AddRange(fit.Diagnostics.Select(item => Diagnostic.Caution(item.Code, $"{what}: {item.Message}")));
        return fit;
    }
}
