using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;
using Auctions.Numerics;

namespace Auctions.Tests.Models.IncompleteContracts;

/// <summary>Projects that the tests and the Monte Carlo studies share.</summary>
internal static class ExampleContracts
{
    /// <summary>The project of the manual: a fifth of its contracts are left unchanged, so the net gain has kinks.</summary>
    public static readonly IncompleteContractsProject Kinked = new()
    {
        Surplus = x => x + x * x / 2,
        ChangeCost = (x, z) => z - x + (z - x) * (z - x),
        Costs = x => Distribution.Uniform(0, 0.2).Shift(x + 0.68 * x * x),
        Signal = Distribution.Uniform(1, 5),
        NewDesign = signal => Distribution.Normal(signal, 0.45 * signal),
        SmallestSpecification = 0,
        LargestSpecification = 5,
    };
}

/// <summary>
/// A market simulated by plain sums, with none of the model's code, in which each assumption can be broken. Sizes are
/// lognormal about 1. By default π = 0.6 x + 0.2 x² and a = 0.6 Δ + 1.3 Δ².
/// </summary>
internal sealed record PlainMarket
{
    private const int SizeNodes = 60, ScoreNodes = 480;
    private const double SizeReach = 2.5, ScoreReach = 6, MajorShare = 0.4;

    public Func<double, double> Surplus { get; init; } = x => x * (0.6 + 0.2 * x);

    /// <summary>The cost of a change, from the size and the change in it.</summary>
    public Func<double, double, double> ChangeCost { get; init; } = (_, change) => change * (0.6 + 1.3 * change);

    /// <summary>Bargaining power, from the number of bidders and the job.</summary>
    public Func<int, int, double> Power { get; init; } = (_, _) => 0.6;

    public double LogSizeSd { get; init; } = 0.45;

    public double Drift { get; init; } = 0.15;

    public double DriftSd { get; init; } = 0.08;

    /// <summary>The standard deviations of ε and η at a size.</summary>
    public Func<double, (double Transfer, double Adoption)> Errors { get; init; } = _ => (0.015, 0.008);

    public double Correlation { get; init; } = 0.3;

    /// <summary>Turns the normal draws behind the design and ε into others of mean 0 and variance 1.</summary>
    public Func<double, double> Shock { get; init; } = z => z;

    /// <summary>If set, the chance of a change at a size, whatever its surplus. It is then paid at cost.</summary>
    public Func<double, double> ChanceOfChange { get; init; }

    /// <summary>Whether the mean price is proportional to size, in place of meeting the procurer's condition.</summary>
    public bool ProportionalPrices { get; init; }

    public bool HidesRejectedDesigns { get; init; }

    public int FewestBidders { get; init; } = 2;

    public int MostBidders { get; init; } = 8;

    /// <summary>Costs less the hold-up are a multiple of these.</summary>
    public Distribution Costs { get; init; } = Distribution.LogNormal(0, 0.12);

    public double HeterogeneitySd { get; init; } = 0.08;

    /// <summary>
    /// The standard deviation of the log of a factor that stretches an auction's costs about their median.
    /// </summary>
    public double SpreadSd { get; init; }

    /// <summary>Whether bidders know only the distribution of their number.</summary>
    public bool UnknownRivals { get; init; }

    /// <summary>The share by which the costs of every second bidder, a fringe firm, are higher.</summary>
    public double FringeHandicap { get; init; }

    /// <summary>The standard deviation of a relative error in each bid.</summary>
    public double BidErrorSd { get; init; }

    /// <summary>
    /// The contracts, and the means among them of bargaining power and of the winner's markup over cost.
    /// </summary>
    public (BidData Data, double Power, double WinnersMarkup) Simulate(int contracts, SeededRandom random)
    {
        var curves = Curves();
        int[] counts = [.. Enumerable.Range(FewestBidders, MostBidders - FewestBidders + 1)];
        var contests = counts.ToDictionary(n => n, n => Contest(n, counts));
        double level = 0.05 + Surplus(1) - curves.Integrals.Min();
        List<double[]> rows = [];
        double powers = 0, markups = 0;
        for (int j = 0; j < contracts; j++)
        {
            double score;
            do
                score = random.NextNormal();
            while (Math.Abs(score) > SizeReach);
            int bidders = counts[random.NextIndex(counts.Length)], job = random.NextUniform() < MajorShare ? 1 : 0;
            double x = Math.Exp(LogSizeSd * score), power = Power(bidders, job), at = (score / SizeReach + 1) / 2;
            double holdUp = ChanceOfChange is null ? power * Read(curves.Gains, at) : 0;
            double price = ProportionalPrices ? 0.95 * x
                : level + Surplus(x) - Surplus(1) + (1 - power) * Read(curves.Integrals, at);

            double change = x * (Drift + DriftSd * Shock(random.NextNormal())), first = random.NextNormal();
            double cost = ChangeCost(x, change), net = Surplus(x + change) - Surplus(x) - cost;
            double epsilon = Errors(x).Transfer
                * (Correlation * first + Math.Sqrt(1 - Correlation * Correlation) * Shock(random.NextNormal()));
            bool changed = ChanceOfChange is null
                ? net + Errors(x).Adoption * first > 0
                : random.NextUniform() < ChanceOfChange(x);
            double transfer = changed ? cost + (ChanceOfChange is null ? power * net : 0) + epsilon : 0;

            // Stretching costs stretches bids alike, and the mean price is kept.
            var (bid, meanPrice) = contests[bidders];
            double stretch = Math.Min(Math.Exp(SpreadSd * random.NextNormal()), 2.5);
            double scale = price / meanPrice * Math.Exp(HeterogeneitySd * (random.NextNormal() - HeterogeneitySd / 2));
            double Placed(double amount) => scale * (meanPrice + stretch * (amount - meanPrice));
            var firms = Enumerable.Range(0, bidders).Select(i => (Fringe: i % 2, Own: bid(i % 2, random.NextUniform())))
                .Select(firm => (firm.Fringe, Cost: Placed(firm.Own.Cost) + holdUp,
                    Bid: Placed(firm.Own.Bid) * Math.Exp(BidErrorSd * random.NextNormal()))).ToArray();
            var winner = firms.MinBy(firm => firm.Bid);
            (powers, markups) = (powers + power, markups + (winner.Bid + holdUp) / winner.Cost - 1);
            double final = changed || !HidesRejectedDesigns ? x + change : x;
            rows.AddRange(firms.Select(firm => new[] { j, firm.Bid, x, final, transfer, job, firm.Fringe }));
        }

        string[] names = ["auction", "bid", "estimate", "final-size", "transfer", "job",
            .. FringeHandicap > 0 ? ["fringe"] : Array.Empty<string>()];
        var table = new Table(names.Select((name, k) => Column.Of(name, rows.Select(row => row[k]))));
        return (BidData.From(table, rules: new() { OutlierRatio = double.PositiveInfinity }), powers / contracts,
            markups / contracts);
    }

