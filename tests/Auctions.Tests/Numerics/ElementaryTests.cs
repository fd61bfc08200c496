using Auctions.Numerics;

namespace Auctions.Tests.Numerics;

public class ElementaryTests
{
    [Theory]
    [InlineData(1e-300)]
    [InlineData(1.5e-16)]
    [InlineData(-3e-11)]
    [InlineData(2e-6)]
    public void Small_arguments_match_the_Taylor_series(double x)
    {
        (Elementary.Log1p(x) / (x - x * x / 2 + x * x * x / 3)).Should().BeApproximately(1, 5e-16);
        (Elementary.Expm1(x) / (x + x * x / 2 + x * x * x / 6)).Should().BeApproximately(1, 5e-16);
    }

    [Fact]
    public void Large_arguments_and_limits_are_right()
    {
        new[] { -1, 3, double.PositiveInfinity, -2 }.Select(Elementary.Log1p).Should()
            .Equal(double.NegativeInfinity, Math.Log(4), double.PositiveInfinity, double.NaN);
        new[] { -800, 2, 800, double.NaN }.Select(Elementary.Expm1).Should().Equal(-1, Math.Exp(2) - 1, double.PositiveInfinity, double.NaN);
    }

    [Fact]
    public void LogSumExp_neither_overflows_nor_underflows()
    {
        Elementary.LogSumExp([1000, 1000 + Math.Log(3)]).Should().BeApproximately(1000 + Math.Log(4), 1e-12);
        Elementary.LogSumExp([-1000, double.NegativeInfinity]).Should().Be(-1000);
        Elementary.LogSumExp([]).Should().Be(double.NegativeInfinity);
        Elementary.LogSumExp([0, double.NaN]).Should().Be(double.NaN);
    }
}
