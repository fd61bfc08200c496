using Auctions.Estimation;
using Auctions.Numerics;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public sealed class ReplicationTests : IDisposable
{
    private static readonly double[] Y = Normals(80, 1);
    private static readonly Estimates Original = MeanOf(Y);
    private static readonly Dictionary<string, double> Truth = new() { ["mean"] = 0 };
    private readonly string folder = Directory.CreateTempSubdirectory("auctions-").FullName;
    private int calls;

    private Bootstrap Saved => new() { Replicates = 30, Checkpoint = folder };

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void Both_bootstraps_of_a_mean_give_its_standard_error_and_interval()
    {
        var bootstrap = new Bootstrap { Replicates = 2000 };
        var exact = Original[0];
        foreach (var result in new[]
        {
            bootstrap.Resample(Original, 80, drawn => [drawn.Average(i => Y[i])]),
            bootstrap.Parametric(Original, random => [exact.Value + exact.StandardError * random.NextNormal()]),
        })
        {
            var mean = result.Estimates[0];
            (mean.Value, mean.Interval).Should().Be((exact.Value, IntervalKind.Bootstrap));
            (mean.StandardError / exact.StandardError).Should().BeApproximately(1, 0.05);
            new[] { mean.Lower, mean.Upper }.ShouldBeNear([exact.Lower, exact.Upper], 0.2 * exact.StandardError);
        }
    }

    [Fact]
    public void A_replicate_depends_on_the_seed_and_its_number_alone()
    {
        var whole = Run(new() { Replicates = 30 });
        foreach (int threads in new[] { 1, 2 })
        {
            using (Cores.Limit(threads))
                ShouldBeSame(Run(new() { Replicates = 30 }), whole);
        }

        Draws(Run(new() { Replicates = 50 })).Should().StartWith(Draws(whole));
        Draws(Run(new() { Replicates = 30, Seed = 2 })).Should().NotIntersectWith(Draws(whole));
    }

    [Fact]
    public void Failures_are_counted_and_faults_are_not_hidden()
    {
        var bootstrap = new Bootstrap { Replicates = 400 };
        var result = bootstrap.Parametric(Original, random =>
            random.NextIndex(8) switch { 0 => null, 1 => [double.NaN], 2 => throw new SolverException("no"), _ => [1] });
        result.Failed.Should().BeInRange(115, 185).And.Be(400 - result.Draws.Length);
        result.Warnings.Should().ContainMatch($"{result.Failed} of 400 bootstrap replicates failed*").And.ContainMatch("*too narrow*");
        bootstrap.Invoking(b => b.Parametric(Original, _ => throw new BidDataException("collinear"))).Should().Throw<SolverException>()
            .WithMessage("*400 of 400*collinear");
        bootstrap.Invoking(b => b.Parametric(Original, _ => throw new InvalidOperationException())).Should().Throw<InvalidOperationException>();
    }

    [Fact]
    public void Ranges_in_any_order_merge_to_the_one_process_result()
    {
        var whole = Run(new() { Replicates = 30 });
        whole.Failed.Should().BePositive();
        calls = 0;
        Run(Saved with { Range = 20.. }).Warnings.Should().ContainMatch("Only 10 of the 30*number 0.");
        Run(Saved with { Range = ..7 }).Missing.Should().Be(13);
        Run(Saved with { Range = 5..20 });
        ShouldBeSame(Run(Saved with { Range = 0..0 }), whole);
        calls.Should().Be(30);
    }

    [Fact]
    public void A_run_cut_short_at_any_byte_resumes_to_the_same_result()
    {
        var whole = Run(Saved with { Replicates = 4 });
        string path = Directory.GetFiles(folder).Single();
        byte[] bytes = File.ReadAllBytes(path);
        for (int length = 0; length < bytes.Length; length += 3)
        {
            Array.ForEach(Directory.GetFiles(folder), File.Delete);
            File.WriteAllBytes(path, bytes[..length]);
            calls = 0;
            ShouldBeSame(Run(Saved with { Replicates = 4 }), whole);
            calls.Should().Be(4 - Math.Max(0, bytes[..length].Count(b => b == '\n') - 1));
        }
    }

    [Fact]
    public void A_cancelled_run_keeps_what_it_finished()
    {
        using var stop = new CancellationTokenSource();
        Saved.Invoking(b => b.Resample(Original, 80, drawn =>
        {
            if (Volatile.Read(ref calls) >= 10)
                stop.Cancel();
            return Replicate(drawn);
        }, null, stop.Token)).Should().Throw<OperationCanceledException>();
        calls.Should().BeLessThan(30);
        Run(Saved).Missing.Should().Be(0);
        calls.Should().Be(30);
    }

    [Fact]
    public void A_checkpoint_outlasts_a_change_in_the_last_digits_of_the_estimates_but_no_larger_one()
    {
        var first = Run(Saved);
        BootstrapResult Moved(double share) => Saved.Resample(
            new(Original.Names, [Original[0].Value * (1 + share)], Original.CovarianceMatrix()),
            80, _ => throw new InvalidOperationException());
        Moved(1e-7).Draws.Select(draw => draw[0]).Should().Equal(first.Draws.Select(draw => draw[0]));
        FluentActions.Invoking(() => Moved(1e-5)).Should().Throw<BidDataException>().WithMessage("*settings*");
    }

    [Fact]
    public void A_checkpoint_of_another_run_or_version_or_a_damaged_one_is_refused()
    {
        Run(Saved);
        void Refused(Action run, string message) => run.Should().Throw<BidDataException>().WithMessage(message);
        Refused(() => Run(Saved with { Seed = 2 }), "*seed \"1\", and this run has \"2\"*");
        Refused(() => Run(Saved with { Label = "new" }), "*label*");
        Refused(() => Saved.Resample(MeanOf(Normals(80, 2)), 80, Replicate), "*settings*");
        Refused(() => new MonteCarlo { Checkpoint = folder }.Run(Truth, _ => Original), "*kind*");

        string path = Directory.GetFiles(folder).Single(), text = File.ReadAllText(path);
        File.WriteAllText(path, text.Replace("\"version\":1", "\"version\":2"));
        Refused(() => Run(Saved), "*version 2*");
        File.WriteAllText(path, text + "nonsense\n");
        Refused(() => Run(Saved), "Line 32*damaged*");
        File.WriteAllText(path, text + "{\"replicate\":3,\"values\":[1,2]}\n");
        Refused(() => Run(Saved), "Line 32*damaged*");
        File.WriteAllText(path, text + "{\"replicate\":3,\"values\":[99]}\n");
        Refused(() => Run(Saved), "Replicate 3 is saved twice*");
        FluentActions.Invoking(() => Run(Saved with { Range = 10..31 })).Should().Throw<ArgumentException>().WithMessage("*10..31*");
    }

    [Fact]
    public void An_earlier_releases_bootstrap_is_used_if_its_estimates_stand_and_else_kept_aside_or_refused()
    {
        const string Old = """
            {"format":"auctions-replicates","version":1,"kind":"bootstrap","seed":1,"label":"","settings":"parametric; a = 0.001, b = NaN"}
            {"replicate":0,"values":[1,"NaN"]}
            {"replicate":1,"values":[-1,"NaN"]}

            """;
        string path = Path.Combine(folder, "replicates-a.jsonl");
        File.WriteAllText(path, Old);
        BootstrapResult Resume(double a, bool corrected) => (Saved with { Replicates = 2, Corrected = corrected })
            .Parametric(new(["a", "b"], [a, double.NaN], Columns([1, 0], [0, 1])), _ => [7, double.NaN]);

        Resume(0.005, corrected: false).Draws.Select(draw => draw[0]).Should().Equal(1, -1);
        FluentActions.Invoking(() => Resume(0.05, corrected: false))
            .Should().Throw<BidDataException>().WithMessage("*settings*");
        var anew = Resume(0.05, corrected: true);
        anew.Draws.Select(draw => draw[0]).Should().Equal(7, 7);
        anew.Warnings.Should().ContainMatch("An earlier release saved 2 replicates*not used.");
        File.ReadAllText(path).Should().Be(Old);

        // What this release saved is held to the estimates as strictly as ever.
        FluentActions.Invoking(() => Resume(0.06, corrected: true))
            .Should().Throw<BidDataException>().WithMessage("*settings*");
    }

    [Fact]
    public void A_version_1_checkpoint_is_read()
    {
        File.WriteAllText(Path.Combine(folder, "replicates-a.jsonl"), """
            {"format":"auctions-replicates","version":1,"kind":"Monte Carlo","seed":1,"label":"","settings":"mean = 0"}
            {"replicate":0,"values":[1,0.5,-1,"Infinity"]}
            {"replicate":2,"values":[3,"NaN","NaN","NaN"]}
            {"replicate":1,"failure":"no equilibrium"}

            """);
        var result = new MonteCarlo { Replicates = 3, Checkpoint = folder }.Run(Truth, _ => throw new InvalidOperationException());
        result.Parameters[0].Should()
            .BeEquivalentTo(new { Bias = 2.0, BiasError = 1.0, Coverage = 0.5, MedianStandardError = 0.5, MissingIntervals = 1 });
        result.Parameters[0].Rmse.Should().BeApproximately(Math.Sqrt(5), 1e-14);
        result.ShareConverged.Should().Be(2.0 / 3);
        result.ToString().Should().Contain("no equilibrium").And.Contain("had no interval in 1 replicate");
    }

    [Fact]
    public void Monte_Carlo_shows_the_known_shortfall_of_a_normal_interval_in_small_samples()
    {
        // With 5 observations and divisor N, coverage is P(|t(4)| < 1.96 √0.8) = 0.8455.
        var study = new MonteCarlo { Replicates = 3000 };
        var result = study.Run(Truth, seed => MeanOf(Normals(5, seed)));
        var mean = result.Parameters[0];
        mean.Coverage.Should().BeApproximately(0.8455, 0.02);
        mean.Rmse.Should().BeApproximately(Math.Sqrt(0.2), 0.02);
        mean.Bias.Should().BeApproximately(0, 3.5 * mean.BiasError);

        using (Cores.Limit(1))
            (study with { Range = 1000.., Checkpoint = folder }).Run(Truth, seed => MeanOf(Normals(5, seed)));
        (study with { Checkpoint = folder }).Run(Truth, seed => MeanOf(Normals(5, seed))).Parameters.Should().Equal(result.Parameters);
    }

    private static Estimates MeanOf(double[] y) => new(["mean"], [y.Average()], Columns([Variance(y) / y.Length]));

    private static IEnumerable<double> Draws(BootstrapResult result) => result.Draws.Select(draw => draw[0]);

    private static void ShouldBeSame(BootstrapResult actual, BootstrapResult expected)
    {
        actual.Estimates.Should().Be(expected.Estimates);
        Draws(actual).Should().Equal(Draws(expected));
        actual.Warnings.Should().Equal(expected.Warnings);
    }

    private double[]? Replicate(int[] drawn)
    {
        Interlocked.Increment(ref calls);
        return drawn.Sum() % 5 == 0 ? null : [drawn.Average(i => Y[i])];
    }

    private BootstrapResult Run(Bootstrap bootstrap) => bootstrap.Resample(Original, 80, Replicate);
}
