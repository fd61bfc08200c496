using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// In each direction, the larger of the sandwich variance and the inverse Hessian. The sandwich alone is too small at the paper's sample size,
/// because a few extreme changes carry much of the information and are fitted too well.
/// </summary>
internal static class ConservativeSandwich
{
    /// <summary>The estimator of either stage. A refit from the estimates needs only a loose tolerance.</summary>
    public static MaximumLikelihood Maximiser(
        IReadOnlyList<Parameter> parameters, Func<double[], double[]> terms, Func<double[], Matrix<double>> scores, bool refit = false) =>
        new() { Parameters = parameters, Contributions = terms, Scores = scores, Search = new() { Tolerance = refit ? 1e-4 : 1e-7 } };

    public static LikelihoodFit Estimate(MaximumLikelihood estimator, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var fit = estimator.Estimate(progress, cancellation);
        var rows = fit.Influence.ToMatrix();
        int[] free = [.. Enumerable.Range(0, rows.ColumnCount).Where(k => fit.Estimates[k].StandardError > 0)];
        if (!fit.Converged || free.Length == 0 || !rows.ForAll(double.IsFinite))
            return fit;

        // With scores G and influences Ψ = G H⁻¹ = Q R, the matrix Q'G R' is symmetric, and its eigenvalues are the ratios of the two variances.
        var scores = estimator.Scores!([.. fit.Estimates.Values]);
        var qr = Matrix<double>.Build.DenseOfColumnVectors(free.Select(rows.Column)).QR(MathNet.Numerics.LinearAlgebra.Factorization.QRMethod.Thin);
        var ratios = qr.Q.TransposeThisAndMultiply(Matrix<double>.Build.DenseOfColumnVectors(free.Select(scores.Column))).TransposeAndMultiply(qr.R);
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
