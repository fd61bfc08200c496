using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// The generalised method of moments: minimises m(θ)' W m(θ) within bounds, where m is the mean of the observations' contributions and
/// has expectation 0 at the truth. Standard errors are the sandwich, so hold under any weight.
/// </summary>
public sealed record Gmm : ExtremumEstimator
{
    private const int MaxWeightUpdates = 100, MaxFirstSteps = 5;

    // At a start in the wrong units the moments' spreads say nothing. A first step is taken again if they change this
    // unevenly.
    private const double Disproportion = 1e3;

    /// <summary>The moments' names.</summary>
    public required IReadOnlyList<string> Moments { get; init; }

    /// <summary>
    /// The block of each moment, such as "bids" or "entry", for <see cref="GmmFit.BlockTests"/>. By default each is its own.
    /// </summary>
    public IReadOnlyList<string>? Blocks { get; init; }

    /// <summary>The contributions at θ: a row for each observation and a column for each moment.</summary>
    public required Func<double[], Matrix<double>> Contributions { get; init; }

    /// <summary>The column means of <see cref="Contributions"/>, where they can be had more cheaply. The search then calls only this.</summary>
    public Func<double[], double[]>? Means { get; init; }

    /// <summary>The derivatives of the means, a row for each moment and a column for each parameter. By default they are numerical.</summary>
    public Func<double[], Matrix<double>>? Jacobian { get; init; }

    /// <summary>
    /// At θ, the influence on the mean moments of earlier steps' estimates γ: <c>firstFit.Influence.Through(∂m/∂γ)</c>, with the same cluster
    /// labels. It enters the weight, the standard errors and the J test.
    /// </summary>
    public Func<double[], Influence>? FirstStep { get; init; }

    /// <summary>Two-step by default.</summary>
    public GmmWeighting Weighting { get; init; }

    /// <summary>The first step's weight, positive definite. By default, the inverse of each moment's variance at the start.</summary>
    public Matrix<double>? Weight { get; init; }

    /// <summary>
    /// S, where each contribution is an observation less one pooled mean over S simulated data sets: their variance is multiplied by 1 +
    /// 1/S. Leave it unset where each observation has its own simulations, as with <see cref="SimulatedMoments"/>, whose contributions hold
    /// that noise already.
    /// </summary>
    public int? Simulations { get; init => field = value is { } count ? Require.AtLeast(count, 1, nameof(Simulations)) : null; }

    private bool Efficient => Weighting is GmmWeighting.TwoStep or GmmWeighting.Iterated;

    /// <summary>Estimates the parameters from every start.</summary>
    /// <exception cref="SolverException">The moments cannot be computed at any start.</exception>
    /// <exception cref="BidDataException">There are too few clusters to estimate the weight.</exception>
    public GmmFit Estimate(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var space = Space(cancellation);
        int free = Enumerable.Range(0, space.Count).Count(space.IsFree);
        if (Require.NotNull(Moments).Count < Math.Max(free, 1))
            throw new ArgumentException($"{Text.Count(Moments.Count, "moment")} cannot identify {Text.Count(free, "free parameter")}.");
        if (Blocks is not null && Blocks.Count != Moments.Count)
            throw new ArgumentException($"There are {Blocks.Count} blocks named for {Text.Count(Moments.Count, "moment")}.");
        var starts = AllStarts(space);
        var root = FirstRoot(starts);
        var optima = Minimise(Objective(Reporting(space, progress, "GMM step 1"), root), starts, "moments");
        var sample = new MomentSample(this, [.. optima[0].Point]);
        bool ownWeight = Weight is not null || (Weighting == GmmWeighting.OneStep && Moments.Count > free);
        for (int again = 0; !ownWeight && again < MaxFirstSteps && IsOutOfProportion(root, sample.DiagonalRoot()); again++)
        {
            root = sample.DiagonalRoot();
            optima = Minimise(Objective(Reporting(space, progress, "GMM step 1"), root),
                [[.. optima[0].Point], .. starts], "moments");
            sample = new(this, [.. optima[0].Point]);
        }

        if (Efficient && sample.Influence.Clusters.Length <= Moments.Count)
        {
            throw new BidDataException($"Weighting {Text.Count(Moments.Count, "moment")} needs more than {Moments.Count} independent "
                + $"observations, but there are {sample.Influence.Clusters.Length}.");
        }

        var weighted = sample;
        List<Diagnostic> diagnostics = [];
        bool settled = Weighting == GmmWeighting.OneStep;
        int steps = 1;
        while (!settled && steps <= MaxWeightUpdates)
        {
            (weighted, root) = (sample, Efficient ? sample.EfficientRoot() : sample.DiagonalRoot());
            var objective = Objective(Reporting(space, progress, $"GMM step {++steps}"), root);
            double before = objective.At([.. optima[0].Point]).Value;

            // A new weight can reorder the optima, so the second step starts from each of the first's.
            optima = Minimise(objective, [.. optima.Take(steps == 2 ? 3 : 1).Select(run => run.Point.ToArray())], "moments");
            sample = new(this, [.. optima[0].Point]);

            // A diagonal first weight all but ignores what a nearly collinear moment adds, so the second then needs a third.
            settled = (Weighting != GmmWeighting.Iterated
                && !(steps == 2 && Efficient && Weight is null && weighted.IsIllConditioned))
                || before - optima[0].Value <= Math.Max(1e-7, Search.Tolerance);
        }

        if (!settled && optima[0].Converged)
        {
            optima[0] = optima[0] with
            {
                Converged = false,
                StopReason = $"the estimates were still moving after {MaxWeightUpdates} updates of the weight, "
                    + "as happens when the model is rejected. Use two steps",
            };
        }

        diagnostics.AddRange(SearchDiagnostics(optima, "criterion"));
        diagnostics.AddRange((Efficient ? weighted : sample).NameRedundant(Moments, leftOut: Efficient));
        progress?.Report(new("standard errors", 0));
        return Summarise(space, optima[0], root, sample, diagnostics) with { Steps = steps };
    }

