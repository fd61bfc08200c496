namespace Auctions.Models.BidPreference;

/// <summary>The distribution of a plan holder's entry cost, as a share of the estimate.</summary>
public enum EntryCostFamily
{
    /// <summary>A normal with mean z'γ and s.d. σ^G, truncated at 0. This is the paper's assumption .</summary>
    TruncatedNormal,

    /// <summary>
    /// Its logarithm is normal with mean z'γ and s.d. σ^G. Entry can then respond less to profit than under any
    /// truncated normal.
    /// </summary>
    LogNormal,
}
