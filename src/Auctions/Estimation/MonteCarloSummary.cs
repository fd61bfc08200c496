using MathNet.Numerics.Statistics;

namespace Auctions.Estimation;

/// <summary>How one quantity was estimated, over the replicates that converged.</summary>
/// <param name="Name">The quantity.</param>
/// <param name="Truth">Its true value.</param>
/// <param name="Bias">The mean estimate less the truth.</param>
/// <param name="BiasError">The Monte Carlo standard error of the bias.</param>
/// <param name="Rmse">The root mean squared error.</param>
/// <param name="StandardDeviation">The standard deviation of the estimates.</param>
/// <param name="MedianStandardError">The median of the reported standard errors, which should be near that standard deviation.</param>
/// <param name="Coverage">The share of 95% intervals that hold the truth. A missing interval counts as a miss.</param>
/// <param name="CoverageError">The Monte Carlo standard error of that share, if the true coverage is 95%.</param>
/// <param name="MissingIntervals">The replicates that gave no interval.</param>
public sealed record MonteCarloSummary(
    string Name, double Truth, double Bias, double BiasError, double Rmse, double StandardDeviation, double MedianStandardError,
    double Coverage, double CoverageError, int MissingIntervals)
{
    internal static MonteCarloSummary Of(string name, double truth, Estimate[] estimates)
    {
        double[] errors = [.. estimates.Select(estimate => estimate.Value - truth)];
        double count = errors.Length, spread = errors.StandardDeviation();
        return new(
            name, truth, errors.Mean(), spread / Math.Sqrt(count), errors.RootMeanSquare(), spread,
            estimates.Select(estimate => estimate.StandardError).Where(error => !double.IsNaN(error)).Median(),
            estimates.Count(estimate => estimate.Covers(truth)) / count, Math.Sqrt(0.95 * 0.05 / count),
            estimates.Count(estimate => double.IsNaN(estimate.Lower) || double.IsNaN(estimate.Upper)));
    }
}
