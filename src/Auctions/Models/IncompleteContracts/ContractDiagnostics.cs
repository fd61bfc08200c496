using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The fit's tests, and its warnings of what the data do not identify or do not bear out.</summary>
internal static class ContractDiagnostics
{
    public const string Unchanged = "shareUnchanged";
    private const string Lost =
        "So do the surplus, the cost of changes, the hold-up and the markups that allow for it, and none of them is reported.";

    /// <summary>Null if the bargaining stage can be estimated.</summary>
    public static string? WhyNoBargaining(ContractSample sample)
    {
        int changed = sample.Contracts.Count(c => c.Changed), unchanged = sample.Contracts.Length - changed;
        if (!sample.HasFinalSize)
        {
            return $"Bargaining power needs the role \"{ContractRoles.FinalSize}\", "
                + $"the final design valued at the estimate's prices, which these data lack. {Lost}";
        }

        return Math.Min(changed, unchanged) < ChangeStage.Fewest
            ? $"Bargaining power needs at least {ChangeStage.Fewest} contracts with a transfer and {ChangeStage.Fewest} with none, "
                + $"but there are {changed} and {unchanged}. {Lost}"
            : null;
    }

    /// <summary>The Wald tests of section 5.3, and that of one bargaining power for all.</summary>
    public static IEnumerable<ChiSquaredTest> Tests(ContractSample sample, Estimates estimates)
    {
        string[] curvatures = [ChangeLayout.SurplusCurvatureName, ChangeLayout.CostCurvatureName];
        yield return estimates.WaldTest(curvatures) with { Name = "The net surplus is linear in X* - X" };
        var net = estimates.Subset(
            [.. curvatures, .. sample.ChangeNames.SelectMany(name => new[] { ChangeLayout.SurplusPrefix + name, ChangeLayout.CostPrefix + name })]);
        yield return net.WaldTest("The net surplus depends on neither X nor X*", v =>
            [v[0], v[1], .. v.Skip(2).Chunk(2).Select(pair => pair[0] - pair[1])]);
        if (sample.BargainingNames.Remove(Data.Design.Constant) is { IsEmpty: false } shifters)
        {
            var coefficients = shifters.Select(name => ChangeLayout.BargainingPrefix + name);
            yield return estimates.WaldTest(coefficients) with { Name = "Bargaining power is the same in every contract" };
        }
    }

    public static IEnumerable<string> OfBargaining(
        ContractSample sample, Estimates estimates, ImmutableArray<FitStatistic> statistics, ImmutableArray<ChiSquaredTest> tests)
    {
        Estimate power = estimates[ContractAverages.Power], curvature = estimates[ChangeLayout.SurplusCurvatureName],
            rho = estimates[ChangeLayout.CorrelationName];
        int count = sample.Contracts.Length, unchanged = sample.Contracts.Count(c => !c.Changed), hidden = sample.Contracts.Count(c => !c.DesignSeen);
        string remedy = sample.Model.Bootstrap is null ? " Its standard error is unreliable: use the bootstrap, or fewer BargainingShifters." : "";
        if (!(power.StandardError < 0.1) || power.Value is < 0.02 or > 0.98)
        {
            yield return "Bargaining power is weakly identified, "
                + Text.Of($"at {power.Value:F2} with a standard error of {power.StandardError:F2}, and so is the hold-up.{remedy}");
        }
        else if (!(Math.Abs(curvature.Value) > 3 * curvature.StandardError))
        {
            yield return "Bargaining power is weakly identified: "
                + $"it rests on the curvature of the surplus (Assumption 2), which is within three standard errors of 0.{remedy}";
        }

        if (!(rho.Upper - rho.Lower < 0.5))
        {
            yield return Text.Of($"{rho.Name} is weakly identified, as it rests on the {unchanged} unchanged contracts: ")
                + Text.Of($"read its interval, {rho.Lower:F2} to {rho.Upper:F2}, and not its standard error.");
        }

        if (estimates[ContractAverages.HoldUpShare].Value > 0.5)
            yield return "The hold-up is over half of the price, which is not credible: the selection equation may not fit these data.";
        if (MathNet.Numerics.Statistics.Statistics.Kurtosis(sample.Contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size)) > 3)
            yield return "Relative changes in size have much heavier tails than the normal over which the hold-up is averaged. Check the largest.";
        if (hidden > 0)
        {
            yield return $"{Text.Count(hidden, "unchanged contract")} with no final size other than the estimate: "
                + "the design that was turned down is integrated out, which leans on its being normal. Analytic intervals are then somewhat short.";
        }

