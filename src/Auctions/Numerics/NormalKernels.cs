using System.Numerics;
using System.Runtime.CompilerServices;

namespace Auctions.Numerics;

/// <summary>The normal functions on one vector. Scalar calls use them too, so a value does not depend on how it is asked for.</summary>
internal static class NormalKernels
{
    /// <summary>Beyond this the density and the tail underflow to 0.</summary>
    public const double Reach = 39;

    private const double Ln2 = 0.6931471805599453, Ln2Rest = 2.3190468138462996e-17, Centre = 15.0 / 32;

    // Adding 1.5 × 2^52 rounds a number to an integer, and leaves that integer in the low bits.
    private const double Rounder = 6755399441055744;

    /// <summary>|z|, capped at <see cref="Reach"/>. NaN stays NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Distance(Vector<double> z) =>
        Vector.ConditionalSelect(Vector.GreaterThan(Vector.Abs(z), Vector.Create(Reach)), Vector.Create(Reach), Vector.Abs(z));

    /// <summary>φ(x), for 0 ≤ x ≤ <see cref="Reach"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Density(Vector<double> x)
    {
        // -x²/2 = n ln 2 + r. The square's rounding error is carried into r, as it would cost three digits in the far tail.
        Vector<double> half = -0.5 * x, exponent = half * x, lost = Vector.FusedMultiplyAdd(half, x, -exponent);
        Vector<double> rounded = Vector.MultiplyAddEstimate(exponent, Vector.Create(1 / Ln2), Vector.Create(Rounder)),
            n = rounded - Vector.Create(Rounder);
        var r = Vector.FusedMultiplyAdd(n, Vector.Create(-Ln2), exponent) + Vector.MultiplyAddEstimate(n, Vector.Create(-Ln2Rest), lost);

        // 2^n is applied as 2^(n + 128) 2^-128, so that results below the normal range round properly.
        var power = Vector.AsVectorDouble((Vector.AsVectorInt64(rounded) + Vector.Create(1023L + 128)) << 52);
        return NormalApproximations.ScaledExp(r) * power * 2.938735877055719e-39;
    }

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
