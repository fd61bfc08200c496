using Auctions.Data;
using Auctions.IO;
using Auctions.Reporting;
using Auctions.Tests.IO;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Data;

public sealed class LayoutTests : IDisposable
{
    private static readonly Tabulation.Letting[] Market = new Tabulation(1).Market(40);

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void One_market_in_any_layout_gives_the_same_auctions()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            var tabulation = new Tabulation(seed);
            var market = tabulation.Market(25);
            var (text, firms) = tabulation.Print(market);
            Tabulation.Describe(BidData.From(Read(text), tabulation.Columns, tabulation.Rules)).Should()
                .Be(Tabulation.Describe(market, firms), $"seed {seed} has {string.Join("; ", tabulation.Choices)}");
        }
    }

    [Fact]
    public void Rows_that_are_not_bids_are_named_and_can_be_kept()
    {
        var table = Read(Rows("Summe", letting => letting.Bids.Sum(bid => bid.Amount)));
        var data = BidData.From(table);
        data.Report.Findings.RowsOf("total of the bids, under \"Summe\"").Should()
            .Equal(table.RowNumbers().Where(row => table["firm"].Texts()[row - 2] == "Summe"));
        BidData.From(table, rules: new() { KeepSummaryRows = true }).BidCount.Should().Be(data.BidCount + Market.Length);
    }

    [Fact]
    public void An_estimate_under_an_unknown_name_is_pointed_out_and_can_be_named()
    {
        var table = Read(Rows("Amt", letting => letting.Estimate));
        BidData.From(table).Report.Diagnostics.Should()
            .ContainSingle(item => item.Severity == Severity.Caution).Which.Message.Should()
            .Contain("--estimate-row \"Amt\"");
        Tabulation.Describe(BidData.From(table, rules: new() { EstimateRow = "amt" })).Should()
            .Be(Tabulation.Describe(Market, true));
        Refused(() => BidData.From(table, rules: new() { EstimateRow = "Office" }), "*\"Office\"*no firm*");
    }

    [Fact]
    public void Firms_that_always_bid_and_bids_that_tie_are_left_alone()
    {
        string[] firms = ["Total", "Sum", "Low"];
        foreach (var amount in
            new Func<int, int, double>[] { (a, i) => 100 + a + i * i, (a, _) => 100 + a, (a, i) => 100 + a + i / 2 })
        {
            var rows = Enumerable.Range(0, 40)
                .SelectMany(a => firms.Select((firm, i) => $"{a},{firm},{amount(a, (a + i) % 3)}\n"));
            BidData.From(Read("auction,firm,bid\n" + string.Concat(rows))).BidCount.Should().Be(120);
        }
    }

    [Theory]
    [InlineData("Vendor Name", "*--sum-items*--map \"firm=Vendor Name\"*")]
    [InlineData("Wykonawca", "*\"Wykonawca\", \"item\"*--sum-items*")]
    [InlineData("firm", "*repeat a firm*--sum-items*")]
    public void Items_are_never_taken_for_bids(string header, string message) => Refused(
        () => BidData.From(Read($"auction,{header},item,bid\n" + string.Concat(Market.SelectMany(letting => letting.Bids
            .SelectMany(
                bid => Enumerable.Range(1, 3).Select(k => $"{letting.Id},{bid.Firm},{k},{bid.Amount * k / 6}\n")))))),
        message);

    [Fact]
    public void A_bid_with_an_unreadable_item_is_unknown_and_not_smaller()
    {
        var data = BidData.From(
            Read("auction,firm,bid\n1,a,5\n1,a,6\n1,b,7\n1,b,\n1,c,4\n1,c,9\n"), rules: new() { SumItems = true });
        (data.Auctions[0].Entrants, string.Join(' ', data.BidTable["bid"].Numbers())).Should().Be((3, "11 13"));
        data.Report.Findings.RowsOf("no readable amount").Should().Equal(5);
    }

    [Theory]
    [InlineData("a,10|b,20|Subtotal,30|c,5|d,6|Section 2 total,11|Total bid,41")]
    [InlineData("a,10|b,20|Total base bid,30|Add alternate,11")]
    [InlineData("a,10|b,20|c,11|Total as read,42")]
    [InlineData("Total,41|Total station survey,1|b,40")]
    [InlineData("a,41|b,41|c,41")]
    public void Totals_among_items_are_not_counted_twice(string items) => BidData.From(
        Read("auction,firm,item,bid\n" + string.Concat(
            "xyz".SelectMany(firm => items.Split('|').Select(item => $"1,{firm},{item}\n")))),
        rules: new() { SumItems = true }).BidTable["bid"].Numbers().Should().Equal(41, 41, 41);

    [Fact]
    public void Rows_that_only_may_be_no_bids_are_pointed_out_with_their_option()
    {
        var floor = Read(Rows("Mindestpreis", letting => 0.7 * letting.Estimate));
        BidData.From(floor).Report.Warnings.Should().ContainMatch("*--ignore-firm \"Mindestpreis\"*");
        BidData.From(floor, rules: new() { IgnoredFirms = ["Mindestpreis"] }).Report.Warnings.Should().BeEmpty();
        var unnamed = Read(Rows("", letting => letting.Estimate));
        BidData.From(unnamed).Report.Warnings.Should().ContainMatch("*--estimate-row last*");
        Tabulation.Describe(BidData.From(unnamed, rules: new() { EstimateRow = "last" }))
            .Should().Be(Tabulation.Describe(Market, true));
        BidData.From(Read("auction,A,B,C\n1,100,110,120\n2,200,,230\n"), new() { Bid = "A,B" })
            .Report.Warnings.Should().ContainSingle().Which.Should().Contain("\"C\" holds amounts like the bids");
    }

    [Fact]
    public void A_heading_that_could_not_be_read_does_not_merge_two_auctions() => Refused(
        () => BidData.From(Read("auction,firm,bid\nA,,\n,f,1\n,g,2\nB: a bridge,,\n,f,3\n,g,4\n")),
        "*row 5*may start a block*");

    [Fact]
    public void Parts_of_a_key_are_filled_each_from_its_own_block() =>
        BidData.From(Read("day,call,bid,estimate\nMay,1,10,9\n,,11,\n,2,20,19\n,,21,\nJune,1,30,29\n,,31,\n"),
            new() { Auction = "day+call" })
            .Auctions.Select(auction => (auction.Id, auction.Entrants)).Should()
            .Equal(("May|1", 2), ("May|2", 2), ("June|1", 2));

    [Fact]
    public void A_second_bid_beside_winning_bids_is_not_a_column_for_each_bidder() =>
        BidData.From(Read("bid,bid2,bidders\n10,11,4\n12,13,3\n")).BidTable["bid"].Numbers().Should().Equal(10, 12);

    [Fact]
    public void A_full_row_of_totals_is_no_auction() =>
        BidData.From(Read("auction,bid1,bid2\nA,10,11\nB,20,21\nTotal,30,32\n")).BidCount.Should().Be(4);

    [Fact]
    public void A_folder_is_one_table_whose_files_settle_each_other()
    {
        Save("a.csv", "Letting of May\nauction,date,bid\n1,03/04/2020,10\n1,03/04/2020,11\n");
        Save("b.csv", "Bid;Auction;Date;days\n20;1;25/06/2020;5\n0;1;25/06/2020;5\n");
        Save("notes.pdf", "%PDF");
        Refused(() => BidFile.Read(folder.FullName), "*\"1\"*\"a.csv\" and \"b.csv\"*--map auction=file+auction*");

        var data = BidFile.Read(folder.FullName, new() { Auction = "file+auction" });
        data.AuctionTable["date"].Dates().Should().Equal(new DateOnly(2020, 4, 3), new DateOnly(2020, 6, 25));
        data.Report.Findings.RowsOf("0 or less").Should().Equal(2003);
        data.Report.Findings.RowsOf("above the header").Should().Equal(1001);
        data.Report.Warnings.Should().ContainMatch("*notes.pdf*not read*")
            .And.ContainMatch("*\"days\" is not in \"a.csv\"*");

        string copy = Save("c.csv", File.ReadAllText(Path.Combine(folder.FullName, "a.csv")));
        BidData.From(BidFile.ReadAll([Path.Combine(folder.FullName, "a.csv"), copy])).BidCount.Should().Be(2);
        Save("d.csv", "name,phone\nx,1\n");
        Refused(() => BidFile.ReadTable(folder.FullName), "*\"d.csv\" is laid out otherwise*");
    }

    [Fact]
    public void A_role_may_be_an_expression()
    {
        var table = Read("auction,Reserve Price,discount\n1,200,10\n1,200,25\n");
        BidData.From(table, Columns.Parse("bid=reserve_price * (1 - discount / 100)", "estimate=Reserve Price"))
            .BidTable["bid"].Numbers().Should().Equal(180, 150);
        Refused(() => BidData.From(table, new() { Bid = "reserve_price * rebate" }), "*no column \"rebate\"*");
        Refused(() => BidData.From(Read("auction,off\n1,5%\n"), new() { Bid = "1 - off / 100" }), "*already hundredths*");
        Refused(() => BidData.From(table, new() { Bid = "net-amount" }), "*no column \"net-amount\"*");
    }

    [Theory]
    [InlineData("auction,Bidder,Total Bid ($)\n1,a,5\n", "", "*--map 'bid=Total Bid ($)'*")]
    [InlineData("Proj No,bid\n1,5\n", "", "*--map \"auction=Proj No\"*")]
    [InlineData("auction,Amount\n1,5\n", "bid=Amonut", "*--map bid=Amount*")]
    [InlineData("auction,Offer 1,Offer 2\n1,5,6\n", "", "*--map bid=Offer)*")]
    [InlineData("auction,days,Acme,Baker,Cole\n1,9,500,600,\n2,7,,410,450\n", "", "*--map bid=Acme..Cole*")]
    [InlineData("auction,firm,Qty,Unit Price\n1,a,2,5\n", "", "*--sum-items*")]
    public void A_missing_role_gets_the_likely_column_and_the_option(string text, string map, string message) =>
        Refused(() => BidData.From(Read(text), map == "" ? null : Columns.Parse(map)), message);

    [Fact]
    public void An_estimate_that_nobody_mapped_is_pointed_out() =>
        BidData.From(Read("auction,bid,Engineer's Estimate\n1,5,4\n")).Report.Warnings.Should()
            .ContainSingle().Which.Should().Contain("--map \"estimate=Engineer's Estimate\"");

    private static string Rows(string label, Func<Tabulation.Letting, double> value) =>
        "auction,firm,bid\n" + string.Concat(
        Market.SelectMany(letting => letting.Bids.Append((Firm: label, Amount: value(letting)))
            .Select(bid => $"{letting.Id},{bid.Firm},{bid.Amount:F2}\n")));

    private string Save(string name, string text)
    {
        File.WriteAllText(Path.Combine(folder.FullName, name), text);
        return Path.Combine(folder.FullName, name);
    }
}
