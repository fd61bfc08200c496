using Auctions.Distributions;

namespace Auctions.Models.BidPreference;

/// <summary>The small or the large plan holders of one project.</summary>
public sealed record FirmGroup
{
    /// <summary>Creates the group.</summary>
    public FirmGroup(int potentialBidders, Distribution costs, Distribution entryCosts) =>
        (PotentialBidders, Costs, EntryCosts) = (potentialBidders, costs, entryCosts);

    /// <summary>N, which may be 0.</summary>
    public int PotentialBidders { get; init => field = Require.Between(value, 0, 500, nameof(PotentialBidders)); }

    /// <summary>F, the distribution of a firm's cost of the work at u = 1.</summary>
    public Distribution Costs { get; init => field = Require.NotNull(value, nameof(Costs)); }

    /// <summary>G, the distribution of its cost of preparing a bid.</summary>
    public Distribution EntryCosts { get; init => field = Require.NotNull(value, nameof(EntryCosts)); }
}
