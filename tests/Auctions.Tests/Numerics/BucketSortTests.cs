using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Numerics;

public class BucketSortTests
{
    [Fact]
    public void Smooth_tied_and_wild_values_come_out_as_from_a_plain_sort() =>
        Gen.OneOf(Gen.Double[-3, 3].Array[0, 900], Gen.Int[0, 5].Select(n => n / 3.0).Array[200, 900], Gen.Double.Array[200, 900])
            .ForAll(200, ShouldSort);

    [Theory]
    [InlineData(1)]
    [InlineData(1 + 1e-15)]
    [InlineData(1e300)]
    [InlineData(double.NegativeInfinity)]
    [InlineData(double.NaN)]
    public void One_value_apart_from_many_equal_ones_is_placed(double odd) =>
        ShouldSort([.. Enumerable.Range(0, 600).Select(i => i == 77 ? odd : 1)]);

    private static void ShouldSort(double[] values)
    {
        double[] sorted = [.. values];
        BucketSort.Sort(sorted);
        sorted.Should().Equal(values.Order());
    }
}
