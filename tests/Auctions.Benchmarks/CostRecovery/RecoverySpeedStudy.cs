using System.Diagnostics;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks.CostRecovery;

/// <summary><c>study cost-recovery-speed</c>: processor time of whole fits, on one thread, against the number of bids.</summary>
internal sealed class RecoverySpeedStudy : IStudy
{
    public string Name => "cost-recovery-speed";

    public bool Run(string[] args)
    {
        using var limit = Cores.Limit(1);
        var winning = new WinningBidMarket();
        double Winning(int auctions)
        {
            var data = winning.Simulate(auctions, 1);
            return Seconds(() => new WinningBidModel { CostShifters = winning.CostShifters }.Estimate(data));
        }

        var market = RecoveryMarkets.Usual;
        (int Bids, double Points, double Whole) Kernel(int bids)
        {
            var data = market.Simulate((int)(bids / 3.5), 1);
            return (data.BidCount, Seconds(() => (market.Model with { Bootstrap = null }).Estimate(data)),
                Seconds(() => market.Model.Estimate(data)));
        }

        var rows = new[] { 10_000, 100_000, 1_000_000 }.Select(Kernel).ToArray();
        double peak = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6, thousand = Winning(1000), tenThousand = Winning(10_000);
        Console.WriteLine(new ReportTable(
            "Costs from all bids, seconds",
            ["Bids", "Point estimates", "Ratio", "With 200 replicates", "Ratio "],
            rows.Select((row, i) => new Cell[]
            {
                row.Bids, Cell.Fixed(row.Points, 3), Cell.Fixed(i > 0 ? row.Points / rows[i - 1].Points : null, 1),
                Cell.Fixed(row.Whole, 2), Cell.Fixed(i > 0 ? row.Whole / rows[i - 1].Whole : null, 1),
            }),
            $"Peak memory of the process, simulation included: {peak:F0} MB.",
            $"Winning bids, with standard errors and profile intervals: {thousand:F2} s for 1,000 and {tenThousand:F2} s for 10,000."));
        return rows.Zip(rows.Skip(1)).All(pair => pair.Second.Whole < 15 * pair.First.Whole) && peak < 1000 && thousand < 1
            && tenThousand < 15 * thousand;
    }

    // The least of the runs that fit into three seconds, so that compilation does not flatter the ratios.
    private static double Seconds(Action run)
    {
        double least = double.PositiveInfinity;
        for (double spent = 0; spent < 3;)
        {
            // The peak is then one fit's, without what earlier ones left for the collector.
            GC.Collect();
            var start = Process.GetCurrentProcess().TotalProcessorTime;
            run();
            double seconds = (Process.GetCurrentProcess().TotalProcessorTime - start).TotalSeconds;
            (least, spent) = (Math.Min(least, seconds), spent + seconds);
        }

        return least;
    }
}
