using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Data;

/// <summary>
/// Auctions and their bids, checked and ready for a model. The same data show as three tables, in the order of the auctions, with a row
/// for each auction, each listed firm or each usable bid. Their columns are the source's, and each role's under the role's name.
/// </summary>
[TypeFormatterSource(typeof(NotebookFormatter))]
public sealed partial class BidData : IShown
{
    private readonly Table cleaned;
    private readonly int[] bidderStarts;
    private readonly int[] bidStarts;
    private readonly Lazy<Table> auctionTable;
    private readonly Lazy<Table> bidderTable;
    private readonly Lazy<Table> bidTable;
    private readonly Lazy<ImmutableArray<int>> auctionOfBidder;
    private readonly Lazy<ImmutableArray<int>> auctionOfBid;

    private BidData(Table source, Table cleaned, ImmutableArray<Auction> auctions, ImmutableArray<DataFinding> findings)
    {
        (Source, this.cleaned, Auctions) = (source, cleaned, auctions);
        bidderStarts = Starts(auction => auction.Bidders.Length);
        bidStarts = Starts(auction => auction.Bids.Length);
        Report = new DataReport(source.RowCount, auctions.Length, bidStarts[^1], findings);
        auctionTable = new(OneRowEach);
        bidderTable = new(() => RowsOf(auction => auction.Bidders));
        bidTable = new(() => RowsOf(auction => auction.Bids));
        auctionOfBidder = new(() => [.. auctions.SelectMany((auction, a) => Enumerable.Repeat(a, auction.Bidders.Length))]);
        auctionOfBid = new(() => [.. auctions.SelectMany((auction, a) => Enumerable.Repeat(a, auction.Bids.Length))]);
    }

    /// <summary>The table as it was given, with every row.</summary>
    public Table Source { get; }

    /// <summary>The auctions, in order of first appearance. Those without a usable bid are among them.</summary>
    public ImmutableArray<Auction> Auctions { get; }

    /// <summary>The number of usable bids.</summary>
    public int BidCount => bidStarts[^1];

    /// <summary>What was found in the data, and what was done about it.</summary>
    public DataReport Report { get; }

    /// <summary>
    /// A row for each auction, with each column's first value that is not missing. Call <see cref="KeepCompleteAuctions"/> first.
    /// </summary>
    public Table AuctionTable => auctionTable.Value;

    /// <summary>A row for each of each auction's <see cref="Auction.Bidders"/>.</summary>
    public Table BidderTable => bidderTable.Value;

    /// <summary>A row for each of each auction's <see cref="Auction.Bids"/>.</summary>
    public Table BidTable => bidTable.Value;

    /// <summary>The auction's index for each row of <see cref="BidderTable"/>. An auction drawn twice has two indices.</summary>
    public ImmutableArray<int> AuctionOfBidder => auctionOfBidder.Value;

    /// <summary>The auction's index for each row of <see cref="BidTable"/>. An auction drawn twice has two indices.</summary>
    public ImmutableArray<int> AuctionOfBid => auctionOfBid.Value;

    /// <summary>Groups a table's rows into auctions. With a count of bidders and no auction column, each row is one auction.</summary>
    /// <exception cref="BidDataException">
    /// A column is missing or unreadable, or a limit is passed. Ordinary dirt goes to <see cref="Report"/>.
    /// </exception>
    public static BidData From(Table table, Columns? columns = null, DataRules? rules = null)
    {
        var (auctions, cleaned, findings) = AuctionBuilder.Build(Require.NotNull(table), columns ?? new Columns(), rules ?? new DataRules());
        return new BidData(table, cleaned, auctions, findings);
    }

    /// <summary>Whether a role or column is there. Counts of bidders are, wherever the rows imply them.</summary>
    public bool Has(string role) => cleaned.Find(role) is not null;

    /// <summary>Checks that the data have these roles.</summary>
    /// <exception cref="BidDataException">One is missing; the message lists the columns found.</exception>
    public void RequireRoles(params IEnumerable<string> roles)
    {
        if (Require.NotNull(roles).FirstOrDefault(role => !Has(role)) is not { } missing)
            return;
        var error = RoleColumns.Missing(Source, missing);
        throw missing.StartsWith(Roles.Potential, StringComparison.Ordinal)
            ? new BidDataException(error.Message + " Potential bidders may also be given as rows with an empty bid.")
            : error;
    }

    /// <summary>Where an auction's rows are in <see cref="BidderTable"/>.</summary>
    public Range BidderRange(int auction) => bidderStarts[Require.Between(auction, 0, Auctions.Length - 1)]..bidderStarts[auction + 1];

    /// <summary>Where an auction's rows are in <see cref="BidTable"/>.</summary>
    public Range BidRange(int auction) => bidStarts[Require.Between(auction, 0, Auctions.Length - 1)]..bidStarts[auction + 1];

    /// <summary>
    /// The auctions at these indices, in the order given and with any repeats: a subset or a bootstrap sample. No cell is copied.
    /// </summary>
    public BidData Select(IEnumerable<int> auctions) =>
        new(Source, cleaned, [.. Require.NotNull(auctions).Select(index => Auctions[Require.Between(index, 0, Auctions.Length - 1)])],
            Report.Findings);

    /// <summary>The report, as text.</summary>
    public override string ToString() => Report.ToString();

    Reportable IShown.Shown => Reporting.Report.Combine("", Report, BidderTable.FirstRows());

    private int[] Starts(Func<Auction, int> size)
    {
        var starts = new int[Auctions.Length + 1];
        for (int a = 0; a < Auctions.Length; a++)
            starts[a + 1] = starts[a] + size(Auctions[a]);
        return starts;
    }

    private Table RowsOf(Func<Auction, ImmutableArray<Bidder>> ofAuction)
    {
        var bidders = Auctions.SelectMany(auction => ofAuction(auction));
        return cleaned.Select(bidders.Select(bidder => bidder.Row)).With(Column.Of(Roles.Bid, bidders.Select(bidder => bidder.Bid)));
    }

    private Table OneRowEach() => new(
        [.. cleaned.Columns.Select(column => column.Select(
            Auctions.Length, () => [.. Auctions.Select(
                auction => auction.Rows.FirstOrDefault(row => !column.IsMissing(row), auction.Rows[0]))]))],
        [.. Auctions.Select(auction => auction.RowNumber)],
        cleaned.Findings);
}
