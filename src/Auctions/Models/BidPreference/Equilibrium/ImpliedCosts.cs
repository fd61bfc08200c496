using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>A project's cost distributions at u = 1, as shares of its estimate, recovered from its fitted bids.</summary>
/// <remarks>
/// Each configuration of bidders gives its own estimate of a group's one cost distribution. Their quantiles are averaged, each weighted by
/// how often the group bids in it; mixing the distributions instead would add their disagreement to the spread of costs.
/// </remarks>
internal sealed class ImpliedCosts
{
    private readonly BidPreferenceTraits project;
    private readonly List<Cell> cells;
    private readonly BidInversion[] inversions;

    public ImpliedCosts(BidPreferenceTraits project, Indices indices, HashSet<int>? kept = null)
    {
        (this.project, cells) = (project, Cells(project, indices, kept));
        inversions = [.. cells.Select(cell => new BidInversion(
            indices.BidsToCut(cell.Bidders, project.CutHazard).ToArray()
                .Select((bids, k) => FittedBids.LogNormal(bids.LogMean, bids.LogSd, bids.Count) with { Preference = k == 0 ? project.Preference : 0 }),
            new() { TailCut = project.TailCut }))];
    }

    /// <summary>The costs at nearby parameters, from the same configurations.</summary>
    public ImpliedCosts At(Indices indices) => new(project, indices, [.. cells.Select(cell => cell.Position)]);

    /// <summary>The least, over the groups, of the lowest cost over the lowest bid. Where it is positive, costs also rise with bids.</summary>
    public double LowestCostShare() => Groups.Each(k => Quantile(k, 0) / Average(k, inversion => inversion.BestBid(k))).ToArray().Min();

    public double Quantile(int group, double rank) => Average(group, inversion => inversion.Cost(group, inversion.BidAtRank(group, rank)));

    /// <summary>Both groups' cost distributions, in money.</summary>
    public SmallAndLarge<Distribution> Both() => Groups.Each(k => Costs(k).Scale(project.Estimate));

    /// <summary>
    /// A group's mean and s.d. of cost, and the expected totals over its firms of bids made, of (bid - cost) / bid, of profit and of revenue.
    /// </summary>
    public (double Mean, double Sd, double Bids, double Markup, double Profit, double Revenue) Moments(int group)
    {
        // Over the normal score of the rank, in which everything is smooth.
        const double lastScore = 5;
        var rule = QuadratureRule.Legendre(20);
        double first = StandardNormal.Quantile(project.TailCut), total = 0, mean = 0, square = 0, markup = 0, profit = 0, revenue = 0;
        for (int node = 0; node < rule.Order; node++)
        {
            double z = first + (lastScore - first) * rule.Nodes[node], weight = rule.Weights[node] * StandardNormal.Density(z), quantile = 0;
            for (int i = 0; i < cells.Count; i++)
            {
                if (cells[i].Weights[group] is not (> 0 and var share))
                    continue;
                double bid = inversions[i].BidAtRank(group, 1 - StandardNormal.Cdf(-z) / (1 - project.TailCut));
                double cost = inversions[i].Cost(group, bid), wins = weight * cells[i].Firms[group] * inversions[i].WinProbability(group, bid);
                quantile += share * cost;
                markup += weight * cells[i].Firms[group] * (1 - cost / bid);
                profit += wins * (bid - cost);
                revenue += wins * bid;
            }

            (total, mean, square) = (total + weight, mean + weight * quantile, square + weight * quantile * quantile);
        }

        return (mean / total, Math.Sqrt(square / total - mean * mean / (total * total)), cells.Sum(cell => cell.Firms[group]), markup / total,
            profit / total, revenue / total);
    }

    // The mean over the configurations in which the group bids.
    private double Average(int group, Func<BidInversion, double> value)
    {
        double sum = 0;
        for (int i = 0; i < cells.Count; i++)
            sum += cells[i].Weights[group] > 0 ? cells[i].Weights[group] * value(inversions[i]) : 0;
        return sum;
    }

    private NormalScoreDistribution Costs(int group) => Quantile(group, 0) > 0
        ? new NormalScoreDistribution(rank => Quantile(group, rank), StandardNormal.Quantile(project.TailCut))
        : throw new SolverException(
            Text.Of($"With {100 * project.TailCut:0.#}% of bids cut, the {Groups.Names[group]} firms' lowest cost ")
            + $"on project {project.Id} is not positive. Raise TailCut.");

    // Rare configurations are left out. A group without plan holders is given one, so that its costs are defined.
    private static List<Cell> Cells(BidPreferenceTraits project, Indices indices, HashSet<int>? kept)
    {
        var sizes = Groups.Each(k => Math.Max(1, project.PotentialBidders[k]));
        double[] p = new ProjectEntry(project, indices).Solve([0]);
        double[] chances = new Configurations(sizes.ToArray()).Chances([.. p.Select(x => 1e-3 + 0.998 * x)]);
        var all = Enumerable.Range(1, chances.Length - 1).Select(at =>
        {
            var (large, small) = Math.DivRem(at, sizes.Small + 1);
            var bidders = Groups.WithGovernment(small, large);
            return new Cell(at, bidders, new(chances[at] * small, chances[at] * large), Groups.Each(k => chances[at] * bidders[k]));
        }).ToList();
        SmallAndLarge<double> Totals() => Groups.Each(k => all.Sum(cell => cell.Weights[k]));
        var totals = Totals();
        all.RemoveAll(cell => !kept?.Contains(cell.Position) ?? (cell.Weights.Small < 1e-4 * totals.Small && cell.Weights.Large < 1e-4 * totals.Large));
        totals = Totals();
        return [.. all.Select(cell => cell with { Weights = Groups.Each(k => cell.Weights[k] / totals[k]) })];
    }

    // A configuration, with its chance times each group's firms in it, and its weight in each group's quantiles.
    private sealed record Cell(int Position, SmallAndLarge<int> Bidders, SmallAndLarge<double> Firms, SmallAndLarge<double> Weights);
}
