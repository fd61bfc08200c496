using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>How rows become auctions and bids.</summary>
public sealed record DataRules
{
    /// <summary>
    /// A bid more than this many times its auction's estimate, or less than the estimate over this, is set aside; its firm still counts
    /// as an entrant. Without an estimate, the auction's other bids stand in. Infinity keeps every bid.
    /// </summary>
    public double OutlierRatio
    {
        get;
        init => field = value > 1 ? value : throw Require.OutOfRange(nameof(OutlierRatio), value, "above 1");
    } = 10;

    /// <summary>
    /// Keeps every row of a firm that appears more than once in an auction. By default only its best bid is kept.
    /// </summary>
    public bool KeepRepeatedFirms { get; init; }

    /// <summary>
    /// Whether the auctions are sales. A firm's best bid is then its highest, and the limits for outliers widen with the
    /// spread of the bids.
    /// </summary>
    public bool HighBidWins { get; init; }

    /// <summary>
    /// Whether each row is a pay item, to be summed for each firm in each auction. An item without an amount costs its
    /// quantity times its unit price.
    /// </summary>
    public bool SumItems { get; init; }

    /// <summary>
    /// The name under which the estimate is listed among the firms, or "first" or "last" for its place in each auction,
    /// if it is not found without help.
    /// </summary>
    public string? EstimateRow { get; init; }

    /// <summary>Names among the firms whose rows are no bids, such as that of a price floor.</summary>
    public ImmutableArray<string> IgnoredFirms { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>Takes every row for a bidder's, though it looks like the estimate, a total or an average.</summary>
    public bool KeepSummaryRows { get; init; }

    /// <summary>
    /// True if a row with an empty bid is a potential bidder that stayed out; false if it is an entrant whose bid is unknown. By default
    /// the first, if the rows add up to the stated potential bidders or, with none stated, if at least 2% of the rows are such
    /// (10%, if they are fewer than five).
    /// </summary>
    public bool? EmptyBidsStayedOut { get; init; }

    /// <summary>The most bidders, actual or potential, that an auction may have. More is refused as a wrong column.</summary>
    public int MaxPotentialBidders { get; init => field = Require.AtLeast(value, 1, nameof(MaxPotentialBidders)); } = 500;
}
