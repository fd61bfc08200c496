using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.WinnersCurse;

/// <summary>One policy of a comparison.</summary>
/// <param name="Name">The policy's name.</param>
/// <param name="Outcome">Its equilibrium at the estimates.</param>
/// <param name="Level">Its main outcomes, with intervals.</param>
/// <param name="Change">Their changes from the project as it is, as shares: -0.02 is 2% less.</param>
/// <param name="EntryFee">What each entrant pays the government; negative for a subsidy.</param>
public sealed record WinnersCursePolicy(string Name, WinnersCurseOutcome Outcome, WinnersCurseMeasures Level, WinnersCurseMeasures Change, Estimate EntryFee)
{
    internal static readonly ImmutableArray<string> MeasureNames = [.. WinnersCurseMeasures.Names, .. WinnersCurseMeasures.Names, "Entry fee"];

    /// <summary>The numbers that get intervals, in the order of <see cref="MeasureNames"/>.</summary>
    internal static double[] Measures(WinnersCurseOutcome outcome, WinnersCurseOutcome baseline) =>
        [.. WinnersCurseMeasures.Of(outcome),
            .. WinnersCurseMeasures.Of(outcome).Zip(WinnersCurseMeasures.Of(baseline), (after, before) => after / before - 1), outcome.EntryFee];

    internal static WinnersCursePolicy From(string name, WinnersCurseOutcome outcome, IEnumerable<Estimate> measures)
    {
        Estimate[] named = [.. measures.Zip(MeasureNames, (measure, label) => measure with { Name = label })];
        int count = WinnersCurseMeasures.Names.Length;
        return new(name, outcome, WinnersCurseMeasures.From(named[..count]), WinnersCurseMeasures.From(named[count..^1]), named[^1]);
    }
}

/// <summary>The main outcomes of a policy, or their changes, each with its interval. <see cref="WinnersCurseOutcome"/> defines them.</summary>
/// <param name="MeanBid">The mean bid.</param>
/// <param name="LowBid">The low bid.</param>
/// <param name="Entrants">The number of entrants.</param>
/// <param name="ProcurementCost">The government's cost.</param>
/// <param name="SocialCost">The winner's cost and all entry costs.</param>
public sealed record WinnersCurseMeasures(Estimate MeanBid, Estimate LowBid, Estimate Entrants, Estimate ProcurementCost, Estimate SocialCost)
{
    internal static readonly ImmutableArray<string> Names = ["Mean bid", "Low bid", "Entrants", "Procurement cost", "Social cost"];

    internal Estimate[] All => [MeanBid, LowBid, Entrants, ProcurementCost, SocialCost];

    internal static double[] Of(WinnersCurseOutcome outcome) =>
        [outcome.MeanBid, outcome.LowBid, outcome.Entrants, outcome.ProcurementCost, outcome.SocialCost];

    internal static WinnersCurseMeasures From(Estimate[] all) => new(all[0], all[1], all[2], all[3], all[4]);
}
