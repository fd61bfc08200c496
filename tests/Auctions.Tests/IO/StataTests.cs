using Auctions.IO;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.IO;

public class StataTests
{
    private static readonly int[] Formats = [113, 114, 115, 117, 118, 119];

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
