using System.IO.Compression;
using Auctions.Data;
using Auctions.IO;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.IO;

public class WorkbookTests
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly string Notes = $"<sheetData><row r='1'>{Text("A1", "Read me")}</row></sheetData>";

    // Style 1 is a date, style 2 pads to three digits, and style 3 is magenta.
    private static readonly string Bids = $"""
        <sheetData>
        <row r='1'>{Text("B1", "Bids of 2020")}</row>
        <row r='3'>{Text("B3", "auction")}{Text("C3", "bid")}{Text("D3", "date")}{Text("E3", "small")}</row>
        <row r='4'><c r='B4' s='2'><v>7</v></c><c r='C4'><v>1.234</v></c><c r='D4' s='1'><v>43914</v></c><c r='E4' t='b'><v>1</v></c></row>
        <row r='5'>{Text("C5", "1.234,50")}{Text("D5", "25 Mar 2020")}{Text("E5", "no")}</row>
        <row r='7'>{Text("B7", "012")}<c r='C7'><f>C4*2</f><v>2.468</v></c><c r='D7' t='e'><v>#N/A</v></c></row>
        <row r='9'>{Text("B9", "Source: the agency")}</row>
        </sheetData><mergeCells><mergeCell ref='B4:B5'/></mergeCells>
        """;

    [Fact]
    public void A_worksheet_is_read_as_it_shows()
    {
        var table = Read(Workbook(Notes, Bids));
        table.Columns.Select(column => column.Name).Should().Equal("auction", "bid", "date", "small");
        table.RowNumbers().Should().Equal(4, 5, 7);
        table["auction"].Texts().Should().Equal("007", "007", "012");
        table["bid"].Numbers().Should().Equal(1.234, 1234.5, 2.468);
        table["date"].Dates().Should().Equal(new DateOnly(2020, 3, 24), new DateOnly(2020, 3, 25), null);
        table["small"].Numbers().Should().Equal(1, 0, double.NaN);
    }

    [Theory]
    [InlineData("r='C7'", "r='c7'")]
    [InlineData("<sheetData>", "<cols><col min='2' max='2' hidden='1'/></cols><sheetData>")]
    [InlineData("<row r='5'>", "<row r='5'><c r='XFD5' s='1'/>")]
    [InlineData("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")]
    public void Other_writers_habits_change_nothing(string usual, string other)
    {
        string Change(string xml) => !other.StartsWith("purl", StringComparison.Ordinal) ? xml.Replace(usual, other)
            : xml.Replace(usual, other)
                .Replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument");
        Read(Workbook(Change, Bids)).AsCsv().Should().Be(Read(Workbook(Bids)).AsCsv());
    }

    [Fact]
    public void A_colour_is_no_duration_and_dates_may_count_from_1904()
    {
        var table = Read(Workbook(xml => xml.Replace("<sheets>", "<workbookPr date1904='true'/><sheets>"),
            Bids.Replace("<c r='C4'><v>1.234", "<c r='C4' s='3'><v>41000000.57").Replace("43914", "42452")));
        (table["bid"].Numbers()[0], table["date"].Dates()[0]).Should().Be((41000000.57, new DateOnly(2020, 3, 24)));
    }

    [Fact]
    public void Half_converted_dates_are_pointed_out_before_they_are_used() =>
        Read(Workbook(Bids.Replace("25 Mar 2020", "25/03/2020").Replace("43914", "43771"))).Findings.Should()
            .ContainSingle(finding => finding.Action.Contains("--dates"));

    [Fact]
    public void A_binary_workbook_is_read()
    {
        // A record of BIFF12 is its type and its length, each in groups of 7 bits, and then its fields.
        static byte[] Record(int type, params byte[][] fields) =>
        [
            .. type < 128 ? [(byte)type] : new[] { (byte)(type | 128), (byte)(type >> 7) },
            (byte)fields.Sum(field => field.Length), .. fields.SelectMany(field => field),
        ];
        static byte[] Int(int value) => BitConverter.GetBytes(value);
        static byte[] Wide(string text) => [.. Int(text.Length), .. System.Text.Encoding.Unicode.GetBytes(text)];
        static byte[] Row(int row, params object[] cells) =>
        [
            .. Record(0, Int(row), new byte[21]),
            .. cells.SelectMany((cell, column) => cell is string text
                ? Record(6, Int(column), Int(0), Wide(text))
                : Record(5, Int(column), Int(0), BitConverter.GetBytes((double)cell))),
        ];
        (string Name, byte[] Bytes)[] parts =
        [
            ("xl/workbook.bin", [.. Record(131), .. Record(143),
                .. Record(156, Int(0), Int(1), Wide("s1"), Wide("Bids")), .. Record(144), .. Record(132)]),
            ("xl/_rels/workbook.bin.rels", System.Text.Encoding.UTF8.GetBytes(
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='s1' Type='{Relations}/worksheet' "
                + "Target='worksheets/sheet1.bin'/></Relationships>")),
            ("xl/worksheets/sheet1.bin",
                [.. Record(129), .. Record(145), .. Row(0, "auction", "bid"), .. Row(1, "A", 41000.5), .. Record(146),
                    .. Record(130)]),
        ];
        using var stream = new MemoryStream();
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in parts)
            {
                using var part = archive.CreateEntry(name).Open();
                part.Write(bytes);
            }
        }

        Read(stream.ToArray()).AsCsv().Should().Be("auction,bid\nA,41000.5\n");
    }

    [Fact]
    public void Another_table_is_warned_of_and_can_be_chosen()
    {
        byte[] file = Workbook(Bids, Bids.Replace("2.468", "9"));
        Read(file).Findings.Should().ContainSingle(finding => finding.IsWarning && finding.Found.Contains("Sheet2"));
        Read(file, new() { Sheet = "sheet 2" })["bid"].Numbers()[2].Should().Be(9);
        Refused(() => Read(file, new() { Sheet = "Bids" }), "*\"Bids\"*\"Sheet1\", \"Sheet2\"*");
    }

    [Theory]
    [InlineData("<row r='1'><c r='XFD1'><v>1</v></c></row>", "*16,384 columns*")]
    [InlineData("<row r='2000000000'><c r='A2000000000'><v>1</v></c></row>", "*MaxRows*")]
    [InlineData("<row r='1'><c r='A1' t='s'><v>5</v>", "*damaged*")]
    public void A_sheet_past_a_limit_or_damaged_is_refused_in_little_memory(string rows, string message)
    {
        byte[] file = Workbook($"<sheetData>{rows}</sheetData>");
        Refused(() => Read(file), message);
        Allocated(() => IsRefused(() => Read(file))).Should().BeLessThan(2_000_000);
    }

    [Fact]
    public void A_damaged_workbook_is_refused_or_reads_the_same()
    {
        byte[] clean = Workbook(Bids);
        string expected = Read(clean).AsCsv();
        int refused = 0;
        Gen.Select(Gen.Int[4, clean.Length - 1], Gen.Byte).ForAll(300, damage =>
        {
            byte[] file = [.. clean];
            file[damage.Item1] = damage.Item2;
            refused += IsRefused(() => Read(file).AsCsv().Should().Be(expected)) ? 1 : 0;
        });
        refused.Should().BeGreaterThan(100);
    }

    [SharedDataFact]
    public void The_Ohio_workbooks_join_to_the_597_bids_of_the_csv()
    {
        var contracts = BidFile.ReadTable(SharedData.PathOf("ohio-contracts.xlsx"));
        var joined = BidFile.ReadTable(SharedData.PathOf("ohio-bids.xlsx")).Join(contracts, "project_number", "Project Num");
        var data = BidData.From(joined, new Columns { Auction = "project_number", Firm = "bidder_name", Bid = "bid_amount", Date = "Bid Date" });
        var csv = BidFile.Read(SharedData.PathOf("ohio.csv"));
        (data.Auctions.Length, data.BidCount).Should().Be((202, 597));
        data.BidTable["bid"].Numbers().Should().Equal(csv.BidTable["bid"].Numbers());
        data.BidTable["date"].Dates().Should().Equal(csv.BidTable["date"].Dates());
        data.AuctionTable.Evaluate("AdjContAmt - `Contract$`").Should()
            .Equal(csv.AuctionTable["transfer"].Numbers(), (a, b) => Math.Abs(a - b) < 0.005);
    }

    private static string Text(string cell, string text) => $"<c r='{cell}' t='inlineStr'><is><t>{text}</t></is></c>";

    private static byte[] Workbook(params string[] sheets) => Workbook(xml => xml, sheets);

    private static byte[] Workbook(Func<string, string> change, params string[] sheets)
    {
        using var stream = new MemoryStream();
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(change(xml));
            }
            string Each(Func<int, string> element) => string.Concat(Enumerable.Range(1, sheets.Length).Select(element));
            Add("xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets>{Each(i => $"<sheet name='Sheet{i}' sheetId='{i}' r:id='s{i}'/>")}</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + Each(i => $"<Relationship Id='s{i}' Type='{Relations}/worksheet' Target='worksheets/sheet{i}.xml'/>")
                + $"<Relationship Id='t' Type='{Relations}/styles' Target='styles.xml'/></Relationships>");
            Add("xl/styles.xml", $"<styleSheet {Main}><numFmts><numFmt numFmtId='164' formatCode='000'/>"
                + "<numFmt numFmtId='165' formatCode='[Magenta]#,##0.00'/></numFmts><cellXfs><xf numFmtId='0'/>"
                + "<xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs></styleSheet>");
            foreach (var (i, sheet) in sheets.Index())
                Add($"xl/worksheets/sheet{i + 1}.xml", $"<worksheet {Main}>{sheet}</worksheet>");
        }
        return stream.ToArray();
    }
}
