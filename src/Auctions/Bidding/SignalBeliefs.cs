using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>What a bidder believes at one signal, against m rivals. Costs are in units of exp(μ).</summary>
/// <param name="Inertia">1 / (the hazard of the lowest rival signal at one's own), in standardised signals; 0 when all signals are equal.</param>
/// <param name="CostIfTied">c(x, x): expected cost when the lowest rival signal equals one's own.</param>
/// <param name="Win">The chance that all m rivals have higher signals.</param>
/// <param name="CostIfWinning">Expected cost when they do.</param>
/// <param name="WinOverFewer">The same chance against m - 1 of them.</param>
/// <param name="CostIfWinningOverFewer">The same expectation against m - 1 of them.</param>
internal readonly record struct SignalBelief(
    double Inertia, double CostIfTied, double Win, double CostIfWinning, double WinOverFewer, double CostIfWinningOverFewer);

/// <summary>
/// Integrates out the common cost, given which signals are independent. With t the standardised log signal, a rival's signal is higher
/// with chance S(u) = 1 - Φ(u), where u | t ~ N(r t, q²), r = s/σ and q = σv/σ; and E[C | t, u] = exp(μ + σ t - a u + σa² σe² / 2s²)
/// with a = σe²/s. Nothing here divides by a standard deviation that can vanish alone.
/// </summary>
internal sealed class SignalBeliefs
{
    // The integrands are log-concave with curvature at least 1, so this far from their modes they have fallen by exp(-24).
    private const double Reach = 7;
    private const double WidestSpan = 15;

    private readonly double sigma, r, q, a, logLevel, stepScale;
    private double[] buffer = [];

    public SignalBeliefs(SignalModel model, int refinement)
    {
        double s = model.OwnSd, noiseShare = s > 0 ? model.SignalNoiseSd / s : 0;
        sigma = model.SignalSd;
        (r, q) = sigma > 0 ? (s / sigma, model.CommonCostSd / sigma) : (1, 0);
        a = model.SignalNoiseSd * noiseShare;
        logLevel = 0.5 * Math.Pow(model.PrivateCostSd * noiseShare, 2);
        stepScale = 0.9 / refinement;
    }

    /// <summary>Fills <paramref name="beliefs"/>[k] for <paramref name="fewestRivals"/> + k rivals. The counts share a trapezoid rule in u = r t + q w.</summary>
    public void At(double t, int fewestRivals, Span<SignalBelief> beliefs)
    {
        int mostRivals = fewestRivals + beliefs.Length - 1;
        var (mode, curvature) = Peak(t, mostRivals);

        // Powers of S are built up from S^0, unless that spans more than doubles can hold: then from logs, a few counts at a time.
        int power = mode > -WidestSpan ? 0 : fewestRivals - 1;
        double last = (power == 0 ? Math.Max(0, -q * r * t / (1 + q * q)) : Peak(t, power).Mode + 1) + Reach;
        if (beliefs.Length > 1 && mode <= -WidestSpan && last - Reach - mode > WidestSpan)
        {
            At(t, fewestRivals, beliefs[..(beliefs.Length / 2)]);
            At(t, fewestRivals + beliefs.Length / 2, beliefs[(beliefs.Length / 2)..]);
            return;
        }

        // S^m drops off a cliff to the right of the mode, which steepens as ln m.
        double step = stepScale / Math.Sqrt(1 + q * q * (1 + curvature + Math.Min(mostRivals - 1, 4 * Math.Log(mostRivals))));
        double first = mode - a * q - Reach;
        int count = q == 0 ? 1 : (int)((last - first) / step) + 2;
        if (buffer.Length < 4 * count)
            buffer = new double[8 * count];
        Span<double> weight = buffer.AsSpan(0, count), above = buffer.AsSpan(count, count),
            density = buffer.AsSpan(2 * count, count), cost = buffer.AsSpan(3 * count, count);

        double u0 = r * t + q * first, du = q * step;
        Gaussian(u0, du, density);
        double level = Math.Exp(sigma * t + logLevel - a * u0), growth = Math.Exp(-a * du);
        for (int j = 0; j < count; j++, level *= growth)
            (above[j], cost[j]) = (StandardNormal.Cdf(-u0 - du * j), level);

        // Weights are φ(w) S^m, rescaled to sum to 1 at each m so that no ratio underflows; win keeps the scale.
        double total = 0, meanCost = 0, win = 1;
        if (power == 0)
            Gaussian(first, step, weight);
        else
            win = WeightsFromLogs(first, step, power, above, weight);
        for (int j = 0; j < count; j++)
            (total, meanCost) = (total + weight[j], meanCost + weight[j] * cost[j]);
        meanCost /= total;
        for (int m = power + 1; m <= mostRivals; m++)
        {
            double scale = 1 / total, tied = 0, tiedCost = 0, beaten = 0, beatenCost = 0;
            for (int j = 0; j < count; j++)
            {
                double p = weight[j] * scale, tie = p * density[j], beat = p * above[j];
                weight[j] = beat;
                tied += tie;
                tiedCost += tie * cost[j];
                beaten += beat;
                beatenCost += beat * cost[j];
            }

            if (m >= fewestRivals)
                beliefs[m - fewestRivals] = new(r * beaten / (m * tied), tiedCost / tied, win * beaten, beatenCost / beaten, win, meanCost);
            (total, meanCost, win) = (beaten, beatenCost / beaten, win * beaten);
        }
    }

    // φ on an even grid, by two running products in place of an exponential at each point.
    private static void Gaussian(double first, double step, Span<double> values)
    {
        double value = StandardNormal.Density(first), ratio = Math.Exp(-step * (first + 0.5 * step)), bend = Math.Exp(-step * step);
        for (int j = 0; j < values.Length; j++, value *= ratio, ratio *= bend)
            values[j] = value;
    }

    // Returns the integral of φ(w) S^power.
    private static double WeightsFromLogs(double first, double step, int power, ReadOnlySpan<double> above, Span<double> weight)
    {
        for (int j = 0; j < weight.Length; j++)
            weight[j] = StandardNormal.LogDensity(first + step * j) + power * Math.Log(above[j]);
        double logSum = Elementary.LogSumExp(weight);
        foreach (ref double value in weight)
            value = Math.Exp(value - logSum);
        return step * Math.Exp(logSum);
    }

    // φ(w) S^m peaks where w + m q hazard(u) = 0. That is convex in w, so Newton's method falls straight to it.
    private (double Mode, double Curvature) Peak(double t, int m)
    {
        double mode = 0, curvature, move;
        do
        {
            double u = r * t + q * mode, hazard = StandardNormal.Hazard(u);
            curvature = m * hazard * (hazard - u);
            mode -= move = (mode + m * q * hazard) / (1 + q * q * curvature);
        }
        while (move > 0.1);
        return (mode, curvature);
    }
}
