using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// Polynomials on [0, 1] held by their values at eight Gauss nodes, and the two discontinuous Galerkin derivatives: one takes
/// its boundary value from the left, the other from the right. Each damps its own stiff modes, and has order 15 at the edges.
/// </summary>
internal static class Basis
{
    public const int Size = 8;

    public static readonly double[] Nodes = QuadratureRule.Legendre(Size).Nodes.ToArray();
    public static readonly double[] Weights = QuadratureRule.Legendre(Size).Weights.ToArray();
    private static readonly double[] Barycentric = Lagrange.BarycentricWeights(Nodes);

    /// <summary>The weights that extrapolate nodal values to 0, and to 1.</summary>
    public static readonly double[] AtLeft = WeightsAt(0), AtRight = WeightsAt(1);

    /// <summary>Row i, times the nodal values less the value that enters from the left, is the slope at node i.</summary>
    public static readonly double[] Forward = Derivative(AtLeft, 1);

    /// <summary>Row i, times the nodal values less the value that enters from the right, is the slope at node i.</summary>
    public static readonly double[] Backward = Derivative(AtRight, -1);

    /// <summary>Row n, times the nodal values, is the coefficient of the Legendre polynomial P_n(2t - 1).</summary>
    private static readonly double[] Modes = [.. Enumerable.Range(0, Size * Size).Select(index => Mode(index / Size, index % Size))];

    // Its last four rows, by columns.
    private static readonly double[] LastModes = [.. Enumerable.Range(0, 4 * Size).Select(index => Mode(Size - 4 + index % 4, index / 4))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        Vector256.Sum(Vector256.Create(a) * Vector256.Create(b) + Vector256.Create(a[4..]) * Vector256.Create(b[4..]));

    /// <summary>The slopes of the polynomial with the given nodal values and entering value, by one of the two derivatives.</summary>
    public static void Slopes(double[] derivative, ReadOnlySpan<double> values, double entering, Span<double> slopes)
    {
        Vector256<double> low = Vector256.Create(values) - Vector256.Create(entering), high = Vector256.Create(values[4..]) - Vector256.Create(entering);
        for (int i = 0; i < Size; i++)
            slopes[i] = Vector256.Sum(Vector256.Create(derivative, i * Size) * low + Vector256.Create(derivative, i * Size + 4) * high);
    }

    /// <summary>The value at <paramref name="at"/>'s point, less <paramref name="origin"/>, without the rounding of a large common part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Rise(ReadOnlySpan<double> at, ReadOnlySpan<double> values, double origin) => Vector256.Sum(
        Vector256.Create(at) * (Vector256.Create(values) - Vector256.Create(origin))
        + Vector256.Create(at[4..]) * (Vector256.Create(values[4..]) - Vector256.Create(origin)));

    /// <summary>The Lagrange weights of the nodes at t.</summary>
    public static void Interpolate(double t, Span<double> weights)
    {
        double product = 1;
        for (int i = 0; i < Size; product *= t - Nodes[i++])
            weights[i] = product * Barycentric[i];
        product = 1;
        for (int i = Size - 1; i >= 0; product *= t - Nodes[i--])
            weights[i] *= product;
    }

    /// <summary>
    /// The Size + 1 Legendre coefficients of the nodal values less <paramref name="origin"/>. With a <paramref name="side"/> of
    /// -1 or 1, a Radau polynomial closes the jump to the origin at that end, which gains an order and makes neighbours meet.
    /// </summary>
    public static void ToSeries(ReadOnlySpan<double> values, double origin, int side, Span<double> series)
    {
        for (int n = 0; n < Size; n++)
            series[n] = Rise(Modes.AsSpan(n * Size), values, origin);
        double jump = side == 0 ? 0 : Rise(side < 0 ? AtLeft : AtRight, values, origin);
        series[Size] = -jump / 2;
        series[Size - 1] -= side * jump / 2;
    }

    /// <summary>The factor by which the last Legendre coefficients fall with each degree, and the size to expect of the first one left out.</summary>
    public static (double Decay, double Next) Tail(ReadOnlySpan<double> values)
    {
        var sum = Vector256<double>.Zero;
        for (int i = 1; i < Size; i++)
            sum += Vector256.Create(LastModes, 4 * i) * (values[i] - values[0]);
        sum = Vector256.Abs(sum);
        double a4 = sum[0], a5 = sum[1], a6 = sum[2], a7 = sum[3];
        double decay = a6 + a7 < a4 + a5 ? Math.Sqrt((a6 + a7) / (a4 + a5)) : 1;
        return (decay, decay * Math.Max(a7, decay * a6));
    }

    /// <summary>A Legendre series and its derivative at t.</summary>
    public static (double Value, double Slope) Sum(ReadOnlySpan<double> series, double t)
    {
        double x = 2 * t - 1, p = x, before = 1, slope = 1, value = series[0], total = 0;
        for (int n = 1; n < series.Length; n++)
        {
            value += series[n] * p;
            total += series[n] * slope;
            slope = x * slope + (n + 1) * p;
            (p, before) = (x * p + (x * p - before) * (n / (n + 1.0)), p);
        }

        return (value, 2 * total);
    }

    private static double[] WeightsAt(double t)
    {
        var weights = new double[Size];
        Interpolate(t, weights);
        return weights;
    }

    private static double[] Derivative(double[] edge, int sign)
    {
        var matrix = new double[Size * Size];
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
            {
                double plain = i == j ? 0 : Barycentric[j] / Barycentric[i] / (Nodes[i] - Nodes[j]);
                matrix[i * Size + j] += plain + sign * edge[i] * edge[j] / Weights[i];
                matrix[i * Size + i] -= plain;
            }
        }

        return matrix;
    }

    private static double Mode(int n, int node)
    {
        var unit = new double[n + 1];
        unit[n] = 1;
        return (2 * n + 1) * Weights[node] * Sum(unit, Nodes[node]).Value;
    }
}
