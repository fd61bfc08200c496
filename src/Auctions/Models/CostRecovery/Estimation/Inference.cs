using System.Collections.Immutable;
using Auctions.Estimation;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Intervals for a vector of statistics. The best point estimate has a bias as large as its noise, so intervals are built around an
/// undersmoothed estimate, from that one's bootstrap, and are then widened where needed to hold the point estimate.
/// </summary>
internal sealed class Inference
{
    private readonly double[] point;

    public Inference(double[] point, double[] centre, IReadOnlyList<ImmutableArray<double>> draws)
    {
        (this.point, Centre) = (point, centre);
        Draws = [.. centre.Select((_, i) => draws.Select(draw => draw[i]).ToArray())];
        Errors = [.. Draws.Select(values => ArrayStatistics.StandardDeviation(values))];
    }

    /// <summary>The undersmoothed estimates.</summary>
    public double[] Centre { get; }

    /// <summary>By statistic, then by replicate.</summary>
    public double[][] Draws { get; }

    public double[] Errors { get; }

    public int Replicates => Draws[0].Length;

    public double Point(int i) => point[i];

    public (double Lower, double Upper) Interval(int i, double critical = Estimation.Estimate.Critical) =>
        (Math.Min(point[i], Centre[i] - critical * Errors[i]), Math.Max(point[i], Centre[i] + critical * Errors[i]));

    public Estimate Estimate(string name, int i)
    {
        var (lower, upper) = Interval(i);
        var estimate = new Estimate(name, point[i], Errors[i]);
        return Replicates == 0 ? estimate : estimate.WithInterval(lower, upper, IntervalKind.Bootstrap);
    }

    /// <summary>The multiple of the standard errors within which all these statistics lie at once in 95% of the replicates.</summary>
    public double UniformCritical(IEnumerable<int> statistics)
    {
        int[] varying = [.. statistics.Where(i => Errors[i] > 0)];
        return varying.Length == 0
            ? Estimation.Estimate.Critical
            : Math.Max(Estimation.Estimate.Critical, Enumerable.Range(0, Replicates)
                .Select(r => varying.Max(i => Math.Abs(Draws[i][r] - Centre[i]) / Errors[i])).QuantileCustom(0.95, QuantileDefinition.R6));
    }
}
