namespace Auctions.Data;

/// <summary>How rows become auctions and bids.</summary>
public sealed record DataRules
{
    /// <summary>
    /// A bid more than this many times its auction's estimate, or less than the estimate over this, is set aside; its firm still counts
    /// as an entrant. Without an estimate, the median of an auction's three or more bids stands in. Infinity keeps every bid.
    /// </summary>
    public double OutlierRatio
    {
        get;
        init => field = value > 1 ? value : throw Require.OutOfRange(nameof(OutlierRatio), value, "above 1");
    } = 10;

    /// <summary>Keeps every row of a firm that appears more than once in an auction. By default only its lowest bid is kept.</summary>
    public bool KeepRepeatedFirms { get; init; }

    /// <summary>
    /// True if a row with an empty bid is a potential bidder that stayed out; false if it is an entrant whose bid is unknown. By default
    /// the first, if the rows add up to the stated potential bidders or, with none stated, if at least 2% of the rows are such
    /// (10%, if they are fewer than five).
    /// </summary>
    public bool? EmptyBidsStayedOut { get; init; }

    /// <summary>The most bidders, actual or potential, that an auction may have. More is refused as a wrong column.</summary>
    public int MaxPotentialBidders { get; init => field = Require.AtLeast(value, 1, nameof(MaxPotentialBidders)); } = 500;
}
