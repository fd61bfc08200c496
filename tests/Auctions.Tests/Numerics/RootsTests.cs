using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Numerics;

public class RootsTests
{
    [Fact]
    public void A_root_is_found_to_rounding_in_few_calls_whatever_the_units() =>
        Gen.Select(Gen.Double[0.1, 50], Gen.Int[-200, 200]).ForAll(100, drawn =>
        {
            var (target, power) = drawn;
            int calls = 0;
            double root = Roots.Find(x => Math.Pow(10, power + 0 * calls++) * (Math.Exp(x) - target), -5, 5);
            root.Should().BeApproximately(Math.Log(target), 4e-15);
            calls.Should().BeLessThan(70);
        });

    [Fact]
    public void Infinite_ends_jumps_and_flat_roots_are_handled()
    {
        Roots.Find(x => Math.Log(x) + 1, 0, 9).Should().BeApproximately(1 / Math.E, 1e-15);
        Roots.Find(x => x < 0.3 ? -1 : 1, 0, 1).Should().BeApproximately(0.3, 1e-15);
        Roots.Find(x => x * x * x, -1, 2).Should().BeApproximately(0, 1e-30);
        Roots.Find(x => x - 1, 1, 2).Should().Be(1);
    }

    [Fact]
    public void Stepping_out_finds_a_far_root_on_either_side()
    {
        Roots.FindFrom(x => x - 1e9, 0, 1).Should().BeApproximately(1e9, 1e-5);
        Roots.FindFrom(x => x > 3 ? double.NaN : x + 40, 0, 1).Should().BeApproximately(-40, 1e-12);
    }

    [Fact]
    public void No_root_is_an_error()
    {
        FluentActions.Invoking(() => Roots.Find(x => x * x + 1, -1, 1)).Should().Throw<SolverException>().WithMessage("No root is bracketed*");
        FluentActions.Invoking(() => Roots.Find(x => Math.Abs(x) < 1 ? double.NaN : x, -1, 1)).Should().Throw<SolverException>()
            .WithMessage("*NaN*");
        FluentActions.Invoking(() => Roots.FindFrom(x => x - 5, 0, 1, -2, 2)).Should().Throw<SolverException>().WithMessage("*from -2 to 2*");
    }
}
