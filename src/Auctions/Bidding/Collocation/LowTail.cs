using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// The far end of an unbounded tail of low costs, or of high values in a sale. If it is heavy no element at Y = 0 can
/// follow it, and the solver leaves it out. Its costs are too rare to move a rival's bid and all but sure to win, so
/// they only add to profits.
/// </summary>
/// <param name="Cut">The lowest cost that is kept.</param>
/// <param name="Surplus">
/// What the tail adds to a present bidder's profit: E[b - c; c below the cut], with the median for b.
/// </param>
internal readonly record struct LowTail(double Cut, double Surplus)
{
    // The share of bidding costs left out. Elements can be about a hundred times shorter than this.
    private const double Share = 1e-16;

    // A tail is heavy if the cut lies this many spreads out, as for lognormal values from about σ = 1.
    private const double Spreads = 1e3;

    // The quadrature of the surplus ends at this quantile, beyond which less than this share of the spread may be left.
    private const double Deepest = 1e-60, Lost = 1e-9;

    public static bool IsHeavy(Distribution costs) =>
        double.IsInfinity(costs.Lower) && costs.Quantile(0.1) is var low
        && low - costs.Quantile(Share) > Spreads * (costs.Quantile(0.9) - low);

    /// <summary>Null if there is no such tail, or it is so heavy that its mean cannot be found.</summary>
    public static LowTail? Of(Distribution costs, double reserve)
    {
        double share = Share * costs.Cdf(reserve);
        if (double.IsFinite(costs.Lower) || share < Deepest)
            return null;
        double cut = costs.Quantile(share), spread = costs.Quantile(0.9) - costs.Quantile(0.1);
        if (!(Deepest * (cut - costs.Quantile(Deepest)) < Lost * spread))
            return null;

        // Over s = ln(share / F), in which a power tail falls like an exponential, on panels that double.
        double surplus = 0, median = costs.Quantile(0.5), last = Math.Log(share / Deepest);
        for (double from = 0, to = 2; from < last; (from, to) = (to, 2 * to + 2))
        {
            double width = Math.Min(to, last) - from;
            surplus += width * QuadratureRule.Legendre(12).Average(t => Integrand(share * Math.Exp(-from - width * t)));
        }

        return new(cut, surplus);

        double Integrand(double probability) => probability * (median - costs.Quantile(probability));
    }
}
