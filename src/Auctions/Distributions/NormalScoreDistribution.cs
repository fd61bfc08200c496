using Auctions.Numerics;
using MathNet.Numerics.Interpolation;

namespace Auctions.Distributions;

/// <summary>
/// A smooth distribution from the quantile function of a positive variable that is roughly a lognormal cut from below, as are the costs
/// recovered from lognormal bids. The variable's normal score is a Chebyshev series in its logarithm, continued by a line in the far tail.
/// </summary>
internal sealed class NormalScoreDistribution : JointlyEvaluated
{
    private const int Terms = 20, Samples = 25;
    private const double LastScore = 5.5;
    private readonly double[] coefficients = new double[Terms];
    private readonly double low, high, mass, firstScore;

    /// <summary>Takes the quantile function, and the normal score at which the cut lies.</summary>
    public NormalScoreDistribution(Func<double, double> quantile, double cutScore)
        : base(quantile(0), double.PositiveInfinity)
    {
        double above = StandardNormal.Cdf(-cutScore);
        double[] scores =
            [.. Enumerable.Range(0, Samples).Select(i => cutScore + (LastScore - cutScore) * 0.5 * (1 - Math.Cos(Math.PI * i / (Samples - 1))))];
        double[] values = [.. scores.Select(z => quantile(Math.Max(0, 1 - StandardNormal.Cdf(-z) / above)))];
        var smooth = new Barycentric(scores, values, [.. scores.Select((_, i) => (i % 2 == 0 ? 1 : -1) * (i is 0 or Samples - 1 ? 0.5 : 1))]);
        (low, high) = (Math.Log(Lower), Math.Log(values[^1]));
        for (int i = 0; i < Terms; i++)
        {
            double angle = Math.PI * (i + 0.5) / Terms, x = Math.Exp(low + (high - low) * 0.5 * (1 + Math.Cos(angle)));
            double score = Roots.Find(z => smooth.Interpolate(z) - x, cutScore, LastScore, 1e-13);
            for (int k = 0; k < Terms; k++)
                coefficients[k] += (k == 0 ? 1.0 : 2) / Terms * score * Math.Cos(k * angle);
        }

        firstScore = Score(low).Value;
        mass = StandardNormal.Cdf(-firstScore);
        if (Enumerable.Range(0, 101).Any(i => !(Score(low + (high - low) * i / 100).Slope > 0)))
            throw new SolverException("The recovered costs are too far from lognormal to be represented, as when the lowest is nearly 0. Raise the tail cut.");
    }

    public override string ToString() => Text.Of($"recovered costs from {Lower:G4}, median {Quantile(0.5):G4}");

    protected override (double, double, double) Inside(double x)
    {
        var (z, slope) = Score(Math.Log(x));
        double survival = Math.Min(1, StandardNormal.Cdf(-z) / mass), rise = z - firstScore;

        // Just above the cut, 1 - survival has lost its digits, and the midpoint rule has not.
        double cdf = rise < 1e-5 ? Math.Max(0, rise) * StandardNormal.Density(z - 0.5 * rise) / mass : 1 - survival;
        return (cdf, survival, StandardNormal.Density(z) * slope / (x * mass));
    }

    // Clenshaw's recurrence, with its derivative.
    private (double Value, double Slope) Score(double log)
    {
        double scale = 2 / (high - low), t = Math.Min(1, (log - low) * scale - 1), b1 = 0, b2 = 0, d1 = 0, d2 = 0;
        for (int k = Terms - 1; k > 0; k--)
        {
            (d1, d2) = (2 * (b1 + t * d1) - d2, d1);
            (b1, b2) = (coefficients[k] + 2 * t * b1 - b2, b1);
        }

        double slope = (b1 + t * d1 - d2) * scale;
        return (coefficients[0] + t * b1 - b2 + slope * Math.Max(0, log - high), slope);
    }
}
