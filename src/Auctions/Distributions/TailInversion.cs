using Auctions.Numerics;

namespace Auctions.Distributions;

/// <summary>Quantiles from F and f: Newton's method on the log of the tail probability, kept inside a bracket.</summary>
internal static class TailInversion
{
    public static double Solve(Distribution distribution, double probability, bool upper)
    {
        // Mirrored for the upper tail, so that the tail probability always rises with x from 0 at `end`.
        double sign = upper ? -1 : 1, end = upper ? -distribution.Upper : distribution.Lower;
        double far = upper ? -distribution.Lower : distribution.Upper;
        var equation = new Tail(distribution, probability, sign, end);
        double x = Roots.Newton(ref equation, end, far, Roots.Split(end, far), "The quantile");
        return sign * (equation.Overflowed ? x * double.PositiveInfinity : x);
    }

    private struct Tail(Distribution distribution, double probability, double sign, double end) : INewtonEquation
    {
        // From here the bracket cannot be widened again.
        private const double Farthest = double.MaxValue / 3;

        /// <summary>Whether the tail is so heavy that the quantile is beyond the range of doubles.</summary>
        public bool Overflowed { get; private set; }

        public NewtonStep At(double x)
        {
            var (cdf, survival, density) = distribution.At(sign * x);
            double tail = sign < 0 ? survival : cdf;
            if (double.IsNaN(tail))
                throw new ArgumentException(Text.Of($"The distribution's cdf is NaN at {sign * x}."));
            Overflowed = tail > probability ? x <= -Farthest : x >= Farthest;
            double gap = Math.Log(probability / tail), step = gap * tail / density;
            if (Overflowed || Math.Abs(gap) < 1e-15 || (Math.Abs(gap) < 0.1 && x + step == x && double.IsFinite(density)))
                return NewtonStep.Root(x);

            // Near a finite end a tail is a power of the distance, for which a step in the log of the distance is exact.
            bool nearEnd = double.IsFinite(end) && Math.Abs(step) > 1e-4 * (x - end);
            double next = nearEnd ? end + (x - end) * Math.Exp(step / (x - end)) : x + step;
            bool settled = Math.Abs(gap) < 1e-9 && Math.Abs(step) < 1e-8 * Math.Abs(x);
            return new(tail - probability, settled || next > end ? next : double.NaN, settled);
        }
    }
}
