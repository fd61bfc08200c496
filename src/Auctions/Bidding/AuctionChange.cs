using Auctions.Distributions;

namespace Auctions.Bidding;

/// <summary>A small move of an auction's parameters. Slopes are per unit of its step, and of amounts as they count.</summary>
internal sealed class AuctionChange
{
    private readonly FirstPriceAuction auction;

    public AuctionChange(FirstPriceAuction auction, FirstPriceAuction moved, double step, string name = "changes")
    {
        (this.auction, Moved) = (auction, Require.NotNull(moved, name));
        Step = double.IsFinite(step) && step != 0 ? step : throw Require.OutOfRange(name, step, "a finite step other than 0");
        bool alike = moved.HighBidWins == auction.HighBidWins && moved.Reserve.HasValue == auction.Reserve.HasValue
            && moved.Groups.Length == auction.Groups.Length;
        for (int k = 0; alike && k < moved.Groups.Length; k++)
            alike = moved.Groups[k].Bidders == auction.Groups[k].Bidders;
        if (!alike)
        {
            throw new ArgumentException(
                "A moved auction must keep the groups, their numbers of bidders, HighBidWins, and whether there is a reserve.", name);
        }

        foreach (var group in moved.Groups)
        {
            if (group.Costs is not JointlyEvaluated)
                DistributionCheck.Verify(group.Costs);
        }
    }

    public FirstPriceAuction Moved { get; }

    public double Step { get; }

    public double ReserveSlope => auction.Sign * (Moved.Reserve - auction.Reserve) / Step ?? 0;

    public double PresenceSlope(int group) => (Moved.Groups[group].EntryProbability - auction.Groups[group].EntryProbability) / Step;

    /// <summary>The slope of the logarithm of <see cref="FirstPriceAuction.Unit"/>.</summary>
    public double UnitGrowth(int group) => (Moved.Unit(group) - auction.Unit(group)) / (auction.Unit(group) * Step);

    /// <summary>The slope of the cost that keeps the rank of a given one.</summary>
    public double CostSlope(int group, double counted)
    {
        var costs = auction.Groups[group].Costs;
        var rank = Rank.Of(costs, counted * auction.Unit(group));
        double quantile = 0, slope = 0;
        costs.Quantiles([rank], new(ref quantile));
        CostSlopes(group, [rank], [quantile], new(ref slope));
        return slope;
    }

    /// <summary>
    /// The slopes of the costs at some ranks, whose quantiles before the move are given. Quantiles move smoothly even
    /// beside a moving end of the support, where F at a fixed cost does not.
    /// </summary>
    public void CostSlopes(int group, ReadOnlySpan<Rank> ranks, ReadOnlySpan<double> quantiles, Span<double> slopes)
    {
        var costs = Moved.Groups[group].Costs;
        if (costs == auction.Groups[group].Costs)
            quantiles.CopyTo(slopes);
        else
            costs.Quantiles(ranks, slopes);
        double scale = 1 / (Moved.Unit(group) * Step), drift = UnitGrowth(group) / Moved.Unit(group);
        for (int i = 0; i < slopes.Length; i++)
            slopes[i] = (slopes[i] - quantiles[i]) * scale - quantiles[i] * drift;
    }
}
