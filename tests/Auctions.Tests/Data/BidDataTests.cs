using Auctions.Data;
using Auctions.IO;
using Auctions.Tests.IO;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Data;

public class BidDataTests
{
    private const string Dirty = """
        auction,firm,bid,estimate,bidders,potential,days
        A,f1,100,100,3,5,10
        B,f1,210,200,2,1,
        A,f2,110,,3,5,
        A,f2,110,,3,5,
        B,f2,0,200,2,1,
        A,f3,5000,100,3,5,10
        ,f1,90,100,1,1,10
        C,,,300,0,4,30
        D,f1,420,400,3,6,40
        D,f1,410,400,3,6,40
        D,f2,withdrawn,400,3,6,40
        """;

    [Fact]
    public void Dirt_is_reported_by_row_and_entrants_outlive_their_bids()
    {
        var data = BidData.From(Read(Dirty));
        data.Auctions.Select(auction => (auction.Id, auction.Entrants, auction.Bids.Length, auction.PotentialBidders))
            .Should().Equal(("A", 3, 2, 5), ("B", 2, 1, 2), ("C", 0, 0, 4), ("D", 3, 1, 6));
        data.BidTable["bid"].Numbers().Should().Equal(100, 110, 210, 410);
        data.BidTable["estimate"].Numbers().Should().Equal(100, 100, 200, 400);
        var findings = data.Report.Findings;
        (string Words, int Row)[] expected =
            [("exactly", 5), ("0 or less", 6), ("outlying", 7), ("no auction", 8), ("repeating a firm", 10), ("not a number", 12),
                ("stated number", 10), ("more entrants", 3)];
        foreach (var (words, row) in expected)
            findings.RowsOf(words).Should().Equal(row);
        data.Report.Warnings.Should().HaveCount(expected.Length).And.Contain("1 row repeating another exactly (row 5): left out.");
    }

    [Fact]
    public void Ties_between_repeated_rows_and_between_commonest_levels_do_not_go_by_position()
    {
        string[] rows = ["A,f1,100,1,road", "A,f1,100,0,road", "A,f2,120,0,road", "B,f1,90,0,bridge", "B,f2,95,1,bridge"];
        foreach (var order in new[] { rows, Enumerable.Reverse(rows) })
        {
            var data = BidData.From(Read("auction,firm,bid,small,kind\n" + string.Join('\n', order)));
            data.Auctions.Single(auction => auction.Id == "A").Bids.Select(bid => bid.Small).Should().BeEquivalentTo([true, false]);
            MedianRow.Of(data.AuctionTable, ["kind"])["kind"].TextAt(0).Should().Be("bridge");
        }
    }

    [Fact]
    public void The_rules_can_be_changed()
    {
        BidData.From(Read(Dirty), rules: new() { OutlierRatio = 60, KeepRepeatedFirms = true }).BidTable["bid"].Numbers().Should()
            .Equal(100, 110, 5000, 210, 420, 410);
        Refused(() => BidData.From(Read(Dirty), rules: new() { MaxPotentialBidders = 5 }), "Auction \"D\" (row 10) has 6*MaxPotentialBidders*");
        Refused(() => BidData.From(Read("auction,bid,potential\n1,1,1e18\n")), "*limit of 500*");
    }

    [Fact]
    public void Outliers_are_judged_in_the_bids_own_units()
    {
        var thousands = BidData.From(Read("auction,bid,estimate\n1,1100,1\n1,900,1\n2,2000,2\n2,90000,2\n"));
        thousands.Report.Findings.RowsOf("outlying").Should().Equal(5);
        thousands.Report.Warnings.Should().Contain(warning => warning.Contains("units"));
        BidData.From(Read("auction,bid\n1,10\n1,11\n1,0.5\n2,1\n2,50\n")).Report.Findings.RowsOf("median").Should().Equal(4);
    }

