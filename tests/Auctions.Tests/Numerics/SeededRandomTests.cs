using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Numerics;

public class SeededRandomTests
{
    private const int Draws = 40_000;

    [Fact]
    public void A_seed_gives_the_same_stream_for_ever()
    {
        // From the same algorithm in Python's exact integers. Saved checkpoints and published seeds depend on it.
        var random = new SeededRandom(42, 7);
        Enumerable.Range(0, 5).Select(_ => random.NextUniform()).Should()
            .Equal(0.333752993004789, 0.3598554900055758, 0.12572010647322507, 0.4093119976361249, 0.10267414096810767);
    }

    [Fact]
    public void A_fork_does_not_depend_on_the_draws_made()
    {
        var used = new SeededRandom(1, 2);
        used.NextNormal();
        used.Fork(3).NextUniform().Should().Be(new SeededRandom(1, 2).Fork(3).NextUniform())
            .And.NotBe(new SeededRandom(1, 3).Fork(3).NextUniform());
    }

    [Fact]
    public void First_draws_of_neighbouring_seeds_streams_and_forks_are_independent_normals()
    {
        Func<int, SeededRandom>[] families = [i => new(i, -1), i => new(-1, i), i => new SeededRandom(-1).Fork(i)];
        foreach (var family in families)
        {
            double[] z = [.. Enumerable.Range(0, Draws).Select(i => family(i).NextNormal())];
            Correlation.Pearson(z[1..], z[..^1]).Should().BeApproximately(0, 4 / Math.Sqrt(Draws));

            // Kolmogorov's statistic, against its 0.1% point.
            z.Order().Select((value, i) => Math.Abs(StandardNormal.Cdf(value) - (i + 0.5) / Draws)).Max().Should()
                .BeLessThan(1.95 / Math.Sqrt(Draws));
        }
    }

    [Fact]
    public void Indices_are_uniform()
    {
        var random = new SeededRandom(1);
        var counts = Enumerable.Range(0, Draws).CountBy(_ => random.NextIndex(5)).ToDictionary();
        counts.Keys.Should().BeEquivalentTo([0, 1, 2, 3, 4]);
        counts.Values.Sum(count => Math.Pow(count - Draws / 5.0, 2) / (Draws / 5.0)).Should().BeLessThan(18.47);
        random.Invoking(r => r.NextIndex(0)).Should().Throw<ArgumentOutOfRangeException>();
    }
}
