namespace Auctions.Data;

/// <summary>Whether a file records the auctions that drew no entrant. A stray empty row must not pass for that.</summary>
internal static class EmptyAuctions
{
    // Were all recorded, independent entry by N firms at the rate p would give (1 - p) / (N p) of them for each with one entrant.
    public static bool AreRecorded(BidData data, Func<Auction, int> potentialBidders)
    {
        double expected = data.Auctions.GroupBy(potentialBidders).Sum(alike => alike.Average(auction => auction.Entrants) is > 0 and var entrants
            ? alike.Count(auction => auction.Entrants == 1) * (1 - entrants / alike.Key) / entrants
            : 0);
        return data.Auctions.Count(auction => auction.Entrants == 0) > 0.4 * expected;
    }
}
