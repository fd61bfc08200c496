using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Distributions;

namespace Auctions.Models.CostRecovery;

/// <summary>A set of bidders that met in the data.</summary>
/// <param name="Bidders">How many came from each group, in the order of <see cref="CostRecoveryFit.Costs"/>.</param>
/// <param name="Auctions">The number of auctions that had them.</param>
public sealed record Lineup(ImmutableArray<int> Bidders, int Auctions)
{
    /// <summary>Recovered costs are far less exact than this.</summary>
    internal static readonly EquilibriumOptions Accuracy = new() { Tolerance = 1e-5 };

    /// <summary>Where a group stands among those that have a bidder.</summary>
    internal static int Position(int[] bidders, int group) => bidders.Take(group).Count(n => n > 0);

    internal static void Check(IReadOnlyList<int> bidders, int groups)
    {
        if (Require.NotNull(bidders).Count != groups || bidders.Any(n => n < 0))
        {
            throw new ArgumentException(
                $"Give a number of bidders, 0 or more, for each of the {Text.Count(groups, "group")}.", nameof(bidders));
        }
    }

    /// <summary>The auction among these numbers of bidders. Groups without one are left out.</summary>
    internal static FirstPriceAuction Auction(IReadOnlyList<int> bidders, IReadOnlyList<(Distribution Costs, double Preference)> groups,
        bool highBidWins) =>
        new([.. groups.Index().Where(group => bidders[group.Index] > 0)
            .Select(group => new BidderGroup(bidders[group.Index], group.Item.Costs) { Preference = group.Item.Preference })])
        {
            HighBidWins = highBidWins,
        };
}
