using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>Maximum likelihood as both stages use it.</summary>
internal static class StageEstimator
{
    // Searches whose log-likelihoods differ by less than this have found the same maximum.
    public const double SameMaximum = 0.05;

    /// <summary>The estimator of either stage. A refit, or a look for other maxima, needs only a loose tolerance.</summary>
    public static MaximumLikelihood Of(
        ContractSample sample, IReadOnlyList<Parameter> parameters, Func<double[], double[]> terms,
        Func<double[], Matrix<double>>? scores, bool loose = false)
    {
        var search = new MinimizeOptions { Tolerance = loose ? 1e-4 : 1e-7 };
        search = search with { MaxIterations = sample.Model.MaxIterations ?? search.MaxIterations };
        return new() { Parameters = parameters, Contributions = terms, Scores = scores, Search = search };
    }

    /// <summary>A loose search from one start, for its point alone.</summary>
    public static LikelihoodFit Search(
        ContractSample sample, IReadOnlyList<Parameter> parameters, Func<double[], double[]> terms,
        Func<double[], Matrix<double>>? scores, CancellationToken cancellation) =>
        (Of(sample, parameters, terms, scores, loose: true) with { Errors = StandardErrors.OuterProduct })
            .Estimate(null, cancellation);

    /// <summary>The maximum on a bootstrap sample; null if the search does not converge.</summary>
    public static double[]? Refit(
        ContractSample sample, IReadOnlyList<Parameter> start, Func<double[], double[]> terms,
        Func<double[], Matrix<double>> scores, CancellationToken cancellation) =>
        Search(sample, start, terms, scores, cancellation) is { Converged: true } fit
            ? [.. fit.Estimates.Values] : null;

    /// <summary>
    /// The fit. Each of the <paramref name="others"/> is searched loosely, and in full only if it leads elsewhere.
    /// </summary>
    public static LikelihoodFit Estimate(
        ContractSample sample, MaximumLikelihood estimator, IEnumerable<double[]> others, IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        var fit = Estimate(estimator, progress, cancellation);
        bool IsElsewhere(LikelihoodFit end) => end.LogLikelihood - fit.LogLikelihood is var gain
            && (gain > SameMaximum || (end.Converged && (gain < -SameMaximum || !fit.Converged)));
        IReadOnlyList<double>[] ends = [.. others.Select(start => estimator.Parameters.StartingAt(start))
            .Where(start => double.IsFinite(estimator.Contributions([.. start.Select(p => p.Start)]).Sum()))
            .Select(start => Search(sample, start, estimator.Contributions, estimator.Scores!, cancellation))
            .Where(IsElsewhere).Select(end => end.Estimates.Values.ToArray())];
        return ends.Length == 0
            ? fit
            : Estimate(estimator with { Starts = [.. estimator.Starts, .. ends] }, progress, cancellation);
    }

    /// <summary>
    /// The fit with, in each direction, the larger of the sandwich variance and the inverse Hessian. The sandwich alone
    /// is too small at the paper's sample size, because a few extreme changes carry much of the information and are
    /// fitted too well.
    /// </summary>
    public static LikelihoodFit Estimate(MaximumLikelihood estimator, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var fit = estimator.Estimate(progress, cancellation);
        var rows = fit.Influence.ToMatrix();
        int[] free = [.. Enumerable.Range(0, rows.ColumnCount).Where(k => fit.Estimates[k].StandardError > 0)];
        if (!fit.Converged || free.Length == 0 || !rows.ForAll(double.IsFinite))
            return fit;

        // With scores G and influences Ψ = G H⁻¹ = Q R, the matrix Q'G R' is symmetric, and its eigenvalues are the ratios of the two variances.
        var scores = estimator.Scores!([.. fit.Estimates.Values]);
        Matrix<double> OfFree(Matrix<double> all) => Matrix<double>.Build.DenseOfColumnVectors(free.Select(all.Column));
        var qr = OfFree(rows).QR(MathNet.Numerics.LinearAlgebra.Factorization.QRMethod.Thin);
        var ratios = qr.Q.TransposeThisAndMultiply(OfFree(scores)).TransposeAndMultiply(qr.R);
        var eigen = ((ratios + ratios.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        var widen = Matrix<double>.Build.DenseDiagonal(free.Length, free.Length, k => 1 / Math.Sqrt(Math.Clamp(eigen.EigenValues[k].Real, 1e-2, 1)));
        var widened = qr.Q * (eigen.EigenVectors * widen * eigen.EigenVectors.TransposeThisAndMultiply(qr.R));
        for (int k = 0; k < free.Length; k++)
            rows.SetColumn(free[k], widened.Column(k));

        var influence = new Influence(rows, fit.Influence.Clusters);
        var wider = new Estimates(fit.Estimates.Names, fit.Estimates.Values, influence);
        return fit with
        {
            Influence = influence,
            Estimates = new([.. fit.Estimates.Items.Select((old, k) => free.Contains(k) ? wider[k].Within(old.Minimum, old.Maximum) : old)],
                wider.Covariance),
            DesignEffects = [.. fit.DesignEffects.Select(effect => Math.Max(effect, 1))],
        };
    }
}
