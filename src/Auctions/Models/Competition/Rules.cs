namespace Auctions.Models.Competition;

/// <summary>Whether entrants know who else bids.</summary>
public enum Rivals
{
    /// <summary>Each bidder knows how many firms of each group bid against it.</summary>
    Seen,

    /// <summary>Each bidder knows only the plan holders, and the chance that each enters.</summary>
    Unseen,
}

/// <summary>
/// What holds down a lone entrant's bid where there is no reserve: an imagined firm of the baseline (large) group.
/// </summary>
/// <remarks>
/// The stand-in never takes the job, so the lowest real bid is paid. The expected profit that drives entry is the one
/// that firms perceive, in the auction with the stand-in.
/// </remarks>
public enum StandIn
{
    /// <summary>A lone entrant bids as if against one more firm.</summary>
    ForLoneBidder,

    /// <summary>The entrants always bid as if there were one more firm.</summary>
    Always,
}
