using Auctions.Data;
using Auctions.Models;
using Auctions.Numerics;
using Auctions.Reporting;
using Auctions.Tests.IO;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Data;

public class CellTests
{
    [Theory]
    [InlineData(" $-   |$1,500.50|- €", new double[] { 0, 1500.5, 0 })]
    [InlineData("12 345,50 zł|1.234,- Kč|kr. 7,25", new double[] { 12345.5, 1234, 7.25 })]
    [InlineData("HK$12.50|JPY 1200|1200円", new double[] { 12.5, 1200, 1200 })]
    [InlineData("10.5*|(L) 11|12 (1)", new double[] { 10.5, 11, 12 })]
    [InlineData("1 day|286 Days|40", new double[] { 1, 286, 40 })]
    [InlineData("3km|4.5km|6km", new double[] { 3, 4.5, 6 })]
    [InlineData("x||✓", new double[] { 1, 0, 1 })]
    [InlineData("☑|☐|", new double[] { 1, 0, double.NaN })]
    public void Dressed_cells_are_numbers(string cells, double[] values) =>
        Column.Of("x", cells.Split('|')).Numbers().Should().Equal(values);

    [Theory]
    [InlineData("286 WD|120 CD|90 WD")]
    [InlineData("450K|980|1200")]
    [InlineData("1.2 million|800 thousand|3 million")]
    [InlineData("12A|12|14")]
    [InlineData("1 (North)|2 (South)|3 (East)")]
    [InlineData("D1|D2|R3")]
    [InlineData("1R|2R|3R")]
    [InlineData("100 (withdrawn)|110|120")]
    [InlineData("x|y|z")]
    public void Cells_that_may_mean_something_else_are_not(string cells) =>
        Refused(() => Column.Of("x", cells.Split('|')).Numbers(), "*not a number*");

    [Fact]
    public void What_was_assumed_is_reported_where_a_column_is_used()
    {
        var data =
            BidData.From(Read("auction,bid,small,days,urgent\n1,$10*,Y,5 WD,\n1,$11,,5 WD,\n2,€9,,7,x\n2,$12,,7,\n"));
        data.BidTable["small"].Numbers().Should().Equal(1, 0, 0, 0);
        data.Report.Findings.RowsOf("marked \"*\"").Should().Equal(2);
        data.Report.Findings.RowsOf("another currency").Should().Equal(4);
        data.Report.Findings.RowsOf("blank").Should().Equal(3, 4, 5);
        var used = data.KeepCompleteAuctions("log(days) + urgent");
        used.Report.Findings.RowsOf("in \"WD\"").Should().Equal(2, 3);
        used.AuctionTable["urgent"].Numbers().Should().Equal(0, 1);
        BidData.From(Read("auction,bid,small\n1,10,1\n1,11,\n")).Auctions[0].LargeEntrants.Should().Be(1);
    }

    [Fact]
    public void Unix_time_is_a_date_unless_it_spells_one()
    {
        Column.Of("x", ["1585051200", "1585008000000", "946684800"]).Dates().Should()
            .Equal(new DateOnly(2020, 3, 24), new DateOnly(2020, 3, 24), new DateOnly(2000, 1, 1));
        Refused(() => Column.Of("x", ["2020032412"]).Dates(), "*not a date*");
    }

    [Fact]
    public void Dates_that_a_spreadsheet_half_converted_are_refused_or_swapped_back()
    {
        const string text = "auction,date\n1,15/01/2019\n2,2019-11-02\n3,2019-03-03\n";
        Refused(() => Read(text)["date"].Dates(), "Row 3*swapped*--dates day-first*");
        Read(text, new() { DateOrder = DateOrder.DayFirst })["date"].Dates().Should()
            .Equal(new DateOnly(2019, 1, 15), new DateOnly(2019, 2, 11), new DateOnly(2019, 3, 3));
        Read(text + "4,2019-05-20\n")["date"].Dates()[1].Should().Be(new DateOnly(2019, 11, 2));
    }

    [Fact]
    public void Many_dummies_are_never_silent()
    {
        var data = BidData.From(Table.FromRecords(Enumerable.Range(0, 60).Select(a => new
        {
            Auction = a,
            Bid = 10,
            Date = new DateOnly(2001, 1, 1).AddDays(9 * a),
            County = $"c{a % 15}",
            Region = $"r{a % 4}",
        })));
        Refused(() => new Formula("date").Build(data.AuctionTable), "*59 dummies for 60 rows*trend(date)*C(date)*");
        data.AuctionTable.Evaluate("trend(date)")[0].Should().Be(366 / 365.25);
        foreach (string formula in new[] { "county", "C(date)" })
            data.KeepCompleteAuctions(formula).Report.Diagnostics.Worst.Should().Be(Severity.Caution);
        data.KeepCompleteAuctions("region + C(county)").Report.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(1000, 2)]
    [InlineData(0.001, 2)]
    [InlineData(1e4, 1)]
    public void A_slip_is_named_without_an_estimate(double factor, int bidders)
    {
        var random = new SeededRandom(1);
        var rows = Enumerable.Range(0, 100)
            .SelectMany(a => Enumerable.Repeat(Math.Exp(13 + 0.6 * random.NextNormal()), bidders)
                .Select((size, i) => new { Auction = a, Bid = size * (1 + 0.1 * i) * (a + i == 0 ? factor : 1) }));
        BidData.From(Table.FromRecords(rows)).Report.Findings.RowsOf("outlying").Should().Equal(1);
    }

    [Theory]
    [InlineData(0.1, 1000)]
    [InlineData(0.1, 0.001)]
    [InlineData(1.0, 1e5)]
    public void A_sale_keeps_widely_spread_bids_and_names_a_slip(double spread, double factor)
    {
        var random = new SeededRandom(1);
        var rows = Enumerable.Range(0, 2000)
            .Select(i => new { Auction = i / 4, Bid = Math.Exp(spread * random.NextNormal()) * (i == 6 ? factor : 1) });
        BidData.From(Table.FromRecords(rows), rules: new() { HighBidWins = true }).Report.Findings.RowsOf("outlying")
            .Should().Equal(7);
    }

    [Fact]
    public void A_firm_keeps_its_best_bid_and_its_conflicts_are_reported()
    {
        var table = Read("auction,firm,bid,small\n1,a,127,1\n1,b,130,0\n1,a,174,0\n2,b,120,1\n");
        var sale = BidData.From(table, rules: new() { HighBidWins = true });
        sale.Auctions[0].Bids.Select(bid => bid.Bid).Should().Equal(130, 174);
        sale.Report.Findings.RowsOf("in one auction").Should().Equal(2);
        sale.Report.Findings.RowsOf("in different auctions").Should().Equal(5);
        BidData.From(table).Auctions[0].Bids.Select(bid => bid.Bid).Should().Equal(127, 130);
        BidData.From(table).InDirection(highBidWins: true).Report.Warnings.Should().ContainMatch("*HighBidWins = true*");
    }

    [Fact]
    public void A_notebook_shows_tables_and_data_with_their_text_escaped()
    {
        var table = Read("auction,firm,bid\n1,<b>Acme,10\n");
        foreach (object shown in new object[] { table, BidData.From(table) })
        {
            using var html = new StringWriter();
            new NotebookFormatter().Format(shown, html).Should().BeTrue();
            html.ToString().Should().Contain("<table").And.Contain("&lt;b&gt;Acme");
            shown.GetType().IsDefined(typeof(TypeFormatterSourceAttribute), false).Should().BeTrue();
        }
    }
}
