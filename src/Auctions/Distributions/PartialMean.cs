using Auctions.Numerics;

namespace Auctions.Distributions;

/// <summary>What the lowest draws of a distribution add up to.</summary>
internal static class PartialMean
{
    /// <summary>E[X; X below its quantile p]: the integral of the quantile function from 0 to p.</summary>
    public static double LowerPartialMean(this Distribution distribution, double p)
    {
        // A quintic substitution flattens the quantile function's logarithmic ends.
        return p < 1e-100 ? 0 : p * QuadratureRule.Legendre(24).Average(x =>
        {
            double rank = x * x * x * (10 - 15 * x + 6 * x * x);
            return 30 * x * x * (1 - x) * (1 - x) * distribution.Quantile(Math.Min(1, p) * rank);
        });
    }
}
