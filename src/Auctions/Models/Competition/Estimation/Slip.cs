namespace Auctions.Models.Competition;

/// <summary>
/// A wrong record, in logs about the project's fitted scale: Student's t with 2 degrees of freedom. Its tails are so
/// heavy that no record, however far off, moves the fit much.
/// </summary>
internal static class Slip
{
    /// <summary>The density, and the slope of its logarithm.</summary>
    public static (double Density, double LogSlope) At(double residual, double scale)
    {
        double x = residual / scale, kernel = 2 + x * x;
        return (1 / (scale * kernel * Math.Sqrt(kernel)), -3 * x / (scale * kernel));
    }

    public static double Quantile(double probability, double scale) =>
        scale * (2 * probability - 1) / Math.Sqrt(2 * probability * (1 - probability));
}
