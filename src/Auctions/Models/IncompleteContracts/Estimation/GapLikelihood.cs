using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The winners' mean profit, from the gaps between successive bids. Among n alike bidders, the mean gap below the bid
/// of rank k is (n - 1) / (n - k + 1) times that bid's mean margin, so the gaps give every margin but the winner's. All
/// margins are linear in the quantile function of costs, taken to be a sum of a normal, a uniform and an exponential
/// one, which carries them to the first rank. Gaps are exponential only as a weighting: just their means must be right.
/// The vector is (the three weights, the coefficients of the log scale), in units of the estimate.
/// </summary>
internal sealed class GapLikelihood
{
    public const int Shapes = 3;

    /// <summary>What the names of the scale's coefficients begin with.</summary>
    public const string SpreadPrefix = "bidGapSpread: ";

    // The grid of normal scores on which the normal shape's margins are integrated.
    private const double Step = 0.02, Reach = 7;

    private readonly ContractSample sample;
    private readonly Lot[] lots;

    public GapLikelihood(ContractSample sample)
    {
        this.sample = sample;
        Dictionary<(int, int), double[][]> known = [];
        lots = [.. sample.Contracts.Index().Where(pair => pair.Item.Bids.Length > 0).Select(pair =>
        {
            var c = pair.Item;
            double[] bids = [.. c.Bids.Select(bid => bid.Bid / c.Size).Order()];
            int ranked = bids.Length + c.Unlisted, bidders = Math.Max(c.Bidders, ranked);
            double[][] means = known.GetValueOrDefault((bidders, ranked))
                ?? (known[(bidders, ranked)] = Means(bidders, ranked));
            int[] winners = [.. Enumerable.Range(0, bids.Length).Where(i => c.Bids[i].Bid == c.Price)];
            return new Lot(pair.Index, c, [.. bids.Skip(1).Zip(bids, (high, low) => high - low)], means, winners);
        })];
    }

    /// <summary>
    /// For each shape, the winner's mean margin and then the mean gaps, among some of an auction's bids.
    /// </summary>
    public static double[][] Means(int bidders, int ranked)
    {
        // The normal margin is ∫ (S(t) / S(z))^(n - 1) dt above z, with the log of the ratio linear over each step.
        double[] scores = Generate.LinearSpaced((int)(2 * Reach / Step) + 1, -Reach, Reach),
            margins = new double[scores.Length];
        double[] above = Array.ConvertAll(scores, z => StandardNormal.LogCdf(-z));
        margins[^1] = 1 / ((bidders - 1) * Reach);
        for (int i = scores.Length - 2; i >= 0; i--)
        {
            double fall = (bidders - 1) * (above[i + 1] - above[i]);
            margins[i] = Math.Exp(fall) * margins[i + 1] + Step * Elementary.Expm1(fall) / fall;
        }

        return [.. Enumerable.Range(0, ranked).Select(below =>
        {
            double ways = Math.Log(ranked) + SpecialFunctions.BinomialLn(ranked - 1, below);
            double normal = Step * scores.Select((z, i) => margins[i] * Math.Exp(
                ways + below * above[^(i + 1)] + (ranked - 1 - below) * above[i] + StandardNormal.LogDensity(z))).Sum();
            double factor = below == 0 ? 1 : (bidders - 1.0) / (ranked - below);
            double uniform = factor * (ranked - below) / (ranked + 1) / bidders;
            return new[] { factor * normal, uniform, factor / (bidders - 1) };
        })];
    }

    /// <summary>The parameters, starting from exponential costs.</summary>
    public Parameter[] Parameters()
    {
        double unit = lots.Average(lot => lot.Gaps.Select((gap, k) => gap / lot.Means[k + 1][^1]).Average());
        return
        [
            new("bidGaps: normal", 0) { Scale = unit }, new("bidGaps: uniform", 0) { Scale = unit },
            new("bidGaps: exponential", unit) { Scale = unit },
            .. sample.SpreadNames.Select((name, k) => new Parameter(SpreadPrefix + name, 0)
            {
                Scale = Contract.ScaleOf(sample.Contracts.Select(c => c.Spread), k),
            }),
        ];
    }

    /// <summary>The fit; null where the gaps do not identify the shape, or imply no profit.</summary>
    public LikelihoodFit? Estimate(CancellationToken cancellation)
    {
        // The search is short, and a limit meant for the others would pass here for a lack of identification.
        var estimator = StageEstimator.Of(sample, Parameters(), Contributions, Scores);
        int[] positions = [.. lots.Select(lot => lot.Position)];
        var fit = (estimator with { Clusters = positions, Search = new() { Tolerance = 1e-7 } })
            .Estimate(null, cancellation);
        return fit.Diagnostics.Worst != Severity.Unreliable && Profit([.. fit.Estimates.Values]) > 0 ? fit : null;
    }

    public double[] Contributions(double[] theta) => Array.ConvertAll(lots, lot =>
    {
        double scale = Scale(lot, theta), sum = 0;
        for (int k = 0; k < lot.Gaps.Length; k++)
        {
            double mean = scale * Contract.Dot(lot.Means[k + 1], theta, 0);
            sum -= Math.Log(mean) + lot.Gaps[k] / mean;
        }

        return sum;
    });

    public Matrix<double> Scores(double[] theta)
    {
        var scores = Matrix<double>.Build.Dense(lots.Length, theta.Length);
        foreach (var (i, lot) in lots.Index())
        {
            for (int k = 0; k < lot.Gaps.Length; k++)
            {
                double shape = Contract.Dot(lot.Means[k + 1], theta, 0),
                    miss = lot.Gaps[k] / (Scale(lot, theta) * shape) - 1;
                for (int p = 0; p < theta.Length; p++)
                    scores[i, p] += miss * (p < Shapes ? lot.Means[k + 1][p] / shape : lot.Contract.Spread[p - Shapes]);
            }
        }

        return scores;
    }

    /// <summary>The winners' profits over the estimates, summed, at these parameters.</summary>
    public double Profit(double[] theta) =>
        lots.Where(lot => lot.Winners.Length > 0).Sum(lot => Scale(lot, theta) * Contract.Dot(lot.Means[0], theta, 0));

    /// <summary>The same sum under these margins.</summary>
    public double Profit(double[][] margins) => lots.Where(lot => lot.Winners.Length > 0).Sum(lot =>
        Nodes(lot).Average(node => margins[lot.Position][node]) * lot.Contract.Price / lot.Contract.Size);

    /// <summary>Scales the winners' margins, in place, to the sum at these parameters.</summary>
    public double[][] ScaleWinners(double[][] margins, double[] theta)
    {
        double factor = Math.Max(Profit(theta), 0) / Profit(margins);
        foreach (var lot in lots)
        {
            double[] own = margins[lot.Position];
            foreach (int node in Nodes(lot))
                own[node] = Math.Min(factor * own[node], FirstOrderCondition.WidestMargin);
        }

        return margins;
    }

    private static IEnumerable<int> Nodes(Lot lot) =>
        lot.Winners.SelectMany(i => Enumerable.Range(i * BidLikelihood.Nodes, BidLikelihood.Nodes));

    private static double Scale(Lot lot, double[] theta) => Math.Exp(Contract.Dot(lot.Contract.Spread, theta, Shapes));

    private sealed record Lot(int Position, Contract Contract, double[] Gaps, double[][] Means, int[] Winners);
}
