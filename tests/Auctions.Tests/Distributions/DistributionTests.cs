using Auctions.Distributions;
using Auctions.Numerics;
using Reference = MathNet.Numerics.Distributions;

namespace Auctions.Tests.Distributions;

public class DistributionTests
{
    private static readonly Dictionary<string, Distribution> Examples = new()
    {
        ["uniform"] = Distribution.Uniform(1, 3),
        ["beta"] = Distribution.Beta(2.5, 4, 1, 2),
        ["U-shaped beta"] = Distribution.Beta(0.7, 0.8),
        ["normal"] = Distribution.Normal(-2, 3),
        ["truncated normal"] = Distribution.TruncatedNormal(4, 1.5, 2, 8),
        ["far normal tail"] = Distribution.TruncatedNormal(0, 1, 60, double.PositiveInfinity),
        ["lognormal"] = Distribution.LogNormal(16, 0.3),
        ["log sinh-arcsinh"] = Distribution.LogSinhArcsinh(2, 0.3, 0.4, 1.6),
        ["heavy log sinh-arcsinh"] = Distribution.LogSinhArcsinh(0, 0.1, -0.5, 0.6).Truncate(0.2, 1.3),
        ["Weibull"] = Distribution.Weibull(3, 2),
        ["mirrored"] = Distribution.Weibull(2, 1).Scale(-3).Shift(5),
        ["mixture with a gap"] = Distribution.Mixture([0.3, 0.7], [Distribution.Uniform(0, 1), Distribution.LogNormal(0, 0.5).Shift(2)]),
        ["smoothed"] = Distribution.Smoothed(Enumerable.Range(0, 200).Select(i => Math.Exp(0.3 * new SeededRandom(1, i).NextNormal()))),
        ["table"] = Distribution.Tabulated([0, 1, 1.5, 4, 5], [0, 0.1, 0.6, 0.95, 1]),
        ["MathNet gamma"] = Distribution.From(new Reference.Gamma(5, 2)),
        ["delegates"] = Distribution.From(x => 3 * (1 - x) * (1 - x), x => 1 - Math.Pow(1 - x, 3), 0, 1),
    };

