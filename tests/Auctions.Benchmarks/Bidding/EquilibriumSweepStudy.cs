using System.Diagnostics;
using System.Globalization;
using Auctions.Bidding;
using Auctions.Bidding.Collocation;
using Auctions.Numerics;
using Auctions.Tests.Bidding;

namespace Auctions.Benchmarks.Bidding;

/// <summary>
/// Solves and certifies random auctions with default options, and then measures errors against the tightest tolerance.
/// The arguments are the count, 2,000, and the seed, 2026.
/// </summary>
internal sealed class EquilibriumSweepStudy : IStudy
{
    private const double Limit = 1e-8, Tightest = 1e-11;
    private static readonly double[] Tolerances = [1e-4, 1e-6, 1e-9];

    private static readonly (string Name, Func<Equilibrium, bool> Has)[] Features =
    [
        ("All", _ => true),
        ("Sales", e => e.Auction.HighBidWins),
        ("Costs near 1e7", e => e.Auction.Groups[0].Costs.Quantile(0.5) > 1e5),
        ("13 to 30 groups", e => e.Auction.Groups.Length > 12),
        ("30 to 60 bidders", e => e.Auction.Groups.Sum(group => group.Bidders) >= 30),
        ("Preferences", e => e.Auction.Groups.Any(group => group.Preference != 0)),
        ("Unbounded costs", e => e.Auction.Groups.Any(group => double.IsInfinity(group.Costs.Upper))),
        ("Zero density at an end", e => e.Auction.Groups.Any(group => double.IsFinite(group.Costs.Upper) && group.Costs.Density(group.Costs.Upper) == 0)),
        ("Reserve and uncertain presence", e => e.Auction.Reserve is not null && e.Auction.Groups.Any(group => group.EntryProbability < 1)),
        ("Over 1% of a group bid the reserve", HasMassAtReserve),
        ("A lone strong or preferred bidder", e => e.Path.Contest.HasLoneBidder),
        ("A group never makes the best bid", e => e.Path.Elements.Length > 0 && e.Path.Elements[0].Stages.Contains(0)),
        ("A group never wins", e => e.WinProbabilities.Contains(0)),
        ("Far tail given up", e => e.Path.Contest.Depth < Solver.FullDepth),
    ];

    public string Name => "equilibrium-sweep";

    public bool Run(string[] args)
    {
        int count = args.Length > 0 ? int.Parse(args[0], CultureInfo.InvariantCulture) : 2000;
        int seed = args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 2026;
        var results = Cores.Map(count, index => Check(RandomAuctions.Draw(seed, index), index));

        Console.WriteLine($"{"",-36}{"Auctions",9}{"Worst regret",14}{"Median ms",11}");
        for (int f = 0; f < Features.Length; f++)
        {
            var found = results.Where(result => result.Has.Length > 0 && result.Has[f]).OrderBy(result => result.Milliseconds).ToList();
            string figures = found.Count == 0 ? "" : $"{found.Max(result => result.Regret),14:0.0e+0}{found[found.Count / 2].Milliseconds,11:F1}";
            Console.WriteLine($"{Features[f].Name,-36}{found.Count,9}{figures}");
        }

        int failures = results.Count(result => !result.Passed);
        Console.WriteLine($"{failures} of {count} failed, had bids out of order, or had a regret of {Limit} or more.");
        return PrintErrors(Cores.Map(count, index => Errors(RandomAuctions.Draw(seed, index), index))) && failures == 0;
    }

    private static bool PrintErrors(SolutionError[]?[] errors)
    {
        var found = errors.OfType<SolutionError[]>().ToList();
        Console.WriteLine($"\nErrors in tolerances, of the {found.Count} auctions that were solved in every way");
        Console.WriteLine($"{"",-16}{"Outcomes: median",18}{"over 1",8}{"over 3",8}{"worst",8}{"Bids: median",18}{"over 1",8}{"over 3",8}{"worst",8}");
        for (int i = 0; i < 2 * Tolerances.Length && found.Count > 0; i++)
        {
            double tolerance = Tolerances[i / 2];
            string Figures(Func<SolutionError, double> part)
            {
                double[] sizes = [.. found.Select(row => part(row[i]) / tolerance).Order()];
                return $"{sizes[sizes.Length / 2],18:F3}{sizes.Count(size => size > 1),8}{sizes.Count(size => size > 3),8}{sizes[^1],8:F1}";
            }

            Console.WriteLine($"{$"{tolerance:0e+0}, {(i % 2 == 0 ? "cold" : "warm")}",-16}{Figures(error => error.Outcomes)}{Figures(error => error.Bids)}");
        }

        return found.Count == errors.Length;
    }

    // For each tolerance, a cold solve and a warm one.
    private static SolutionError[]? Errors(FirstPriceAuction auction, int index)
    {
        try
        {
            var exact = auction.Solve(new() { Tolerance = Tightest });
            var nearby = RandomAuctions.WithLastCostsScaled(auction, 1.01);
            return [.. Tolerances.Select(tolerance => new EquilibriumOptions { Tolerance = tolerance })
                .SelectMany(options => new[] { options, options with { WarmStart = nearby.Solve(options) } })
                .Select(options => SolutionError.Of(auction.Solve(options), exact))];
        }
        catch (SolverException error)
        {
            Console.WriteLine($"Auction {index}: {error.Message}");
            return null;
        }
    }

    private static (bool Passed, double Regret, double Milliseconds, bool[] Has) Check(FirstPriceAuction auction, int index)
    {
        try
        {
            long start = Stopwatch.GetTimestamp();
            var equilibrium = auction.Solve();
            double milliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            bool orderly = RandomAuctions.BidsAreOrderly(equilibrium), passed = orderly && equilibrium.MaxRegret < Limit;
            if (!passed)
                Console.WriteLine($"Auction {index}: regret {equilibrium.MaxRegret:G2}, bids {(orderly ? "in" : "out of")} order.");
            return (passed, equilibrium.MaxRegret, milliseconds, [.. Features.Select(feature => feature.Has(equilibrium))]);
        }
        catch (SolverException error)
        {
            Console.WriteLine($"Auction {index}: {error.Message}");
            return (false, double.NaN, double.NaN, []);
        }
    }

    private static bool HasMassAtReserve(Equilibrium equilibrium)
    {
        var contest = equilibrium.Path.Contest;
        double justBelow = contest.Reserve - 1e-9 * contest.Scale;
        return double.IsFinite(contest.Reserve) && contest.Groups.Where((group, k) =>
            group.Costs.Cdf(contest.Reserve) - group.Costs.Cdf(equilibrium.Path.Invert(k, justBelow, inclusive: true).Cost) > 0.01).Any();
    }
}