    /// <summary>
    /// The estimate with the interval of values at which the criterion, under the fit's weight, rises by less than the 95% point of chi-squared.
    /// It holds better than the normal one near a bound or where the moments are curved. An end that cannot be located is NaN.
    /// </summary>
    public Estimate ProfileInterval(GmmFit fit, string name, CancellationToken cancellation = default)
    {
        var root = Matrix<double>.Build.DenseOfRows(Require.NotNull(fit).WeightRoot.Select(row => row.AsEnumerable()));
        return Profile(
            fit.Estimates, name, Space(cancellation), space => Objective(space, root), 1 / fit.DesignEffects[fit.Estimates.IndexOf(name)]);
    }

    internal static double[] ColumnMeans(Matrix<double> rows) => (rows.ColumnSums() / rows.RowCount).ToArray();

    internal Matrix<double> ContributionsAt(double[] x) =>
        Require.NotNull(Contributions)([.. x]) is var rows && rows.ColumnCount == Moments.Count && rows.RowCount > 0
            ? rows
            : throw new ArgumentException($"The contributions are {rows.RowCount} by {rows.ColumnCount}, "
                + $"but need a row for each observation and a column for each of {Moments.Count} moments.");

    private static bool IsOutOfProportion(Matrix<double> before, Matrix<double> after) =>
        after.Diagonal().PointwiseDivide(before.Diagonal()) is var ratios
            && ratios.Maximum() > Disproportion * ratios.Minimum();

    private double[] MeansAt(double[] x) =>
        (Means is null ? ColumnMeans(ContributionsAt(x)) : Means(x)) is var means && means.Length == Moments.Count
            ? means
            : throw new ArgumentException($"There are {means.Length} means for {Moments.Count} moments.");

    private Objective Objective(SearchSpace space, Matrix<double> root) => new(
        ObjectiveForm.SumOfSquares, x => TallMatrix.Times(root, MeansAt(x)), Jacobian is null ? null : x => root * Jacobian(x), space);

    private Matrix<double> FirstRoot(List<double[]> starts)
    {
        string? why = null;
        foreach (double[] start in starts)
        {
            try
            {
                var sample = new MomentSample(this, start, withFirstStep: false);
                if (Weight is null)
                    return sample.DiagonalRoot();
                int count = Moments.Count;
                if (Weight.RowCount != count || Weight.ColumnCount != count
                    || Cholesky.Factor(count, (i, j) => (Weight[i, j] + Weight[j, i]) / 2) is not { } factor)
                {
                    throw new ArgumentException($"The weight must be a positive definite {count} by {count} matrix.");
                }

                // Scaled to average 1 a moment under sampling noise, which is what the tolerances assume.
                double noise = (Weight * sample.Covariance).Trace() / count;
                return factor.Upper() / (noise > 0 ? Math.Sqrt(noise) : 1);
            }
            catch (SolverException error)
            {
                why ??= error.Message.TrimEnd('.');
            }
        }

        throw BadStart("moments", starts, why!);
    }

