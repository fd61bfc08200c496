using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Auctions.Numerics;

/// <summary>A number with its derivatives in several inputs: forward-mode automatic differentiation.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Dual<T>(double value, T slopes)
    where T : unmanaged, ISlopes<T>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public readonly double Value = value;

    public readonly T Slopes = slopes;

    /// <summary>Whether it moves with any input.</summary>
    public bool Varies => Lanes(in Slopes).ContainsAnyExcept(0.0);

    [MethodImpl(Inline)]
    public static implicit operator Dual<T>(double constant) => new(constant, default);

    [MethodImpl(Inline)]
    public static Dual<T> operator +(in Dual<T> a, in Dual<T> b) =>
        new(a.Value + b.Value, T.TimesPlus(1, a.Slopes, b.Slopes));

    [MethodImpl(Inline)]
    public static Dual<T> operator -(in Dual<T> a, in Dual<T> b) =>
        new(a.Value - b.Value, T.TimesPlus(-1, b.Slopes, a.Slopes));

    [MethodImpl(Inline)]
    public static Dual<T> operator -(in Dual<T> a) => a.Chain(-a.Value, -1);

    [MethodImpl(Inline)]
    public static Dual<T> operator *(double x, in Dual<T> a) => a.Chain(x * a.Value, x);

    [MethodImpl(Inline)]
    public static Dual<T> operator *(in Dual<T> a, in Dual<T> b) =>
        new(a.Value * b.Value, T.TimesPlus(b.Value, a.Slopes, T.Times(a.Value, b.Slopes)));

    [MethodImpl(Inline)]
    public static Dual<T> operator /(in Dual<T> a, in Dual<T> b)
    {
        double ratio = a.Value / b.Value;
        return new(ratio, T.Times(1 / b.Value, T.TimesPlus(-ratio, b.Slopes, a.Slopes)));
    }

    /// <summary>The input with this index. Without slopes it is a constant.</summary>
    public static Dual<T> Input(double value, int index)
    {
        T slopes = default;
        if (T.Count > 0)
            MemoryMarshal.Cast<T, double>(new Span<T>(ref slopes))[index] = 1;
        return new(value, slopes);
    }

    /// <summary>Slopes as doubles.</summary>
    public static ReadOnlySpan<double> Lanes(ref readonly T slopes) =>
        MemoryMarshal.Cast<T, double>(new ReadOnlySpan<T>(in slopes));

    /// <summary>The chain rule: f of this number, given f and f' at its value.</summary>
    [MethodImpl(Inline)]
    public Dual<T> Chain(double f, double derivative) => new(f, T.Times(derivative, Slopes));

    /// <summary>This number, moving also with another at the rate given. Its value stays.</summary>
    [MethodImpl(Inline)]
    public Dual<T> MovingWith(in Dual<T> other, double rate) => new(Value, T.TimesPlus(rate, other.Slopes, Slopes));

    /// <summary>The linear approximation after the inputs move by so much.</summary>
    public double After(ReadOnlySpan<double> moves)
    {
        var (lanes, sum) = (Lanes(in Slopes).Length, Value);
        for (int k = 0; k < Math.Min(lanes, moves.Length); k++)
            sum += Lanes(in Slopes)[k] * moves[k];
        return sum;
    }

    public Dual<T> AtLeast(double floor) => Value >= floor ? this : floor;

    public Dual<T> AtMost(double ceiling) => Value <= ceiling ? this : ceiling;

    [MethodImpl(Inline)]
    public Dual<T> Exp()
    {
        double exp = Math.Exp(Value);
        return Chain(exp, exp);
    }

    [MethodImpl(Inline)]
    public Dual<T> Log() => Chain(Math.Log(Value), 1 / Value);

    public Dual<T> Sqrt() => Chain(Math.Sqrt(Value), 0.5 / Math.Sqrt(Value));

    public Dual<T> Sinh() => Chain(Math.Sinh(Value), Math.Cosh(Value));

    public Dual<T> Asinh() => Chain(Math.Asinh(Value), 1 / Math.Sqrt(1 + Value * Value));

    public Dual<T> Power(int exponent)
    {
        if (exponent == 0)
            return 1;
        double lower = 1, square = Value;
        for (int left = exponent - 1; left > 0; left >>= 1, square *= square)
            lower *= (left & 1) == 1 ? square : 1;
        return Chain(lower * Value, exponent * lower);
    }

    public Dual<T> NormalCdf()
    {
        var (density, cdf) = StandardNormal.DensityAndCdf(Value);
        return Chain(cdf, density);
    }

    public Dual<T> NormalDensity()
    {
        double density = StandardNormal.Density(Value);
        return Chain(density, -Value * density);
    }

    public Dual<T> NormalQuantile()
    {
        double z = StandardNormal.Quantile(Value);
        return Chain(z, 1 / StandardNormal.Density(z));
    }
}
