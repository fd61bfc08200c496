using Auctions.Numerics;
using CsCheck;
using MathNet.Numerics.Distributions;

namespace Auctions.Tests.Numerics;

// Expected values are from mpmath at 60 digits.
public class StandardNormalTests
{
    [Theory]
    [InlineData(-37.3, 3.062846290695667e-303, 8.205494844930773e-305, -700.1836493302922, 3.062846290695667e-303)]
    [InlineData(-26.1, 4.764727382145085e-149, 1.822897875755477e-150, -344.7873364748613, 4.764727382145085e-149)]
    [InlineData(-12.7, 3.777735721149138e-36, 2.95648536485205e-37, -84.11164725467316, 3.777735721149138e-36)]
    [InlineData(-5.3, 3.171349216715978e-07, 5.790134039964594e-08, -16.664525302382472, 3.171349400341359e-07)]
    [InlineData(-1.9, 0.06561581477467661, 0.028716559816001807, -3.5502813255421346, 0.0675557845012229)]
    [InlineData(-0.3, 0.3813878154605241, 0.3820885778110474, -0.9621028181688507, 0.6172208536127345)]
    [InlineData(0.0, 0.3989422804014327, 0.5, -0.6931471805599453, 0.7978845608028654)]
    [InlineData(1e-09, 0.3989422804014327, 0.5000000003989423, -0.6931471797620608, 0.7978845614394852)]
    [InlineData(0.7, 0.31225393336676127, 0.758036347776927, -0.2770239422771313, 1.2904993394581665)]
    [InlineData(3.1, 0.0032668190561999195, 0.9990323967867817, -0.0009680716434015497, 3.3761969902250675)]
    [InlineData(8.2, 9.99837874849721e-16, 0.9999999999999999, -1.2019351542735859e-16, 8.318567530824852)]
    [InlineData(21.9, 2.8505051699013974e-105, 1.0, -1.2989034624615753e-106, 21.945473642046913)]
    [InlineData(37.3, 3.062846290695667e-303, 1.0, -8.205494844930773e-305, 37.326771249973376)]
    public void Functions_keep_their_relative_accuracy_in_both_tails(double z, double density, double cdf, double logCdf, double hazard)
    {
        ShouldMatch(StandardNormal.Density(z), density);
        ShouldMatch(StandardNormal.Cdf(z), cdf);
        ShouldMatch(StandardNormal.LogCdf(z), logCdf);
        ShouldMatch(StandardNormal.Hazard(z), hazard);
        ShouldMatch(StandardNormal.LogDensity(z), Math.Log(density));
    }

    [Theory]
    [InlineData(5e-324, -38.467405617144344)]
    [InlineData(1e-300, -37.0470962993612)]
    [InlineData(1e-77, -18.625398001046047)]
    [InlineData(3e-17, -8.365225621581438)]
    [InlineData(1e-05, -4.264890793922825)]
    [InlineData(0.0312, -1.8634427509819373)]
    [InlineData(0.03125, -1.8627318674216515)]
    [InlineData(0.2, -0.8416212335729142)]
    [InlineData(0.4999999999, -2.506628482030354e-10)]
    [InlineData(0.6, 0.2533471031357997)]
    [InlineData(0.975, 1.9599639845400538)]
    [InlineData(0.9999999999999999, 8.209536151601387)]
    public void Quantiles_keep_their_relative_accuracy(double probability, double z) => ShouldMatch(StandardNormal.Quantile(probability), z);

    [Fact]
    public void Limits_and_NaN_are_right()
    {
        double[] z = [double.NegativeInfinity, -1e300, -38.4, 0, 1e300, double.PositiveInfinity, double.NaN];
        z.Select(StandardNormal.Cdf).Should().Equal(0, 0, 6.4e-323, 0.5, 1, 1, double.NaN);
        z.Select(StandardNormal.Density).Should().Equal(0, 0, 2.535e-321, 0.3989422804014327, 0, 0, double.NaN);
        new[] { 0, 0.5, 1 }.Select(StandardNormal.Quantile).Should().Equal(double.NegativeInfinity, 0, double.PositiveInfinity);
        ShouldMatch(StandardNormal.LogCdf(-39.5), -784.7208791043175);
        ShouldMatch(StandardNormal.Hazard(39.5), 39.525284107407586);
        ShouldMatch(StandardNormal.Hazard(1e200), 1e200);
    }

    [Fact]
    public void The_distribution_agrees_with_MathNet_and_the_quantile_inverts_it() =>
        Gen.Double[-37, 0].ForAll(1000, z =>
        {
            double p = StandardNormal.Cdf(z);
            (p / Normal.CDF(0, 1, z)).Should().BeApproximately(1, 1e-15 * (3 + z * z));
            StandardNormal.Quantile(p).Should().BeApproximately(z, 1e-15 * (1 - z));
        });

    [Fact]
    public void Spans_of_any_length_give_the_scalar_bits_in_place_too() =>
        Gen.Double[-9, 9].Array[0, 21].ForAll(100, z =>
        {
            double[] density = new double[z.Length], cdf = new double[z.Length], work = [.. z];
            StandardNormal.DensityAndCdf(z, density, cdf);
            density.Should().Equal(z.Select(StandardNormal.Density));
            cdf.Should().Equal(z.Select(StandardNormal.Cdf));
            StandardNormal.Cdf(work, work);
            work.Should().Equal(cdf);
            StandardNormal.Quantile(work, work);
            work.Should().Equal(cdf.Select(StandardNormal.Quantile));
            StandardNormal.Density(z, work);
            work.Should().Equal(density);
            z.CopyTo(work, 0);
            StandardNormal.Density(work, work);
            work.Should().Equal(density);
        });

    [Theory]
    [InlineData(-1e-300)]
    [InlineData(1.5)]
    [InlineData(double.NaN)]
    public void A_probability_out_of_range_is_refused(double bad)
    {
        FluentActions.Invoking(() => StandardNormal.Quantile(bad)).Should().Throw<ArgumentOutOfRangeException>().WithMessage("probability is*");
        FluentActions.Invoking(() => StandardNormal.Quantile([0.5, 0.5, bad, 0.5, 0.5], new double[5])).Should()
            .Throw<ArgumentOutOfRangeException>();
    }

    [Fact]
    public void Spans_that_differ_in_length_or_partly_overlap_are_refused()
    {
        var work = new double[9];
        FluentActions.Invoking(() => StandardNormal.Cdf(work, new double[8])).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => StandardNormal.Cdf(work.AsSpan(0, 8), work.AsSpan(1))).Should().Throw<ArgumentException>();
    }

    private static void ShouldMatch(double actual, double expected) => actual.Should().BeApproximately(expected, 2e-15 * Math.Abs(expected));
}
