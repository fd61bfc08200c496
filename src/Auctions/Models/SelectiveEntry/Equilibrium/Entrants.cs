using Auctions.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>What the equilibrium conditions need to know of one group at one cost c.</summary>
internal struct CostPoint
{
    /// <summary>G(c), the chance that a firm enters and has a cost below c; and 1 - G(c), less the tremble.</summary>
    public double Mass, Survival;

    /// <summary>y = -ln(1 - G), and its derivatives in c and in the threshold.</summary>
    public double Y, Hazard, YByThreshold;

    /// <summary>Ψ(c) = E[max(c - C, 0) | signal at the threshold], and its derivatives in c and in the posterior's mean and s.d.</summary>
    public double Shortfall, Posterior, ShortfallByMean, ShortfallBySd;

    /// <summary>The standardised cost a, moved into the support; dG/da there; and dG/dρ.</summary>
    public double Standard, Density, MassByCorrelation;
}

/// <summary>
/// The costs of a group's firms that enter at a threshold u. With a = (c - x) / σ, a firm enters with probability Φ((u - ρ a) / s), and the
/// one at the threshold believes a to be normal with mean ρ u and s.d. s, truncated like the prior.
/// </summary>
internal readonly struct Entrants
{
    /// <summary>
    /// The share of firms that enter whatever their signal, with costs spread evenly up to the reserve; as many never enter. So every firm
    /// has a rival to bid against, and y is finite and strictly increasing.
    /// </summary>
    public const double Tremble = 5e-8;

    private const double Presence = 1 - 2 * Tremble;

    // A threshold this many s.d. out leaves 2e-8 of the firms on its far side, which is taken as none.
    private const double Reach = 5.5;

    // With the mean further outside the support than this, differences of the bivariate normal lose their digits.
    private const double Remote = 2.5;

    private readonly BivariateNormal signal;
    private readonly double location, sd, floor, trembleDensity, low, high, perMass, densityU, cdfU, jointAtLow, densityAtLow, tilt, spread;
    private readonly double lowW, highW, side, cdfAtLowW, densityAtLowW, densityAtHighW, perPosteriorMass;
    private readonly bool remote;

    public Entrants(ThresholdGame game, SignalGroup group, double threshold)
    {
        (signal, location, sd) = (game.Signal, group.Location, group.Sd);
        (floor, trembleDensity) = (game.Reserve - game.Range, Tremble / game.Range);
        (low, high) = ((group.Lower - location) / sd, (group.Upper - location) / sd);
        double rho = signal.Correlation, s = signal.Noise, mode = Math.Clamp(0, low, high);
        (Centre, remote) = (rho * mode, Math.Abs(mode) > Remote);
        (Least, Most) = (Math.Max(Centre - Reach, rho * low - Reach * s), Math.Min(Centre + Reach, rho * high + Reach * s));
        double u = Threshold = Math.Clamp(threshold, Least, Most), e = (u - rho * low) / s, flip = low > 0 ? -1 : 1;
        (lowW, highW) = ((low - rho * u) / s, (high - rho * u) / s);

        // An interval in the upper tail is mirrored, so that its probability is a difference of small numbers.
        side = lowW > 0 ? -1 : 1;
        Span<double> density = stackalloc double[8], cdf = stackalloc double[8];
        StandardNormal.DensityAndCdf([flip * low, flip * high, side * lowW, side * highW, u, e, low, 0], density, cdf);
        perMass = Presence / (flip * (cdf[1] - cdf[0]));
        (cdfAtLowW, densityAtLowW, densityAtHighW, perPosteriorMass) = (cdf[2], density[2], density[3], 1 / (side * (cdf[3] - cdf[2])));
        (densityU, cdfU, densityAtLow) = (density[4], cdf[4], density[0] * cdf[5] * perMass);
        jointAtLow = signal.Cdf(low, u, e, cdf[6], cdfU, cdf[5]);
        (tilt, spread) = ((density[1] - density[0]) * perMass, (high * density[1] - low * density[0]) * perMass);
    }

    /// <summary>u.</summary>
    public double Threshold { get; }

    /// <summary>The threshold that stands for never entering.</summary>
    public double Least { get; }

    /// <summary>The threshold that stands for always entering.</summary>
    public double Most { get; }

    /// <summary>The typical signal of a firm with the likeliest cost.</summary>
    public double Centre { get; }

    /// <summary>The chance of entering, exactly 0 or 1 at a corner.</summary>
    public double Probability => Threshold == Least ? 0 : Threshold == Most ? 1 : Math.Clamp(At(location + sd * high).Mass / Presence, 0, 1);

    public CostPoint At(double cost)
    {
        CostPoint point = default;
        At(new(in cost), new(ref point));
        return point;
    }

    /// <summary>Many points at once, which is several times as fast as one by one: no normal function waits for the one before.</summary>
    public void At(ReadOnlySpan<double> costs, Span<CostPoint> points)
    {
        double rho = signal.Correlation, s = signal.Noise, u = Threshold, perSd = 1 / sd, perNoise = 1 / s;
        int count = 3 * costs.Length, padded = (count + 3) & ~3;
        Span<double> scores = stackalloc double[padded], densities = stackalloc double[padded], cdfs = stackalloc double[padded];
        scores[count..].Clear();
        for (int q = 0; q < costs.Length; q++)
        {
            double standard = (costs[q] - location) * perSd, a = standard < low ? low : standard > high ? high : standard;
            (scores[3 * q], scores[3 * q + 1], scores[3 * q + 2]) = (a, (u - rho * a) * perNoise, side * (a - rho * u) * perNoise);
        }

        StandardNormal.DensityAndCdf(scores, densities, cdfs);
        for (int q = 0, at = 0; q < costs.Length; q++, at += 3)
        {
            double a = scores[at];
            points[q].Mass = perMass * (remote ? Integral(a) : signal.Cdf(a, u, scores[at + 1], cdfs[at], cdfU, cdfs[at + 1]) - jointAtLow);
        }

        for (int q = 0, at = 0; q < costs.Length; q++, at += 3)
        {
            ref var point = ref points[q];
            double standard = (costs[q] - location) * perSd, a = scores[at], w = side * scores[at + 2];
            double all = point.Mass + trembleDensity * (costs[q] - floor), survival = 1 - all, perSurvival = 1 / survival;
            double below = side * (cdfs[at + 2] - cdfAtLowW), rise = densities[at + 2] - densityAtLowW;
            double g = densities[at] * cdfs[at + 1] * perMass, posterior = below * perPosteriorMass, t = (w * below + rise) * perPosteriorMass;
            double byLow = densityAtLowW * (t - (w - lowW)) * perPosteriorMass, byHigh = -t * densityAtHighW * perPosteriorMass;
            (point.Survival, point.Standard, point.Density, point.Posterior) = (survival, a, g, posterior);
            point.Hazard = ((a == standard ? g * perSd : 0) + trembleDensity) * perSurvival;
            point.YByThreshold = densityU * below * perMass * perSurvival;
            point.Shortfall = sd * (s * t + (standard > high ? standard - high : 0));
            point.ShortfallByMean = -(posterior + byLow + byHigh);
            point.ShortfallBySd = rise * perPosteriorMass - lowW * byLow - highW * byHigh;
            point.MassByCorrelation = densityU * rise * perMass * perNoise;
            point.Y = all < 1e-3 ? all * (1 + all * (0.5 + all * (1 / 3.0 + all * (0.25 + all / 5)))) : -Math.Log(survival);
        }
    }

    /// <summary>The change of y at a fixed cost, when the threshold, x, ln σ and ρ change.</summary>
    public Lanes ChangeOfY(in CostPoint p, Lanes threshold, Lanes mean, Lanes logSd, Lanes correlation)
    {
        double mass = p.Mass / Presence, per = 1 / (sd * p.Survival);
        return p.YByThreshold * threshold + (densityAtLow - p.Density + mass * tilt) * per * mean
            + (low * densityAtLow - p.Standard * p.Density + mass * spread) * per * sd * logSd
            + p.MassByCorrelation / p.Survival * correlation;
    }

    /// <summary>The changes of the posterior's mean x + ρ σ u and s.d. σ s.</summary>
    public (Lanes Mean, Lanes Sd) ChangeOfPosterior(Lanes threshold, Lanes mean, Lanes logSd, Lanes correlation)
    {
        double rho = signal.Correlation, s = signal.Noise;
        return (mean + rho * sd * threshold + rho * Threshold * sd * logSd + sd * Threshold * correlation,
            s * sd * logSd - sd * rho / s * correlation);
    }

    // The integral of φ(z) Φ((u - ρ z) / s) from the low end to a, in panels that end where either factor turns.
    private double Integral(double a)
    {
        double rho = signal.Correlation, s = signal.Noise, mode = Math.Clamp(0, low, high), width = 30 / (Math.Abs(mode) + 2), sum = 0;
        double from = Math.Max(low, mode - width), to = Math.Min(a, mode + width), cut = Threshold / Math.Max(rho, 1e-9),
            blur = 8 * s / Math.Max(rho, 1e-9);
        var rule = QuadratureRule.Legendre(32);
        foreach (double edge in (ReadOnlySpan<double>)[cut - blur, cut, cut + blur, to])
        {
            double length = Math.Min(edge, to) - from;
            for (int i = 0; i < rule.Order && length > 0; i++)
            {
                double z = from + length * rule.Nodes[i];
                sum += length * rule.Weights[i] * StandardNormal.Density(z) * StandardNormal.Cdf((Threshold - rho * z) / s);
            }

            from += Math.Max(length, 0);
        }

        return sum;
    }
}
