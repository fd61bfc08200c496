using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Solves the market. There are far too many sets of bidders to solve every first-price auction. Under the second-price rule the average
/// over all of them is one integral, so only the small difference between the two rules is taken from a fixed sample of auctions, as with a
/// control variate.
/// </summary>
internal static class MarketSolver
{
    private const double NodeStep = 0.6;

    // Most profit is made against few rivals, so the sample has this share of the true mean number.
    private const double Thinning = 0.55;
    private const int Nodes = 8;
    private static readonly FixedPointOptions Passes = new() { Tolerance = 5e-5, MaxIterations = 20 };

    public static MarketEquilibrium Solve(LearningByDoingMarket market, int auctions,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        // The sample is drawn without the preference, so that policies are compared on the same auctions.
        var plain = new ObliviousEquilibrium(market with { Preference = 0 }, null, null, cancellation);
        var design = new StageAuctions(plain);
        (int Class, int Count)[][] sample = [.. Enumerable.Range(0, auctions).Select(i => Draw(design, i))];
        var solved = new Equilibrium?[auctions];
        var solution = new ObliviousEquilibrium(market, null, plain, cancellation);
        var errors = new double[solution.WinValues.Length];
        int pass = 0;
        var settled = FixedPoint.Iterate(_ => Pass(), solution.WinValues, Passes, Change, cancellation)
            .OrThrow("Bids and values did not settle, so no stationary equilibrium was found.");
        double samplingError = errors.Select((error, x) => error * solution.Bidders[x]).Sum() / solution.Bidders.Sum();
        return new(solution, settled.Residual, samplingError, SolutionCheck.WorstFaults(solved.OfType<Equilibrium>()));

        double[] Pass()
        {
            var (stage, grid) = (new StageAuctions(solution), new CostGrid(market, solution.WinValues));
            var results = Cores.Map(auctions, i =>
            {
                // Set i is drawn with probability proportional to P(A) Σ n / mean, where P is the Poisson law of the design.
                double weight = sample[i].Aggregate(1.0,
                    (ratio, group) => ratio * Math.Pow(stage.Bidders(group.Class) / (Thinning * design.Bidders(group.Class)), group.Count))
                    / sample[i].Sum(group => group.Count / design.Bidders(group.Class));
                return Compare(stage, grid, sample[i], solved[i] = stage.Solve(sample[i], solved[i], cancellation), weight);
            }, cancellation).SelectMany(result => result).ToLookup(result => result.State);

            var corrections = new FirstPriceCorrection[errors.Length];
            for (int x = 0; x < corrections.Length; x++)
                (corrections[x], errors[x]) = Summarise([.. results[x].Select(result => (result.First, result.Second))]);
            solution = new(market, corrections, solution, cancellation);
            return solution.WinValues;
        }

        double Change(double[] before, double[] after)
        {
            double change = after.Zip(before, (a, b) => Math.Abs(a - b)).Max();
            progress?.Report(new("market equilibrium", ++pass, Objective: change));
            return change;
        }
    }

    // One bidder of each class in turn, so that rare classes are covered, and at least one rival.
    private static (int Class, int Count)[] Draw(StageAuctions design, int index)
    {
        var random = new SeededRandom(0, index);
        double total = Thinning * design.Classes.Sum(design.Bidders);
        List<int> bidders = [design.Classes[index % design.Classes.Length]];

        // Points of a unit Poisson process on [0, total], the first conditioned to exist, fall into the classes by their shares of that length.
        for (double at = -Math.Log(1 - random.NextUniform() * (1 - Math.Exp(-total))); at < total; at -= Math.Log(random.NextUniform()))
        {
            double left = at / Thinning;
            bidders.Add(design.Classes.FirstOrDefault(group => (left -= design.Bidders(group)) < 0, design.Classes[^1]));
        }

        return [.. bidders.CountBy(group => group).Select(pair => (pair.Key, pair.Value)).Order()];
    }

    private static List<(int State, Payoff First, Payoff Second)> Compare(
        StageAuctions stage, CostGrid grid, (int Class, int Count)[] bidders, Equilibrium equilibrium, double weight)
    {
        double[][] survival = [.. bidders.Select(group =>
        {
            var above = new double[CostGrid.Points];
            foreach (int x in stage.Members(group.Class))
                TallMatrix.AddTo(above, stage.Share(x), Array.ConvertAll(grid.Cdfs[x], below => 1 - below));
            return above;
        })];

        List<(int, Payoff, Payoff)> results = [];
        for (int g = 0; g < bidders.Length; g++)
        {
            double[] above = [.. Enumerable.Repeat(1.0, CostGrid.Points)];
            for (int j = 0; j < bidders.Length; j++)
            {
                for (int rival = j == g ? 1 : 0; rival < bidders[j].Count; rival++)
                {
                    for (int i = 0; i < above.Length; i++)
                        above[i] *= survival[j][i];
                }
            }

            foreach (int x in stage.Members(bidders[g].Class))
            {
                Payoff first = default;
                for (int node = -Nodes; node <= Nodes; node++)
                {
                    double cost = stage.EffectiveCost(x, node * NodeStep);
                    if (equilibrium.Bid(g, cost) is { } bid)
                    {
                        first += NodeStep * StandardNormal.Density(node * NodeStep)
                            * equilibrium.WinProbability(g, bid) * new Payoff(1, bid - cost, cost);
                    }
                }

                results.Add((x, weight * bidders[g].Count * first, weight * bidders[g].Count * grid.SecondPrice(x, above)));
            }
        }

        return results;
    }

    private static (FirstPriceCorrection Correction, double Error) Summarise((Payoff First, Payoff Second)[] results)
    {
        var (first, second) = results.Aggregate(default((Payoff First, Payoff Second)),
            (sum, result) => (sum.First + result.First, sum.Second + result.Second));
        if (!(first.Win > 0 && second.Win > 0 && first.Profit > 0 && second.Profit > 0))
            return (FirstPriceCorrection.None, 0);
        double ratio = first.Profit / second.Profit;
        return (
            new(first.Win / second.Win, ratio, first.WinningCost / first.Win - second.WinningCost / second.Win),
            Math.Sqrt(results.Sum(result => Math.Pow(result.First.Profit - ratio * result.Second.Profit, 2))) / first.Profit);
    }
}
