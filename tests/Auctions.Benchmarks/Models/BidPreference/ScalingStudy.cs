using System.Diagnostics;
using Auctions.Models.BidPreference;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>Time and memory of the fit as auctions grow, and the time of a discount curve. Takes the sizes.</summary>
internal sealed class ScalingStudy : IStudy
{
    public string Name => "bid-preference-speed";

    public bool Run(string[] args)
    {
        int[] sizes = args.Length > 1 ? [.. args.Select(int.Parse)] : [700, 2500, 10_000];
        var market = new BidPreferenceMarket();
        var first = new BidPreferenceModel().Estimate(market.Simulate(700, 0));
        var project = first.Project(first.MedianTraits with { PotentialBidders = new(4, 6) });
        project.Policies().DiscountCurve();
        var curve = Measure(() => project.Policies().DiscountCurve());

        var runs = sizes.Select(size =>
        {
            var data = market.Simulate(size, 1);
            return (Size: size, Run: Measure(() => new BidPreferenceModel().Estimate(data)));
        }).ToList();
        static Cell[] Row(string name, Usage use, double? worst) =>
            [name, Cell.Fixed(use.Seconds, 2), Cell.Fixed(use.Cpu, 2), Cell.Fixed(use.Allocated, 0), Cell.Fixed(use.Peak, 0), Cell.Fixed(worst, 2)];
        double Worst(BidPreferenceFit fit) =>
            fit.WorkingEstimates.Items.Zip(market.Working, (item, truth) => Math.Abs(item.Value - truth) / item.StandardError).Max();
        Console.WriteLine(new ReportTable(
            "Bid preferences",
            ["Task", "Seconds", "CPU seconds", "Allocated, MB", "Process peak, MB", "Largest error, in s.e."],
            [Row("21 discounts, 4 + 6 plan holders", curve.Use, null),
                .. runs.Select(run => Row($"fit, {run.Size:N0} auctions", run.Run.Use, Worst(run.Run.Result)))]));

        var (least, most) = (runs[0], runs[^1]);
        double growth = (double)most.Size / least.Size;
        return runs.All(run =>
            run.Run.Result.Converged) && most.Run.Use.Cpu <= growth * least.Run.Use.Cpu && most.Run.Use.Allocated <= growth * least.Run.Use.Allocated
            && most.Run.Use.Peak < 1000;
    }

    private static (T Result, Usage Use) Measure<T>(Func<T> work)
    {
        GC.Collect();
        var (clock, cpu, allocated) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime, GC.GetTotalAllocatedBytes());
        var result = work();
        using var process = Process.GetCurrentProcess();
        return (result, new(clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds,
            (GC.GetTotalAllocatedBytes() - allocated) / 1e6, process.PeakWorkingSet64 / 1e6));
    }

    private sealed record Usage(double Seconds, double Cpu, double Allocated, double Peak);
}
