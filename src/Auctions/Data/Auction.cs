using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>One auction of a <see cref="BidData"/>.</summary>
public sealed record Auction
{
    // Unknown values are NaN and -1, which take half the room of nullable ones.
    private readonly double estimate = double.NaN;
    private readonly int potential = -1, potentialSmall = -1, potentialLarge = -1;

    internal Auction(string id, int[] rows, int rowNumber) => (Id, Rows, RowNumber) = (id, rows, rowNumber);

    /// <summary>The auction's id; the parts of a joined key are separated by "|".</summary>
    public string Id { get; }

    /// <summary>The number of its first row in the source.</summary>
    public int RowNumber { get; }

    /// <summary>The engineer's estimate, or null where it is missing or not positive.</summary>
    public double? Estimate { get => double.IsNaN(estimate) ? null : estimate; internal init => estimate = value ?? double.NaN; }

    /// <summary>Every firm that has a row, whether it bid or not, in the order of the source.</summary>
    public ImmutableArray<Bidder> Bidders
    {
        get;
        internal init => (field, Bids) = (value, value.All(bidder => bidder.HasBid) ? value : [.. value.Where(bidder => bidder.HasBid)]);
    }

    /// <summary>The bidders whose bids are usable. There may be fewer than <see cref="Entrants"/>.</summary>
    public ImmutableArray<Bidder> Bids { get; private init; }

    /// <summary>How many firms bid, usably or not: the larger of the rows that show a bid and the stated number of bidders.</summary>
    public int Entrants { get; internal init; }

    /// <summary>The entrants whose rows say that they are small.</summary>
    public int SmallEntrants => CountEntrants(Bidders, small: true);

    /// <summary>The entrants whose rows say that they are large. With the small ones, they may fall short of <see cref="Entrants"/>.</summary>
    public int LargeEntrants => CountEntrants(Bidders, small: false);

    /// <summary>The number of potential bidders, never below <see cref="Entrants"/>; null where the data do not give it.</summary>
    public int? PotentialBidders { get => potential < 0 ? null : potential; internal init => potential = value ?? -1; }

    /// <summary>The number of small potential bidders, never below <see cref="SmallEntrants"/>; null where the data do not give it.</summary>
    public int? PotentialSmall { get => potentialSmall < 0 ? null : potentialSmall; internal init => potentialSmall = value ?? -1; }

    /// <summary>The number of large potential bidders, never below <see cref="LargeEntrants"/>; null where the data do not give it.</summary>
    public int? PotentialLarge { get => potentialLarge < 0 ? null : potentialLarge; internal init => potentialLarge = value ?? -1; }

    /// <summary>The indices of all its rows in the source table.</summary>
    internal int[] Rows { get; }

    /// <summary>The entrants of one size, or with null of any.</summary>
    internal static int CountEntrants(ImmutableArray<Bidder> bidders, bool? small)
    {
        int count = 0;
        foreach (var bidder in bidders)
            count += bidder.Entered && (small is null || bidder.Small == small) ? 1 : 0;
        return count;
    }
}
