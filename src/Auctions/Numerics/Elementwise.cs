using System.Numerics;
using System.Runtime.InteropServices;

namespace Auctions.Numerics;

/// <summary>
/// exp and ln of whole arrays, in place. A formula that chains several of them is several times faster as one pass for each, because the
/// processor then overlaps their latencies.
/// </summary>
internal static class Elementwise
{
    /// <summary>The least length of whole vectors that holds this many numbers.</summary>
    public static int Padded(int count) => (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>The vectors that hold the first <paramref name="count"/> values. The array must be <see cref="Padded"/>.</summary>
    public static Span<Vector<double>> Vectors(double[] values, int count) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan(0, Padded(count)));

    public static void Exp(Span<Vector<double>> values)
    {
        foreach (ref var value in values)
            value = Vector.Exp(value);
    }

    public static void Log(Span<Vector<double>> values)
    {
        foreach (ref var value in values)
            value = Vector.Log(value);
    }
}
