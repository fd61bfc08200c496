using Auctions.Data;
using Auctions.Models;
using Auctions.Numerics;

namespace Auctions.Tests.Models;

/// <summary>The internal steps that several models share.</summary>
public class SharedStepTests
{
    [Fact]
    public void An_orthonormal_basis_standardises_a_covariate_and_keeps_the_index()
    {
        // The years have mean 2021 and standard deviation 2.
        var basis = new BlockBasis(1, BlockBasis.Orthonormal([[1, 2019], [1, 2023]], _ => "The year"));
        static bool Close(double a, double b) => Math.Abs(a - b) < 1e-9;

        basis.Row([1, 2025]).Should().Equal([1.0, 2], Close);
        basis.Restate([7, 3, 4]).Should().Equal([7.0, 3 - 2 * 2021, 2], Close);
        basis.Inverse().Restate([7, 3 - 2 * 2021, 2]).Should().Equal([7.0, 3, 4], Close);
        FluentActions.Invoking(() => BlockBasis.Orthonormal([[1, 2019], [1, 2019]], _ => "The year"))
            .Should().Throw<BidDataException>().WithMessage("The year does not vary*");
    }

    [Fact]
    public void Homogenisation_finds_the_slope_within_cells()
    {
        // ln bid = x / 2 + cell, and the second cell also has the higher x.
        double[] x = [0, 2, 4, 6];
        int[] cells = [0, 0, 1, 1];
        var data = Simulation.ToData(
            Column.Of("auction", [1, 2, 3, 4]), Column.Of("x", x),
            Column.Of("bid", x.Select((value, a) => Math.Exp(value / 2 + cells[a]))));
        var step = new Homogenisation(data, new Formula("x").Build(data.AuctionTable).WithoutConstant(), cells);

        step.Shifts(step.Slopes).Should().Equal([-1.5, -0.5, 0.5, 1.5], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void A_histogram_counts_values_outside_it_only_in_the_total()
    {
        var series = Histogram.Of([0, 1, 4, 9], from: 0, to: 4, bins: 2);

        series.X.Should().Equal(1, 3);
        series.Y.Should().Equal(0.25, 0.125);
    }

    [Fact]
    public void Weighted_draws_follow_their_weights()
    {
        var random = new SeededRandom(1);
        int[] draws = [.. Enumerable.Range(0, 10_000).Select(_ => random.NextWeighted([3, 0, 1]))];

        draws.Should().NotContain(1);
        draws.Count(index => index == 0).Should().BeCloseTo(7500, 200);
    }
}
