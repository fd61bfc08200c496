using System.Diagnostics;
using Auctions.Data;
using Auctions.IO;
using Auctions.Models.Competition;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.Competition;

/// <summary>
/// <c>study competition-speed [FOLDER]</c>: whole fits with standard errors, and a gradient beside an evaluation. The
/// folder holds the Michigan and California files; without it only simulated markets are timed.
/// </summary>
internal sealed class CompetitionSpeedStudy : IStudy
{
    private const int Usual = 700;

    public string Name => "competition-speed";

    public bool Run(string[] args)
    {
        var (market, model) = (new CompetitionMarket(), new CompetitionModel { Preference = 0.05 });

        // A first fit lets the compiler finish.
        model.Estimate(market.Simulate(Usual, 2));
        List<Row> rows =
        [
            Measure("Simulated", model, market.Simulate(Usual, 1), double.PositiveInfinity),
            Measure("Simulated, ten times", model, market.Simulate(10 * Usual, 1), double.PositiveInfinity),
        ];
        if (args is [var folder])
        {
            BidData Read(string file, params string[] roles) =>
                BidFile.Read(Path.Combine(folder, file), Columns.Parse(roles));
            rows.Add(Measure("Michigan", new(), Read("michigan.csv", "auction=letting+proposal", "firm=vendor"), 60));
            rows.Add(Measure("California", model, Read("caltrans.csv", "auction=ProjectID", "firm=CompanyID",
                "small=SmallBusinessPreference", "potential-small=SBplanholders", "potential-large=LBplanholders"), 180));
        }

        double growth = rows[1].Seconds / rows[0].Seconds;
        Console.WriteLine(new ReportTable(
            $"Fits on {Environment.ProcessorCount} cores",
            ["Data", "Auctions", "Structures", "Seconds", "Peak MB so far", "Evaluation, ms", "Gradient over that"],
            rows.Select(row => new Cell[]
            {
                row.Name, row.Fit.AuctionCount, row.Fit.Alternatives.Length, Cell.Fixed(row.Seconds, 1),
                Cell.Fixed(row.Peak, 0), Cell.Fixed(1e3 * row.Value, 0), Cell.Fixed(row.Gradient / row.Value, 1),
            }),
            $"Ten times the auctions take {growth:F1} times as long."));
        return growth <= 12 && rows.All(row =>
            row.Fit.Converged && row.Seconds <= row.Aim && row.Peak < 1000 && row.Gradient <= 4 * row.Value);
    }

    private static Row Measure(string name, CompetitionModel model, BidData data, double aim)
    {
        long start = Stopwatch.GetTimestamp();
        var fit = model.Estimate(data);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds,
            peak = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        var likelihood = new Likelihood(fit.Specification, new CompetitionSample(data, model).Auctions, default);
        double[] theta = [.. fit.Searched.Values];
        return new(name, fit, aim, seconds, peak, Least(() => likelihood.Contributions(theta)),
            Least(() => likelihood.Scores(theta)));
    }

    private static double Least(Action run) => Enumerable.Range(0, 5).Min(_ =>
    {
        long start = Stopwatch.GetTimestamp();
        run();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    });

    private sealed record Row(
        string Name, CompetitionFit Fit, double Aim, double Seconds, double Peak, double Value, double Gradient);
}
