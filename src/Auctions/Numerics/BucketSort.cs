using System.Buffers;

namespace Auctions.Numerics;

/// <summary>
/// Sorts in linear time where values are spread smoothly, as a large sample of log bids is. The result is that of <c>Array.Sort</c>, and
/// so is the time where they are not.
/// </summary>
internal static class BucketSort
{
    private const int Fewest = 256, PerBucket = 2;

    public static void Sort(Span<double> values)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (double value in values)
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        int last = values.Length / PerBucket;
        double scale = last / (high - low);
        if (values.Length < Fewest || !(scale > 0 && double.IsFinite(scale)))
        {
            values.Sort();
            return;
        }

        // ends[b] is first the size of bucket b, then its start, and once it is filled its end.
        double[] copy = ArrayPool<double>.Shared.Rent(values.Length);
        int[] rented = ArrayPool<int>.Shared.Rent(last + 1);
        Span<int> ends = rented.AsSpan(0, last + 1);
        ends.Clear();
        values.CopyTo(copy);
        foreach (double value in values)
            ends[(int)((value - low) * scale)]++;
        for (int b = 0, start = 0; b <= last; b++)
            (ends[b], start) = (start, start + ends[b]);
        foreach (double value in copy.AsSpan(0, values.Length))
            values[ends[(int)((value - low) * scale)]++] = value;
        for (int b = 0, start = 0; b <= last; start = ends[b++])
        {
            if (ends[b] - start > 1)
                values[start..ends[b]].Sort();
        }

        ArrayPool<double>.Shared.Return(copy);
        ArrayPool<int>.Shared.Return(rented);
    }
}
