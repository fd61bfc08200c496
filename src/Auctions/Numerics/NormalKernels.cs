using System.Numerics;
using System.Runtime.CompilerServices;

namespace Auctions.Numerics;

/// <summary>The normal functions on one vector. Scalar calls use them too, so a value does not depend on how it is asked for.</summary>
internal static class NormalKernels
{
    /// <summary>Beyond this the density and the tail underflow to 0.</summary>
    public const double Reach = 39;

    private const double Ln2 = 0.6931471805599453, Centre = 15.0 / 32;

    // ln 4 in two parts. The first has 32 bits, so that its product with an exponent is exact.
    private const double Ln4Head = 1.3862943607382476, Ln4Rest = 3.8164298585411754e-10;

    // Adding 1.5 × 2^52 rounds a number to an integer, and leaves that integer in the low bits.
    private const double Rounder = 6755399441055744;

    /// <summary>|z|, capped at <see cref="Reach"/>. NaN stays NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Distance(Vector<double> z) =>
        Vector.ConditionalSelect(Vector.GreaterThan(Vector.Abs(z), Vector.Create(Reach)), Vector.Create(Reach), Vector.Abs(z));

    /// <summary>φ(x), for 0 ≤ x ≤ <see cref="Reach"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Density(Vector<double> x) => Density(Reduce(x));

    /// <summary>
    /// The first half of φ(x): x² = r - n ln 4, and the power is 2^(n + 128). The polynomial holds the 2^-128, so that results below the
    /// normal range round properly.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<double> Remainder, Vector<double> Power) Reduce(Vector<double> x)
    {
        var biased = Vector.Create(Rounder + 1023 + 128);
        Vector<double> rounded = Vector.MultiplyAddEstimate(x * x, Vector.Create(-0.5 / Ln2), biased), n = rounded - biased;

        // The square is fused into the sum, as its rounding would cost three digits in the far tail.
        return (Vector.MultiplyAddEstimate(n, Vector.Create(Ln4Rest), Vector.FusedMultiplyAdd(x, x, n * Ln4Head)),
            Vector.AsVectorDouble(Vector.AsVectorInt64(rounded) << 52));
    }

    /// <summary>The second half of φ(x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Density((Vector<double> Remainder, Vector<double> Power) reduced) =>
        NormalApproximations.ScaledExp(reduced.Remainder) * reduced.Power;

    /// <summary>Φ(z), given x = <see cref="Distance"/>(z) and φ(x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Cdf(Vector<double> z, Vector<double> x, Vector<double> density)
    {
        var tail = density * NormalApproximations.Mills(x);
        return Vector.ConditionalSelect(Vector.GreaterThan(z, Vector<double>.Zero), Vector<double>.One - tail, tail);
    }

    /// <summary>Φ⁻¹(p).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Quantile(Vector<double> p)
    {
        var q = p - Vector.Create(0.5);
        var z = q * NormalApproximations.CentralQuantile(Vector.MultiplyAddEstimate(-q, q, Vector.Create(Centre * Centre)));
        var central = Vector.LessThanOrEqual(Vector.Abs(q), Vector.Create(Centre));
        return Vector.AllWhereAllBitsSet(central) ? z : Vector.ConditionalSelect(central, z, TailQuantile(p));
    }

    private static Vector<double> TailQuantile(Vector<double> probability)
    {
        if (!Vector.GreaterThanOrEqualAll(probability * (Vector<double>.One - probability), Vector<double>.Zero))
            Refuse(probability);

        // t = 2^e m with m in [√½, √2), and ln m = 2 atanh((m - 1) / (m + 1)). Scaling by 2^64 first makes the least numbers normal.
        var t = Vector.MinNative(probability, Vector<double>.One - probability);
        var bits = Vector.AsVectorInt64(t * 18446744073709551616.0);
        var biased = (bits + Vector.Create(0x3FF0000000000000 - 0x3FE6A09E667F3BCD)) >>> 52;
        var m = Vector.AsVectorDouble(bits - ((biased - Vector.Create(1023L)) << 52));
        var e = Vector.AsVectorDouble(biased + Vector.AsVectorInt64(Vector.Create(Rounder))) - Vector.Create(Rounder + 1023 + 64);
        var ratio = (m - Vector<double>.One) / (m + Vector<double>.One);
        var minusLog = Vector.MultiplyAddEstimate(-ratio, NormalApproximations.LogRatio(ratio * ratio), e * -Ln2);
        var size = NormalApproximations.TailQuantile(Vector.SquareRoot(minusLog) - Vector.Create(1.75));
        size = Vector.ConditionalSelect(Vector.Equals(t, Vector<double>.Zero), Vector.Create(double.PositiveInfinity), size);
        return Vector.CopySign(size, probability - Vector.Create(0.5));
    }

    private static void Refuse(Vector<double> probability)
    {
        for (int i = 0; i < Vector<double>.Count; i++)
            Require.Between(probability[i], 0, 1, nameof(probability));
    }
}
