using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Auctions.Numerics;

/// <summary>The derivatives that a <see cref="Dual{T}"/> carries: a fixed number of doubles, laid end to end.</summary>
internal interface ISlopes<T>
    where T : unmanaged, ISlopes<T>
{
    static abstract int Count { get; }

    /// <summary>x a.</summary>
    static abstract T Times(double x, in T a);

    /// <summary>x a + b.</summary>
    static abstract T TimesPlus(double x, in T a, in T b);
}

/// <summary>No derivatives: code on such duals compiles to plain arithmetic.</summary>
internal readonly struct NoSlopes : ISlopes<NoSlopes>
{
    public static int Count => 0;

    public static NoSlopes Times(double x, in NoSlopes a) => default;

    public static NoSlopes TimesPlus(double x, in NoSlopes a, in NoSlopes b) => default;
}

internal readonly struct Slopes12(Vector256<double> a, Vector256<double> b, Vector256<double> c) : ISlopes<Slopes12>
{
    private readonly Vector256<double> first = a, second = b, third = c;

    public static int Count => 12;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slopes12 Times(double x, in Slopes12 a) => new(x * a.first, x * a.second, x * a.third);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slopes12 TimesPlus(double x, in Slopes12 a, in Slopes12 b) =>
        new(x * a.first + b.first, x * a.second + b.second, x * a.third + b.third);
}

internal readonly struct Slopes48(Slopes12 a, Slopes12 b, Slopes12 c, Slopes12 d) : ISlopes<Slopes48>
{
    private readonly Slopes12 first = a, second = b, third = c, fourth = d;

    public static int Count => 48;

    public static Slopes48 Times(double x, in Slopes48 a) => TimesPlus(x, a, default);

    public static Slopes48 TimesPlus(double x, in Slopes48 a, in Slopes48 b) => new(
        Slopes12.TimesPlus(x, a.first, b.first), Slopes12.TimesPlus(x, a.second, b.second),
        Slopes12.TimesPlus(x, a.third, b.third), Slopes12.TimesPlus(x, a.fourth, b.fourth));
}
