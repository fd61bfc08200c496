using Auctions.Numerics;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Expectations of the lowest recorded bid, over the estimate.</summary>
/// <param name="LogBid">Its logarithm, outliers included.</param>
/// <param name="Bid">The bid, counted as 0 if it is an outlier, whose cost the model does not give.</param>
/// <param name="Cost">The cost of the firm that made it, counted alike.</param>
internal readonly record struct Winner(double LogBid, double Bid, double Cost);

/// <summary>
/// The first order statistic of one auction's recorded bids, given who bid but not what. Given the project's factor the
/// bids are independent, each with the mixture distribution of <see cref="AuctionLikelihood"/>.
/// </summary>
internal sealed class LowestBid
{
    // The trapezoid rule's step and reach, in s.d. of the bid error. Beyond lie only outliers, and the steps grow.
    private const double Step = 0.75, Reach = 5, FirstTailStep = 0.005;
    private const int TailPoints = 24, FactorPoints = 7;

    private readonly EntrySample sample;
    private readonly int auction;
    private readonly ThresholdState start;
    private readonly double[] grid;

    public LowestBid(EntrySample sample, int auction, ThresholdSystem solved, double[] theta)
    {
        (this.sample, this.auction, start) = (sample, auction, solved.State);
        double sd = ErrorSd(theta), from = Math.Log(solved.BestBid) - Reach * sd;
        int steps = (int)((Math.Log(solved.Game.Reserve) + Reach * sd - from) / (Step * sd)) + 1;
        double Point(int i, int inside) => from + inside * Step * sd + FirstTailStep * (i - inside) * Math.Abs(i - inside);
        grid = [.. Enumerable.Range(-TailPoints, steps + 2 * TailPoints + 1).Select(i => Point(i, Math.Clamp(i, 0, steps)))];
        AtEstimates = Of(solved, theta);
    }

    public Winner AtEstimates { get; }

    public int Bidders => sample.Data.Auctions[auction].Entrants;

    /// <summary>The same at parameters near the estimates.</summary>
    public Winner At(double[] theta)
    {
        var game = sample.Layout.Game(theta, new(theta[Correlation]), sample.Auctions[auction]);
        return ThresholdSolver.Shared.TrySolve(game, start)
            ? Of(ThresholdSolver.Shared.System, theta)
            : throw ThresholdSearch.Failure(game);
    }

    // Exact bids are given the least error, which moves the margin by about 2e-4.
    private static double ErrorSd(double[] theta) => Math.Max(theta[BidError], LeastBidError);

    private Winner Of(ThresholdSystem system, double[] theta)
    {
        var groups = sample.Records[auction].Index().Where(group => group.Item.Bidders > 0)
            .Select(group => (Count: group.Item.Bidders, Bids: Recorded(system, group.Index, theta))).ToArray();
        var (sd, rule) = (theta[Heterogeneity], QuadratureRule.Normal(FactorPoints));
        double total = 0, logs = 0, bids = 0, costs = 0;
        for (int q = 0; q < (sd > 0 ? rule.Order : 1); q++)
        {
            double logFactor = sd * (rule.Nodes[q] - sd / 2), factor = Math.Exp(logFactor);
            for (int i = 1; i < grid.Length - 1; i++)
            {
                // The density of a minimum is the chance that no bid is lower, times the sum of the hazards.
                double log = grid[i] + logFactor, tail = Math.Exp(-Math.Abs(log) / AuctionLikelihood.OutlierScale) / 2;
                double weight = rule.Weights[q] * (grid[i + 1] - grid[i - 1]), modelled = 0, outlying = 0, cost = 0;
                foreach (var (count, (outliers, points)) in groups)
                {
                    double survival = points[i].Survival + outliers * (log < 0 ? 1 - tail : tail) + 1e-100;
                    double per = count / survival;
                    weight *= count == 1 ? survival : Math.Pow(survival, count);
                    (modelled, cost) = (modelled + per * points[i].Density, cost + per * points[i].Cost);
                    outlying += per * outliers * tail / AuctionLikelihood.OutlierScale;
                }

                (total, logs) = (total + weight * (modelled + outlying), logs + weight * (modelled + outlying) * log);
                (bids, costs) = (bids + weight * modelled * Math.Exp(log), costs + weight * cost * factor);
            }
        }

        return new(logs / total, bids / total, costs / total);
    }

    // The chance that a group's bid is an outlier; and the others' survival function, density, and density times mean cost.
    private (double Outliers, (double Survival, double Density, double Cost)[] Points) Recorded(
        ThresholdSystem system, int k, double[] theta)
    {
        List<(double Mass, double Bid, double Cost)> nodes = [ThresholdEquilibrium.BeyondMesh(system, k)];
        for (int e = 0; e < system.Elements; e++)
        {
            var mass = Upwind.Weights * system.Slopes(k, e) * system.Survival(k, e);
            for (int j = 0; j < 3; j++)
                nodes.Add((Math.Max(mass[j], 0), system.Game.Reserve - system.Rooms(e)[j], system.Costs(k, e)[j]));
        }

        double sd = ErrorSd(theta), share = theta[Contamination];
        double bidding = (1 - share) * nodes.Sum(node => node.Mass) + share / 2;
        var points = new (double Survival, double Density, double Cost)[grid.Length];
        points.AsSpan(0, TailPoints).Fill((1 - share / 2 / bidding, 0, 0));
        double[] z = new double[grid.Length - 2 * TailPoints], density = new double[z.Length], above = new double[z.Length];
        foreach (var (mass, bid, cost) in nodes)
        {
            double weight = (1 - share) * mass / bidding, log = Math.Log(bid);
            for (int i = 0; i < z.Length; i++)
                z[i] = Math.Clamp((log - grid[TailPoints + i]) / sd, -8, 8);
            StandardNormal.DensityAndCdf(z, density, above);
            for (int i = 0; i < z.Length; i++)
            {
                double part = weight * density[i] / sd;
                ref var point = ref points[TailPoints + i];
                point = (point.Survival + weight * above[i], point.Density + part, point.Cost + part * cost);
            }
        }

        return (share / 2 / bidding, points);
    }
}
