using MathNet.Numerics.Interpolation;

namespace Auctions.Distributions;

/// <summary>F as a cubic spline through a table, with Hyman's limit on the slopes where the spline would turn down.</summary>
internal sealed class TabulatedDistribution : JointlyEvaluated
{
    private readonly double[] values, probabilities, slopes;

    public TabulatedDistribution(double[] values, double[] probabilities)
        : base(Checked(values, probabilities)[0], values[^1])
    {
        (this.values, this.probabilities) = (values, probabilities);
        double Secant(int i) => (probabilities[i + 1] - probabilities[i]) / (values[i + 1] - values[i]);
        int last = values.Length - 1;
        var ends = last > 1 ? SplineBoundaryCondition.ParabolicallyTerminated : SplineBoundaryCondition.Natural;
        var spline = CubicSpline.InterpolateBoundariesSorted(values, probabilities, ends, 0, ends, 0);
        slopes = new double[values.Length];
        for (int i = 0; i <= last; i++)
            slopes[i] = Math.Clamp(spline.Differentiate(values[i]), 0, 3 * Math.Min(Secant(Math.Max(i - 1, 0)), Secant(Math.Min(i, last - 1))));
    }

    public override string ToString() => Text.Of($"a table of {values.Length} points on [{Lower:G6}, {Upper:G6}]");

    protected override (double, double, double) Inside(double x)
    {
        int found = Array.BinarySearch(values, x), i = Math.Min(found >= 0 ? found : ~found - 1, values.Length - 2);
        double width = values[i + 1] - values[i], t = (x - values[i]) / width, u = (values[i + 1] - x) / width;
        double rise = probabilities[i + 1] - probabilities[i], left = slopes[i] * width, right = slopes[i + 1] * width;
        double bend = t * u * (left * u - right * t);
        return (
            probabilities[i] + (rise * t * t * (1 + 2 * u) + bend),
            1 - probabilities[i + 1] + (rise * u * u * (1 + 2 * t) - bend),
            Math.Max(0, 6 * rise * t * u + left * u * (u - 2 * t) + right * t * (t - 2 * u)) / width);
    }

    private static double[] Checked(double[] values, double[] probabilities)
    {
        if (values.Length < 2 || values.Length != probabilities.Length)
            throw new ArgumentException($"{values.Length} values have {probabilities.Length} probabilities: give one each, and at least 2.", nameof(values));
        if (probabilities[0] != 0 || probabilities[^1] != 1)
            throw new ArgumentException(Text.Of($"The probabilities run from {probabilities[0]} to {probabilities[^1]}, not from 0 to 1."));
        for (int i = 1; i < values.Length; i++)
        {
            if (!(Require.Finite(values[i], nameof(values)) > Require.Finite(values[i - 1], nameof(values)) && probabilities[i] >= probabilities[i - 1]))
            {
                throw new ArgumentException(
                    Text.Of($"The table must increase, but ({values[i - 1]}, {probabilities[i - 1]}) is followed by ({values[i]}, {probabilities[i]})."),
                    nameof(values));
            }
        }

        return values;
    }
}
