using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Auctions.Bidding.Collocation;

/// <summary>An 8 by 8 system with twelve right-hand sides, stored by rows: the one dense piece of linear algebra in the solver.</summary>
internal static class Block
{
    public const int Width = 20, Length = Basis.Size * Width;

    /// <summary>
    /// The right-hand sides: eight for the bids at the nodes, then the residual, the element's length, the bid at its right
    /// edge and the group's own y at its left edge.
    /// </summary>
    public const int Bids = 8, Residual = 16, Step = 17, RightBid = 18, Entering = 19;

    /// <summary>Gauss-Jordan elimination with partial pivoting, in place. A singular system leaves NaN or infinity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(Span<double> block)
    {
        const int Vectors = Width / 4;
        ref double cell = ref MemoryMarshal.GetReference(block[..Length]);
        ref var rows = ref Unsafe.As<double, Vector256<double>>(ref cell);
        for (int column = 0; column < Basis.Size; column++)
        {
            int best = column;
            double largest = Math.Abs(Unsafe.Add(ref cell, column * Width + column));
            for (int i = column + 1; i < Basis.Size; i++)
            {
                // A mild preference for the diagonal saves most of the swaps.
                double size = Math.Abs(Unsafe.Add(ref cell, i * Width + column));
                if (size > 4 * largest)
                    (best, largest) = (i, size);
            }

            double inverse = 1 / Unsafe.Add(ref cell, best * Width + column);
            ref var pivot = ref Unsafe.Add(ref rows, best * Vectors);
            ref var own = ref Unsafe.Add(ref rows, column * Vectors);
            Vector256<double> p0 = pivot * inverse, p1 = Unsafe.Add(ref pivot, 1) * inverse, p2 = Unsafe.Add(ref pivot, 2) * inverse;
            Vector256<double> p3 = Unsafe.Add(ref pivot, 3) * inverse, p4 = Unsafe.Add(ref pivot, 4) * inverse;
            for (int v = 0; best != column && v < Vectors; v++)
                Unsafe.Add(ref pivot, v) = Unsafe.Add(ref own, v);
            for (int i = 0; i < Basis.Size; i++)
            {
                ref var row = ref Unsafe.Add(ref rows, i * Vectors);
                var factor = Vector256.Create(Unsafe.Add(ref cell, i * Width + column));
                row -= factor * p0;
                Unsafe.Add(ref row, 1) -= factor * p1;
                Unsafe.Add(ref row, 2) -= factor * p2;
                Unsafe.Add(ref row, 3) -= factor * p3;
                Unsafe.Add(ref row, 4) -= factor * p4;
            }

            (own, Unsafe.Add(ref own, 1), Unsafe.Add(ref own, 2)) = (p0, p1, p2);
            (Unsafe.Add(ref own, 3), Unsafe.Add(ref own, 4)) = (p3, p4);
        }
    }

    /// <summary>Adds <paramref name="factor"/> times twelve numbers to twelve others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<double> total, double factor, ReadOnlySpan<double> part)
    {
        (Vector256.Create<double>(total) + factor * Vector256.Create(part)).CopyTo(total);
        (Vector256.Create<double>(total[4..]) + factor * Vector256.Create(part[4..])).CopyTo(total[4..]);
        (Vector256.Create<double>(total[8..]) + factor * Vector256.Create(part[8..])).CopyTo(total[8..]);
    }

    /// <summary>The inner product of twelve numbers with twelve others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Vector256.Sum(
        Vector256.Create(a) * Vector256.Create(b) + Vector256.Create(a[4..]) * Vector256.Create(b[4..])
        + Vector256.Create(a[8..]) * Vector256.Create(b[8..]));
}
