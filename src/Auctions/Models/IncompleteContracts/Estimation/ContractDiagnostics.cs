using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The fit's tests, and its diagnostics of what the data do not identify or do not bear out.</summary>
internal static class ContractDiagnostics
{
    /// <summary>Where to turn when the model of changes fails.</summary>
    public const string GeneralModel = "CompetitionModel gives margins without a model of changes.";

    private const string Lost =
        "the surplus, the cost of changes, the hold-up and the markups that allow for it, "
        + "and none of them is reported.";

    // A second method that differs from the first by more than this share, and by more than chance, is not to be used.
    private const double Tolerated = 0.15;

    // An elasticity of the spread of costs to the number of bidders that is too small to matter.
    private const double Narrowing = 0.05;

    /// <summary>The averages that rest on the hold-up.</summary>
    public static readonly string[] HoldUps =
    [
        ContractAverages.NetGain, ContractAverages.HoldUp, ContractAverages.HoldUpShare, ContractAverages.Markup,
        ContractAverages.WinnerMarkup,
    ];

    /// <summary>All the averages that rest on the bargaining stage.</summary>
    public static readonly string[] OnBargaining =
        [ContractAverages.Power, ContractAverages.TransferOverCost, .. HoldUps];

    /// <summary>Null if the data have what the bargaining stage needs.</summary>
    public static Diagnostic? WhyNoBargaining(ContractSample sample)
    {
        int changed = sample.Contracts.Count(c => c.Changed), unchanged = sample.Contracts.Length - changed;
        if (!sample.HasFinalSize)
        {
            return Caution(NotIdentified, $"Bargaining power needs the role \"{ContractRoles.FinalSize}\", "
                + $"the final design valued at the estimate's prices, which these data lack. So do {Lost}");
        }

        return Math.Min(changed, unchanged) >= ChangeStage.Fewest ? null : Caution(NotIdentified,
            $"Bargaining power needs at least {ChangeStage.Fewest} contracts with a transfer and {ChangeStage.Fewest} "
            + $"with none, but there are {changed} and {unchanged}. So do {Lost}");
    }

    /// <summary>For data on which the bargaining stage's numbers would mean nothing.</summary>
    public static Diagnostic Withheld(string why) => Unreliable(NotIdentified,
        $"{why} So bargaining power is not identified. Nor are {Lost} {GeneralModel}", OnBargaining);

