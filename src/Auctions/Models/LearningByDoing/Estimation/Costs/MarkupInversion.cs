using Auctions.Bidding;
using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>One bid, read against its rivals' fitted bids. Money is in units of the estimate, for a project with average covariates.</summary>
/// <param name="Bid">b.</param>
/// <param name="Markup">1 / H(b), where H is the sum of the rivals' hazards. The static, or myopic, cost is b - 1 / H(b).</param>
/// <param name="Win">The chance that the bid wins.</param>
/// <param name="Tie">The part of H due to large firms whose backlog can rise: the chance that it is one of them who just beats this bid.</param>
internal readonly record struct StaticBid(double Bid, double Markup, double Win, double Tie);

/// <summary>A fitted mixture's bids, by row, inverted under one tail cut, and their sufficient statistics.</summary>
internal sealed record InvertedBids(
    FiniteMixture Mixture, TurnoverFit Turnover, double TailCut, StaticBid[] Bids, SufficientStatistics Sums)
{
    public static InvertedBids Of(
        BidSample sample, Exposure exposure, FiniteMixture mixture, TurnoverFit turnover, double tailCut,
        CancellationToken cancellation)
    {
        var bids = MarkupInversion.Of(sample, mixture.Likelihood, mixture.Point, tailCut, cancellation);
        var sums = new StatisticsAccumulator(sample, exposure, mixture.Likelihood, turnover).Total(bids);
        return new(mixture, turnover, tailCut, bids, sums);
    }
}

/// <summary>
/// Inverts every bid by the <see cref="FirstOrderCondition"/>. The cut is at a share of winning bids, not of all bids,
/// which would take too much from the markups of crowded auctions.
/// </summary>
internal static class MarkupInversion
{
    public const double WidestMarkup = FirstOrderCondition.WidestMargin;
    private const int Blocks = 16;

    // Nothing tells which lone bids are slips, so each is held within this many standard deviations of the usual bid.
    private const double LoneReach = 4;
    private static readonly double[] UsualCuts = [0.1, 0.15, 0.2, 0.3, 0.4];

    /// <summary>The number of bids whose markup is held at the widest, or 0 if they are under a thousandth of all.</summary>
    public static int Capped(BidSample sample, StaticBid[] bids) =>
        sample.Bids.Count(i => bids[i].Markup >= WidestMarkup * bids[i].Bid) is var count && count > 0.001 * sample.Bids.Length ? count : 0;

    /// <summary>
    /// What is left of a project effect still blurs the lowest bid. These cuts remove the bias of markups in simulated markets.
    /// </summary>
    public static double LeastCut(BidSample sample) => !sample.Effects.Removed ? UsualCuts[0] : sample.Effects.ProjectShare < 0.2 ? 0.2 : 0.3;

    public static double DefaultCut(BidSample sample, FiniteMixture mixture, CancellationToken cancellation) =>
        UsualCuts.Where(cut => cut >= LeastCut(sample))
            .FirstOrDefault(cut => Capped(sample, Of(sample, mixture.Likelihood, mixture.Point, cut, cancellation)) == 0, UsualCuts[^1]);

    /// <summary>
    /// A result for each row, at the parameters <paramref name="p"/>. A lone bid has its amount alone, and a row
    /// without a bid has 0s.
    /// </summary>
    public static StaticBid[] Of(
        BidSample sample, MixtureLikelihood likelihood, double[] p,
        double tailCut, CancellationToken cancellation, StaticBid[]? reused = null)
    {
        likelihood.Evaluate(p, cancellation);
        var results = reused ?? new StaticBid[sample.Rows.Length];
        int run = 1 + sample.Auctions / Blocks;
        Cores.ForInRuns(sample.Auctions, run, () => new RivalHazards(sample, likelihood), (a, hazards) =>
        {
            double shift = likelihood.Specification.Shift(p, a);
            if (sample.Entrants(a) == 1 && sample.Ratio(sample.Starts[a]) is > 0 and var lone)
            {
                double y = Math.Clamp((Math.Log(lone) - sample.Centre) / sample.Spread - shift, -LoneReach, LoneReach);
                results[sample.Starts[a]] = new(Math.Exp(sample.Centre + sample.Spread * y), 0, 0, 0);
            }

            if (sample.Entrants(a) < 2)
                return;
            var ys = sample.Y.AsSpan(sample.Starts[a], sample.Entrants(a));
            var rows = results.AsSpan(sample.Starts[a], ys.Length);
            hazards.Load(a);
            double cut = hazards.Cut(tailCut);
            for (int j = 0; j < ys.Length; j++)
            {
                if (double.IsNaN(ys[j]))
                    continue;
                var rivals = new Rivals(hazards, j, sample.Spread);
                double bid = Math.Exp(sample.Centre + sample.Spread * (ys[j] - shift));
                double markup = bid * FirstOrderCondition.Margin(ref rivals, ys[j], cut, WidestMarkup);
                var (win, hazard, tie, _) = rivals.Read;
                rows[j] = new(bid, markup, ys[j] < cut ? hazards.Against(j, ys[j]).Win : win, tie / hazard);
            }
        }, cancellation);
        return results;
    }

    // A position is a standardised log bid. Ties are shared where the hazard is read, so that reading is kept.
    private struct Rivals(RivalHazards hazards, int own, double spread) : IRivalHazard
    {
        public (double Win, double Hazard, double Tie, double Below) Read { get; private set; }

        public double Unit => spread;

        public double At(double position) => (Read = hazards.Against(own, position)).Hazard;
    }
}
