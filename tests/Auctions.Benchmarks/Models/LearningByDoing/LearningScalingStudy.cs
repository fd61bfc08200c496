using System.Diagnostics;
using Auctions.Data;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.LearningByDoing;

/// <summary>
/// A whole fit, bootstrap included, on a 15-year market and on one with ten times the auctions and firms. The argument is the smaller size.
/// </summary>
internal sealed class LearningScalingStudy : IStudy
{
    public string Name => "learning-scaling";

    public bool Run(string[] args)
    {
        int auctions = args is [var size] ? int.Parse(size, null) : 1000;
        BidData Market(int count) => new LearningByDoingMarket().WithScale(count / 5000.0).Simulate(count, seed: 1);
        var (small, large) = (Market(auctions), Market(10 * auctions));

        // The first fit pays for compilation.
        Time(small);
        var runs = new[] { Time(small), Time(large) };
        double ratio = runs[1].Seconds / runs[0].Seconds, bids = (double)runs[1].Fit.BidCount / runs[0].Fit.BidCount;
        Console.Write(new ReportTable(
            "Learning by doing: time of a fit",
            ["Auctions", "Bids", "Types", "CPU seconds"],
            runs.Select(run => new Cell[] { run.Fit.AuctionCount, run.Fit.BidCount, run.Fit.WithTypes.Types, Cell.Fixed(run.Seconds, 2) }),
            $"{bids:F1} times the bids take {ratio:F1} times as long; the target is at most 15."));
        return ratio <= 15;
    }

    private static (LearningByDoingFit Fit, double Seconds) Time(BidData data)
    {
        using var one = Cores.Limit(1);
        var start = Process.GetCurrentProcess().TotalProcessorTime;
        var fit = new LearningByDoingModel().Estimate(data);
        return (fit, (Process.GetCurrentProcess().TotalProcessorTime - start).TotalSeconds);
    }
}