    /// <summary>The Wald tests of section 5.3, and that of one bargaining power for all.</summary>
    public static IEnumerable<ChiSquaredTest> Tests(ContractSample sample, Estimates estimates, ChangeStage joint)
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
            yield return sample.LinearPower
                ? joint.Constant.SamePower
                : estimates.WaldTest(coefficients) with { Name = joint.Constant.SamePower.Name };
        }
    }

    public static IEnumerable<Diagnostic> OfContests(int contested, int all) => contested < BidStage.Fewest
        ? [Caution(NotIdentified, "Markups are not estimated: they need two usable bids in at least "
            + $"{BidStage.Fewest} auctions, and {contested} have them.", ModelFit.WinnersMarginName)]
        : contested == all ? [] : [Note(DiagnosticCode.DataFinding, Text.Count(all - contested, "auction")
            + " without two bids to compare: no markups there, but used in the other stages.")];

    /// <summary>An entry for each check of how well the data determine the estimates, null where it passes.</summary>
    public static Diagnostic?[] OfBargaining(
        ContractSample sample, ChangeStage joint, Estimates estimates, string[] stage)
    {
        Estimate power = estimates[ContractAverages.Power], curvature = estimates[ChangeLayout.SurplusCurvatureName],
            rho = estimates[ChangeLayout.CorrelationName];
        var (contracts, model) = (sample.Contracts, sample.Model);
        string? weak = !(power.Upper - power.Lower < 0.4)
            ? Text.Of($", anywhere from {power.Lower:F2} to {power.Upper:F2}, and so is the hold-up.")
            : Math.Abs(curvature.Value) > 3 * curvature.StandardError ? null
            : ": it rests on the curvature of the surplus (Assumption 2), which is within three standard errors of 0.";
        int hidden = contracts.Count(c => !c.DesignSeen), changed = contracts.Count(c => c.Changed);
        double none = joint.Constant.NoPower.PValue, jointPower = joint.Powers().Average();
        return
        [
            joint.Constant.OtherMaximum,
            !joint.IsEvenSplit ? null : Unreliable(NotIdentified, "Bargaining power is not identified: the data reject "
                + "no value from 0.1 to 0.9" + (model.TwoStage ? ". " : ", and it is held at 0.5. ")
                + "They show the contractor's share of the surplus in money, the hold-up, but not the whole surplus. "
                + "That takes large changes that were turned down, or the procurer's condition.",
                stage.Except(HoldUps).Append(ContractAverages.NetGain)),
            weak is null || joint.IsEvenSplit ? null : Caution(WeakIdentification,
                $"Bargaining power is weakly identified{weak}", [power.Name, .. HoldUps]),
            !(none > 0.05) ? null : Caution(OnBound,
                Text.Of($"The data do not reject that contractors have no bargaining power (p = {none:F2}), ")
                + "so they are no evidence of a hold-up.", [power.Name, .. HoldUps]),
            estimates[ContractAverages.HoldUpShare].Value is not > 0.5 ? null : Unreliable(PoorFit,
                "The hold-up is over half of the price, which is not credible: the selection equation may not fit "
                + $"these data. {GeneralModel}", stage),
            rho.Upper - rho.Lower < 0.5 ? null : Caution(WeakIdentification,
                $"{rho.Name} is weakly identified, as it rests on the {contracts.Length - changed} unchanged contracts: "
                + Text.Of($"read its interval, {rho.Lower:F2} to {rho.Upper:F2}, and not its standard error."), rho.Name),
            hidden == 0 ? null : Caution(RoughIntervals, Text.Count(hidden, "unchanged contract")
                + " with no final size other than the estimate: the design that was turned down is integrated out, "
                + "which leans on its being normal. Analytic intervals are then somewhat short."),
            !model.TwoStage || joint.IsEvenSplit || power.Covers(jointPower)
                || Math.Abs(power.Value - jointPower) <= Tolerated * jointPower
                ? null
                : Unreliable(DoubtfulAssumption,
                    Text.Of($"The two-stage estimator gives a bargaining power of {power.Value:F2}, and the joint ")
                    + Text.Of($"likelihood {jointPower:F2}. The first takes the price to be quadratic in size")
                    + (model.FixedAdoptionErrorSd is null ? "." : ", and the spread of η as given."), stage),
        ];
    }

    public static Diagnostic?[] OfBids(
        BidStage bids, Estimates estimates, ImmutableArray<TailCutEffect> cuts, double cut)
    {
        var winners = estimates[ContractAverages.NaiveWinnerMarkup];
        double At(double share) => cuts.Single(row => row.TailCut == share).WinningMarkupOverCostIgnoringHoldUp;
        string[] markups = [ModelFit.WinnersMarginName, .. estimates.Names.Intersect(ContractAverages.Markups)];
        bool scaled = bids.Method == MarginMethod.Gaps;
        var ratio = bids.GapsOver(bids.MarginsAt(cut));

        // Rivals who are counted narrow the bids of few bidders most. Bids that ignore the count lack that pattern,
        // which then passes for costs that narrow as bidders are added.
        var narrowing = estimates.Find(GapLikelihood.SpreadPrefix + "log(bidders)");
        string Differs() => Text.Of($"The gaps between bids imply {ratio.Value:F2} times the winners' profit that the ")
            + (bids.Method == MarginMethod.Kernel ? "kernel density of residuals" : "hazard of bids") + " does";
        return
        [
            ratio is not null ? null : Unreliable(NotIdentified, "The gaps between bids do not show how costs thin out "
                + "at the low end, on which the winners' markups rest: that takes enough auctions with four bids or "
                + "more. CompetitionModel assumes a family of costs instead.", markups),
            !(narrowing?.Value < -Narrowing && narrowing.PValue() < 2 * ChangeChecks.Doubt)
                ? null : Unreliable(DoubtfulAssumption,
                "Bids imply that costs are less spread where there are more bidders "
                + Text.Of($"(elasticity {narrowing.Value:F2}). ")
                + "Either bidders do not know their number, or it depends on the project, and markups assume neither. "
                + "CompetitionModel allows for both.", markups),
            scaled || ratio is null || ratio.Covers(1) || Math.Abs(1 / ratio.Value - 1) <= Tolerated ? null
                : Unreliable(Approximation, $"{Differs()}. Use MarginMethod.Gaps, or CompetitionModel.", markups),
            !scaled || ratio!.Value is > 2.0 / 3 and < 1.5 ? null : Caution(Approximation,
                $"{Differs()}. The first is reported, but so wide a difference suggests that the bids are not those of "
                + "alike firms with private costs. Compare CompetitionModel.", markups),
            scaled || At(0.01) <= 1.2 * At(0.1) ? null : Caution(Approximation,
                "Bids thin out in their lower tail, so markups depend on where it is cut: ignoring the hold-up, the winners' mean "
                + Text.Of($"is {At(0.01):0.0%} at a cut of 1% and {At(0.1):0.0%} at 10%. Standard errors take the cut as given."), markups),
            winners.StandardError < 0.25 * winners.Value
                ? null
                : Caution(WeakIdentification, "The winners' markups are weakly "
                + "identified: the differences between bids say little of how sharply the bids begin.", markups),
        ];
    }
}
