namespace Auctions.Numerics;

/// <summary>Linear interpolation by fractional index, which allows ties and holds the end values outside the table.</summary>
internal static class Polyline
{
    /// <summary>The fractional index of x among sorted values; the last of any that equal it.</summary>
    public static double Position(ReadOnlySpan<double> sorted, double x)
    {
        int low = 0, high = sorted.Length - 1;
        if (x < sorted[low] || x >= sorted[high])
            return x < sorted[low] ? low : high;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = sorted[middle] <= x ? (middle, high) : (low, middle);
        }

        return low + (x - sorted[low]) / (sorted[high] - sorted[low]);
    }

    /// <summary>The value at a fractional index inside the table.</summary>
    public static double At(ReadOnlySpan<double> values, double position)
    {
        int below = (int)position;
        return position == below ? values[below] : values[below] + (position - below) * (values[below + 1] - values[below]);
    }

    /// <summary>The y at x, along the points (<paramref name="xs"/>, <paramref name="ys"/>).</summary>
    public static double Through(ReadOnlySpan<double> xs, ReadOnlySpan<double> ys, double x) => At(ys, Position(xs, x));
}