        var share = statistics.Single(statistic => statistic.Name == Unchanged);
        if (Math.Abs(share.Data - share.Model) > 4 * Math.Sqrt(share.Data * (1 - share.Data) / count))
        {
            yield return Text.Of(
                $"The model leaves {share.Model:0.0%} of contracts unchanged, and the data {share.Data:0.0%}, so the hold-up is not to be trusted.")
                + (sample.Model.HasFixedChangeCost ? ""
                    : " The paper's selection equation has no constant: try HasFixedChangeCost (--fixed-change-cost).");
        }

        if (sample.Model.UseProcurerCondition
            && tests[^1] is { PValue: < 0.01 } condition
            && condition.Name.Contains("first-order", StringComparison.Ordinal))
        {
            yield return Text.Of($"The data reject the procurer's first-order condition (p = {condition.PValue:G2}), ")
                + "which then biases the estimates. Try UseProcurerCondition = false (--no-procurer-condition).";
        }
    }

    /// <summary>Compares the transfer's residuals in the larger and the smaller half of the changed contracts.</summary>
    public static IEnumerable<string> OfErrors(ContractSample sample, ChangeStage changes)
    {
        var at = changes.Likelihood.Layout;
        double[] theta = [.. changes.Fit.Estimates.Values];
        double[] squares = [.. sample.Contracts.Where(c => c.Changed).OrderBy(c => c.Size).Select(c =>
        {
            var p = at.Change(theta, c.Change);
            double power = at.Power(theta, c.Bargaining),
                mean = power * (p.Surplus(c.Design) - p.Surplus(c.Size)) + (1 - power) * p.Cost(c.Size, c.Design);
            return Math.Pow((c.Transfer - mean) / c.ErrorScale, 2);
        })];
        double ratio = Math.Sqrt(squares[(squares.Length / 2)..].Average() / squares[..(squares.Length / 2)].Average());
        if (Math.Abs(Math.Log(ratio)) > Math.Max(0.4, 4 * Math.Sqrt(2.0 / squares.Length)))
        {
            yield return Text.Of(
                $"The transfer's errors are {ratio:F1} times as wide in large contracts as in small ones, which biases the estimates.")
                + (ratio > 1 && !sample.Model.TransferErrorScalesWithSize ? " Try TransferErrorScalesWithSize (--scale-errors)." : "");
        }
    }

    public static IEnumerable<string> OfBids(Estimates estimates, ImmutableArray<TailCutEffect> cuts)
    {
        var winners = estimates[ContractAverages.NaiveWinnerMarkup];
        double wide = cuts.Single(row => row.TailCut == 0.01).WinningMarkupOverCostIgnoringHoldUp, narrow = cuts.Single(row => row.TailCut == 0.1)
            .WinningMarkupOverCostIgnoringHoldUp;
        if (wide > 1.2 * narrow)
        {
            yield return "Bids thin out in their lower tail, so markups depend on where it is cut: ignoring the hold-up, "
                + Text.Of($"the winners' mean is {wide:0.0%} at a cut of 1% and {narrow:0.0%} at 10%. Standard errors take the cut as given.");
        }

        if (!(winners.StandardError < 0.25 * winners.Value))
            yield return "The winners' markups are weakly identified: the differences between bids say little of how sharply the bids begin.";
    }
}