    private static double Read(double[] values, double share)
    {
        double position = Math.Clamp(share, 0, 1) * (values.Length - 1);
        int k = Math.Min((int)position, values.Length - 2);
        return values[k] + (position - k) * (values[k + 1] - values[k]);
    }

    private static double Score(int node) => ScoreReach * (2.0 * node / ScoreNodes - 1);

    // On a grid of sizes: E[(s + η)₊], and the integral from size 1 of its slope in the announced size.
    private (double[] Gains, double[] Integrals) Curves()
    {
        double Gain(double x, double signal) =>
            2 * ScoreReach / ScoreNodes * Enumerable.Range(0, ScoreNodes).Sum(node =>
        {
            double design = signal * (1 + Drift + DriftSd * Shock(Score(node))), sd = Errors(signal).Adoption;
            double index = (Surplus(Math.Max(design, 0)) - Surplus(x) - ChangeCost(x, design - x)) / sd;
            return StandardNormal.Density(
                Score(node)) * sd * (index * StandardNormal.Cdf(index) + StandardNormal.Density(index));
        });
        double[] sizes =
            [.. Enumerable.Range(0, SizeNodes + 1)
                .Select(k => Math.Exp(LogSizeSd * SizeReach * (2.0 * k / SizeNodes - 1)))];
        double[] slopes = Array.ConvertAll(sizes, x => (Gain(1.002 * x, x) - Gain(0.998 * x, x)) / (0.004 * x));
        var sums = new double[sizes.Length];
        for (int k = 1; k < sizes.Length; k++)
            sums[k] = sums[k - 1] + (sizes[k] - sizes[k - 1]) * (slopes[k] + slopes[k - 1]) / 2;
        return (Array.ConvertAll(sizes, x => Gain(x, x)), Array.ConvertAll(sums, sum => sum - sums[SizeNodes / 2]));
    }

    // A firm's cost and bid from its group and rank, and the mean winning bid.
    private (Func<int, double, (double Cost, double Bid)> Bid, double Price) Contest(int bidders, int[] counts)
    {
        if (FringeHandicap > 0)
        {
            Distribution[] groups = [Costs, Costs.Scale(1 + FringeHandicap)];
            var solved = new FirstPriceAuction(
                new BidderGroup(bidders - bidders / 2, groups[0]), new BidderGroup(bidders / 2, groups[1])).Solve();
            return ((group, rank) => groups[group].Quantile(rank) is var cost
                ? (cost, solved.Bid(group, cost) ?? cost) : default, solved.ExpectedPayment);
        }

        // The bid is the cost plus ∫ W(t) dt / W(cost) above the cost, where W is the chance of winning.
        double Wins(double above) => (UnknownRivals ? counts : [bidders]).Sum(n => n * Math.Pow(above, n - 1));
        double[] above = [.. Enumerable.Range(0, ScoreNodes + 1).Select(node => StandardNormal.Cdf(-Score(node)))];
        double[] costs = Array.ConvertAll(above, Costs.UpperQuantile), bids = [.. costs];
        double sum = 0, price = 0;
        for (int k = ScoreNodes - 1; k >= 0; k--)
        {
            sum += (costs[k + 1] - costs[k]) * (Wins(above[k]) + Wins(above[k + 1])) / 2;
            bids[k] += sum > 0 ? sum / Wins(above[k]) : 0;
            price += (Math.Pow(above[k], bidders) - Math.Pow(above[k + 1], bidders)) * (bids[k] + bids[k + 1]) / 2;
        }

        return ((_, rank) => (StandardNormal.Quantile(rank) / ScoreReach + 1) / 2 is var at
            ? (Read(costs, at), Read(bids, at)) : default, price);
    }
}
