using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// Alike firms with selection or unseen rivals. The lowest cost wins, so a firm's chance W depends only on its rank,
/// the share of entrants with a higher cost. By the envelope theorem it expects ∫ W dy from its cost c up to the
/// reserve, and bids c plus that over W(c). A sale is a procurement with all amounts negated.
/// </summary>
internal sealed class RankGame : ProjectGame
{
    // Gauss-Legendre panels end at the costs whose normal scores are multiples of the step, out to 8.
    private const int ScoreSteps = 16;
    private const double ScoreStep = 0.5;

    // Under strong selection, more panels end at these multiples of the signal's noise from the marginal entrant's mean
    // score.
    private static readonly double[] NoiseSteps = [-5, -2.5, -1, 0, 1, 2.5, 5];
    private static readonly QuadratureRule Panel = QuadratureRule.Legendre(6), BetweenNodes = QuadratureRule.Legendre(3);

    private readonly BivariateNormal selection;
    private readonly Distribution costs;
    private readonly double[] edges;
    private readonly double sign, top;
    private volatile Mesh? latest;

    public RankGame(CompetitionMarket market, double spread, double? reserve)
        : base(market)
    {
        sign = market.HighBidWins ? -1 : 1;
        selection = new(market.SignalCorrelation);
        costs = CostsOf(small: false, spread).Scale(sign);
        edges = [.. Enumerable.Range(-ScoreSteps, 2 * ScoreSteps + 1).Select(step => CostAt(step * ScoreStep))
            .Concat(costs.Kinks)];
        top = sign * reserve ?? CostAt(ScoreSteps * ScoreStep);
    }

    // Integration by parts turns the mean of ∫ W dy over the firm's cost into ∫ W(y) P(cost < y | z) dy.
    public override Thresholds Enter(Firms holders, double logEntryCost) => BreakEven(z =>
    {
        double entry = StandardNormal.Cdf(z);
        return Nodes(z).Sum(node => node.Weight * ChanceUnseen(node.Rank, holders.Count, entry)
            * StandardNormal.Cdf((node.Score - selection.Correlation * z) / selection.Noise));
    }, logEntryCost);

    public override DrawnBid[] Play(Firms holders, Thresholds thresholds, Entrant[] entrants, SeededRandom random)
    {
        double threshold = thresholds.Large;
        double[] bidding =
        [
            .. entrants.Select(firm =>
                CostAt(selection.Correlation * firm.Signal + selection.Noise * random.NextNormal()))
                .Where(cost => cost < top),
        ];
        var wins = Chance(holders.Count, bidding.Length, threshold);
        return [.. bidding.Select(cost =>
        {
            double own = wins(Locate(cost, threshold).Rank);
            double markup = own > 0 ? NodesFrom(cost, threshold).Sum(node => node.Weight * wins(node.Rank)) / own : 0;
            return new DrawnBid(Small: false, sign * Math.Min(cost + markup, top), sign * cost);
        })];
    }

    // With m bids, the winner's rank has a density g. Its mean markup is ∫ W(y) [∫ g / W over the ranks of lower costs]
    // dy.
    public override Awards Expect(Firms holders, Thresholds thresholds)
    {
        double threshold = thresholds.Large, last = Locate(top, threshold).Rank;
        var nodes = Nodes(threshold).Where(node => node.Rank > last).ToList();
        var chances = new double[holders.Count + 1];
        Binomial.Fill(StandardNormal.Cdf(threshold) * (1 - last), chances);
        Awards awards = default;
        for (int bids = 1; bids < chances.Length && last < 1; bids++)
        {
            var wins = Chance(holders.Count, bids, threshold);
            double Beaten(double rank, int rivals) => Math.Pow((rank - last) / (1 - last), rivals);
            double Ratio(double rank) =>
                wins(rank) is > 0 and var own ? bids * Beaten(rank, bids - 1) / (1 - last) / own : 0;
            double cost = edges[0], markup = 0, inner = 0, before = 1;
            foreach (var (_, weight, _, rank) in nodes)
            {
                double width = before - rank;
                inner += width * BetweenNodes.Average(t => Ratio(rank + t * width));
                markup += weight * wins(rank) * inner;
                cost += weight * Beaten(rank, bids);
                before = rank;
            }

            // A lone bidder's markup runs on to the reserve, past the last cost that anybody has.
            markup += wins(last) * inner * (top - edges[0] - nodes.Sum(node => node.Weight));
            awards = awards.With(chances[bids], bids, sign * (cost + markup), sign * cost);
        }

        return awards;
    }

