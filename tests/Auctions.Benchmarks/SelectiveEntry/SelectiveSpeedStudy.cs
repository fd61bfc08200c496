using System.Diagnostics;
using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks.SelectiveEntry;

/// <summary>
/// <c>study selective-entry-speed [AUCTIONS]</c>: processor time, on one thread, of equilibria, the likelihood, its gradient and a whole
/// fit.
/// </summary>
internal sealed class SelectiveSpeedStudy : IStudy
{
    private static readonly SelectiveEntryMarket Market = new();

    public string Name => "selective-entry-speed";

    public bool Run(string[] args)
    {
        using var limit = Cores.Limit(1);
        var data = Market.Simulate(args is [var size] ? int.Parse(size, System.Globalization.CultureInfo.InvariantCulture) : 865, 1);
        var start = Cpu;
        var fit = new SelectiveEntryModel().Estimate(data);
        double whole = (Cpu - start).TotalSeconds, peak = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;

        // Each call is at a new point, half a standard error from the estimate, so that none reuses the last one's solutions.
        var sample = new EntrySample(fit.Model, data);
        var (likelihood, toSearched) = (new SampleLikelihood(sample), sample.Basis.Inverse());
        double[] Near(double errors) => toSearched.Restate(
            [.. fit.WorkingEstimates.Items.Select(
                item => item.Value + (item.StandardError > 0 ? errors * item.StandardError : 0))]);
        likelihood.Scores(Near(0));
        int turn = 1;
        double value = Seconds(() => likelihood.Contributions(Near(0.5 * (turn = -turn))));
        double gradient = Seconds(() => likelihood.Scores(Near(0.25 * (turn = -turn))));

        var rows = new[] { 5, 15 }.Select(Equilibria).ToArray();
        Console.WriteLine(new ReportTable(
            "One equilibrium of firms that all differ, milliseconds",
            ["Firms", "Entry and bids, warm", "Bids alone, warm", "Ratio", "Entry and bids, cold", "General solver, bids alone, warm"],
            rows.Select(row => new Cell[] { row.Firms, 1e3 * row.Joint, 1e3 * row.Bids, Cell.Fixed(row.Joint / row.Bids, 1), 1e3 * row.Cold,
                1e3 * row.General }),
            $"15 firms cost {rows[1].Joint / rows[0].Joint:F1} times what 5 do.",
            $"The likelihood of {fit.AuctionCount} auctions takes {value:F3} s, and with its gradient {gradient:F3} s: "
                + $"{gradient / value:F1} times as long.",
            $"The fit takes {whole:F1} s for the {fit.ReserveProfile.Length} reserves of its profile, "
                + $"in a process whose memory peaks at {peak:F0} MB."));
        return fit.Converged && rows.All(row => row.Joint <= 4 * row.Bids) && rows[1].Joint <= 5 * rows[0].Joint && gradient <= 3 * value
            && whole < 360 && peak < 1000;
    }

    private static TimeSpan Cpu => Environment.CpuUsage.TotalTime;

    // The warm start is the solution before the effect of distance rose by 2%.
    private static (int Firms, double Joint, double Bids, double Cold, double General) Equilibria(int firms)
    {
        double[] distances = [.. Enumerable.Range(0, firms).Select(k => 10 * Math.Pow(12, k / (firms - 1.0)))];
        SelectiveEntryProject before = Market.Project(5e5, distances),
            after = (Market with { DistanceSlope = 1.02 * Market.DistanceSlope }).Project(5e5, distances);
        var (solver, game, state) =
            (new ThresholdSolver(), new FirmGrouping(after).Game, ProjectSolver.OnBaseMesh(before).Solution.State);
        static void Check(bool solved) => _ = solved ? 0 : throw new SolverException("The benchmark's auction was not solved.");
        var (stage, near) = (ProjectSolver.OnBaseMesh(after).BiddingStage(),
            ProjectSolver.OnBaseMesh(before).BiddingStage().Solve(new() { Tolerance = 1e-6 }));
        return (
            firms,
            Seconds(() => Check(solver.TrySolve(game, state))),
            Seconds(() =>
            {
                solver.System.Load(game, state);
                Check(solver.Iterate(ThresholdMode.Fixed));
            }),
            Seconds(() => Check(solver.TrySolve(game, null))),
            Seconds(() => stage.Solve(new() { Tolerance = 1e-6, WarmStart = near })));
    }

    // The least of three batches, so that compilation does not flatter the ratios.
    private static double Seconds(Action run) => Enumerable.Range(0, 3).Min(_ =>
    {
        var (start, calls) = (Cpu, 0);
        for (; (Cpu - start).TotalSeconds < 0.15; calls++)
            run();
        return (Cpu - start).TotalSeconds / calls;
    });
}