    [Fact]
    public void Potential_bidders_may_be_rows_with_an_empty_bid()
    {
        var data = BidData.From(Read("auction,firm,bid,small\n1,a,10,yes\n1,b,,no\n1,c,,no\n2,a,,yes\n2,b,no bid,no\n"));
        data.Auctions.Select(
            auction => (auction.Entrants, auction.SmallEntrants, auction.PotentialBidders, auction.PotentialSmall, auction.PotentialLarge))
            .Should().Equal((1, 1, 3, 1, 2), (0, 0, 2, 1, 1));
        data.AuctionTable.Evaluate("bidders / potential").Should().Equal(1 / 3.0, 0);
        data.AuctionOfBidder.Should().Equal(0, 0, 0, 1, 1);
        data.Report.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_stray_empty_bid_is_not_a_list_of_potential_bidders()
    {
        var table = Table.FromRecords(Enumerable.Range(0, 30).Select(i => new { Auction = i / 3, Bid = i == 4 ? double.NaN : 10 + i }));
        var data = BidData.From(table);
        data.Auctions[1].Entrants.Should().Be(3);
        Refused(() => Required(data, Roles.Potential), "*--map potential=*\"Auction\", \"Bid\"*");
        BidData.From(table, rules: new() { EmptyBidsStayedOut = true }).Auctions[1].Should()
            .BeEquivalentTo(new { Entrants = 2, PotentialBidders = 3 });
    }

    [Fact]
    public void Roles_sum_counts_join_keys_and_can_be_named_in_formulas()
    {
        var table = Read("day,item,Amount,Eng,s,l,Miles,Estimate\n1,11,10,8,1,2,5,99\n11,1,20,16,3,4,6,99\n");
        var data = BidData.From(table, Columns.Parse("auction=day+item", "BID=amount", "estimate=Eng", "potential=s+l", "haul-distance=Miles"));
        data.Auctions.Select(auction => (auction.Id, auction.PotentialBidders)).Should().Equal(("1|11", 3), ("11|1", 7));
        data.BidTable.Evaluate("estimate + Eng + haul_distance + Estimate_2").Should().Equal(120, 137);
        data.Report.Warnings.Should().ContainSingle().Which.Should().Contain("Estimate_2");
        Refused(() => BidData.From(table, new Columns { Auction = "day+lot", Bid = "Amount" }), "*\"lot\"*\"auction\"*\"day\", \"item\"*");
        Refused(() => BidData.From(table, new Columns { Bid = "Amount" }), "*role \"auction\"*\"day\", \"item\"*");
        Refused(() => BidData.From(table, new Columns { Auction = "day", Bid = "Amount", Small = "l" }), "Row 2 of column \"l\"*0 and 1*");
        Refused(() => Columns.Parse("bid"), "*role=Column*");
    }

    [Fact]
    public void A_layout_that_is_not_one_row_a_bid_is_refused()
    {
        static string Rows(Func<int, string> row) => "auction,firm,bid\n" + string.Join('\n', Enumerable.Range(0, 60).Select(row));
        Refused(() => BidData.From(Read(Rows(i => $"{(i % 3 == 2 ? i : "")},f{i},10"))),
            "*name no auction*row 2*first row of each*");
        Refused(() => BidData.From(Read(Rows(i => $"{i / 6},f{i % 2},{10 + i}"))), "*repeat a firm*row for each item*");
        Refused(() => BidData.From(Read(Rows(i => $"1,f{i},low"))), "Row 2 of column \"bid\"*not a number*");
    }

    [Fact]
    public void Bids_keep_their_decimal_commas_among_many_firms_that_did_not_bid() =>
        BidData.From(Read("auction;bid\n1;10,5\n1;No bid\n1;no bid\n")).BidTable["bid"].Numbers().Should().Equal(10.5);

    [Fact]
    public void Winning_bids_are_one_auction_a_row() =>
        BidData.From(Read("bid,bidders\n10,4\n10,4\n12,2\n")).Auctions.Select(auction => (auction.Entrants, auction.Bids.Length)).Should()
            .Equal((4, 1), (4, 1), (2, 1));

    [Fact]
    public void Ids_that_look_alike_stay_apart_with_a_warning()
    {
        var data = BidData.From(Read("auction,firm,bid\n007,Acme,1\n7,ACME,1\n"));
        data.Auctions.Should().HaveCount(2);
        data.Report.Findings.Select(finding => finding.Found[..6]).Should().Equal("1 auct", "1 firm");
    }

    [Fact]
    public void A_model_leaves_data_out_through_the_same_report()
    {
        var complete = BidData.From(Read(Dirty)).KeepCompleteAuctions("log(estimate) + log(days)");
        complete.AuctionTable["days"].Numbers().Should().Equal(10, 30, 40);
        complete.Report.Findings.RowsOf("log(days) is missing").Should().Equal(3);

        var data = complete.KeepCompleteBids("days");
        data.Report.Findings.RowsOf("which days").Should().Equal(4);
        data.Auctions[0].Entrants.Should().Be(3);
        data.BidderTable["bid"].Numbers().Take(3).Should().Equal(100, double.NaN, double.NaN);
        complete.KeepCompleteBidders("days").Auctions.Select(auction => auction.Id).Should().Equal("C", "D");
        Refused(() => data.ExcludeAuctions(_ => true, "of any kind"), "No auction is left*3 auctions of any kind*");
        Refused(() => data.KeepCompleteAuctions("C(firm)"), "\"firm\"*differs between the rows of 2 auctions*");
    }

    [Fact]
    public void A_resample_keeps_an_auction_drawn_twice_as_two()
    {
        var sample = BidData.From(Read(Dirty)).Select([0, 2, 3, 0]);
        sample.BidTable["bid"].Numbers().Should().Equal(100, 110, 410, 100, 110);
        sample.AuctionOfBid.Should().Equal(0, 0, 2, 3, 3);
        (sample.BidRange(1), sample.BidRange(3), sample.BidderRange(3)).Should().Be((2..2, 3..5, 5..8));
    }

    [Fact]
    public void Every_row_is_a_usable_bid_or_is_in_the_report()
    {
        var row =
            Gen.Select(Seeded.Among("1", "2", "3", ""), Seeded.Among("a", "b", "c", ""), Seeded.Among("10", "11", "12", "0", "-1", "", "9999"));
        row.Array[0, 15].ForAll(300, rows =>
        {
            var data = BidData.From(
                Read("auction,firm,bid,estimate\n1,y,10,10\n" + string.Concat(rows.Select(r => $"{r.Item1},{r.Item2},{r.Item3},10\n"))));
            var withoutBids = data.Auctions.Where(auction => auction.Bidders.IsEmpty).Select(auction => auction.RowNumber);
            data.BidTable.RowNumbers().Concat(withoutBids).Concat(data.Report.Findings.SelectMany(finding => finding.Rows)).Should()
                .Contain(data.Source.RowNumbers());
            data.Auctions.Should()
                .OnlyContain(auction => auction.Bids.Length <= auction.Entrants && !(auction.PotentialBidders < auction.Entrants));
        });
    }

    [SharedDataFact]
    public void Caltrans_loses_its_repeats_and_keeps_its_highest_bid()
    {
        var data = BidFile.Read(SharedData.PathOf("caltrans.csv"), Columns.Parse(
            "auction=ProjectID", "firm=CompanyID", "small=SmallBusinessPreference", "potential-small=SBplanholders", "potential-large=LBplanholders"));
        (data.Report.RowCount, data.Auctions.Length, data.BidCount).Should().Be((3078, 705, 3078 - 13 - 9));
        data.Report.Findings.RowsOf("exactly").Should().HaveCount(13);
        data.BidTable.Evaluate("bid / estimate").Max().Should().BeApproximately(7.06, 0.005);
        (data.Auctions.Max(auction => auction.PotentialSmall), data.Auctions.Max(auction => auction.PotentialLarge)).Should().Be((23, 34));
    }

    [SharedDataFact]
    public void Michigan_loses_its_rows_without_an_auction_and_its_wildest_bid()
    {
        var data = BidFile.Read(SharedData.PathOf("michigan.csv"), new Columns { Auction = "letting+proposal", Firm = "vendor" });
        data.Report.Findings.RowsOf("no auction").Should().HaveCount(30);
        var ratios = data.Source.Evaluate("bid / estimate");
        data.Report.Findings.RowsOf("outlying").Select(row => Math.Round(ratios[row - 2])).Should().Contain(2012);
        data.Auctions.Sum(auction => auction.Entrants).Should().Be(26_088 - 30);
    }

    private static BidData Required(BidData data, string role)
    {
        data.RequireRoles(role);
        return data;
    }
}
