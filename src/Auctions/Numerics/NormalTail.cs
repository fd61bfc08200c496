using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Auctions.Numerics;

/// <summary>
/// ln(1 - Φ) and the normal hazard together, from a table of cubics: good to 1e-10, and several times as fast as <see cref="StandardNormal"/>.
/// </summary>
internal static class NormalTail
{
    private const int PerUnit = 128, Reach = 8;
    private static readonly Vector128<double>[] Cubics = Tabulate();

    public static (double LogSurvival, double Hazard) At(double z)
    {
        var both = Both(z);
        return (both[0], both[1]);
    }

    public static (Vector256<double> LogSurvival, Vector256<double> Hazard) At(Vector256<double> z)
    {
        Vector128<double> a = Both(z[0]), b = Both(z[1]), c = Both(z[2]), d = Both(z[3]);
        return (Vector256.Create(a[0], b[0], c[0], d[0]), Vector256.Create(a[1], b[1], c[1], d[1]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Both(double z)
    {
        double position = (z + Reach) * PerUnit;
        if (!(position >= 0 && position < 2 * Reach * PerUnit))
            return BeyondTable(z);
        int cell = double.ConvertToIntegerNative<int>(position);
        double x = position - cell;
        ReadOnlySpan<Vector128<double>> c = Cubics.AsSpan(4 * cell, 4);
        return c[0] + x * (c[1] + x * (c[2] + x * c[3]));
    }

    private static Vector128<double> BeyondTable(double z) => Vector128.Create(StandardNormal.LogCdf(-z), StandardNormal.Hazard(z));

    // Hermite cubics, from d ln(1 - Φ)/dz = -λ and dλ/dz = λ (λ - z).
    private static Vector128<double>[] Tabulate()
    {
        static double[] Cubic(double left, double right, double leftSlope, double rightSlope)
        {
            double a = leftSlope / PerUnit, b = rightSlope / PerUnit, rise = right - left;
            return [left, a, 3 * rise - 2 * a - b, a + b - 2 * rise];
        }

        return [.. Enumerable.Range(-Reach * PerUnit, 2 * Reach * PerUnit).SelectMany(cell =>
        {
            double y = (double)cell / PerUnit, z = (cell + 1.0) / PerUnit, g = StandardNormal.Hazard(y), h = StandardNormal.Hazard(z);
            return Cubic(StandardNormal.LogCdf(-y), StandardNormal.LogCdf(-z), -g, -h)
                .Zip(Cubic(g, h, g * (g - y), h * (h - z)), Vector128.Create);
        })];
    }
}
