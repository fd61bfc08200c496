using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The fit's tests, and its diagnostics of what the data do not identify or do not bear out.</summary>
internal static class ContractDiagnostics
{
    private const string Lost =
        "So do the surplus, the cost of changes, the hold-up and the markups that allow for it, and none of them is reported.";

    private static readonly string[] HoldUps =
    [
        ContractAverages.NetGain, ContractAverages.HoldUp, ContractAverages.HoldUpShare, ContractAverages.Markup,
        ContractAverages.WinnerMarkup,
    ];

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

        // The slope is taken for the median job in place of the constant, which a shifter far from 0 would make nearly
        // redundant.
        yield return net.WaldTest("The net surplus depends on neither X nor X*", v =>
        {
            double[] slopes = [.. v.Skip(2).Chunk(2).Select(pair => pair[0] - pair[1])];
            return [v[0], v[1], Contract.Dot([.. sample.MedianChange], slopes, 0), .. slopes[1..]];
        });
        if (sample.BargainingNames.Remove(Data.Design.Constant) is { IsEmpty: false } shifters)
        {
            var coefficients = shifters.Select(name => ChangeLayout.BargainingPrefix + name);
            yield return estimates.WaldTest(coefficients) with { Name = "Bargaining power is the same in every contract" };
        }
    }

    public static IEnumerable<Diagnostic> OfContests(int contested, int all) => contested < BidStage.Fewest
        ? [Caution(NotIdentified, "Markups are not estimated: they need two usable bids in at least "
            + $"{BidStage.Fewest} auctions, and {contested} have them.", ModelFit.WinnersMarginName)]
        : contested == all ? [] : [Note(DiagnosticCode.DataFinding, Text.Count(all - contested, "auction")
            + " without two bids to compare: no markups there, but used in the other stages.")];

    /// <summary>An entry for each check, null where it passes.</summary>
    public static Diagnostic?[] OfBargaining(
        ContractSample sample, ChangeStage changes, Estimates estimates, FitStatistic unchanged, ChiSquaredTest? condition)
    {
        Estimate power = estimates[ContractAverages.Power], curvature = estimates[ChangeLayout.SurplusCurvatureName],
            rho = estimates[ChangeLayout.CorrelationName];
        var (contracts, model) = (sample.Contracts, sample.Model);
        string[] stage = [power.Name, ContractAverages.TransferOverCost, .. HoldUps, .. changes.Fit.Estimates.Names];
        string remedy = model.Bootstrap is null
            ? " Its standard error is unreliable: use the bootstrap, or fewer BargainingShifters."
            : "";
        string? weak = !(power.StandardError < 0.1) || power.Value is < 0.02 or > 0.98
            ? Text.Of($", at {power.Value:F2} with a standard error of {power.StandardError:F2}, and so is the hold-up.")
            : Math.Abs(curvature.Value) > 3 * curvature.StandardError ? null
            : ": it rests on the curvature of the surplus (Assumption 2), which is within three standard errors of 0.";
        int hidden = contracts.Count(c => !c.DesignSeen), changed = contracts.Count(c => c.Changed);
        bool heavyTails = contracts.Where(c => c.DesignSeen).Select(c => c.Design / c.Size).Kurtosis() > 3;
        double shareError = Math.Sqrt(unchanged.Data * (1 - unchanged.Data) / contracts.Length),
            widening = Widening(sample, changes);
        bool evenErrors = !(Math.Abs(Math.Log(widening)) > Math.Max(0.4, 4 * Math.Sqrt(2.0 / changed)));
        return
        [
            weak is null ? null : Caution(WeakIdentification,
                $"Bargaining power is weakly identified{weak}{remedy}", [power.Name, .. HoldUps]),
            rho.Upper - rho.Lower < 0.5 ? null : Caution(WeakIdentification,
                $"{rho.Name} is weakly identified, as it rests on the {contracts.Length - changed} unchanged contracts: "
                + Text.Of($"read its interval, {rho.Lower:F2} to {rho.Upper:F2}, and not its standard error."), rho.Name),
            estimates[ContractAverages.HoldUpShare].Value is not > 0.5 ? null : Unreliable(PoorFit,
                "The hold-up is over half of the price, which is not credible: the selection equation may not fit these data.", HoldUps),
            !heavyTails ? null : Caution(DoubtfulAssumption, "Relative changes in size have much heavier tails "
                + "than the normal over which the hold-up is averaged. Check the largest.", HoldUps),
            hidden == 0 ? null : Caution(RoughIntervals, Text.Count(hidden, "unchanged contract")
                + " with no final size other than the estimate: the design that was turned down is integrated out, "
                + "which leans on its being normal. Analytic intervals are then somewhat short."),
            Math.Abs(unchanged.Data - unchanged.Model) <= 4 * shareError ? null : Unreliable(PoorFit,
                Text.Of($"The model leaves {unchanged.Model:0.0%} of contracts unchanged, and the data {unchanged.Data:0.0%}, ")
                + "so the hold-up is not to be trusted." + (model.HasFixedChangeCost ? ""
                    : " The paper's selection equation has no constant: try HasFixedChangeCost (--fixed-change-cost)."), HoldUps),
            condition is not { PValue: < 0.01 } ? null : Caution(ModelRejected,
                Text.Of($"The data reject the procurer's first-order condition (p = {condition.PValue:G2}), ")
                + "which then biases the estimates. Try UseProcurerCondition = false (--no-procurer-condition).", stage),
            evenErrors ? null : Caution(DoubtfulAssumption,
                Text.Of($"The transfer's errors are {widening:F1} times as wide in large contracts as in small ones, ")
                + "which biases the estimates." + (widening > 1 && !model.TransferErrorScalesWithSize
                    ? " Try TransferErrorScalesWithSize (--scale-errors)." : ""), stage),
        ];
    }

    public static Diagnostic?[] OfBids(Estimates estimates, ImmutableArray<TailCutEffect> cuts)
    {
        var winners = estimates[ContractAverages.NaiveWinnerMarkup];
        double At(double cut) => cuts.Single(row => row.TailCut == cut).WinningMarkupOverCostIgnoringHoldUp;
        string[] markups = [ModelFit.WinnersMarginName, .. estimates.Names.Intersect(ContractAverages.Markups)];
        return
        [
            At(0.01) <= 1.2 * At(0.1) ? null : Caution(Approximation,
                "Bids thin out in their lower tail, so markups depend on where it is cut: ignoring the hold-up, the winners' mean "
                + Text.Of($"is {At(0.01):0.0%} at a cut of 1% and {At(0.1):0.0%} at 10%. Standard errors take the cut as given."), markups),
            winners.StandardError < 0.25 * winners.Value
                ? null
                : Caution(WeakIdentification, "The winners' markups are weakly "
                + "identified: the differences between bids say little of how sharply the bids begin.", markups),
        ];
    }

    // The spread of the transfer's residuals in the larger half of the changed contracts, over that in the smaller.
    private static double Widening(ContractSample sample, ChangeStage changes)
    {
        var (at, theta) = (changes.Likelihood.Layout, changes.Fit.Estimates.Values.ToArray());
        double Mean(Contract c) => at.Change(theta, c.Change).Transfer(c.Size, c.Design, at.Power(theta, c.Bargaining));
        Contract[] changed = [.. sample.Contracts.Where(c => c.Changed)];
        double median = changed.Select(c => c.Size).Median();
        double Spread(bool large) =>
            changed.Where(c => c.Size >= median == large).Select(c => (c.Transfer - Mean(c)) / c.ErrorScale).RootMeanSquare();
        return Spread(large: true) / Spread(large: false);
    }
}
