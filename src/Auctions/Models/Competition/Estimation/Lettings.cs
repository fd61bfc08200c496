using System.Collections.Immutable;
using Auctions.Data;

namespace Auctions.Models.Competition;

/// <summary>A project with its usable bids, each with the position of its group in the file's.</summary>
internal sealed record RecordedAuction(Letting Letting, (int Group, double Amount)[] Bids);

/// <summary>Reads any data, those estimated from or others, in a specification's terms.</summary>
internal sealed class Lettings
{
    private readonly Specification specification;
    private readonly BidData data;
    private readonly Func<int, int, ImmutableArray<double>> cost, spread, entry;
    private readonly double[] preferences;

    public Lettings(Specification specification, BidData data)
    {
        (this.specification, this.data) = (specification, data);
        var table = data.AuctionTable;
        (cost, spread, entry) =
            (specification.Cost.Rows(table), specification.Spread.Rows(table), specification.Entry.Rows(table));
        preferences = data.Preferences(specification.Preference);
    }

    /// <summary>The group of each row of the bidders' table, in words; null where the row does not say.</summary>
    public static string?[] Labels(BidData data, string? classColumn, bool bySize)
    {
        var classes = classColumn is null ? default : data.BidderTable[classColumn].Texts();
        return [.. data.Auctions.SelectMany(auction => auction.Bidders).Select((bidder, row) =>
            (bySize && bidder.Small is null) || (classColumn is not null && classes[row] is null) ? null
            : classColumn is null ? (!bySize ? "all" : bidder.Small == true ? "small" : "large")
            : classes[row] + (!bySize ? "" : bidder.Small == true ? ", small" : ", large"))];
    }

    /// <summary>An auction's plan holders by group; null if the data do not give them.</summary>
    public static ImmutableArray<int>? PlanHolders(Auction auction, bool bySize) =>
        (auction.PotentialLarge, auction.PotentialSmall) switch
        {
            ({ } large, { } small) when bySize => [large, small],
            _ when bySize => null,
            var (large, small) => (auction.PotentialBidders ?? large + small) is { } all ? [all] : null,
        };

    /// <summary>An auction's project, had it drawn these bidders.</summary>
    public Letting At(int a, ImmutableArray<int> bidders)
    {
        var (auction, count) = (data.Auctions[a], bidders.Sum());
        ImmutableArray<int> planHolders = !specification.HasEntry ? []
            : PlanHolders(auction, specification.BySize) is { } found ? [.. found.Zip(bidders, Math.Max)]
            : throw new BidDataException($"Auction {auction.Id} lacks its number of plan holders"
                + (specification.BySize
                    ? $", in the roles \"{Roles.PotentialSmall}\" and \"{Roles.PotentialLarge}\"."
                    : $", in the role \"{Roles.Potential}\"."));
        return specification.HasEstimates && auction.Estimate is null
            ? throw new BidDataException($"Auction {auction.Id} lacks a positive estimate.")
            : new(auction.Id, specification.HasEstimates ? auction.Estimate : null, cost(a, count), spread(a, count),
                entry(a, count),
                planHolders, bidders, preferences[a]);
    }

    /// <summary>Every auction with its bids. An entrant without a row is taken to be of the baseline group.</summary>
    public RecordedAuction[] WithBids()
    {
        string?[] labels = Labels(data, specification.ClassColumn, specification.BySize);
        return [.. data.Auctions.Select((auction, a) =>
        {
            var (counts, bids) = (new int[specification.GroupNames.Length], new List<(int, double)>());
            foreach (var (bidder, label) in auction.Bidders.Zip(labels[data.BidderRange(a)])
                .Where(row => row.First.Entered))
            {
                int group = specification.GroupNames.IndexOf(label!);
                if (group < 0)
                {
                    throw new BidDataException($"The firm in row {bidder.RowNumber} is of no group that the fit knows: "
                        + $"{string.Join("; ", specification.GroupNames)}.");
                }

                counts[group]++;
                if (bidder.HasBid)
                    bids.Add((group, bidder.Bid));
            }

            counts[0] += auction.Entrants - counts.Sum();
            return new RecordedAuction(At(a, [.. counts]), [.. bids]);
        })];
    }
}
