using Auctions.Numerics;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Expectations of the lowest recorded bid, over the estimate.</summary>
/// <param name="LogBid">Its logarithm, outliers included.</param>
/// <param name="Recorded">The bid, outliers included.</param>
/// <param name="Bid">The bid, counted as 0 if it is an outlier, whose cost the model does not give.</param>
/// <param name="Cost">The cost of the firm that made it, counted alike.</param>
internal readonly record struct Winner(double LogBid, double Recorded, double Bid, double Cost);

/// <summary>
/// The first order statistic of one auction's recorded bids, as they count, given who bid but not what. Given the
/// project's factor the bids are independent, each with the mixture distribution of <see cref="AuctionLikelihood"/>.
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

    /// <summary>For each auction of one solved game. Those with as many bidders from each group share one.</summary>
    public static LowestBid[] OfGame(EntrySample sample, int[] auctions, ThresholdSystem solved, double[] theta)
    {
        Dictionary<string, LowestBid> known = [];
        return Array.ConvertAll(auctions, a =>
        {
            string bidders = string.Join(' ', sample.Records[a].Select(group => group.Bidders));
            return known.GetValueOrDefault(bidders) ?? (known[bidders] = new(sample, a, solved, theta));
        });
    }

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
            .Select(group => (Count: group.Item.Bidders, group.Item.LogUnit,
                Bids: Recorded(system, group.Index, theta))).ToArray();
        var (sd, rule) = (theta[Heterogeneity], QuadratureRule.Normal(FactorPoints));
        double total = 0, logs = 0, recorded = 0, bids = 0, costs = 0;
        for (int q = 0; q < (sd > 0 ? rule.Order : 1); q++)
        {
            double logFactor = sd * (rule.Nodes[q] - sd / 2), factor = Math.Exp(logFactor);
            for (int i = 1; i < grid.Length - 1; i++)
            {
                // The density of a minimum is the chance that no bid is lower, times the sum of the hazards.
                double counted = grid[i] + logFactor, weight = rule.Weights[q] * (grid[i + 1] - grid[i - 1]);
                double hazard = 0, logPaid = 0, anyPaid = 0, paid = 0, cost = 0;
                foreach (var (count, logUnit, (outliers, points)) in groups)
                {
                    double log = counted + logUnit,
                        tail = Math.Exp(-Math.Abs(log) / AuctionLikelihood.OutlierScale) / 2;
                    double survival = points[i].Survival + outliers * (log < 0 ? 1 - tail : tail) + 1e-100;
                    double per = count / survival,
                        own = per * (points[i].Density + outliers * tail / AuctionLikelihood.OutlierScale);
                    double unit = logUnit == 0 ? 1 : Math.Exp(logUnit);
                    weight *= count == 1 ? survival : Math.Pow(survival, count);
                    (hazard, logPaid, anyPaid) = (hazard + own, logPaid + own * log, anyPaid + own * unit);
                    (paid, cost) = (paid + per * points[i].Density * unit, cost + per * points[i].Cost * unit);
                }

                (total, logs) = (total + weight * hazard, logs + weight * logPaid);
                double amount = weight * Math.Exp(counted);
                (recorded, bids, costs) =
                    (recorded + amount * anyPaid, bids + amount * paid, costs + weight * cost * factor);
            }
        }

        return new(logs / total, recorded / total, bids / total, costs / total);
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
