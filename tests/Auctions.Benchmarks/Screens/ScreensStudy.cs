using System.Diagnostics;
using Auctions.Data;
using Auctions.IO;
using Auctions.Models.Competition;
using Auctions.Numerics;
using Auctions.Screens;
using Auctions.Tests.Screens;

namespace Auctions.Benchmarks.Screens;

/// <summary>
/// <c>study screens [FOLDER]</c>: size and power in simulated markets. The folder holds the files from Japan, Ticino and
/// Michigan; with it, those are screened instead.
/// </summary>
internal sealed class ScreensStudy : IStudy
{
    private const int Auctions = 500, HonestMarkets = 40, Seed = 1225;

    public string Name => "screens";

    public bool Run(string[] args) => args is [var folder] ? RealFiles(folder) : Size() & Power();

    private static bool Size()
    {
        var results = Cores.Map(HonestMarkets,
            i => new CollusionScreen().Run(new RiggedMarket { RiggedShare = 0 }.Simulate(Auctions, Seed + i)));
        double flagged = results.SelectMany(result => result.Scores).Average(score => score.PValue <= 0.05 ? 1.0 : 0);
        int rejected = results.Count(result => result.MarketPValue <= 0.05);
        Console.WriteLine($"{HonestMarkets} competitive markets: {flagged:P1} of auctions flagged, {rejected} markets "
            + $"rejected, {results.Count(result => result.Pairs.Any(pair => pair.QValue <= 0.05))} with a pair flagged.");
        return flagged <= 0.07 && rejected <= HonestMarkets / 10;
    }

    private static bool Power()
    {
        (double Overcharge, (double, double) Cover)[] styles =
            [(0.2, (0.002, 0.02)), (0.1, (0.04, 0.07)), (0.15, (0.01, 0.1)), (0.2, (0.05, 0.25))];
        double[] areas = [.. styles.Select(style =>
        {
            var data = new RiggedMarket { Overcharge = style.Overcharge, Cover = style.Cover }.Simulate(Auctions, Seed);
            return Print($"Overcharge {style.Overcharge}, covers {style.Cover}", data, "rigged").Area;
        })];
        return areas.All(area => area >= 0.85);
    }

    private static bool RealFiles(string folder)
    {
        var michigan = BidFile.Read(
            Path.Combine(folder, "michigan.csv"),
            Columns.Parse("auction=letting+proposal", "firm=vendor", "date=letting"));
        long start = Stopwatch.GetTimestamp();
        new CompetitionModel().Estimate(michigan);
        double fit = Stopwatch.GetElapsedTime(start).TotalSeconds;
        var result = new CollusionScreen().Run(michigan);
        double beyond = Stopwatch.GetElapsedTime(start).TotalSeconds - 2 * fit;
        Console.WriteLine($"Michigan: the fit takes {fit:F1} s, and screening {beyond:F1} s more.\n{result}");
        Detection[] cartels = [.. new[] { "japan.csv", "ticino.csv" }
            .Select(file => Print(file, BidFile.Read(Path.Combine(folder, file)), "cartel"))];
        return beyond <= 30 && cartels.All(cartel => cartel.Area > cartel.AreaOfVariation);
    }

    private static Detection Print(string name, BidData data, string column)
    {
        var result = new CollusionScreen().Run(data);
        var found = new Detection(result, data, column);
        Console.WriteLine($"{name}: area {found.Area:F2}, by variation {found.AreaOfVariation:F2}; flagged "
            + $"{found.Flagged(true):P0} of the rigged and {found.Flagged(false):P0} of the others; "
            + $"market p-value {result.MarketPValue:G2}.");
        return found;
    }
}
