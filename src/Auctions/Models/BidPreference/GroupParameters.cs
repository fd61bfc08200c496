using System.Collections.Immutable;

namespace Auctions.Models.BidPreference;

/// <summary>One group's parameters, as numbers or as estimates. Coefficients are in the order of their formula's columns, the constant first.</summary>
public sealed record GroupParameters<T>
{
    /// <summary>α: the cost shifters' coefficients in the mean of ln(bid / estimate).</summary>
    public required ImmutableArray<T> Bid { get; init; }

    /// <summary>α: what each small and each large bidder in the auction adds to that mean.</summary>
    public required SmallAndLarge<T> BidPerBidder { get; init; }

    /// <summary>η: the spread shifters' coefficients in the log of the s.d. of a log bid, given u.</summary>
    public required ImmutableArray<T> Spread { get; init; }

    /// <summary>η: what each small and each large bidder in the auction adds to that log.</summary>
    public SmallAndLarge<T> SpreadPerBidder { get; init; }

    /// <summary>
    /// γ: the entry shifters' coefficients in the mean of entry cost / estimate before truncation, or of its log.
    /// </summary>
    public required ImmutableArray<T> Entry { get; init; }

    /// <summary>σ^G: the s.d. of entry cost / estimate before truncation, or of its log if it is lognormal.</summary>
    public required T EntryCostSd { get; init; }
}
