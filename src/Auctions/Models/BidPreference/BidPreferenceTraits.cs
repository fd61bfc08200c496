using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>What is known of a project before firms enter.</summary>
/// <param name="Id">The auction's id.</param>
/// <param name="Estimate">The engineer's estimate.</param>
/// <param name="PotentialBidders">The plan holders, N.</param>
/// <param name="Preference">The small firms' discount in force, δ.</param>
/// <param name="TailCut">The share of its lowest bids that is cut before costs and profits are read from them.</param>
/// <param name="CostShifters">x, the constant first.</param>
/// <param name="SpreadShifters">y, the constant first.</param>
/// <param name="EntryShifters">z, the constant first.</param>
public sealed record BidPreferenceTraits(
    string Id, double Estimate, SmallAndLarge<int> PotentialBidders, double Preference, double TailCut,
    ImmutableArray<double> CostShifters, ImmutableArray<double> SpreadShifters, ImmutableArray<double> EntryShifters)
{
    /// <summary>The mean of a standard normal without its lowest <see cref="TailCut"/>.</summary>
    internal double CutHazard => StandardNormal.Hazard(StandardNormal.Quantile(TailCut));
}
