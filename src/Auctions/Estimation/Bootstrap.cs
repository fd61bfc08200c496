using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Estimation;

/// <summary>
/// Standard errors and percentile intervals by estimating again on resampled auctions or on simulated data, in parallel. A replicate fails if its
/// function returns null or NaN, or throws <see cref="SolverException"/> or <see cref="BidDataException"/>. Failures are counted and left out.
/// </summary>
public sealed record Bootstrap : Replication
{
    internal const string Kind = "bootstrap";

    // Every replicate under way holds an index for each.
    private const int MostClusters = 100_000_000;

    /// <summary>The bootstrap by auction.</summary>
    /// <param name="original">The estimates from the data. Their names, values and bounds are kept.</param>
    /// <param name="auctions">The number of auctions, or other independent clusters.</param>
    /// <param name="estimate">
    /// The estimates from the auctions at the given indices, drawn with replacement. One drawn twice counts as two auctions.
    /// </param>
    /// <param name="progress">Told of each finished replicate.</param>
    /// <param name="cancellation">Stops the run. Finished replicates stay in the checkpoint.</param>
    public BootstrapResult Resample(
        Estimates original, int auctions, Func<int[], IReadOnlyList<double>?> estimate, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default)
    {
        Require.Count(auctions, 2, MostClusters);
        Require.NotNull(estimate);
        int[] Draw(SeededRandom random) => [.. Enumerable.Range(0, auctions).Select(_ => random.NextIndex(auctions)).Order()];
        return Run(original, $"{auctions} auctions", random => estimate(Draw(random)), progress, cancellation);
    }

    /// <summary>
    /// The parametric bootstrap: <paramref name="estimate"/> simulates data from the stream that it is given, and returns the estimates
    /// from them.
    /// </summary>
    public BootstrapResult Parametric(
        Estimates original, Func<SeededRandom, IReadOnlyList<double>?> estimate, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        Run(original, "parametric", Require.NotNull(estimate), progress, cancellation);

    /// <summary>
    /// The same, where each of the draws ends with <paramref name="added"/> more values. They are no part of a checkpoint's
    /// identity, so one that was written without them still resumes.
    /// </summary>
    internal BootstrapResult Parametric(
        Estimates original, int added, Func<SeededRandom, IReadOnlyList<double>?> estimate,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellation) => Run(original, "parametric", estimate, progress, cancellation, added);

    /// <summary>These options as a fit keeps them: for all the replicates, whichever this run was given.</summary>
    internal Bootstrap Whole() => this with { Range = Range.All };

    private BootstrapResult Run(
        Estimates original, string scheme, Func<SeededRandom, IReadOnlyList<double>?> estimate, IProgress<ProgressReport>? progress,
        CancellationToken cancellation, int added = 0)
    {
        // The point estimates stand for the data and the model: if either changes, so do they.
        string settings = $"{scheme}; {string.Join(", ", Require.NotNull(original).Items.Select(item => Text.Of($"{item.Name} = {item.Value:G9}")))}";
        var (replicates, diagnostics) = Run(Kind, settings, original.Count, random =>
        {
            double[] values = [.. estimate(random) ?? throw new SolverException("The estimator did not converge.")];
            if (values.Length != original.Count + added)
                throw new ArgumentException($"A replicate gave {values.Length} values for {original.Count} estimates.", nameof(estimate));
            return original.Items.Where((item, k) => double.IsFinite(item.Value) && !double.IsFinite(values[k])).FirstOrDefault() is { } lost
                ? throw new SolverException($"{lost.Name} is not finite.")
                : values;
        }, progress, cancellation, added);

        var good = replicates.FindAll(replicate => replicate.Failure is null);
        if (good.Count < 2 && replicates.Count == Replicates)
            throw new SolverException($"The bootstrap gives no standard errors. {diagnostics[0].Message}");
        if (good.Count < 0.95 * replicates.Count)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                "Failed replicates tend to be the extreme ones, so with this many the bootstrap intervals may be too narrow."));
        }

        return new()
        {
            Estimates = Summarise(original, good),
            Draws = [.. good.Select(replicate => replicate.Values)],
            Failed = replicates.Count - good.Count,
            Missing = Replicates - replicates.Count,
            Diagnostics = [.. diagnostics],
        };
    }

    private static Estimates Summarise(Estimates original, List<Replicate> good)
    {
        double[][] draws = [.. original.Items.Select((_, k) => good.Select(replicate => replicate.Values[k]).ToArray())];
        var covariance = TallMatrix.Covariance(draws);
        return new(
            [.. original.Items.Select((item, k) =>
            {
                // The quantile at rank p (B + 1), whose coverage is right in small runs.
                double Percentile(double p) =>
                    good.Count < 2 || !double.IsFinite(item.Value) ? double.NaN : draws[k].QuantileCustom(p, QuantileDefinition.R6);
                return item.Interval == IntervalKind.Fixed
                    ? item
                    : new Estimate(item.Name, item.Value, Math.Sqrt(covariance[k, k])) { Minimum = item.Minimum, Maximum = item.Maximum }
                        .WithInterval(Percentile(0.025), Percentile(0.975), IntervalKind.Bootstrap);
            })],
            [.. covariance.EnumerateRows().Select(row => row.ToImmutableArray())]);
    }
}