    // W as a function of rank, up to a factor, given what a bidder knows.
    private Func<double, double> Chance(int holders, int bidders, double threshold)
    {
        double entry = StandardNormal.Cdf(threshold), last = Locate(top, threshold).Rank;
        return Market.Rivals == Rivals.Unseen
            ? rank => ChanceUnseen(rank, holders, entry)
            : rank => Math.Pow(Math.Max(0, rank - last), bidders - 1 + StandIns(bidders));
    }

    // W before a firm sees its rivals, if it ever does. Each other plan holder stays out or has a higher cost.
    private double ChanceUnseen(double rank, int holders, double entry)
    {
        double unbeaten = Math.Pow(1 - entry + entry * rank, holders - 1), alone = Math.Pow(1 - entry, holders - 1);
        return Market.Reserve is not null ? unbeaten
            : Market.StandIn == StandIn.Always ? unbeaten * rank
            : unbeaten - alone + alone * rank;
    }

    private double CostAt(double score) =>
        score < 0 ? costs.Quantile(StandardNormal.Cdf(score)) : costs.UpperQuantile(StandardNormal.Cdf(-score));

    // A cost's normal score among all firms, and its rank among those whose z is below the threshold.
    private (double Score, double Rank) Locate(double cost, double threshold)
    {
        var (below, above, _) = costs.At(cost);
        double score = below < above ? StandardNormal.Quantile(below) : -StandardNormal.Quantile(above);
        if (selection.Correlation == 0 || double.IsInfinity(score))
            return (score, above);
        double entry = StandardNormal.Cdf(threshold), gap = (threshold - selection.Correlation * score) / selection.Noise;
        double both = selection.Cdf(score, threshold, gap, below, entry, StandardNormal.Cdf(gap));
        return (score, Math.Clamp(1 - both / entry, 0, 1));
    }

    // The quadrature nodes over all costs up to the top, in order. The bids of an auction, at least, share them.
    private Node[] Nodes(double threshold)
    {
        if (latest is { } kept && kept.Threshold == threshold)
            return kept.Nodes;
        var near = selection.Noise < ScoreStep
            ? NoiseSteps.Select(step => CostAt(selection.Correlation * threshold + step * selection.Noise))
            : [];
        double[] ends = [.. edges.Concat(near).Where(edge => edge >= edges[0] && edge < top).Append(top).Order()];
        Node[] nodes = [.. ends.Zip(ends.Skip(1)).SelectMany(panel => PanelNodes(panel.First, panel.Second, threshold))];
        latest = new(threshold, nodes);
        return nodes;
    }

    // The nodes from one cost up: a panel of its own, then the shared ones.
    private IEnumerable<Node> NodesFrom(double cost, double threshold)
    {
        Node[] above = [.. Nodes(threshold).Where(node => node.PanelStart >= cost)];
        return PanelNodes(cost, above is [] ? top : above[0].PanelStart, threshold).Concat(above);
    }

    private IEnumerable<Node> PanelNodes(double start, double end, double threshold) =>
        Enumerable.Range(0, Panel.Order).Select(i =>
        {
            var (score, rank) = Locate(start + (end - start) * Panel.Nodes[i], threshold);
            return new Node(start, (end - start) * Panel.Weights[i], score, rank);
        });

    private readonly record struct Node(double PanelStart, double Weight, double Score, double Rank);

    private sealed record Mesh(double Threshold, Node[] Nodes);
}
