using Auctions.Numerics;
using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>A polynomial that rises from 0 to 1 over an element. Amounts drawn through it meet exactly at the edges and never dip.</summary>
internal sealed class Ramp
{
    private const int Samples = 24;
    private readonly double[] series;

    /// <summary>Rescales a Legendre series and, where errors would make it dip, mixes in just enough of a straight line.</summary>
    /// <param name="shape">The series.</param>
    /// <param name="mayRest">
    /// Whether the ramp may rest at 0 and at 1. A group that starts or stops bidding has a slope of 0 there, give or take an error,
    /// and a straight line mixed in for that would spread the error over the element, many times larger.
    /// </param>
    public Ramp(ReadOnlySpan<double> shape, bool mayRest)
    {
        series = shape.ToArray();
        double left = Sum(series, 0).Value, rise = Sum(series, 1).Value - left, lowest = LowestSlope(series, mayRest) / rise;
        double kept = !(rise > 0) ? 0 : lowest >= 0 ? 1 : 1 / (1 - 1.5 * lowest);
        series[0] -= left;
        for (int n = 0; n < series.Length; n++)
            series[n] = (kept > 0 ? kept * series[n] / rise : 0) + (n < 2 ? (1 - kept) / 2 : 0);
    }

    /// <summary>The least slope of a series, or a positive lower bound on it. It may leave out the ends, as far as they overshoot.</summary>
    public static double LowestSlope(ReadOnlySpan<double> series, bool skipsOvershoots = false)
    {
        double lowest = 2 * series[1];
        for (int n = 2; n < series.Length; n++)
            lowest -= n * (n + 1) * Math.Abs(series[n]);
        if (lowest > 0.2 * series[1])
            return lowest;
        Span<(double Value, double Slope)> points = stackalloc (double, double)[Samples + 1];
        for (int i = 0; i <= Samples; i++)
        {
            double t = (double)i / Samples;
            points[i] = Sum(series, t * t * (3 - 2 * t));
        }

        int first = 0, last = Samples;
        while (skipsOvershoots && first < Samples / 3 && points[first].Value <= points[0].Value)
            first++;
        while (skipsOvershoots && last > 2 * Samples / 3 && points[last].Value >= points[Samples].Value)
            last--;
        lowest = double.PositiveInfinity;
        foreach (var point in points[first..(last + 1)])
            lowest = Math.Min(lowest, point.Slope);
        return lowest;
    }

    public (double Value, double Slope) At(double t)
    {
        var (value, slope) = Sum(series, t);
        return (Math.Clamp(value, 0, 1), value is < -1e-15 or > 1 + 1e-15 ? 0 : slope);
    }

    /// <summary>The t at which the ramp equals <paramref name="share"/>, or the nearer end.</summary>
    public double Invert(double share)
    {
        if (!(share > 0) || share >= 1)
            return share >= 1 ? 1 : 0;
        var equation = new Reaches(series, share);
        return Roots.Newton(ref equation, 0, 1, share, "The place of a bid within its element", width: 1e-16);
    }

    private readonly struct Reaches(double[] series, double share) : INewtonEquation
    {
        public NewtonStep At(double t)
        {
            var (value, slope) = Sum(series, t);
            double next = t + (share - value) / slope;
            bool settled = Math.Abs(next - t) < 1e-9 * slope;
            return new(value - share, settled ? Math.Clamp(next, 0, 1) : next, settled);
        }
    }
}
