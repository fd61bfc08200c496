using System.Globalization;
using System.Text;
using Auctions.Data;
using Auctions.IO;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.IO;

public class DelimitedTests
{
    private const string Clean = "auction,firm,bid\n007,\"Müller, Inc.\",1234.5\n007,Acme,990\n012,Acme,1200000.25\n";

    [Theory]
    [InlineData("auction;firm;bid\r\n007;Müller, Inc.;1234,5\r\n007;Acme;990\r\n012;Acme;1.200.000,25")]
    [InlineData("auction\tfirm\tbid\r007\tMüller, Inc.\t$1,234.50\r007\tAcme\t$990.00\r012\tAcme\t$1,200,000.25\r")]
    [InlineData("sep=|\nauction|firm|bid\n007|Müller, Inc.|1 234,50 €\n007|Acme|990 €\n012|Acme|1\u00A0200\u00A0000,25 €\n\u001A")]
    [InlineData("Bids of 2020,,\nPrinted on, 2021-01-05\n,,\n"
        + " AUCTION , Firm ,Bid\n007, \"Müller, Inc.\" ,1234.5\n\n,,\n007,Acme,990\n012,Acme,1.20000025e6\n")]
    [InlineData(",auction,firm,bid,\n0,=\"007\",\"Müller, Inc.\",1234.5,\n1,=\"007\",Acme,990,\n2,=\"012\",Acme,1'200'000.25,\n")]
    [InlineData("auction,firm,bid\n007,\"Müller, Inc.\",1234.5\n"
        + "auction,firm,bid\n007,Acme,９９０\n012,Acme,1200000.25\nTotal,,1202224.75\nSource: the agency,,\n")]
    public void A_file_as_people_save_it_gives_the_clean_result(string text) => ShouldBeClean(Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Encodings_are_detected(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        var table = Read([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);
        ShouldBeClean(table);
        table.Findings.Any(finding => finding.Action.Contains("--encoding")).Should().Be(name == "latin1");
    }

    [Fact]
    public void A_code_page_can_be_named_and_a_stray_byte_spoils_only_itself()
    {
        byte[] polish = [.. "firm,bid\n"u8, 0xA3, 0xF3, 0x64, 0x9F, .. ",1\n"u8];
        Read(polish, new() { Encoding = "windows-1250" })["firm"].Texts().Should().Equal("Łódź");
        Read([.. "firm,bid\nMüller,1\nCaf"u8, 0xE9, .. ",2\n"u8])["firm"].Texts().Should().Equal("Müller", "Café");
        Refused(() => Read(polish, new() { Encoding = "utf-8" }), "*not utf-8*--encoding*");
        Refused(() => Read(polish, new() { Encoding = "klingon" }), "*\"klingon\" is unknown*");
    }

    [Fact]
    public void Rows_keep_the_numbers_that_a_spreadsheet_shows()
    {
        var table = Read("A title\n\nfirm,bid\n\"two\nlines\",1\n\nb,2\n");
        table.RowNumbers().Should().Equal(4, 6);
        table.Findings.RowsOf("above the header").Should().Equal(1);
    }

    [Fact]
    public void A_quote_inside_a_cell_does_not_swallow_rows() =>
        Read("item,bid\n12\" pipe,1\nvalve,2\n6\" pipe,3\n\"a \"\"b\"\"\",4\n\"\",5\n")["item"].Texts().Should()
            .Equal("12\" pipe", "valve", "6\" pipe", "a \"b\"", null);

    [Fact]
    public void Ragged_rows_are_reported()
    {
        var table = Read("auction,firm,bid\n1,a,10\n1,Smith, Inc.,11\n2,a,12\n2,b,13\n3,c\n");
        table.RowNumbers().Should().Equal(2, 4, 5, 6);
        table.Findings.RowsOf("more cells").Should().Equal(3);
        table.Findings.RowsOf("fewer cells").Should().Equal(6);
    }

    [Fact]
    public void A_lone_id_and_a_firm_called_Total_are_data()
    {
        Read("auction,firm,bid\n1,a,10\nSR 12,,\n").RowCount.Should().Be(2);
        Read("firm,auction,bid\nAcme,1,10\nTotal,1,11\n").RowCount.Should().Be(2);
    }

    [Fact]
    public void Repeated_and_empty_headers_get_names() =>
        Read("bid,,bid,bid_2,\n1,2,3,4,\n").Columns.Select(column => column.Name).Should().Equal("bid", "column2", "bid_3", "bid_2");

    [Theory]
    [InlineData("# exported by, a tool\nid,amount\n1,2\n", "id", 1)]
    [InlineData("Bids, all lettings\n\nid,amount\n1,2\n", "id", 1)]
    [InlineData("Bids, all lettings\nauction,bid\n1,2\n", "auction", 1)]
    [InlineData(",Project,,Bid\nid,date,name,amount\n1,2020-01-01,a,2\n", "id", 1)]
    [InlineData("id,name,amount\nA,a,NA\nA,b,NA\nB,a,3\n", "id", 3)]
    [InlineData("id,name,amount\n\nA,a,\nB,a,3\n", "id", 2)]
    [InlineData("name,kind\na,b\n\nc,d\n", "name", 2)]
    [InlineData("id,amount,2019,2020\n1,2,3,4\n", "id", 1)]
    public void The_header_is_told_from_wide_titles_and_from_rows_of_text(string text, string first, int rows) =>
        (Read(text).Columns[0].Name, Read(text).RowCount).Should().Be((first, rows));

    [Fact]
    public void The_header_and_delimiter_can_be_given()
    {
        Refused(() => Read("2019,2020\n1,2\n"), "*No header*--header-row*");
        Read("2019 2020\n1 2\n", new() { HeaderRow = 1, Delimiter = ' ' })["2020"].Numbers().Should().Equal(2);
    }

    [Theory]
    [InlineData("", "*empty*")]
    [InlineData("\n\n", "*no rows*")]
    [InlineData("a,b\n1,2\n\"open,3\n4,5\n", "*Row 3*never closed*")]
    [InlineData("a,b\n\"open,3\n4,5\n\"x y\",6\n", "*Row 2*never closed*")]
    [InlineData("a,b\n1,2\n3,4\0\0\0", "*zero bytes*")]
    [InlineData("a,b\n1,2,5\n3,4,5\n", "*Row 2 has more cells*")]
    [InlineData("<html><table>", "*HTML*")]
    [InlineData("[{\"a\":1}]", "*JSON*")]
    public void A_damaged_or_foreign_file_is_refused(string text, string message) => Refused(() => Read(text), message);

    [Fact]
    public void Limits_are_exact_and_adjustable()
    {
        Read(Clean, new() { MaxRows = 3, MaxColumns = 3 }).RowCount.Should().Be(3);
        Refused(() => Read(Clean, new() { MaxRows = 2 }), "*more than 2 rows*MaxRows*");
        Refused(() => Read(Clean, new() { MaxColumns = 2 }), "*3 columns*MaxColumns*");
        Refused(() => Read(string.Join(',', Enumerable.Range(0, 2001).Select(i => $"x{i}"))), "*2,001 columns*2,000*");
    }

    [Fact]
    public void A_missing_file_is_named() => Refused(() => BidFile.Read("absent.csv"), "There is no file \"absent.csv\".");

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("th-TH")]
    public void The_culture_changes_nothing(string culture)
    {
        static string Run() => Read("BID,date\n1234.5,4 April 2020\n-0.25,2020-04-05\n") is var table
            ? new Table(Column.Of("x", table.Evaluate("bid * 1.5")), Column.Of("d", table["date"].Dates().Select(date => date!.Value))).AsCsv()
            : "";
        var before = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(culture);
            Run().Should().Be("x,d\n1851.75,2020-04-04\n-0.375,2020-04-05\n");
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Any_table_comes_back_from_its_own_csv() =>
        Gen.Select(Gen.Char["ab é,;\t|\"\n'"].Array[0, 8], Gen.Double.Where(double.IsFinite)).Array[1, 12].ForAll(300, rows =>
        {
            string[] names = [.. rows.Select(row => $"x{new string(row.Item1)}y")];
            var back = Read(new Table(Column.Of("name", names), Column.Of("value", rows.Select(row => row.Item2))).AsCsv());
            back["name"].Texts().Should().Equal(names);
            back["value"].Numbers().Should().Equal(rows.Select(row => row.Item2));
        });

    [Fact]
    public void Any_dialect_gives_the_same_amounts() =>
        Gen.Select(Gen.Long[-999_999_999, 999_999_999].Array[1, 9], Gen.Char[",;\t|"], Gen.Bool,
            Seeded.Among("0.00", "#,0.00", "$#,0.00;($#,0.00)"), Seeded.Among("\n", "\r\n"))
            .ForAll(300, dialect =>
            {
                var (cents, delimiter, comma, format, newline) = dialect;
                var marks = new NumberFormatInfo { NumberDecimalSeparator = comma ? "," : ".", NumberGroupSeparator = comma ? "." : "," };
                string Cell(long amount) =>
                    (amount / 100m).ToString(format, marks) is var text && text.Contains(delimiter) ? $"\"{text}\"" : text;
                string file = string.Join(newline, cents.Select((amount, i) => $"{i}{delimiter}{Cell(amount)}").Prepend($"id{delimiter}bid"));
                Read(file)["bid"].Numbers().Should().Equal(cents.Select(amount => amount / 100.0));
            });

    [Fact]
    public void Any_text_gives_data_or_the_librarys_own_error()
    {
        string[] pieces =
            [",", ",", ",", "\n", "\n", "\r", "\"", ";", "=", " ", "1", "2", "0", "-", ".", "NA", "e9", "$", "yes", "\uFFFF", "1,2,3,4,5\n"];
        int refused = 0;
        Seeded.Among(pieces).Array[0, 30].ForAll(600, parts => refused += IsRefused(() =>
            BidData.From(Read("auction,firm,bid,estimate,potential\n" + string.Concat(parts))).KeepCompleteAuctions("log(estimate)")
                .BidTable.ToString()) ? 1 : 0);
        refused.Should().BeInRange(1, 599);
    }

    private static void ShouldBeClean(Table table)
    {
        table["auction"].Texts().Should().Equal("007", "007", "012");
        table["firm"].Texts().Should().Equal("Müller, Inc.", "Acme", "Acme");
        table["bid"].Numbers().Should().Equal(1234.5, 990, 1200000.25);
    }
}
