using System.Diagnostics;
using Auctions.Numerics;

namespace Auctions.Benchmarks.Estimation;

/// <summary>
/// What one Monte Carlo replicate of each estimator costs, and whether its bits are the same on one thread and on two. The arguments are the
/// estimators' names; all by default. The checksum shows whether a change to the code has moved the results.
/// </summary>
internal sealed class ReplicateStudy : IStudy
{
    private const int Seeds = 3;

    public string Name => "replicate";

    public bool Run(string[] args)
    {
        var cases = IMonteCarloCase.All;
        if (args.Except(cases.Keys).FirstOrDefault() is { } unknown)
        {
            Console.Error.WriteLine($"There is no estimator \"{unknown}\". Name some of: {string.Join(", ", cases.Keys)}.");
            return false;
        }

        Console.WriteLine($"{"Estimator",-28} {"Auctions",8} {"1 thread, s",12} {"2 threads, s",13} {"Allocated, MB",14}  Checksum");
        bool[] same = [.. cases.Values.Where(model => args.Length == 0 || args.Contains(model.Name)).Select(Measure)];
        return !same.Contains(false);
    }

    private static bool Measure(IMonteCarloCase model)
    {
        // A first fit lets the compiler finish.
        model.Estimate(model.Auctions, Seeds + 1);
        var (two, one) = (Fits(model, 2), Fits(model, 1));
        bool same = one.Numbers.SequenceEqual(two.Numbers);
        Console.WriteLine($"{model.Name,-28} {model.Auctions,8} {one.Seconds,12:F3} {two.Seconds,13:F3} {one.Megabytes,14:F0}  "
            + $"{one.Numbers.Where(double.IsFinite).Sum(Math.Asinh):G12}{(same ? "" : ", DIFFERENT on two threads")}");
        return same;
    }

    private static (double Seconds, double Megabytes, double[] Numbers) Fits(IMonteCarloCase model, int threads)
    {
        using var limit = Cores.Limit(threads);
        long start = Stopwatch.GetTimestamp(), bytes = GC.GetTotalAllocatedBytes();
        double[] numbers = [.. Enumerable.Range(1, Seeds).SelectMany(seed => model.Estimate(model.Auctions, seed)?.Items ?? [])
            .SelectMany(item => new[] { item.Value, item.StandardError, item.Lower, item.Upper })];
        return (Stopwatch.GetElapsedTime(start).TotalSeconds / Seeds, (GC.GetTotalAllocatedBytes() - bytes) / 1e6 / Seeds, numbers);
    }
}
