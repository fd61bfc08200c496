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
    private const double LeastBelief = 1e-4;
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
    public static StaticBid[] Of(BidSample sample, TypeLikelihood likelihood, double[] p, double tailCut, CancellationToken cancellation)
    {
        likelihood.Evaluate(p, cancellation);
        var results = new StaticBid[sample.Rows.Length];
        int types = likelihood.Specification.Types;
        Cores.For(Blocks, block =>
        {
            var field = new Field();
            for (int a = block * sample.Auctions / Blocks; a < (block + 1) * sample.Auctions / Blocks; a++)
            {
                int first = sample.Starts[a], bidders = sample.Entrants(a);
                var (shape, blur) = likelihood.Specification.Common(p, a);
                field.Clear();
                for (int i = first; i < first + bidders; i++)
                {
                    for (int k = 0; k < types; k++)
                    {
                        if (likelihood.Beliefs[i * types + k] is > LeastBelief and var belief)
                            field.Parts.Add((belief, likelihood.Bids(i, k, shape, blur)));
                    }

                    field.Bidders.Add((field.Parts.Count,
                        sample.State[i] >= sample.States.Large(0) && sample.State[i] < sample.States.Count - 1));
                }

                for (int i = first; i < first + bidders; i++)
                {
                    if (double.IsNaN(sample.Y[i]))
                        continue;
                    double y = sample.Y[i], bid = Math.Exp(sample.Centre + sample.Spread * (y - likelihood.Specification.Shift(p, a)));
                    var (win, hazard, tie, below) = field.Against(i - first, y);
                    if (below < tailCut)
                        (_, hazard, tie, _) = field.Against(i - first, field.Quantile(tailCut, y));
                    results[i] = new(bid, bid * Math.Min(WidestMarkup, sample.Spread / hazard), win, hazard > 0 ? tie / hazard : 0);
                }
            }
        }, cancellation);
        return results;
    }

    /// <summary>The bidders of one auction, each a mixture of distributions.</summary>
    private sealed class Field
    {
        public List<(double Weight, WeibullBids Bids)> Parts { get; } = [];

        /// <summary>Where each bidder's parts end, and whether a win would raise its backlog.</summary>
        public List<(int End, bool Rises)> Bidders { get; } = [];

        public void Clear()
        {
            Parts.Clear();
            Bidders.Clear();
        }

        public double Quantile(double share, double below) =>
            Roots.Find(y => Against(0, y).Below - share, below, Parts.Max(part => part.Bids.Location + 3 * part.Bids.Blur), 1e-10);

        /// <summary>
        /// The rivals' joint survival, their hazard and its part from rising backlogs; and the chance that any bid lies below y.
        /// </summary>
        public (double Win, double Hazard, double Tie, double Below) Against(int own, double y)
        {
            double win = 1, hazard = 0, tie = 0, above = 1;
            for (int j = 0, part = 0; j < Bidders.Count; j++)
            {
                double survival = 0, density = 0, weights = 0;
                for (; part < Bidders[j].End; part++)
                {
                    var (weight, bids) = Parts[part];
                    var (cumulative, rate) = bids.At(y);
                    double mass = weight * Math.Exp(-Math.Min(cumulative, 600));
                    (survival, density, weights) = (survival + mass, density + mass * rate, weights + weight);
                }

                above *= survival / weights;
                if (j != own)
                {
                    (win, hazard, tie) = (win * survival / weights, hazard + density / survival,
                        tie + (Bidders[j].Rises ? density / survival : 0));
                }
            }

            return (win, hazard, tie, 1 - above);
        }
    }
}
