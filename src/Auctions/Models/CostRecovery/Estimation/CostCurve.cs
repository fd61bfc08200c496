using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// One group's bids in one situation and the costs that they imply, at the cell's ranks. Money is signed so that both
/// should rise.
/// </summary>
internal sealed record CostCurve(int Situation, int Cell, int Group, double Weight, double[] Bids, double[] RawCosts)
{
    // The tail of N bids is their most aggressive 1.5 √N, but no more than a tenth or the share that wins. Its share
    // vanishes as N grows, and so does the effect of the bound on it.
    private const double TailBids = 1.5, WidestTail = 0.1;

    // The tail's shape is read at its edge, at three times that rank, and at a rank in the body.
    private const double InnerMultiple = 3, BodyRank = 0.7;

    // The slope of costs in their normal score grows at the rate σ if they are lognormal. This is the most allowed.
    private const double MostCurvature = 0.5;

    /// <summary>
    /// The costs rearranged into increasing order. That keeps their distribution, and keeps each below its bid.
    /// </summary>
    public double[] Costs { get; private init; } = Sorted(RawCosts);

    public double[] Markups() => [.. Bids.Select((bid, i) => (bid - Costs[i]) / Math.Abs(bid))];

    /// <summary>
    /// The cost of any bid. One beyond the outer ranks keeps the markup there, or the margin if that cost is negative.
    /// </summary>
    public double CostOf(double bid)
    {
        double nearest = Math.Clamp(bid, Bids[0], Bids[^1]), cost = Polyline.Through(Bids, Costs, bid);
        return cost / nearest >= 0 ? cost * (bid / nearest) : cost + bid - nearest;
    }

    /// <summary>
    /// The curve with negative costs held at 0. A sale's values lie above its bids, and need no floor.
    /// </summary>
    public CostCurve WithFloor() =>
        Bids[0] > 0 && Costs[0] < 0 ? this with { Costs = Array.ConvertAll(Costs, cost => Math.Max(cost, 0)) } : this;

    /// <summary>
    /// The curve with its aggressive tail bounded. A few stray bids there leave wide gaps, which the first-order
    /// condition turns into costs far beyond all others. So no cost may pass the extension of the inner ones as a
    /// shifted lognormal, unless the markup at the tail's edge takes it there.
    /// </summary>
    /// <param name="cell">The cell's bids.</param>
    public CostCurve WithBoundedTail(RankedBids cell)
    {
        double edge = Math.Min(Math.Min(TailBids / Math.Sqrt(cell.Count), 1 / cell.Bidders), WidestTail);
        double At(double[] values, double rank) =>
            Polyline.At(values, Math.Clamp(rank * values.Length - 0.5, 0, values.Length - 1));
        double[] ranks = [edge, InnerMultiple * edge, BodyRank];
        double[] z = Array.ConvertAll(ranks, StandardNormal.Quantile), c = Array.ConvertAll(ranks, u => At(Costs, u));
        double outer = (c[1] - c[0]) / (z[1] - z[0]), inner = (c[2] - c[1]) / (z[2] - z[1]);
        double rate = outer > 0 ? Math.Log(outer / inner) / ((z[2] - z[0]) / 2) : 0;
        rate = Math.Clamp(rate, -MostCurvature, MostCurvature);
        double slope = outer * Math.Exp(rate * (z[1] - z[0]) / 2), costPerBid = c[0] / At(Bids, edge);
        double[] bounded = [.. Costs];
        for (int i = 0; (i + 0.5) / bounded.Length < edge; i++)
        {
            double beyond = z[0] - StandardNormal.Quantile((i + 0.5) / bounded.Length);
            double extended = c[0] - slope * (rate == 0 ? beyond : Elementary.Expm1(rate * beyond) / rate);
            bounded[i] = Math.Max(bounded[i], Math.Min(extended, costPerBid * Bids[i]));
        }

        return this with { Costs = bounded };
    }

    private static double[] Sorted(double[] values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted;
    }
}
