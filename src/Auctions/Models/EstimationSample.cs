using Auctions.Data;

namespace Auctions.Models;

/// <summary>The steps that screen data for an estimator. Whatever they leave out goes into the data's report.</summary>
/// <example><c>data.Contested().KeepCompleteAuctions(shifters).RequireAuctions(20)</c></example>
public static class EstimationSample
{
    internal const string PreferenceRole = "preference";

    /// <summary>
    /// The formula given or, by default, the log of the estimate where the data have one, and else a constant.
    /// </summary>
    public static Formula Shifters(this BidData data, Formula? given) =>
        given ?? new Formula(Require.NotNull(data).Has(Roles.Estimate) ? Formula.LogEstimate : "1");

    /// <summary>Leaves out the auctions that the test picks.</summary>
    /// <param name="data">The data.</param>
    /// <param name="exclude">The test.</param>
    /// <param name="reason">Completes "12 auctions ...", such as "without an estimate".</param>
    /// <exception cref="BidDataException">No auction is left.</exception>
    public static BidData Without(this BidData data, Func<Auction, bool> exclude, string reason)
    {
        Require.NotNull(exclude);
        return Require.NotNull(data).ExcludeAuctions(a => exclude(data.Auctions[a]), reason);
    }

    /// <summary>The auctions that have a usable bid and a rival to it.</summary>
    /// <exception cref="BidDataException">There is none.</exception>
    public static BidData Contested(this BidData data)
    {
        if (Require.NotNull(data).Auctions.All(auction => auction.Entrants < 2))
        {
            throw new BidDataException("No auction has two or more bidders, and a bid without a rival says nothing of its cost. "
                + "A file of winning bids needs the role \"bidders\", the number of bidders.");
        }

        return data.Auctions.All(auction => auction.Entrants > 1 && !auction.Bids.IsEmpty) ? data : data
            .Without(auction => auction.Bids.IsEmpty, "without a usable bid")
            .Without(auction => auction.Entrants < 2,
                "with a single bidder, whose bid no rival limits and so reveals no cost");
    }

    /// <summary>The same data, if at least <paramref name="fewest"/> auctions have a usable bid.</summary>
    /// <exception cref="BidDataException">Fewer have. The message says what was left out on the way.</exception>
    public static BidData RequireAuctions(this BidData data, int fewest)
    {
        int usable = Require.NotNull(data).Auctions.Count(auction => !auction.Bids.IsEmpty);
        return usable >= fewest ? data : throw new BidDataException(string.Join(' ',
            [$"The model needs at least {fewest} auctions with usable bids, but there are {usable}.",
                .. data.Report.Warnings]));
    }

    /// <summary>
    /// Whether the data seem to record the auctions that drew no entrant. If not, a model of entry must condition on a bid.
    /// </summary>
    /// <remarks>
    /// Were all recorded, independent entry by N firms at the rate p would give (1 − p) / (N p) of them for each auction with
    /// one entrant. The data must hold two fifths of that number, so that a stray empty row does not pass.
    /// </remarks>
    public static bool RecordsEmptyAuctions(this BidData data, Func<Auction, int> potentialBidders)
    {
        const double enough = 0.4;
        double expected = Require.NotNull(data).Auctions.GroupBy(Require.NotNull(potentialBidders)).Sum(alike =>
            alike.Average(auction => auction.Entrants) is > 0 and var entrants
                ? alike.Count(auction => auction.Entrants == 1) * (1 - entrants / alike.Key) / entrants
                : 0);
        return data.Auctions.Count(auction => auction.Entrants == 0) > enough * expected;
    }

    /// <summary>The share of entrants that have no usable bid.</summary>
    public static double MissingBidShare(this BidData data) =>
        1 - Require.NotNull(data).BidCount / data.Auctions.Sum(auction => (double)auction.Entrants);

    /// <summary>
    /// One made-up auction with the named columns, each at its lower median or, if it is not a number, its commonest value.
    /// </summary>
    public static Table MedianAuction(this BidData data, params IEnumerable<string> columns) =>
        MedianRow.Of(Require.NotNull(data).AuctionTable, Require.NotNull(columns));

    /// <summary>The same data, with a finding if they were cleaned as if the other end of the bids won.</summary>
    internal static BidData InDirection(this BidData data, bool highBidWins) =>
        data.Report.Findings.Any(finding => finding.Action == BidderRows.BestKept(!highBidWins))
            ? data.WithFinding(
                new($"Repeated firms kept their worst bids, as if the {(highBidWins ? "low" : "high")} bid won",
                    $"read the data again with DataRules.HighBidWins = {(highBidWins ? "true" : "false")}", []))
            : data;

    /// <summary>The auctions in which it is known how many potential bidders, and which bidders, are small.</summary>
    internal static BidData WithKnownSizes(this BidData data) => data
        .Without(a => a.PotentialSmall is null || a.PotentialLarge is null,
            "without the numbers of small and large potential bidders")
        .Without(a => a.SmallEntrants + a.LargeEntrants < a.Entrants,
            "with a bidder that is not known to be small or large");

    /// <summary>The same data, with a finding about the auctions at these indices if there are any.</summary>
    internal static BidData Noting(this BidData data, IEnumerable<int> auctions, string what, string action) =>
        DataFinding.Of(auctions.Select(a => data.Auctions[a].RowNumber), "auction", what, action) is [var finding]
            ? data.WithFinding(finding)
            : data;

    /// <summary>Each auction's bid preference: that of its role, or the usual one where that is absent or empty.</summary>
    internal static double[] Preferences(this BidData data, double usual)
    {
        if (!data.Has(PreferenceRole))
            return [.. data.Auctions.Select(_ => usual)];
        var (rows, auctionOf) = (data.BidderTable[PreferenceRole].Numbers(), data.AuctionOfBidder);
        for (int row = 1; row < rows.Length; row++)
        {
            if (auctionOf[row] == auctionOf[row - 1] && Math.Abs(rows[row] - rows[row - 1]) > 0)
            {
                throw new BidDataException($"The preference varies within auction {data.Auctions[auctionOf[row]].Id}. "
                    + $"The role \"{PreferenceRole}\" is the auction's discount, such as 0.05; "
                    + $"the role \"{Roles.Small}\" marks the firms that get it.");
            }
        }

        return [.. data.AuctionTable[PreferenceRole].Numbers().Select((value, a) => double.IsNaN(value) ? usual
            : value is > -0.5 and < 1 ? value
            : throw new BidDataException(Text.Of($"The preference of auction {data.Auctions[a].Id} is {value}, ")
                + "but must be a fraction in (-0.5, 1): 5% is 0.05."))];
    }
}
