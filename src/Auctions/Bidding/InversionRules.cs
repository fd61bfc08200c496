namespace Auctions.Bidding;

/// <summary>The rules under which <see cref="BidInversion"/> reads costs from a fitted bid distribution.</summary>
public sealed record InversionRules
{
    /// <summary>Whether the highest bid wins, so that what is recovered is a value.</summary>
    public bool HighBidWins { get; init; }

    /// <summary>
    /// The share of all bids that is cut from the aggressive tail, at one bid for all groups. No equilibrium has bids that thin out there,
    /// and the costs implied by such a tail fall without bound. The default is 5%, or more where that is needed to keep every cost above
    /// a tenth of its bid. Profits depend on the cut, so report how results move with it.
    /// </summary>
    public double? TailCut { get; init; }

    /// <summary>
    /// Whether a bid wins when no rival turns up. It matters only where no rival is certain. By default bidders count on at least one
    /// rival, because otherwise an ever higher bid always pays, and the costs implied by high bids turn back down.
    /// </summary>
    public bool LoneBidWins { get; init; }
}
