using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Numerics;

public class BinomialTests
{
    [Fact]
    public void Weights_match_MathNet_even_where_the_ends_underflow() =>
        Gen.Select(Gen.OneOf(Gen.Int[0, 40], Gen.Const(2000)), Gen.Double[1e-9, 1 - 1e-9]).ForAll(40, drawn =>
        {
            var (trials, p) = drawn;
            var weights = new double[trials + 1];
            Binomial.Fill(p, weights);
            weights.Should().Equal(Enumerable.Range(0, trials + 1), (w, k) =>
                Math.Abs(w - MathNet.Numerics.Distributions.Binomial.PMF(p, trials, k)) <= 1e-10 * w + 1e-300);
        });

    [Theory]
    [InlineData(0, new[] { 1.0, 0, 0, 0 })]
    [InlineData(1, new[] { 0, 0, 0, 1.0 })]
    [InlineData(0.5, new[] { 0.125, 0.375, 0.375, 0.125 })]
    public void Certain_and_fair_trials_are_exact(double probability, double[] expected)
    {
        var weights = new double[4];
        Binomial.Fill(probability, weights);
        weights.Should().Equal(expected, (a, b) => Math.Abs(a - b) <= 3e-16 * b);
    }
}
