using System.Diagnostics;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>How a fit's time grows with the contracts, and what a bootstrap of every stage takes.</summary>
internal sealed class ContractSpeedStudy : IStudy
{
    public string Name => "contracts-speed";

    public bool Run(string[] args)
    {
        var market = new IncompleteContractsMarket();
        (double Wall, double Cpu) Time(IncompleteContractsModel model, int contracts, int runs)
        {
            var data = Enumerable.Range(1, runs).Select(seed => market.Simulate(contracts, seed)).ToArray();
            var (start, cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
            if (!Array.TrueForAll(data, bids => model.Estimate(bids).Converged))
                throw new SolverException("A fit did not converge.");
            return (Stopwatch.GetElapsedTime(start).TotalSeconds / runs, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds / runs);
        }

        // The first runs let the compiler settle.
        Time(new(), 1300, 8);
        var (small, bootstrap) = (Time(new(), 1300, 8), Time(new() { Bootstrap = new() }, 1300, 1));
        double megabytes = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        var large = Time(new(), 13_000, 2);
        static Cell[] Row(string name, (double Wall, double Cpu) time) => [name, Cell.Fixed(time.Wall, 2), Cell.Fixed(time.Cpu, 2)];
        Console.WriteLine(new ReportTable(
            "Incomplete contracts", ["Fit", "Seconds", "CPU seconds"],
                [Row("1,300 contracts", small), Row("13,000 contracts", large), Row("1,300 with 200 bootstrap replicates", bootstrap)],
            Text.Of($"Ten times the contracts take {large.Cpu / small.Cpu:F1} times the CPU. ")
                + Text.Of($"Peak memory, up to the end of the bootstrap: {megabytes:F0} MB.")));
        return large.Cpu <= 15 * small.Cpu && bootstrap.Cpu <= 120 && megabytes < 1000;
    }
}
