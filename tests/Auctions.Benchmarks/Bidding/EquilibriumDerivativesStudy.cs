using System.Diagnostics;
using Auctions.Bidding;
using Auctions.Tests.Bidding;

namespace Auctions.Benchmarks.Bidding;

/// <summary>The time and the errors of six derivatives of auctions such as a likelihood solves. Takes a count and a seed.</summary>
internal sealed class EquilibriumDerivativesStudy : IStudy
{
    private const double MostRatio = 2.5;
    private const int Rounds = 5;

    public string Name => "equilibrium-derivatives";

    public bool Run(string[] args)
    {
        int count = args.Length > 0 ? int.Parse(args[0], null) : 500, seed = args.Length > 1 ? int.Parse(args[1], null) : 1224;
        AuctionFamily[] families = [.. Enumerable.Range(0, count).Select(index => AuctionFamily.Draw(seed, index))];
        bool met = true;
        foreach (double tolerance in new[] { 1e-5, 1e-6 })
        {
            var options = new EquilibriumOptions { Tolerance = tolerance };
            var errors = families.Select(family =>
            {
                var equilibrium = family.Centre.Solve(options);
                return family.Errors(equilibrium, equilibrium.Differentiate(family.Changes()));
            }).ToArray();
            var times = families.Select(family => Times(family, options)).ToArray();
            double plain = times.Average(time => time.Plain), sloped = times.Average(time => time.Sloped);
            Console.WriteLine($"Tolerance {tolerance}: {plain:F2} ms, and {sloped:F2} ms with derivatives: {sloped / plain:F2} times (target {MostRatio})");
            Print("outcomes", errors.Select(error => error.Outcomes));
            Print("bids that can win", errors.Select(error => error.Bids));
            Print("all bids", errors.Select(error => error.AllBids));
            met &= sloped <= MostRatio * plain;
        }

        return met;
    }

    private static void Print(string name, IEnumerable<double> errors)
    {
        double[] sorted = [.. errors.Order()];
        Console.WriteLine($"  Errors of {name,-18} median {sorted[sorted.Length / 2]:0e0}, "
            + $"90% {sorted[sorted.Length * 9 / 10]:0e0}, worst {sorted[^1]:0e0}");
    }

    // Both sides solve, and read the profits and 41 bids of each group. They take turns, and each keeps its best time.
    private static (double Plain, double Sloped) Times(AuctionFamily family, EquilibriumOptions options)
    {
        var changes = family.Changes();
        (int Group, double Cost)[] costs = [.. family.Centre.Groups.SelectMany((_, k) =>
            Enumerable.Range(-20, 41).Select(i => (k, AuctionFamily.CostAt(family.Centre, k, i / 4.0))))];
        double[] slopes = new double[changes.Length], best = [double.PositiveInfinity, double.PositiveInfinity];
        for (int call = 0; call < 2 * Rounds; call++)
        {
            long start = Stopwatch.GetTimestamp();
            var equilibrium = family.Centre.Solve(options);
            _ = equilibrium.ExpectedProfits;
            var derivatives = call % 2 == 0 ? null : equilibrium.Differentiate(changes);
            foreach (var (group, cost) in costs)
                _ = derivatives?.Bid(group, cost, slopes) ?? equilibrium.Bid(group, cost);
            best[call % 2] = Math.Min(best[call % 2], Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        return (best[0], best[1]);
    }
}
