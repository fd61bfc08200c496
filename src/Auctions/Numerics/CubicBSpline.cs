namespace Auctions.Numerics;

/// <summary>The cubic B-spline on the integers: a smoothing kernel with mean 0 and variance 1/3 at any position.</summary>
internal static class CubicBSpline
{
    /// <summary>The weights of the four integers about x, and their derivatives in x. Returns the first integer.</summary>
    public static int Weights(double x, Span<double> weights, Span<double> slopes)
    {
        double floor = Math.Floor(x), f = x - floor, g = 1 - f;
        (weights[0], slopes[0]) = (g * g * g / 6, -g * g / 2);
        (weights[1], slopes[1]) = (2.0 / 3 - f * f * (1 - f / 2), f * (1.5 * f - 2));
        (weights[2], slopes[2]) = (2.0 / 3 - g * g * (1 - g / 2), g * (2 - 1.5 * g));
        (weights[3], slopes[3]) = (f * f * f / 6, f * f / 2);
        return (int)floor - 1;
    }
}
