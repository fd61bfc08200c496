using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>One bid, read against its rivals' fitted bids. Money is in units of the estimate, for a project with average covariates.</summary>
/// <param name="Bid">b.</param>
/// <param name="Markup">1 / H(b), where H is the sum of the rivals' hazards. The static, or myopic, cost is b - 1 / H(b).</param>
/// <param name="Win">The chance that the bid wins.</param>
/// <param name="Tie">The part of H due to large firms whose backlog can rise: the chance that it is one of them who just beats this bid.</param>
internal readonly record struct StaticBid(double Bid, double Markup, double Win, double Tie);

/// <summary>
/// Inverts every bid. As in <see cref="Bidding.BidInversion"/>, a bid below one cut for all bidders keeps the markup at the cut, and no
/// markup exceeds 90% of its bid. The cut is at a share of winning bids, not of all bids, which would take too much from the markups of
/// crowded auctions.
/// </summary>
internal static class StaticCosts
{
    public const double WidestMarkup = 0.9;
    private const int Blocks = 16;
    private static readonly double[] UsualCuts = [0.1, 0.15, 0.2, 0.3, 0.4];

    /// <summary>The number of bids whose markup is held at the widest, or 0 if they are under a thousandth of all.</summary>
    public static int Capped(BidSample sample, StaticBid[] bids) =>
        sample.Bids.Count(i => bids[i].Markup >= WidestMarkup * bids[i].Bid) is var count && count > 0.001 * sample.Bids.Length ? count : 0;

    /// <summary>
    /// What is left of a project effect still blurs the lowest bid. These cuts remove the bias of markups in simulated markets.
    /// </summary>
    public static double LeastCut(BidSample sample) => !sample.Effects.Removed ? UsualCuts[0] : sample.Effects.ProjectShare < 0.2 ? 0.2 : 0.3;

    public static double DefaultCut(BidSample sample, TypeMixture mixture, CancellationToken cancellation) =>
        UsualCuts.Where(cut => cut >= LeastCut(sample))
            .FirstOrDefault(cut => Capped(sample, Of(sample, mixture.Likelihood, mixture.Point, cut, cancellation)) == 0, UsualCuts[^1]);

    /// <summary>A result for each row, at the parameters <paramref name="p"/>. A row without a contested bid has 0s.</summary>
    public static StaticBid[] Of(
        BidSample sample, TypeLikelihood likelihood, double[] p, double tailCut, CancellationToken cancellation, StaticBid[]? reused = null)
    {
        likelihood.Evaluate(p, cancellation);
        var results = reused ?? new StaticBid[sample.Rows.Length];
        Cores.For(Blocks, block =>
        {
            var field = new BidderField(sample, likelihood);
            for (int a = block * sample.Auctions / Blocks; a < (block + 1) * sample.Auctions / Blocks; a++)
            {
                if (sample.Entrants(a) < 2)
                    continue;
                var ys = sample.Y.AsSpan(sample.Starts[a], sample.Entrants(a));
                var rows = results.AsSpan(sample.Starts[a], ys.Length);
                double shift = likelihood.Specification.Shift(p, a), lowest = double.PositiveInfinity;
                field.Load(a);
                field.Evaluate(ys);
                for (int j = 0; j < ys.Length; j++)
                {
                    if (double.IsNaN(ys[j]))
                        continue;
                    var (win, hazard, tie, below) = field.Against(j, j);
                    rows[j] = Invert(sample, Math.Exp(sample.Centre + sample.Spread * (ys[j] - shift)), win, hazard, tie);
                    lowest = below < tailCut ? Math.Min(lowest, ys[j]) : lowest;
                }

                if (double.IsInfinity(lowest))
                    continue;
                double cut = field.Quantile(tailCut, lowest);
                field.Evaluate([cut]);
                for (int j = 0; j < ys.Length; j++)
                {
                    if (ys[j] < cut && field.Against(j, 0) is var (_, hazard, tie, _))
                        rows[j] = Invert(sample, rows[j].Bid, rows[j].Win, hazard, tie);
                }
            }
        }, cancellation);
        return results;
    }

    private static StaticBid Invert(BidSample sample, double bid, double win, double hazard, double tie) =>
        new(bid, bid * Math.Min(WidestMarkup, sample.Spread / hazard), win, hazard > 0 ? tie / hazard : 0);
}
