using Auctions.Data;
using Auctions.IO;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.IO;

public class StataTests
{
    private static readonly int[] Formats = [108, 110, 111, 113, 114, 115, 117, 118, 119];

    public static TheoryData<int, bool> Layouts { get; } = Formats.Aggregate(new TheoryData<int, bool>(), (all, format) =>
    {
        all.Add(format, false);
        all.Add(format, true);
        return all;
    });

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Every_format_gives_values_labels_dates_and_missing_values(int format, bool bigEndian)
    {
        var table = Read(new StataSample(format, bigEndian).ToBytes());
        table.AsCsv().Should().Be(StataSample.Csv);
        table["size"].Numbers().Should().Equal(1, 100, double.NaN);
        table["date"].Dates().Should().Equal(new DateOnly(2020, 3, 24), new DateOnly(1959, 12, 31), null);
    }

    [Theory]
    [InlineData(114, uint.MaxValue)]
    [InlineData(117, 4_000_000)]
    [InlineData(118, -1)]
    public void A_false_count_of_rows_is_refused_before_it_is_allocated(int format, long rows)
    {
        byte[] file = new StataSample(format, false, rows).ToBytes();
        Refused(() => Read(file), "*damaged Stata file*");
        Allocated(() => IsRefused(() => Read(file))).Should().BeLessThan(200_000);
    }

    [Fact]
    public void A_date_is_also_its_number_as_in_Stata() =>
        new Formula("date").Build(Read(new StataSample(118, false).ToBytes())).Row(0).ToArray().Should().Equal(1, 21998);

    [Theory]
    [InlineData("C(size)", "C(size)[100]")]
    [InlineData("ib100.size", "ib100.size[small]")]
    [InlineData("C(size, ref = 1)", "C(size, ref = 1)[100]")]
    public void Labelled_levels_go_by_their_codes(string formula, string dummy)
    {
        var table = Read(new StataSample(118, false).ToBytes());
        var design = new Formula(formula).Build(table);
        design.Names.Should().Equal("constant", dummy);
        design.Formula.Build(table.Select([1])).Names.Should().Equal(design.Names);
    }

    [Fact]
    public void A_label_that_is_another_code_stays_apart_from_it() =>
        Read(new StataSample(118, false, label: "100").ToBytes())["size"].Texts().Should().Equal("100 (1)", "100", null);

    [Fact]
    public void The_encoding_applies_to_text_that_is_not_the_promised_Unicode()
    {
        byte[] file = new StataSample(118, false).ToBytes();
        file[file.AsSpan().LastIndexOf("small"u8)] = 0xF8;
        var table = Read(file, new() { Encoding = "windows-1250" });
        (table["size"].Texts()[0], table["firm"].Texts()[0]).Should().Be(("řmall", "Café"));
    }

    [Fact]
    public void Limits_and_other_formats_are_named()
    {
        Refused(() => Read(new StataSample(118, false).ToBytes(), new() { MaxRows = 2 }), "*MaxRows*");
        Refused(() => Read(new StataSample(114, false).ToBytes(), new() { MaxColumns = 5 }), "*MaxColumns*");
        Refused(() => Read(new StataSample(121, false).ToBytes()), "*format 121*saveold*");
    }

    [Fact]
    public void A_file_cut_short_is_refused()
    {
        byte[] file = new StataSample(118, false).ToBytes();
        for (int length = 11; length < file.Length; length += 13)
            IsRefused(() => Read(file[..length])).Should().BeTrue($"it is cut at {length}");
    }

    [Fact]
    public void A_damaged_file_gives_a_table_or_the_librarys_own_error_in_little_memory()
    {
        byte[][] files = [.. Formats.Select(format => new StataSample(format, format % 2 == 1).ToBytes())];

        // Most of a file is padding, so the damage is aimed at its ends, where the counts, offsets and data are.
        var damage = Gen.Select(Gen.OneOf(Gen.Int[-330, 330], Gen.Int[0, 9999]), Gen.OneOf(Gen.Byte, Seeded.Among<byte>(0, 127, 255)));
        int refused = 0;
        Gen.Select(Seeded.Among(files), damage.Array[1, 4]).ForAll(3000, test =>
        {
            byte[] file = [.. test.Item1];
            foreach (var (at, value) in test.Item2)
                file[(at + file.Length) % file.Length] = value;
            Allocated(() => refused += IsRefused(() => Read(file).AsCsv()) ? 1 : 0).Should().BeLessThan(5_000_000);
        });
        refused.Should().BeInRange(300, 2700);
    }

    // From pandas 1.5.3.
    [SharedDataTheory]
    [InlineData("minnesota-117.dta", 466, 36, "amt_contrt", 466, 1198977.240188)]
    [InlineData("minnesota-117.dta", 466, 36, "enforced", 153, 0.235294)]
    [InlineData("italy-114.dta", 2537, 30, "discount", 2537, 19.584394)]
    [InlineData("italy-114.dta", 2537, 30, "days_to_award", 1216, 39.926809)]
    public void Files_saved_by_Stata_give_the_values_of_another_reader(string file, int rows, int columns, string name, int count, double mean)
    {
        var table = BidFile.ReadTable(SharedData.PathOf(file));
        (table.RowCount, table.Columns.Length).Should().Be((rows, columns));
        table[name].Numbers().Where(double.IsFinite).Should().HaveCount(count).And.Subject.Average().Should().BeApproximately(mean, 1e-6);
    }
}
