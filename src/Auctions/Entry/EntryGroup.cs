using Auctions.Distributions;

namespace Auctions.Entry;

/// <summary>Like firms that decide whether to enter. A firm enters if its expected profit and the subsidy cover its private entry cost.</summary>
public sealed record EntryGroup
{
    /// <summary>Creates a group; a single firm is a group of one.</summary>
    public EntryGroup(int potentialBidders, Distribution entryCosts) => (PotentialBidders, EntryCosts) = (potentialBidders, entryCosts);

    /// <summary>The number of firms, N. A group of none never enters.</summary>
    public int PotentialBidders { get; init => field = Require.AtLeast(value, 0, nameof(PotentialBidders)); }

    /// <summary>The distribution of a firm's entry cost, G.</summary>
    public Distribution EntryCosts { get; init => field = Require.NotNull(value, nameof(EntryCosts)); }

    /// <summary>Paid to each entrant; negative for a tax.</summary>
    public double Subsidy { get; init => field = Require.Finite(value, nameof(Subsidy)); }
}
