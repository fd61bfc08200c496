using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The closed forms of Appendix B: a symmetric first-price auction in costs less the expected hold-up δ. The ceiling r caps bids, so a
/// contractor bids if its cost is at most r + δ.
/// </summary>
internal sealed class AdjustedAuction(Distribution costs, int bidders, double holdUp, double? ceiling)
{
    private readonly double[] panels = Renegotiation.Panels(costs);
    private readonly double top = ceiling + holdUp ?? double.PositiveInfinity;

    public double AwardProbability => 1 - Unawarded;

    /// <summary>The mean of one contractor's cost.</summary>
    public double MeanCost => panels[0] + Integral(survival => survival, panels[0], panels[^1]);

    /// <summary>E[min(second-lowest cost - δ, r); award], by revenue equivalence.</summary>
    public double Payment => bidders == 1
        ? (top - holdUp) * AwardProbability
        : AwardedMean(survival => Math.Pow(survival, bidders - 1) * (bidders - (bidders - 1) * survival)) - holdUp * AwardProbability;

    /// <summary>E[lowest cost; award].</summary>
    public double WinnerCost => AwardedMean(survival => Math.Pow(survival, bidders));

    private double Unawarded => ceiling is null ? 0 : Math.Pow(costs.Survival(top), bidders);

    /// <summary>β(c) = c - δ + ∫ (S(t) / S(c))^(N - 1) dt from c to r + δ; null for a cost too high to bid.</summary>
    public double? Bid(double cost)
    {
        if (cost > top)
            return null;
        if (bidders == 1)
            return ceiling;
        double from = Math.Max(cost, panels[0]), own = costs.Survival(from);
        return from > top ? ceiling : from - holdUp + (own > 0 ? Integral(survival => Math.Pow(survival / own, bidders - 1), from, top) : 0);
    }

    // E[min(Z, top); award] for an order statistic Z whose survival function is given in terms of the costs'.
    private double AwardedMean(Func<double, double> survival) =>
        top <= panels[0] ? 0 : panels[0] + Integral(survival, panels[0], top) - (ceiling is null ? 0 : top * Unawarded);

    private double Integral(Func<double, double> ofSurvival, double from, double to)
    {
        var rule = QuadratureRule.Legendre(bidders > 20 ? 24 : 10);
        double sum = 0;
        for (int i = 1; i < panels.Length; i++)
        {
            double left = Math.Max(panels[i - 1], from), width = Math.Min(panels[i], to) - left;
            for (int k = 0; width > 0 && k < rule.Order; k++)
                sum += width * rule.Weights[k] * ofSurvival(costs.Survival(left + width * rule.Nodes[k]));
        }

        return sum;
    }
}
