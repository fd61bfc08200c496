using Auctions.Distributions;
using Reference = MathNet.Numerics.Distributions;

namespace Auctions.Tests.Distributions;

public class WrappedDistributionTests
{
    // The points that cut off a probability in each tail, from mpmath at 40 digits.
    private static readonly (Reference.IContinuousDistribution Source, double Tail, double Low, double High)[] Cases =
    [
        (new Reference.Gamma(0.1, 2), 1e-6, 3.036524181204e-61, 4.7285135302419),
        (new Reference.Gamma(0.01, 2), 0.01, 2.830369073531e-201, 0.13252627512579),
        (new Reference.Gamma(2.5, 2), 1e-30, 8.0835194514616e-13, 37.647421033919),
        (new Reference.Gamma(60, 2), 1e-20, 6.7020585428597, 81.104414021232),
        (new Reference.Gamma(2e5, 1), 1e-12, 196870.2259068, 203162.09664022),
        (new Reference.Gamma(1e9, 1), 1e-12, 999777566.25054, 1000222466.0721),
        (new Reference.ChiSquared(31115), 0.001, 30349.808584564, 31891.590693395),
        (new Reference.ChiSquared(0.2), 1e-9, 1.2146096724816e-90, 31.854462051802),
        (new Reference.Erlang(1, 3), 1e-20, 3.3333333333333e-21, 15.350567286627),
        (new Reference.Chi(1), 1e-12, 1.2533141373155e-12, 7.1305068481713),
        (new Reference.InverseGamma(0.5, 2), 1e-12, 0.078671818443566, 2.5464790894703e24),
        (new Reference.Beta(0.05, 30), 1e-9, 1.9794592572249e-182, 0.40047860034259),
        (new Reference.Beta(1e9, 3e9), 1e-9, 0.24995893727984, 0.25004106563463),
        (new Reference.FisherSnedecor(0.4, 5), 1e-15, 3.8503720437871e-75, 5001010.3783004),
        (new Reference.StudentT(1, 2, 3), 1e-20, -9590550.4409379, 9590552.4409379),
        (new Reference.Cauchy(0, 1), 1e-20, -3.1830988618379e19, 3.1830988618379e19),
        (new Reference.Exponential(2), 1e-20, 5.0e-21, 23.02585092994),
        (new Reference.Rayleigh(2), 1e-20, 2.8284271247462e-10, 19.194103648752),
        (new Reference.Pareto(2, 1.5), 1e-30, 2.0, 2.0e20),
        (new Reference.Laplace(0, 1), 1e-20, -45.358554679321, 45.358554679321),
    ];

    public static TheoryData<int> Rows => [.. Enumerable.Range(0, Cases.Length)];

    [Theory]
    [MemberData(nameof(Rows))]
    public void Both_tails_keep_their_digits(int row)
    {
        var (source, tail, low, high) = Cases[row];
        var distribution = Distribution.From(source);
        double spread = high - low;
        distribution.Quantile(tail).Should().BeApproximately(low, 1e-9 * Math.Min(Math.Abs(low), spread), $"of {source}");
        distribution.UpperQuantile(tail).Should().BeApproximately(high, 1e-9 * Math.Min(high, spread), $"of {source}");
        DistributionCheck.Verify(distribution);
    }

    [Fact]
    public void A_quantile_below_any_double_is_zero()
    {
        Distribution.From(new Reference.Gamma(0.01, 1)).Quantile(1e-6).Should().Be(0);
        Distribution.From(new Reference.Beta(0.01, 2)).Quantile(1e-6).Should().BeLessThan(1e-320);
    }
}
