using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;

namespace Auctions.Models.CostRecovery;

/// <summary>What the two estimators do alike to their data and covariates.</summary>
internal static class Shifters
{
    private const string Prefix = "cost: ";

    public static string Name(string term) => Prefix + term;

    public static ImmutableArray<Estimate> Slopes(Estimates estimates) =>
        [.. estimates.Items.Where(item => item.Name.StartsWith(Prefix, StringComparison.Ordinal))];

    public static Formula Of(Formula? given, BidData data) => given ?? new Formula(data.Has(Roles.Estimate) ? Formula.LogEstimate : "1");

    /// <summary>The auctions that have a usable bid and a rival to it.</summary>
    public static BidData Contested(BidData data)
    {
        if (data.Auctions.All(auction => auction.Entrants < 2))
        {
            throw new BidDataException("No auction has two or more bidders, and a bid without a rival says nothing of its cost. "
                + "A file of winning bids needs the role \"bidders\", the number of bidders.");
        }

        if (data.Auctions.All(auction => auction.Entrants > 1 && !auction.Bids.IsEmpty))
            return data;
        var withBids = data.ExcludeAuctions(a => data.Auctions[a].Bids.IsEmpty, "without a usable bid");
        return withBids.ExcludeAuctions(a =>
            withBids.Auctions[a].Entrants < 2, "with a single bidder, whose bid no rival limits and so reveals no cost");
    }
}
