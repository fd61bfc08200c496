using System.Collections.Immutable;
using Auctions.Data;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.WinnersCurse;

/// <summary>What sets one project apart in a <see cref="WinnersCurseFit"/>.</summary>
/// <param name="CostShifters">The values of the cost formula's terms, without a constant.</param>
/// <param name="EntryShifters">The values of the entry formula's terms, without a constant.</param>
/// <param name="PotentialBidders">The number of potential bidders.</param>
/// <param name="Estimate">The engineer's estimate, where there is one.</param>
public sealed record ProjectTraits(ImmutableArray<double> CostShifters, ImmutableArray<double> EntryShifters, int PotentialBidders, double? Estimate)
{
    /// <summary>Each trait at its median. Of two middle values the lower is taken, so that dummies stay 0 or 1 and the estimate agrees with its log.</summary>
    internal static ProjectTraits Median(AuctionSample sample)
    {
        static double Middle(IEnumerable<double> values) => values.QuantileCustom(0.5, QuantileDefinition.EmpiricalInvCDF);
        ImmutableArray<double> Middles(Design design) =>
            [.. Enumerable.Range(0, design.ColumnCount).Select(j => Middle(Enumerable.Range(0, sample.Count).Select(a => design[a, j])))];

        double[] estimates = [.. sample.Data.Auctions.Select(auction => auction.Estimate).OfType<double>()];
        return new(
            Middles(sample.CostDesign), Middles(sample.EntryDesign), (int)Middle(sample.Potential.Select(count => (double)count)), estimates.Length > 0 ? Middle(estimates) : null);
    }
}
