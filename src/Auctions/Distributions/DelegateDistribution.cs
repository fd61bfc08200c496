using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Distributions;

/// <summary>A distribution given by its functions: the user's own, or MathNet's.</summary>
internal sealed class DelegateDistribution : JointlyEvaluated
{
    // Below this, 1 - F has lost too many digits.
    private const double FarTail = 1e-4;
    private readonly Func<double, double> density, cdf;
    private readonly Func<double, double>? survival;

    public DelegateDistribution(
        Func<double, double> density, Func<double, double> cdf, Func<double, double>? survival, double lower, double upper, IEnumerable<double> kinks)
        : base(lower, upper)
    {
        (this.density, this.cdf, this.survival) = (density, cdf, survival);
        Kinks = [.. kinks.Select(kink => Require.Inside(kink, lower, upper)).Distinct().Order()];
        DistributionCheck.Verify(this);
        if (double.IsFinite(lower) && cdf(lower) > 1e-9 || double.IsFinite(upper) && cdf(upper) < 1 - 1e-9)
            throw new ArgumentException(Text.Of($"cdf must rise from 0 at {lower} to 1 at {upper}. Use Truncate to cut a distribution."), nameof(cdf));
    }

    public override ImmutableArray<double> Kinks { get; }

    /// <summary>
    /// Whether a small F may be a difference of numbers near 1, so that the density gives more of its digits.
    /// </summary>
    public bool DoubtsLowerTail { get; init; }

    public override string ToString() => Text.Of($"a given distribution on [{Lower:G6}, {Upper:G6}]");

    protected override (double, double, double) Inside(double x)
    {
        double below = cdf(x), f = density(x);
        if (x == Lower || x == Upper)
            return (0, 0, f >= 0 ? f : 0);
        if (!(below >= -1e-9 && below <= 1 + 1e-9 && f >= -1e-12))
        {
            throw new ArgumentException(
                Text.Of($"At {x} the distribution has cdf {below} and density {f}, but needs a probability and a number of at least 0."));
        }

        below = Math.Clamp(below, 0, 1);
        below = DoubtsLowerTail && below < FarTail ? TailFromDensity(x, f, below, side: -1) : below;
        double above = below <= 0.5 ? 1 - below : survival?.Invoke(x)
            ?? (1 - below > FarTail ? 1 - below : TailFromDensity(x, f, 1 - below, side: 1));
        return (below, above, Math.Max(f, 0));
    }

    // The integral of f beyond x, over panels that double in width, or that halve the distance left to a finite end.
    // A side of -1 mirrors x, for the lower tail.
    private double TailFromDensity(double x, double f, double rough, int side)
    {
        if (!(f > 0) || (!Kinks.IsEmpty && x < Kinks[^1]))
            return rough;
        (x, double end) = (side * x, side > 0 ? Upper : -Lower);
        double probe = Math.Min(1e-6 * (Math.Abs(x) + rough / f), (end - x) / 2);
        double width = 4 * probe / Math.Abs(Math.Log(density(side * (x + probe)) / f)), sum = 0, before = 0;
        var rule = QuadratureRule.Legendre(12);
        for (int panel = 0; panel < 100 && width > 0; panel++, width *= 2)
        {
            width = Math.Min(width, 0.75 * (end - x));
            double part = 0;
            for (int i = 0; i < rule.Order; i++)
                part += width * rule.Weights[i] * density(side * (x + width * rule.Nodes[i]));
            (sum, x) = (sum + part, x + width);

            // Next to a finite end the density is a power of the distance, so the panels left form a geometric series.
            bool atEnd = end - x < 1e-9 * Math.Abs(end) && part < before;
            if (atEnd)
                sum += part * part / (before - part);
            if (atEnd || !(part > 1e-14 * sum))
                break;
            before = part;
        }

        return Math.Abs(sum - rough) < 1e-13 ? sum : rough;
    }
}
