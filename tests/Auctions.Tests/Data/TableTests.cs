using Auctions.Data;
using Auctions.Tests.IO;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Data;

public class TableTests
{
    [Fact]
    public void Records_become_columns()
    {
        var table = Table.FromRecords(
        [
            new { Id = 9_007_199_254_740_993L, Bid = (decimal?)1.5m, Small = true, Day = new DateTime(2020, 3, 4), Kind = DayOfWeek.Monday },
            new { Id = 2L, Bid = (decimal?)null, Small = false, Day = new DateTime(2021, 1, 2), Kind = DayOfWeek.Friday },
        ]);
        table.AsCsv().Should().Be("Id,Bid,Small,Day,Kind\n9007199254740993,1.5,1,2020-03-04,Monday\n2,,0,2021-01-02,Friday\n");
    }

    [Fact]
    public void A_table_does_not_change_with_the_arrays_that_it_came_from()
    {
        double[] values = [1, 2];
        var column = Column.Of("x", values);
        values[0] = 9;
        column.Numbers().Should().Equal(1, 2);
    }

    [Fact]
    public void Selected_rows_keep_their_numbers_and_get_dense_codes()
    {
        var table = new Table(Column.Of("g", ["a", "b", null, "c"])).Select([3, 2, 1, 3]).Select([0, 1, 3, 2]);
        table.RowNumbers().Should().Equal(4, 3, 4, 2);
        table["g"].Codes().Should().Equal(0, -1, 0, 1);
    }

    [Fact]
    public void Text_is_kept_across_pages()
    {
        string?[] texts = [.. Enumerable.Range(0, 9000).Select(i => i % 7 == 0 ? null : $"é{i}".PadRight(i / 50, 'x'))];
        Column.Of("x", texts).Texts().Should().Equal(texts);
    }

    [Fact]
    public void Columns_are_found_in_any_case_or_spacing_or_listed()
    {
        var table = new Table(Column.Of("Work Days", [1]), Column.Of("n", [2]), Column.Of("N", [3]));
        table["work_days"].Numbers().Should().Equal(1);
        table["N"].Numbers().Should().Equal(3);
        Refused(() => table["days"], "*\"days\"*\"Work Days\", \"n\", \"N\".");
        Refused(() => table["n_"], "*could be any of*");
        Refused(() => table.With(Column.Of("y", [1, 2])), "*2 rows*");
    }

    [Fact]
    public void Written_text_is_never_a_spreadsheet_formula() =>
        new Table(Column.Of("x", ["=1+1", "-5", "@a", "-a,b"])).AsCsv().Should().Be("x\n'=1+1\n-5\n'@a\n\"'-a,b\"\n");

    [Fact]
    public void A_join_reports_what_does_not_match_and_keeps_auctions_without_bids()
    {
        var bids = Read("auction,bid,note\n7,10,a\n8,11,b\n7,12,c\n9,13,d\n");
        var auctions = Read("id,estimate,note\n8,20,x\n007,30,y\n5,40,z\n8,20,x\n");
        var joined = bids.Join(auctions, "auction", "id");
        joined.AsCsv().Should()
            .Be("auction,bid,note,id,estimate,note_2\n7,10,a,007,30,y\n8,11,b,8,20,x\n7,12,c,007,30,y\n9,13,d,,,\n5,,,5,40,z\n");
        joined.Findings.RowsOf("spelt otherwise").Should().Equal(2, 4);
        joined.Findings.RowsOf("with no match").Should().Equal(5);
        joined.Findings.RowsOf("that no row matches").Should().Equal(4);
        BidData.From(joined).Auctions.Select(auction => auction.Entrants).Should().Equal(2, 1, 1, 0);
        bids.Join(auctions, "auction", "id", keepUnmatched: false).RowCount.Should().Be(4);
        Refused(() => auctions.Join(bids, "id", "auction"), "Rows 2 and 4*one row for each key*");
        Refused(() => bids.Join(auctions, "bid", "id"), "*share no key*");
    }

    [Fact]
    public void A_key_may_have_parts_and_dates_spelt_in_two_ways() =>
        Read("day,item,bid\n2020-03-24,a,1\n2020-03-25,a,2\n")
            .Join(Read("day,item,size\n3/25/2020,a,6\n3/24/2020,a,5\n"), "day+item")["size"].Numbers().Should().Equal(5, 6);

    [Fact]
    public void A_join_does_not_guess_between_two_keys_that_look_alike() =>
        Read("id,bid\n7,1\n8,2\n").Join(Read("id,size\n07,5\n007,6\n8,9\n"), "id", keepUnmatched: false)["size"].Numbers().Should()
            .Equal(double.NaN, 9);
}
