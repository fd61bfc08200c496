using MathNet.Numerics.Distributions;

namespace Auctions.Distributions;

public abstract partial class Distribution
{
    /// <summary>Uniform between two finite bounds.</summary>
    public static Distribution Uniform(double lower, double upper)
    {
        RequireInterval(Require.Finite(lower), Require.Finite(upper));
        return new UniformDistribution(lower, upper);
    }

    /// <summary>Beta, with density proportional to (x - lower)^(a - 1) (upper - x)^(b - 1).</summary>
    public static Distribution Beta(double a, double b, double lower = 0, double upper = 1)
    {
        RequireInterval(Require.Finite(lower), Require.Finite(upper));
        return new BetaDistribution(Require.Positive(a), Require.Positive(b), lower, upper);
    }

    /// <summary>Normal.</summary>
    public static Distribution Normal(double mean, double sd) => new NormalDistribution(Require.Finite(mean), Require.Positive(sd));

    /// <summary>A normal with the given mean and standard deviation before truncation. Either bound may be infinite.</summary>
    public static Distribution TruncatedNormal(double mean, double sd, double lower, double upper)
    {
        var normal = Normal(mean, sd);
        RequireInterval(lower, upper);
        var source = lower > mean + 10 * sd ? new NormalTailDistribution(mean, sd, lower)
            : upper < mean - 10 * sd ? new NormalTailDistribution(-mean, sd, -upper).Scale(-1)
            : normal;
        return source.Truncate(lower, upper);
    }

    /// <summary>Lognormal: ln X is normal with mean <paramref name="mu"/> and standard deviation <paramref name="sigma"/>.</summary>
    public static Distribution LogNormal(double mu, double sigma) => new LogNormalDistribution(Require.Finite(mu), Require.Positive(sigma));

    /// <summary>
    /// A lognormal with free skew and tails: ln X = mu + sigma g(Z) for a standard normal Z, where
    /// g(z) = 2 (S(z) - S(0)) / (S(1) - S(-1)) and S(z) = sinh((asinh z + skew) / tails).
    /// </summary>
    /// <param name="mu">The logarithm of the median.</param>
    /// <param name="sigma">Half the distance between the quantiles of ln X at Φ(-1) and Φ(1), about 16% and 84%.</param>
    /// <param name="skew">From -5 to 5. At 0, ln X is symmetric; above, its upper tail is the longer.</param>
    /// <param name="tails">
    /// From 0.1 to 10. At 1, the tails of ln X fall as a normal's; below, they are heavier. Below 0.5 the mean is infinite.
    /// </param>
    public static Distribution LogSinhArcsinh(double mu, double sigma, double skew, double tails) => new LogSinhArcsinhDistribution(
        Require.Finite(mu), Require.Positive(sigma), Require.Between(skew, -5, 5), Require.Between(tails, 0.1, 10));

    /// <summary>Weibull: 1 - F(x) = exp(-(x / scale)^shape).</summary>
    public static Distribution Weibull(double shape, double scale) => new WeibullDistribution(Require.Positive(shape), Require.Positive(scale));

    /// <summary>A mixture. The weights must sum to 1; the supports may differ and may leave gaps.</summary>
    public static Distribution Mixture(IEnumerable<double> weights, IEnumerable<Distribution> components) =>
        new MixtureDistribution([.. Require.NotNull(weights)], [.. Require.NotNull(components)]);

    /// <summary>A kernel estimate from a sample, reflected at the ends of the support. Evaluating it takes the same time for any sample size.</summary>
    /// <param name="sample">At least two different values.</param>
    /// <param name="bandwidth">The kernel's standard deviation; Silverman's rule by default.</param>
    /// <param name="lower">The finite lower end of the support; the lowest value by default.</param>
    /// <param name="upper">The finite upper end of the support; the highest value by default.</param>
    public static Distribution Smoothed(IEnumerable<double> sample, double? bandwidth = null, double? lower = null, double? upper = null) =>
        new SmoothedDistribution([.. Require.NotNull(sample)], bandwidth, lower, upper);

    /// <summary>
    /// The distribution whose F passes through a table, along a cubic spline that is kept increasing. The values must
    /// increase, and the probabilities must rise from 0 to 1.
    /// </summary>
    public static Distribution Tabulated(IEnumerable<double> values, IEnumerable<double> probabilities) =>
        new TabulatedDistribution([.. Require.NotNull(values)], [.. Require.NotNull(probabilities)]);

    /// <summary>Any continuous MathNet distribution. Its parameters must not be changed afterwards.</summary>
    public static Distribution From(IContinuousDistribution distribution) => MathNetFamilies.Of(Require.NotNull(distribution));

    /// <summary>A distribution from its functions, which are called inside the support only and are checked against each other.</summary>
    /// <param name="density">f(x).</param>
    /// <param name="cdf">F(x).</param>
    /// <param name="lower">The lower end of the support, which may be minus infinity.</param>
    /// <param name="upper">The upper end of the support, which may be infinity.</param>
    /// <param name="survival">1 - F(x), if it is known to more digits; otherwise the far upper tail is integrated from the density.</param>
    /// <param name="kinks">Where the density is not smooth.</param>
    public static Distribution From(
        Func<double, double> density, Func<double, double> cdf, double lower, double upper,
        Func<double, double>? survival = null, IEnumerable<double>? kinks = null)
    {
        RequireInterval(lower, upper);
        return new DelegateDistribution(Require.NotNull(density), Require.NotNull(cdf), survival, lower, upper, kinks ?? []);
    }
}
