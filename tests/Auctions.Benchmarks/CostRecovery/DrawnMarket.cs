using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Benchmarks.CostRecovery;

/// <summary>
/// Alike bidders, simulated from their costs without the library's solvers or inversions. A bid is the mean cost of the
/// best rival, given that it loses, by a plain sum over a grid of ranks.
/// </summary>
/// <param name="Costs">Costs, or a sale's values, as multiples of the project's scale.</param>
/// <param name="Auctions">The number of auctions.</param>
/// <param name="Fewest">The least number of bidders. Every number up to <paramref name="Most"/> is as likely.</param>
/// <param name="Most">The greatest number.</param>
internal sealed record DrawnMarket(Distribution Costs, int Auctions, int Fewest, int Most)
{
    private const int Points = 8000;

    public bool Sale { get; init; }

    public bool RivalsKnown { get; init; } = true;

    /// <summary>Utility is profit to the power 1 less this.</summary>
    public double RiskAversion { get; init; }

    /// <summary>Draws the log of the part of a project's scale that the estimate misses, given its bidders.</summary>
    public Func<SeededRandom, int, double> Unseen { get; init; } = (_, _) => 0;

    /// <summary>The log s.d. of an unseen factor that stretches a project's costs about their median.</summary>
    public double SpreadSd { get; init; }

    /// <summary>Draws the factor by which a bid misses the equilibrium's.</summary>
    public Func<SeededRandom, double> Error { get; init; } = _ => 1;

    public bool HasEstimate { get; init; } = true;

    public bool HasLosingBids { get; init; } = true;

    /// <summary>The bids, and the margin of their winners.</summary>
    public (BidData Data, double Margin) Simulate(SeededRandom random)
    {
        int sign = Sale ? -1 : 1;
        double[] costs = [.. Enumerable.Range(0, Points).Select(i => Costs.Quantile((i + 0.5) / Points))
            .OrderBy(c => sign * c)];
        var counts = Enumerable.Range(Fewest, Most - Fewest + 1).ToArray();
        var bidsOf = counts.ToDictionary(n => n, n => Bids(costs, RivalsKnown ? [n] : counts));
        List<(int Auction, int Bidders, double Estimate, double Bid)> rows = [];
        double paid = 0, spent = 0, median = Costs.Quantile(0.5);
        for (int a = 0; a < Auctions; a++)
        {
            int n = counts[random.NextIndex(counts.Length)];
            double estimate = 1e5 * Math.Exp(0.8 * random.NextNormal()), level = Math.Exp(Unseen(random, n));
            double spread = Math.Exp(SpreadSd * Math.Clamp(random.NextNormal(), -2, 2));
            double Amount(double value) => level * (median + spread * (value - median));
            var bidders = Enumerable.Range(0, n).Select(_ => random.NextIndex(Points))
                .Select(i => (Cost: Amount(costs[i]), Bid: Amount(bidsOf[n][i]) * Error(random)))
                .OrderBy(bidder => sign * bidder.Bid).ToArray();
            (paid, spent) = (paid + bidders[0].Bid, spent + bidders[0].Cost);
            rows.AddRange(bidders.Take(HasLosingBids ? n : 1)
                .Select(bidder => (a, n, estimate, estimate * bidder.Bid)));
        }

        var table = new Table(
            Column.Of(Roles.Auction, rows.Select(row => row.Auction)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Bidders, rows.Select(row => row.Bidders)));
        table = HasEstimate ? table.With(Column.Of(Roles.Estimate, rows.Select(row => row.Estimate))) : table;
        return (BidData.From(table, rules: new() { OutlierRatio = double.PositiveInfinity }),
            sign * (1 - spent / paid));
    }

    // With constant relative risk aversion r, a bidder acts as a neutral one would if its chance of winning W
    // were W^(1 / (1 - r)).
    private double[] Bids(double[] costs, int[] counts)
    {
        double Win(double i) => Math.Pow(counts.Sum(n => n * Math.Pow(1 - i / Points, n - 1)), 1 / (1 - RiskAversion));
        var bids = new double[Points];
        double beyond = 0, above = 0;
        for (int i = Points - 1; i >= 0; i--)
        {
            double own = Win(i + 0.5), below = Win(i);
            bids[i] = own > 1e-250 ? (beyond + costs[i] * (own - above)) / own : costs[i];
            (beyond, above) = (beyond + costs[i] * (below - above), below);
        }

        return bids;
    }
}
