using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>The distribution function F in P(y = 1) = F(x'β).</summary>
public enum BinaryLink
{
    /// <summary>The standard normal.</summary>
    Probit,

    /// <summary>The logistic.</summary>
    Logit,
}

/// <summary>F and the derivatives of ln F. Both links are symmetric, so a failure at z is a success at -z.</summary>
internal static class BinaryLinks
{
    public static double Probability(this BinaryLink link, double z) => link == BinaryLink.Probit ? StandardNormal.Cdf(z) : 1 / (1 + Math.Exp(-z));

    public static double Density(this BinaryLink link, double z) =>
        link == BinaryLink.Probit ? StandardNormal.Density(z) : link.Probability(z) * link.Probability(-z);

    public static double DensitySlope(this BinaryLink link, double z) => -link.Density(z) * (link == BinaryLink.Probit ? z : Math.Tanh(z / 2));

    public static double LogProbability(this BinaryLink link, double z) =>
        link == BinaryLink.Probit ? StandardNormal.LogCdf(z) : Math.Min(z, 0) - Elementary.Log1p(Math.Exp(-Math.Abs(z)));

    /// <summary>(ln F)' and -(ln F)''.</summary>
    public static (double Score, double Information) Derivatives(this BinaryLink link, double z)
    {
        double score = link == BinaryLink.Probit ? StandardNormal.Hazard(-z) : link.Probability(-z);
        return (score, score * (link == BinaryLink.Probit ? Math.Max(score + z, 0) : link.Probability(z)));
    }
}
