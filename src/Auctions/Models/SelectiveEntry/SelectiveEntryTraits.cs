using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Models.SelectiveEntry;

/// <summary>What a <see cref="SelectiveEntryFit"/> needs to know of an auction to build its project.</summary>
/// <param name="Id">The auction's id.</param>
/// <param name="Estimate">The engineer's estimate.</param>
/// <param name="Firms">Its potential bidders, with alike ones together.</param>
public sealed record SelectiveEntryTraits(string Id, double Estimate, ImmutableArray<FirmTraits> Firms)
{
    /// <summary>The number of potential bidders.</summary>
    [JsonIgnore]
    public int PotentialBidders => Firms.Sum(firm => firm.Count);
}

/// <summary>Alike potential bidders in one auction.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="Shifters">The values of the cost shifters, then of the firm shifters, without constants.</param>
/// <param name="Distances">Each one's distance from the site, NaN where missing; or none, where the data have no distances.</param>
public sealed record FirmTraits(int Count, ImmutableArray<double> Shifters, ImmutableArray<double> Distances)
{
    /// <summary>Their bids count as bid / (1 + this), against rivals and the reserve.</summary>
    [Stored(Since = 2)]
    public double Preference { get; init => field = Require.Between(value, -0.5, 1, nameof(Preference)); }
}