    public static TheoryData<string> Names => [.. Examples.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Quantiles_invert_both_tails_and_the_density_is_the_slope(string name)
    {
        var distribution = Examples[name];
        foreach (double p in new[] { 1e-6, 0.01, 0.25, 0.5, 0.9 })
        {
            distribution.Cdf(distribution.Quantile(p)).Should().BeApproximately(p, 1e-7 * p);
            distribution.Survival(distribution.UpperQuantile(p)).Should().BeApproximately(p, 1e-7 * p);
        }

        distribution.Invoking(DistributionCheck.Verify).Should().NotThrow();
        (distribution.Cdf(distribution.Lower - 1), distribution.Survival(distribution.Upper + 1)).Should().Be((0, 0));
        distribution.Density(distribution.Upper + 1).Should().Be(0);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_mean_is_the_integral_of_x_times_the_density(string name)
    {
        var distribution = Examples[name];
        var tails = Enumerable.Range(1, 30)
            .SelectMany(j => new[] { distribution.Quantile(Math.Pow(2, -j)), distribution.UpperQuantile(Math.Pow(2, -j)) });
        var percentiles = Enumerable.Range(1, 99).Select(j => distribution.Quantile(j / 100.0));
        double[] cuts = [.. tails.Concat(distribution.Kinks).Concat(percentiles).Order()];
        double integral = cuts.Zip(cuts[1..], (a, b) =>
            (b - a) * QuadratureRule.Legendre(100).Average(t => (a + (b - a) * t) * distribution.Density(a + (b - a) * t))).Sum();
        distribution.Mean.Should().BeApproximately(integral, 1e-6 * Math.Abs(integral));
        distribution.Expect(x => x).Should().BeApproximately(distribution.Mean, 1e-9 * Math.Abs(integral));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Many_quantiles_at_once_are_those_found_one_by_one(string name)
    {
        Rank[] ranks = [.. Enumerable.Range(0, 71).Select(i => new Rank(0.5 * Math.Pow(0.7, i), IsUpper: i % 3 == 0))];
        double[] found = new double[ranks.Length];
        Examples[name].Quantiles(ranks, found);
        found.Should().Equal(ranks.Select(rank => rank.In(Examples[name])), (a, b) => Math.Abs(a - b) <= 1e-13 * Math.Abs(b));
    }

    [Theory]
    [InlineData(0.6, 0.6)]
    [InlineData(-0.6, 2)]
    [InlineData(0, 1)]
    public void A_log_sinh_arcsinh_is_its_transform_of_a_normal_far_into_both_tails(double skew, double tails)
    {
        double S(double z) => Math.Sinh((Math.Asinh(z) + skew) / tails);
        var distribution = Distribution.LogSinhArcsinh(0.2, 0.3, skew, tails);
        foreach (double z in new[] { -30, -8, -1, 0, 1, 8, 30 })
        {
            double x = Math.Exp(0.2 + 0.3 * (S(z) - S(0)) / ((S(1) - S(-1)) / 2)), tail = Reference.Normal.CDF(0, 1, -Math.Abs(z));
            (z < 0 ? distribution.Cdf(x) : distribution.Survival(x)).Should().BeApproximately(tail, 1e-10 * tail);
            (z < 0 ? distribution.Quantile(tail) : distribution.UpperQuantile(tail)).Should().BeApproximately(x, 1e-12 * x);
        }

        foreach (double x in new[] { 0, double.Epsilon, 1e-200, 1e200, double.MaxValue })
            distribution.Density(x).Should().BeInRange(0, 1e-100);
    }

    [Fact]
    public void A_log_sinh_arcsinh_holds_the_lognormal_and_refuses_bad_shapes()
    {
        var plain = Distribution.LogSinhArcsinh(0.1, 0.3, skew: 0, tails: 1);
        plain.Density(1.4).Should().BeApproximately(Reference.LogNormal.PDF(0.1, 0.3, 1.4), 1e-14);
        plain.Mean.Should().BeApproximately(Math.Exp(0.1 + 0.045), 1e-13);
        Distribution.LogSinhArcsinh(0, 0.1, 0, tails: 0.4).Mean.Should().Be(double.PositiveInfinity);
        FluentActions.Invoking(() => Distribution.LogSinhArcsinh(0, 0.1, 0, 0)).Should().Throw<ArgumentException>().WithParameterName("tails");
    }

    [Fact]
    public void The_families_agree_with_MathNet()
    {
        Distribution.Beta(2.5, 4, 1, 2).Cdf(1.3).Should().BeApproximately(Reference.Beta.CDF(2.5, 4, 0.3), 1e-14);
        Distribution.LogNormal(0.1, 0.3).Density(1.4).Should().BeApproximately(Reference.LogNormal.PDF(0.1, 0.3, 1.4), 1e-14);
        Distribution.Weibull(3, 2).Cdf(1.1).Should().BeApproximately(Reference.Weibull.CDF(3, 2, 1.1), 1e-14);
        Distribution.TruncatedNormal(0, 1, 0, double.PositiveInfinity).Mean.Should().BeApproximately(Math.Sqrt(2 / Math.PI), 1e-12);
    }

    [Fact]
    public void An_adapted_distribution_keeps_its_far_upper_tail()
    {
        var gamma = Distribution.From(new Reference.Gamma(2, 1));
        gamma.Survival(100).Should().BeApproximately(101 * Math.Exp(-100), 1e-9 * Math.Exp(-100));
        Examples["delegates"].Survival(1 - 1e-6).Should().BeApproximately(1e-18, 1e-25);
        Distribution.From(new Reference.Gamma(0.5, 1)).Quantile(1e-6).Should().BeApproximately(Math.PI / 4 * 1e-12, 1e-20);
    }

    [Fact]
    public void A_smoothed_sample_approaches_its_source_up_to_the_ends()
    {
        var random = new SeededRandom(3);
        var smoothed = Distribution.Smoothed(Enumerable.Range(0, 100_000).Select(_ => 1 + random.NextUniform()));
        foreach (double x in new[] { 1.001, 1.3, 1.999 })
        {
            smoothed.Cdf(x).Should().BeApproximately(x - 1, 0.005);
            smoothed.Density(x).Should().BeApproximately(1, 0.05);
        }
    }

    [Fact]
    public void The_bandwidth_is_the_standard_deviation_of_the_kernel() =>
        Distribution.Smoothed([-1.03, 0.98], 0.5, -10, 10).Expect(x => x * x).Should().BeApproximately((1.03 * 1.03 + 0.98 * 0.98) / 2 + 0.25, 0.011);

    [Fact]
    public void Bad_input_is_named()
    {
        static void Rejects(Func<object> make, string words) => make.Should().Throw<ArgumentException>().WithMessage($"*{words}*");
        Rejects(() => Distribution.Uniform(1, 1), "support is empty");
        Rejects(() => Distribution.Uniform(0, 1).Truncate(2, 3), "support is empty");
        Rejects(() => Distribution.LogNormal(double.NaN, 1), "mu is NaN");
        Rejects(() => Distribution.Beta(0, 1), "a is 0");
        Rejects(() => Distribution.Mixture([0.5, 0.6], [Examples["beta"], Examples["uniform"]]), "sum to 1.1");
        Rejects(() => Distribution.Smoothed([2, 2]), "two different values");
        Rejects(() => Distribution.Tabulated([0, 2, 1], [0, 0.5, 1]), "must increase");
        Rejects(() => Distribution.From(_ => 2, x => x, 0, 1), "slope of its cdf");
        Rejects(() => Distribution.From(_ => 1, _ => double.NaN, 0, 1), "cdf NaN");
    }
}
