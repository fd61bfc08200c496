using Auctions.Estimation;
using Auctions.Models;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Estimation;

public class CountLimitTests
{
    private static readonly Matrix<double> One = Matrix<double>.Build.Dense(1, 1, 1);

    private static readonly Dictionary<string, Func<int, object>> Uses = new()
    {
        ["bootstrap"] = n => new Bootstrap { Replicates = n },
        ["Monte Carlo"] = n => new MonteCarlo { Replicates = n },
        ["simulation"] = n => new Simulation(n, 1),
        ["changed simulation"] = n => new Simulation(1, 1) with { Auctions = n },
        ["simulated moments"] = n =>
            new SimulatedMoments { Observed = One, Simulate = (_, _, _, _) => { }, Simulations = n },
        ["starts"] = n => new Gmm { Parameters = [], Moments = [], Contributions = _ => One, RandomStarts = n },
        ["points"] = n => PlotSeries.Of("", x => x, 0, 1, n),
    };

    [Theory]
    [InlineData("bootstrap", 100_000, "Replicates is 100001, but must be at most 100,000.")]
    [InlineData("Monte Carlo", 100_000, "Replicates is 100001, but must be at most 100,000.")]
    [InlineData("simulation", 1_000_000, "auctions is 1000001, but must be at most 1,000,000.")]
    [InlineData("changed simulation", 1_000_000, "auctions is 1000001, but must be at most 1,000,000.")]
    [InlineData("simulated moments", 1_000_000, "Simulations is 1000001, but must be at most 1,000,000.")]
    [InlineData("starts", 100_000, "RandomStarts is 100001, but must be at most 100,000.")]
    [InlineData("points", 1_000_000, "points is 1000001, but must be at most 1,000,000.")]
    public void A_count_over_its_limit_is_refused_when_it_is_given(string use, int limit, string message)
    {
        FluentActions.Invoking(() => Uses[use](limit)).Should().NotThrow();
        FluentActions.Invoking(() => Uses[use](limit + 1)).Should().Throw<ArgumentOutOfRangeException>()
            .WithMessage(message + "*");
    }

    [Fact]
    public void Too_many_clusters_are_not_resampled() =>
        FluentActions.Invoking(() => new Bootstrap().Resample(new(["a"], [0], One), 2_000_000_000, _ => [0]))
            .Should().Throw<ArgumentOutOfRangeException>().WithMessage("*at most 100,000,000.*");
}
