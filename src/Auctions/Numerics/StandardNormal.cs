using MathNet.Numerics;

namespace Auctions.Numerics;

/// <summary>The standard normal distribution, with relative accuracy in both tails.</summary>
public static class StandardNormal
{
    internal const double LogSqrtTwoPi = 0.91893853320467274178;
    private const double InverseSqrtTwoPi = 0.39894228040143267794;

    // Beyond this the tail comes from the Mills ratio, as the distribution function nears underflow.
    private const double FarTail = 30;

    /// <summary>The density φ(z).</summary>
    public static double Density(double z) => InverseSqrtTwoPi * Math.Exp(-0.5 * z * z);

    /// <summary>ln φ(z).</summary>
    public static double LogDensity(double z) => -0.5 * z * z - LogSqrtTwoPi;

    /// <summary>The distribution function Φ(z). For the upper tail 1 - Φ(z), call it at -z.</summary>
    public static double Cdf(double z) => 0.5 * SpecialFunctions.Erfc(-z * Constants.Sqrt1Over2);

    /// <summary>ln Φ(z), finite for every finite z.</summary>
    public static double LogCdf(double z) =>
        z > 0 ? Elementary.Log1p(-Cdf(-z)) : z > -FarTail ? Math.Log(Cdf(z)) : LogDensity(z) - Math.Log(Hazard(-z));

    /// <summary>The hazard φ(z) / (1 - Φ(z)). At -z it is the inverse Mills ratio φ(z) / Φ(z).</summary>
    public static double Hazard(double z)
    {
        if (z < FarTail)
            return Density(z) / Cdf(-z);

        // Laplace's continued fraction z + 1/(z + 2/(z + ...)).
        double tail = z;
        for (int k = 8; k > 1; k--)
            tail = z + k / tail;
        return z + 1 / tail;
    }

    /// <summary>The z with Φ(z) = <paramref name="probability"/>; infinite at 0 and 1.</summary>
    public static double Quantile(double probability) =>
        -Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * Require.Between(probability, 0, 1));
}
