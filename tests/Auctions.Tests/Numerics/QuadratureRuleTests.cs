using Auctions.Numerics;

namespace Auctions.Tests.Numerics;

public class QuadratureRuleTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(48)]
    [InlineData(200)]
    public void Legendre_is_exact_up_to_degree_2n_minus_1(int order)
    {
        foreach (int power in new[] { 0, order, 2 * order - 1 })
            (QuadratureRule.Legendre(order).Average(x => Math.Pow(x, power)) * (power + 1)).Should().BeApproximately(1, 1e-13);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(256)]
    public void Normal_gives_the_lognormal_mean(int order) =>
        QuadratureRule.Normal(order).Average(z => Math.Exp(2 * z)).Should().BeApproximately(Math.Exp(2), 1e-13);
}
