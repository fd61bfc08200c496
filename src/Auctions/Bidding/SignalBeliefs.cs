using System.Numerics;
using System.Runtime.InteropServices;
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

    /// <summary>
    /// Fills <paramref name="beliefs"/>[k] for <paramref name="fewestRivals"/> + k rivals. The counts share a trapezoid rule in u = r t + q w.
    /// </summary>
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
        int width = Vector<double>.Count, count = q == 0 ? width : ((int)((last - first) / step) + 1 + width) / width * width;
        if (buffer.Length < 4 * count)
            buffer = new double[8 * count];
        Span<double> weight = buffer.AsSpan(0, count), above = buffer.AsSpan(count, count),
            density = buffer.AsSpan(2 * count, count), cost = buffer.AsSpan(3 * count, count);
        Span<Vector<double>> weights = Vectors(weight), aboves = Vectors(above), densities = Vectors(density), costs = Vectors(cost);

        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = Vector.CreateSequence(first + step * width * j, step);
            costs[j] = -(new Vector<double>(r * t) + q * weights[j]);
        }

        StandardNormal.DensityAndCdf(cost, density, above);
        var level = Vector.Exp(a * costs[0] + new Vector<double>(sigma * t + logLevel));
        double growth = Math.Exp(-a * q * step * width);
        for (int j = 0; j < costs.Length; j++, level *= growth)
            costs[j] = level;

        // Weights are φ(w) S^m, rescaled to sum to 1 at each m so that no ratio underflows; win keeps the scale.
        double win = 1;
        if (power == 0)
            StandardNormal.Density(weight, weight);
        else
            win = WeightsFromLogs(step, power, above, weight);
        Vector<double> sum = default, costSum = default;
        for (int j = 0; j < weights.Length; j++)
            (sum, costSum) = (sum + weights[j], costSum + weights[j] * costs[j]);
        double total = Vector.Sum(sum), meanCost = Vector.Sum(costSum) / total;
        for (int m = power + 1; m <= mostRivals; m++)
        {
            double scale = 1 / total;
            Vector<double> tied = default, tiedCost = default;
            (sum, costSum) = (default, default);
            for (int j = 0; j < weights.Length; j++)
            {
                Vector<double> p = weights[j] * scale, tie = p * densities[j], beat = weights[j] = p * aboves[j];
                (tied, tiedCost, sum, costSum) = (tied + tie, tiedCost + tie * costs[j], sum + beat, costSum + beat * costs[j]);
            }

            total = Vector.Sum(sum);
            double ties = Vector.Sum(tied), winningCost = Vector.Sum(costSum) / total;
            if (m >= fewestRivals)
                beliefs[m - fewestRivals] = new(r * total / (m * ties), Vector.Sum(tiedCost) / ties, win * total, winningCost, win, meanCost);
            (meanCost, win) = (winningCost, win * total);
        }
    }

    private static Span<Vector<double>> Vectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    // Turns the points w into weights, and returns the integral of φ(w) S^power.
    private static double WeightsFromLogs(double step, int power, ReadOnlySpan<double> above, Span<double> weight)
    {
        for (int j = 0; j < weight.Length; j++)
            weight[j] = StandardNormal.LogDensity(weight[j]) + power * Math.Log(above[j]);
        double logSum = Elementary.LogSumExp(weight);
        foreach (ref double value in weight)
            value = Math.Exp(value - logSum);
        return step * Math.Exp(logSum);
    }

    // φ(w) S^m peaks where w + m q hazard(u) = 0. That is convex in w, so Newton's method falls straight to it.
    private (double Mode, double Curvature) Peak(double t, int m)
    {
        var equation = new PeakCondition(r * t, q, m);
        double mode =
            Roots.Newton(ref equation, double.NegativeInfinity, double.PositiveInfinity, 0, "The likeliest common cost");
        return (mode, equation.Curvature);
    }

    private struct PeakCondition(double shift, double q, int m) : INewtonEquation
    {
        // The mode only centres a quadrature rule, so a fraction of a standard deviation is near enough.
        private const double Near = 0.3;

        public double Curvature { get; private set; }

        public NewtonStep At(double w)
        {
            double u = shift + q * w, hazard = StandardNormal.Hazard(u);
            Curvature = m * hazard * (hazard - u);
            double excess = w + m * q * hazard, move = excess / (1 + q * q * Curvature);
            return new(excess, w - move, move <= Near);
        }
    }
}
