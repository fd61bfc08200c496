namespace Auctions.Bidding.Collocation;

/// <summary>How the far end of a <see cref="Contest"/> moves along a change.</summary>
/// <param name="Growth">The slope of the logarithm of the last Y.</param>
/// <param name="BidSlope">The slope of the last bid.</param>
internal readonly record struct FarEnd(double Growth, double BidSlope)
{
    // A hazard above this many inverse spreads at the reserve means that the group's costs end there, but for rounding.
    private const double Vertical = 1e7;

    /// <summary>Null where the far end has no derivative.</summary>
    public static FarEnd? Of(Contest contest, AuctionChange change)
    {
        if (!contest.IsComplete)
            return new(0, contest.EndBid == contest.Reserve ? change.ReserveSlope : CutBidSlope(contest, change));
        double slope = 0;
        int exhausted = 0;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            var (curve, point) = (contest.Groups[k], contest.Groups[k].At(contest.Reserve));
            exhausted += point.Hazard * contest.Scale > Vertical ? curve.Bidders : 0;
            double passed = point.Hazard > 0 ? point.Hazard * (change.ReserveSlope - change.CostSlope(k, contest.Reserve)) : 0;
            slope += curve.Bidders * (passed + change.PresenceSlope(k) / curve.Presence * Numerics.Elementary.Expm1(point.Y));
        }

        // With two bidders all but sure to bid, the reserve ends the mesh as a cut does.
        return exhausted == 1 ? null : new(exhausted > 0 ? 0 : slope / contest.End, change.ReserveSlope);
    }

    // The pooled cost at a cut keeps its Y, and the margin above it stretches as the costs of the leader's rivals do. That
    // is exact if all costs are shifted or scaled, and an error here is forgotten as the far bid's own is.
    private static double CutBidSlope(Contest contest, AuctionChange change) =>
        PooledSlope(contest, change, contest.EndCost, without: -1)
        + PooledSlope(contest, change, contest.EndBid, contest.Leader) - PooledSlope(contest, change, contest.EndCost, contest.Leader);

    // The slope of the cost at which all bidders, or all but one of a group, keep their total y.
    private static double PooledSlope(Contest contest, AuctionChange change, double cost, int without)
    {
        double total = 0, hazards = 0;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            int bidders = contest.Groups[k].Bidders - (k == without ? 1 : 0);
            double hazard = bidders * Math.Clamp(contest.Groups[k].At(cost).Hazard, 1e-100, 1e100);
            (total, hazards) = (total + (bidders > 0 ? hazard * change.CostSlope(k, cost) : 0), hazards + hazard);
        }

        return total / hazards;
    }
}
