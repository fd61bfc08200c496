using Auctions.Numerics;

namespace Auctions.Tests.Numerics;

public class NewtonTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(-1e-200)]
    public void Finds_a_square_root_in_few_steps_whatever_the_units(double unit)
    {
        int calls = 0;
        (double, double) Square(double x)
        {
            calls++;
            return (unit * (x * x - 2), unit * 2 * x);
        }

        Roots.Newton(Square, 0, 2).Should().BeApproximately(Math.Sqrt(2), 5e-16);
        calls.Should().BeLessThan(10);
    }

    [Fact]
    public void Bisects_where_Newton_alone_fails()
    {
        Roots.Newton(x => (Math.Atan(x - 1), 1 / (1 + (x - 1) * (x - 1))), -50, 100).Should().BeApproximately(1, 1e-15);
        Roots.Newton(x => (x < 0.3 ? -1 : 1, 0), 0, 1).Should().BeApproximately(0.3, 1e-15);
        Roots.Newton(x => (Math.Sqrt(x) - 0.5, 0.5 / Math.Sqrt(x)), 0, 1, guess: 0).Should().BeApproximately(0.25, 1e-15);

        // Newton's steps cycle between 1 and -1.
        Roots.Newton(x => (Math.Sign(x) * Math.Sqrt(Math.Abs(x)), 0.5 / Math.Sqrt(Math.Abs(x))), -2, 2, guess: 1)
            .Should().BeApproximately(0, 1e-15);
    }

    [Fact]
    public void Reports_why_it_failed()
    {
        FluentActions.Invoking(() => Roots.Newton(x => (x * x + 1, 2 * x), -1, 1))
            .Should().Throw<SolverException>().WithMessage("No root is bracketed*");
        FluentActions.Invoking(() => Roots.Newton(x => (Math.Abs(x) < 0.5 ? double.NaN : x, 1), -1, 1))
            .Should().Throw<SolverException>().WithMessage("*NaN at 0*");
        FluentActions.Invoking(() => Roots.Newton(x => (x, 1), -1, 1, guess: 2))
            .Should().Throw<ArgumentException>().WithMessage("*guess is 2*");
    }

    [Fact]
    public void Reports_a_cap_and_an_open_bracket_without_a_root()
    {
        var equation = new NeverZero();
        double x = 1;
        Roots.TryNewton(ref equation, 0, double.PositiveInfinity, ref x, mostSteps: 5).Should().BeFalse();
        FluentActions.Invoking(() => Roots.Newton(ref equation, 0, double.PositiveInfinity, 1, "The level"))
            .Should().Throw<SolverException>().WithMessage("The level was not found*keeps its sign*");
    }

    private readonly struct NeverZero : INewtonEquation
    {
        public NewtonStep At(double x) => new(-1, double.NaN, false);
    }
}