    private GmmFit Summarise(
        SearchSpace space, Minimum best, Matrix<double> root, MomentSample sample, List<Diagnostic> diagnostics)
    {
        double[] x = [.. best.Point], means = MeansAt([.. x]);
        int[] apart = [.. Enumerable.Range(0, means.Length)
            .Where(l => Math.Abs(means[l] - sample.Means[l]) > 0.1 * Math.Sqrt(sample.Covariance[l, l]) + 1e-12)];
        if (apart.Length > 0)
        {
            diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.InconsistentMoments,
                "The moments' means and their contributions disagree, by over a tenth of a standard error, "
                + $"in {string.Join(", ", apart.Select(l => Moments[l]))}."));
        }

        // The derivatives are taken in a basis of their own where the parameters are nearly collinear.
        var objective = Objective(space, root);
        var at = objective.At(x);
        var slope = at.Failed ? null : objective.SlopeAt(at, null);
        var basis = SearchBasis.Find(objective, at, slope);
        double[] point = basis?.FromVariables(x) ?? x;
        Objective Local(Matrix<double> weightRoot) =>
            basis?.Restate(Objective(space, weightRoot)) ?? Objective(space, weightRoot);
        Matrix<double> WeightedJacobian(Matrix<double> weightRoot) =>
            Local(weightRoot) is var local && local.At(point) is { Failed: false } here
                && local.SlopeAt(here, null) is { } found
                ? found.Jacobian
                : Matrix<double>.Build.Dense(weightRoot.RowCount, x.Length);
        var jacobian = basis is null && slope is not null ? slope.Jacobian : WeightedJacobian(root);
        var identification = new Identification(Parameters, point, Local(root).Space, jacobian, basis);
        var influence = sample.Influence.Through(-identification.Inverse * jacobian.TransposeThisAndMultiply(root));

        // Under another weight, J is the efficient criterion after one Gauss-Newton step, which has the same distribution.
        int[] interior = [.. identification.Kept.Except(identification.OnBound)];
        var efficient = Efficient ? root : sample.EfficientRoot();
        double[] left = TallMatrix.Times(efficient, means);
        var efficientJacobian = Efficient ? jacobian : WeightedJacobian(efficient);
        if (!Efficient)
            new Orthogonalization(efficientJacobian, 1e-9, interior).Regress(left);
        double statistic = sample.Influence.Clusters.Length > Moments.Count ? TallMatrix.Dot(left, left) : double.NaN;
        int restrictions = Math.Max(0, efficient.RowCount - interior.Length), spent = Efficient ? restrictions : 0;
        double factor = FewClusters.GmmFactor(sample.Influence, spent, statistic);
        var estimates = identification.Summarise(x, influence.Covariance() * factor, diagnostics);
        estimates = FewClusters.Summarise(estimates, identification.InParameters(influence),
            sample.Influence, Clusters, diagnostics, spent);
        return new()
        {
            Estimates = estimates,
            Influence = identification.Marked(influence),
            Converged = best.Converged,
            StopReason = best.Converged ? "the GMM criterion is at its minimum" : best.StopReason,
            Observations = sample.Observations,
            Diagnostics = [.. diagnostics],
            Criterion = best.Value,
            JTest = FewClusters.JTest(new("Overidentifying restrictions (J)", statistic, restrictions), sample.Influence),
            BlockTests = double.IsNaN(statistic) || restrictions == 0 ? [] :
            [
                .. MomentBlocks.Tests(efficient, means, efficientJacobian, interior, Blocks ?? Moments)
                    .Select(test => FewClusters.JTest(test, sample.Influence)),
            ],
            Moments = new(Moments, means, sample.Covariance),
            WeightRoot = [.. root.EnumerateRows().Select(row => row.ToImmutableArray())],
            DesignEffects = Efficient
                ? [.. x.Select(_ => factor)]
                : [.. Identification.DesignEffects(estimates, identification.InParameters(identification.Inverse))],
        };
    }
}
