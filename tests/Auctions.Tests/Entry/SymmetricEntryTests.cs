using Auctions.Distributions;
using Auctions.Entry;
using CsCheck;

namespace Auctions.Tests.Entry;

public class SymmetricEntryTests
{
    private static readonly Distribution Unit = Distribution.Uniform(0, 1);

    [Fact]
    public void Linear_profits_and_uniform_costs_give_the_closed_form()
    {
        // Profit 0.9 - 0.2 r against r of 4 rivals: p = 0.5 (0.9 - 0.8 p) + 0.1.
        SymmetricEntry.Probability([0.9, 0.7, 0.5, 0.3, 0.1], Unit, subsidy: 0.1, scale: 0.5).Should().BeApproximately(0.55 / 1.4, 1e-15);
    }

    [Fact]
    public void The_Oklahoma_profits_give_the_independently_computed_entry()
    {
        double[] profits = [0.2141986, 0.092146, 0.0552884, 0.0383023, 0.0287721, 0.0227666];
        double p = SymmetricEntry.Probability(profits, Distribution.LogNormal(-2.653438, 0.6974));
        p.Should().BeApproximately(0.4429119, 1e-6);
        SymmetricEntry.ExpectedProfit(profits, p).Should().BeApproximately(0.0636995, 1e-6);
    }

    [Fact]
    public void Geometric_profits_satisfy_their_generating_function_to_rounding() =>
        Gen.Select(Gen.Int[1, 300], Gen.Double[0.3, 0.99], Gen.Double[-6, 1], Gen.Double[0.2, 2]).ForAll(500, drawn =>
        {
            var (firms, ratio, mu, sigma) = drawn;
            var costs = Distribution.LogNormal(mu, sigma);
            double[] profits = [.. Enumerable.Range(0, firms).Select(r => Math.Pow(ratio, r))];
            double Gap(double p) => costs.Cdf(Math.Pow(1 - p * (1 - ratio), firms - 1)) - p;
            double found = SymmetricEntry.Probability(profits, costs);
            (Gap(found - 1e-14) >= 0 && Gap(found + 1e-14) <= 0).Should().BeTrue();
        });

    [Fact]
    public void The_fast_path_allocates_nothing()
    {
        double[] profits = [0.2, 0.09, 0.05, 0.04];
        var costs = Distribution.LogNormal(-2.6, 0.7);
        SymmetricEntry.Probability(profits, costs);
        long before = GC.GetAllocatedBytesForCurrentThread();
        SymmetricEntry.Probability(profits, costs, 0.01, 1.5);
        (GC.GetAllocatedBytesForCurrentThread() - before).Should().Be(0);
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(1, 1)]
    public void A_large_fee_or_subsidy_gives_an_exact_corner(double subsidy, double expected)
    {
        SymmetricEntry.Probability([0.5, 0.2], Unit, subsidy).Should().Be(expected);
        SymmetricEntry.Solve([0.5, 0.2], Unit, subsidy).All.Should().ContainSingle().Which.IsCorner.Should().BeTrue();
    }

    [Fact]
    public void Three_interior_equilibria_are_found_with_their_stability()
    {
        // These Bernstein coefficients give R(p) = p - (p - 0.2)(p - 0.5)(p - 0.9).
        double[] profits = [0.09, 0.18, 0.09 + 0.18 + 1.6 / 3, 0.96];
        var result = SymmetricEntry.Solve(profits, Unit);
        result.All.Select(e => e.Probabilities[0]).Should().Equal([0.9, 0.5, 0.2], (a, b) => Math.Abs(a - b) < 1e-13);
        result.All.Select(e => e.IsStable).Should().Equal(true, false, true);
        result.All[1].LargestEigenvalue.Should().BeApproximately(1.12, 1e-12);
        result.Warnings.Should().ContainSingle().Which.Should().Contain("3 equilibria");
        SymmetricEntry.Probability(profits, Unit).Should().BeApproximately(0.9, 1e-13);
        SymmetricEntry.Solve(profits, Unit, rule: EntrySelection.LeastEntry).SelectedIndex.Should().Be(2);
        SymmetricEntry.Solve(profits, Unit, rule: EntrySelection.NearestToStart, start: 0.5).SelectedIndex.Should().Be(2);
    }

    [Fact]
    public void A_coordination_game_has_both_corners_and_an_unstable_middle()
    {
        var result = SymmetricEntry.Solve([-0.5, 1.5], Unit);
        result.All.Select(e => (e.Probabilities[0], e.IsStable)).Should().Equal((1, true), (0.5, false), (0, true));
    }

    [Fact]
    public void A_continuum_of_equilibria_is_reported_as_one() =>
        SymmetricEntry.Solve([0, 1], Unit).Warnings.Should().Contain(warning => warning.Contains("from 0 to 1"));

    [Fact]
    public void Bad_input_is_named()
    {
        FluentActions.Invoking(() => SymmetricEntry.Probability([], Unit)).Should().Throw<ArgumentException>().WithMessage("*empty*");
        FluentActions.Invoking(() => SymmetricEntry.Probability([1, double.NaN], Unit))
            .Should().Throw<ArgumentException>().WithMessage("profitByEntrants is NaN*");
        FluentActions.Invoking(() => SymmetricEntry.Probability([1], Unit, scale: 0)).Should().Throw<ArgumentException>().WithMessage("scale is 0*");
    }
}
