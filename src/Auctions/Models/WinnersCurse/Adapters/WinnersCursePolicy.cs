using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;

namespace Auctions.Models.WinnersCurse;

/// <summary>One policy of a comparison.</summary>
/// <param name="Name">The policy's name.</param>
/// <param name="Outcome">Its equilibrium at the estimates.</param>
/// <param name="Level">Its main outcomes, with intervals.</param>
/// <param name="Change">Their changes from the project as it is, as shares: -0.02 is 2% less.</param>
/// <param name="EntryFee">What each entrant pays the government; negative for a subsidy.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record WinnersCursePolicy(string Name, WinnersCurseOutcome Outcome, WinnersCurseMeasures Level, WinnersCurseMeasures Change, Estimate EntryFee)
{
    internal static WinnersCursePolicy From(PolicyRow row) => new(
        row.Name, (WinnersCurseOutcome)row.Outcome!, WinnersCurseMeasures.From(row, item => item.Level),
        WinnersCurseMeasures.From(row, item => item.RelativeChange),
        row[WinnersCurseOutcome.EntryFeeMeasure].Level with { Name = "Entry fee" });
}

/// <summary>The main outcomes of a policy, or their changes, each with its interval. <see cref="WinnersCurseOutcome"/> defines them.</summary>
/// <param name="MeanBid">The mean bid.</param>
/// <param name="LowBid">The low bid.</param>
/// <param name="Entrants">The number of entrants.</param>
/// <param name="ProcurementCost">The government's cost.</param>
/// <param name="SocialCost">The winner's cost and all entry costs.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record WinnersCurseMeasures(Estimate MeanBid, Estimate LowBid, Estimate Entrants, Estimate ProcurementCost, Estimate SocialCost)
{
    internal static readonly ImmutableArray<string> Names = ["Mean bid", "Low bid", "Entrants", "Procurement cost", "Social cost"];

    internal Estimate[] All => [MeanBid, LowBid, Entrants, ProcurementCost, SocialCost];

    internal static WinnersCurseMeasures From(PolicyRow row, Func<PolicyMeasure, Estimate> part)
    {
        Estimate Of(Measure measure, int position) => part(row[measure]) with { Name = Names[position] };
        return new(
            Of(WinnersCurseOutcome.MeanBidMeasure, 0), Of(WinnersCurseOutcome.LowBidMeasure, 1), Of(Measure.Entrants, 2),
            Of(Measure.ProcurementCost, 3), Of(Measure.SocialCost, 4));
    }
}
