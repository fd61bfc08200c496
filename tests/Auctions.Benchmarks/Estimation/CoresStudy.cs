using System.Diagnostics;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Benchmarks.Estimation;

/// <summary>Two threads against one, on a likelihood and on a bootstrap of it. It needs two idle cores.</summary>
internal sealed class CoresStudy : IStudy
{
    public string Name => "cores";

    public bool Run(string[] args)
    {
        LogBids large = new(10_000, 1), small = new(300, 2);
        var original = small.Likelihood().Estimate().Estimates;
        var bootstrap = new Bootstrap { Replicates = 40 };
        return Compare("likelihood, 10,000 auctions", () => large.Likelihood().Estimate().Estimates)
            & Compare("bootstrap, 40 fits of 300 auctions", () =>
                bootstrap.Resample(original, 300, drawn => small.Likelihood(drawn).Estimate().Estimates.Values).Estimates);
    }

    private static bool Compare(string name, Func<Estimates> work)
    {
        // Alternating, and the best of each, so that a burst of other work spoils neither side.
        var runs = Enumerable.Range(0, 8).Select(round =>
        {
            int threads = 1 + round % 2;
            using var limit = Cores.Limit(threads);
            long start = Stopwatch.GetTimestamp();
            var estimates = work();
            return (Threads: threads, Estimates: estimates, Seconds: Stopwatch.GetElapsedTime(start).TotalSeconds);
        }).ToLookup(run => run.Threads);
        double one = runs[1].Min(run => run.Seconds), two = runs[2].Min(run => run.Seconds);
        bool identical = runs[1].Concat(runs[2]).Select(run => run.Estimates).Distinct().Count() == 1;
        Console.WriteLine($"{name}: {one:F2} s on one thread, {two:F2} s on two, "
            + $"{one / two:F2} times as fast (target 1.7); results {(identical ? "bit-identical" : "DIFFER")}");
        return identical && one / two >= 1.7;
    }
}
