using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models;

/// <summary>A vector of parameters with its sampling error, from which any function of it gets an interval.</summary>
public sealed record Uncertainty
{
    private Uncertainty(IEnumerable<double> point) => Point = [.. Require.NotNull(point)];

    internal ImmutableArray<double> Point { get; }

    internal bool IsKnown => Estimates is null && Draws.IsEmpty;

    /// <summary>
    /// For draws of an undersmoothed estimate, whose centre is not the point: the interval is normal about their mean, and
    /// is widened to hold the point.
    /// </summary>
    internal bool Recentred { get; init; }

    private Estimates? Estimates { get; init; }

    private ImmutableArray<ImmutableArray<double>> Draws { get; init; } = [];

    /// <summary>Parameters taken as known. Results have no standard errors.</summary>
    public static Uncertainty None(params IEnumerable<double> point) => new(point);

    /// <summary>The delta method, from estimates and their covariance.</summary>
    public static Uncertainty Delta(Estimates estimates) => new(Require.NotNull(estimates).Values) { Estimates = estimates };

    /// <summary>Percentile intervals, from a point and its bootstrap replicates.</summary>
    public static Uncertainty Bootstrap(IEnumerable<double> point, IEnumerable<ImmutableArray<double>> draws)
    {
        var made = new Uncertainty(point) { Draws = [.. Require.NotNull(draws)] };
        return made.Draws.All(draw => !draw.IsDefault && draw.Length == made.Point.Length)
            ? made
            : throw new ArgumentException($"Every draw needs {made.Point.Length} values, as the point has.", nameof(draws));
    }

    /// <summary>
    /// Unnamed estimates of a function whose value at the point is known. A draw at which it cannot be solved is left out,
    /// and <paramref name="diagnostics"/> is told.
    /// </summary>
    internal Estimate[] Of(
        double[] atPoint, Func<double[], double[]> function, List<Diagnostic> diagnostics, CancellationToken cancellation)
    {
        if (Estimates is not null)
            return Estimates.DeltaEach(function, cancellation);
        double[][] solved = [.. Cores.Map(Draws.Length, r => Try(function, [.. Draws[r]]), cancellation).OfType<double[]>()];
        if (solved.Length < Draws.Length)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.FailedReplicates,
                Text.Of($"{Draws.Length - solved.Length} of {Draws.Length} bootstrap replicates could not be solved. ")
                + "They tend to be the extreme ones, so the policies' intervals may be too narrow."));
        }

        return [.. atPoint.Select((value, i) => Summarise(value, Array.ConvertAll(solved, values => values[i])))];
    }

    private static double[]? Try(Func<double[], double[]> function, double[] draw)
    {
        try
        {
            return function(draw);
        }
        catch (SolverException)
        {
            return null;
        }
    }

    private Estimate Summarise(double value, double[] draws)
    {
        if (draws.Length < 2 || !double.IsFinite(value + draws.Sum()))
            return new("", value, double.NaN);
        var (mean, error) = ArrayStatistics.MeanStandardDeviation(draws);

        // The quantile at rank p (B + 1), whose coverage is right in small runs.
        var (lower, upper) = Recentred
            ? (Math.Min(value, mean - Estimate.Critical * error), Math.Max(value, mean + Estimate.Critical * error))
            : (draws.QuantileCustom(0.025, QuantileDefinition.R6), draws.QuantileCustom(0.975, QuantileDefinition.R6));
        return new Estimate("", value, error).WithInterval(lower, upper, IntervalKind.Bootstrap);
    }
}
