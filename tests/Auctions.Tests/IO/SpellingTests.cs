using Auctions.Data;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.IO;

public class SpellingTests
{
    [Theory]
    [InlineData("$1,234.00", 1234)]
    [InlineData("$1,234", 1234)]
    [InlineData("($1,234)", -1234)]
    [InlineData("$ (1,234.5)", -1234.5)]
    [InlineData("-$12", -12)]
    [InlineData("12-", -12)]
    [InlineData("\u22121,5", -1.5)]
    [InlineData("1,234,567", 1234567)]
    [InlineData("12,34,567", 1234567)]
    [InlineData("1.234.567", 1234567)]
    [InlineData("0,125", 0.125)]
    [InlineData("1.234", 1.234)]
    [InlineData(".5", 0.5)]
    [InlineData("1,5E+03", 1500)]
    [InlineData("USD 40", 40)]
    [InlineData("5%", 0.05)]
    [InlineData("Yes", 1)]
    [InlineData("FALSE", 0)]
    [InlineData("n/a", double.NaN)]
    [InlineData(".", double.NaN)]
    public void Numbers_are_read_as_spelt(string text, double value) => Column.Of("x", [text]).Numbers().Should().Equal(value);

    [Theory]
    [InlineData("1,23,4")]
    [InlineData("1.2.3")]
    [InlineData("12 34")]
    [InlineData("--5")]
    [InlineData("(-5)")]
    [InlineData("1e999")]
    [InlineData("Infinity")]
    [InlineData("2020-01-05")]
    [InlineData("$")]
    public void Other_text_is_not_a_number(string text) =>
        Refused(() => Column.Of("x", [text]).Numbers(), "Row 1 of column \"x\"*not a number*");

    [Fact]
    public void No_is_zero_only_among_flags() => Refused(() => Column.Of("bid", ["10", "no"]).Numbers(), "Row 2*not a number*");

    [Theory]
    [InlineData("id,bid\na,5\nb,\"1,234\"\n")]
    [InlineData("id\tbid\na\t5\nb\t(1,234)\n")]
    [InlineData("id;bid\na;5\nb;1.234\n")]
    [InlineData("id,bid\na,1.5\nb,\"1,5\"\n")]
    public void An_ambiguous_number_names_its_row_its_column_and_the_option(string text) =>
        Refused(() => Read(text)["bid"].Numbers(), "Row 3 of column \"bid\"*DecimalMark*--decimal*");

    [Fact]
    public void The_option_the_column_or_the_rest_of_the_file_settles_the_mark()
    {
        Read("id;bid\na;(1,234)\n", new() { DecimalMark = DecimalMark.Point })["bid"].Numbers().Should().Equal(-1234);
        Read("id;bid\na;(1,234)\n", new() { DecimalMark = DecimalMark.Comma })["bid"].Numbers().Should().Equal(-1.234);
        Read("id;bid\na;1,234\nb;1,5\n").Select([0])["bid"].Numbers().Should().Equal(1.234);
        Read("share;bid\n0.5;1,234\n")["bid"].Numbers().Should().Equal(1234);
        Read("share;bid\n0,5;1.234\n")["bid"].Numbers().Should().Equal(1234);
    }

    [Fact]
    public void An_ambiguous_column_that_is_not_used_does_no_harm() =>
        BidData.From(Read("auction;bid;date;other\n1;10;03/04/2020;1,234\n")).BidCount.Should().Be(1);

    [Fact]
    public void More_spellings_of_missing_can_be_given() =>
        Read("a,b\n-99,1\ntbd,2\n3,3\n", new() { MissingValues = ["-99", "TBD"] })["a"].Numbers().Should().Equal(double.NaN, double.NaN, 3);

    [Theory]
    [InlineData("2020-03-24")]
    [InlineData("2020/3/24")]
    [InlineData("20200324")]
    [InlineData("2020-03-24T23:30:00-05:00")]
    [InlineData("3/24/2020 2:00:00 PM")]
    [InlineData("3/24/20")]
    [InlineData("24/03/20")]
    [InlineData("24.03.2020")]
    [InlineData("24-Mar-20")]
    [InlineData("24mar2020")]
    [InlineData("24MAR2020:10:00:00")]
    [InlineData("Tuesday, March 24th, 2020")]
    [InlineData("24 March 2020")]
    [InlineData("43914")]
    public void Dates_are_read_as_spelt(string text) => Column.Of("d", [text]).Dates().Should().Equal(new DateOnly(2020, 3, 24));

    [Fact]
    public void The_order_of_day_and_month_comes_from_the_column_or_the_option()
    {
        const string Open = "id,date\na,05/05/2020\nb,03/04/2020\n";
        Refused(() => Read(Open)["date"].Dates(), "Row 3 of column \"date\"*2020-03-04 or 2020-04-03*DateOrder*--dates*");
        Refused(() => Read(Open + "c,13/01/2020\nd,01/13/2020\n")["date"].Dates(), "Row 4*row 5*DateOrder*");
        Refused(() => Column.Of("d", ["2021-02-29"]).Dates(), "*not a date*");
        Read(Open, new() { DateOrder = DateOrder.MonthFirst })["date"].Dates()[1].Should().Be(new DateOnly(2020, 3, 4));
        Read(Open + "c,13/01/2020\n")["date"].Dates()[1].Should().Be(new DateOnly(2020, 4, 3));
    }
}
