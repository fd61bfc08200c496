namespace Auctions.Distributions;

/// <summary>Quantiles from F and f: Newton's method on the log of the tail probability, kept inside a bracket.</summary>
internal static class TailInversion
{
    public static double Solve(Distribution distribution, double probability, bool upper)
    {
        // Mirrored for the upper tail, so that the tail probability always rises with x from 0 at `end`.
        double sign = upper ? -1 : 1, end = upper ? -distribution.Upper : distribution.Lower;
        double low = end, high = upper ? -distribution.Lower : distribution.Upper, x = Between(low, high), lastMove = double.PositiveInfinity;
        for (int iteration = 0; iteration < 2500; iteration++)
        {
            var (cdf, survival, density) = distribution.At(sign * x);
            double tail = upper ? survival : cdf;
            if (double.IsNaN(tail))
                throw new ArgumentException(Text.Of($"The distribution's cdf is NaN at {sign * x}."));
            (low, high) = tail < probability ? (x, high) : (low, x);

            // Near a finite end a tail is a power of the distance, for which a step in the log of the distance is exact.
            double gap = Math.Log(probability / tail), step = gap * tail / density;
            if (Math.Abs(gap) < 1e-15 || (Math.Abs(gap) < 0.1 && x + step == x && double.IsFinite(density)))
                break;
            double next = double.IsFinite(end) && Math.Abs(step) > 1e-4 * (x - end) ? end + (x - end) * Math.Exp(step / (x - end)) : x + step;
            if (Math.Abs(gap) < 1e-9 && Math.Abs(step) < 1e-8 * Math.Abs(x) && next >= low && next <= high)
                return sign * next;
            bool trusted = next > low && next < high && (iteration < 6 || Math.Abs(next - x) < 0.5 * lastMove);
            if (!trusted)
                next = Between(low, high);
            if (next <= low || next >= high)
                break;
            (lastMove, x) = (Math.Abs(next - x), next);
        }

        return sign * x;
    }

    private static double Between(double low, double high) => (double.IsFinite(low), double.IsFinite(high)) switch
    {
        (true, true) => low / 2 + high / 2,
        (true, false) => low + 1 + 2 * Math.Abs(low),
        (false, true) => high - 1 - 2 * Math.Abs(high),
        _ => 0,
    };
}
