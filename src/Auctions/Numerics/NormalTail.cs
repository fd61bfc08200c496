namespace Auctions.Numerics;

/// <summary>ln(1 - Φ) and the normal hazard together, from a table of cubics: good to 1e-10, and several times as fast as <see cref="StandardNormal"/>.</summary>
internal static class NormalTail
{
    private const int PerUnit = 128, Reach = 8;
    private static readonly double[] Cubics = Tabulate();

    public static (double LogSurvival, double Hazard) At(double z)
    {
        double position = (z + Reach) * PerUnit;
        if (!(position >= 0 && position < 2 * Reach * PerUnit))
            return (StandardNormal.LogCdf(-z), StandardNormal.Hazard(z));
        int cell = (int)position;
        double x = position - cell;
        ReadOnlySpan<double> c = Cubics.AsSpan(8 * cell, 8);
        return (c[0] + x * (c[1] + x * (c[2] + x * c[3])), c[4] + x * (c[5] + x * (c[6] + x * c[7])));
    }

    // Hermite cubics, from d ln(1 - Φ)/dz = -λ and dλ/dz = λ (λ - z).
    private static double[] Tabulate()
    {
        static double[] Cubic(double left, double right, double leftSlope, double rightSlope)
        {
            double a = leftSlope / PerUnit, b = rightSlope / PerUnit, rise = right - left;
            return [left, a, 3 * rise - 2 * a - b, a + b - 2 * rise];
        }

        return [.. Enumerable.Range(-Reach * PerUnit, 2 * Reach * PerUnit).SelectMany(cell =>
        {
            double y = (double)cell / PerUnit, z = (cell + 1.0) / PerUnit, g = StandardNormal.Hazard(y), h = StandardNormal.Hazard(z);
            return Cubic(StandardNormal.LogCdf(-y), StandardNormal.LogCdf(-z), -g, -h).Concat(Cubic(g, h, g * (g - y), h * (h - z)));
        })];
    }
}
