using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Ends a search that has stopped gaining. Where entry has several equilibria the criterion jumps, and a search would
/// creep up to a jump for hundreds of steps, each of them slow.
/// </summary>
internal static class StallGuard
{
    // A gain in the criterion of a tenth of a standard error, or this share of it where it is over 100.
    private const double Gain = 0.01, RelativeGain = 1e-4;

    // Verifying an optimum takes two evaluations for each parameter and a few more, none of which gains.
    private const int PerParameter = 3, Spare = 20;

    private const string Reason = "the search stopped gaining short of a minimum. The criterion jumps where entry has "
        + "several equilibria, as it has when entry costs or bids barely differ between firms";

    /// <summary>The estimates, and whether their search had to be ended short of a minimum.</summary>
    public static (GmmFit Fit, bool Stalled) Estimate(
        Gmm estimator, int auctions, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        // Two-step GMM changes its weight midway, so that the criterion watched here is not the one minimised.
        if (estimator.Weighting != GmmWeighting.OneStep)
            return (estimator.Estimate(progress, cancellation), false);
        double[] best = [];
        var (least, lastGained, idle) = (double.PositiveInfinity, double.PositiveInfinity, 0);
        int patience = (1 + estimator.Starts.Count) * (PerParameter * estimator.Parameters.Count + Spare);
        double[] Means(double[] x)
        {
            double[] means = estimator.Means!(x);
            double value = auctions * TallMatrix.Dot(means, TallMatrix.Times(estimator.Weight!, means));
            (least, best) = value < least ? (value, [.. x]) : (least, best);
            (lastGained, idle) =
                value + Math.Max(Gain, RelativeGain * value) < lastGained ? (value, 0) : (lastGained, idle + 1);
            return idle > patience ? throw new StallException() : means;
        }

        try
        {
            return ((estimator with { Means = Means }).Estimate(progress, cancellation), false);
        }
        catch (StallException)
        {
            var fit = (estimator with
            {
                Parameters = estimator.Parameters.StartingAt(best),
                Starts = [],
                Search = new() { MaxIterations = 0, Tolerance = Gain },
            }).Estimate(null, cancellation);
            return fit.Converged ? (fit, false) : (fit with
            {
                StopReason = Reason,
                Diagnostics = [.. fit.Diagnostics.Select(item =>
                    item.Code == DiagnosticCode.NotConverged ? ExtremumEstimator.NotConverged(Reason) : item)],
            }, true);
        }
    }

    private sealed class StallException : Exception;
}
