using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Score tests of a <see cref="WinningBidModel"/>. Winning bids show private costs twice, in their skew and in their
/// fall with more bidders, so each can check the other.
/// </summary>
/// <remarks>
/// The moments' covariance is the model's own, by quadrature. The sample's outer product rejects far too often.
/// </remarks>
internal static class WinningBidScores
{
    private const double Level = 0.005;

    // The grid of residuals, in standard deviations about their mean. It must resolve the common factor, so there is no
    // test where that is much narrower.
    private const double Below = 6, Above = 10, Step = 0.05;

    // A moment that keeps less of its variance, given the scores, is one of them.
    private const double Spanned = 1e-6;

    // An auction's terms: the scores of a, τ and the constant, then cos z, sin z, cos 2z and sin 2z of its standardised
    // residual. Those are bounded, unlike its powers.
    private const int Waves = 4, Terms = 3 + Waves;

    /// <param name="shifters">Each auction's cost shifters, a constant first.</param>
    /// <param name="bidders">Its number of bidders.</param>
    /// <param name="residuals">Its ln(winning bid / mean cost).</param>
    /// <param name="density">The fitted density of those.</param>
    /// <param name="tau">The log s.d. of the common factor.</param>
    public static IEnumerable<Diagnostic> Diagnostics(
        Matrix<double> shifters, int[] bidders, double[] residuals, WinningBidDensity density, double tau)
    {
        var moments = bidders.Distinct().ToDictionary(n => n, density.Moments);
        if (moments.Values.Any(moment => tau < Step * Math.Sqrt(moment.Variance)))
            yield break;
        var laws = moments.ToDictionary(pair => pair.Key, pair => new Law(density, pair.Key, pair.Value));

        // The scores of the model's parameters, that of a slope on ln(bidders), and the waves.
        double[] Row(int i, Vector<double> terms) =>
            [terms[0], terms[1], .. shifters.Row(i) * terms[2], Math.Log(bidders[i]) * terms[2], .. terms.Skip(3)];
        var sums = Matrix<double>.Build.DenseOfRowArrays(residuals.Select((r, i) => Row(i, laws[bidders[i]].At(r))))
            .ColumnSums();
        var root = Matrix<double>.Build.DenseOfRowArrays(
            bidders.SelectMany((n, i) => laws[n].Root.EnumerateColumns().Select(terms => Row(i, terms))));

        // Neyman's C(α): each moment less its projection on the scores.
        int count = 2 + shifters.ColumnCount;
        var scores = root.SubMatrix(0, root.RowCount, 0, count);
        var regression = new LinearRegression { OmitCollinear = true, Errors = StandardErrors.Classical };
        string[] names = [.. Enumerable.Range(0, count).Select(k => Text.Of($"score {k}"))];
        double PValue(int first, int width)
        {
            var fits = Enumerable.Range(first, width)
                .Select(k => (Column: k, Fit: regression.Estimate(root.Column(k).ToArray(), scores, names)))
                .Where(one => 1 - one.Fit.RSquared > Spanned).ToArray();
            if (fits.Length == 0)
                return double.NaN;
            var left = Matrix<double>.Build.DenseOfColumns(fits.Select(one => one.Fit.Residuals.AsEnumerable()));
            var sum = Vector<double>.Build.DenseOfEnumerable(fits.Select(one =>
                sums[one.Column] - one.Fit.Estimates.Values.Select((slope, k) => slope * sums[k]).Sum()));
            double statistic = sum * left.TransposeThisAndMultiply(left).Solve(sum);
            return statistic >= 0 ? new ChiSquaredTest("Score", statistic, fits.Length).PValue : double.NaN;
        }

        string remedy = $"With the losing bids, use {AssumptionChecks.GeneralModel}.";
        if (PValue(count, 1) is < Level and var ofBidders)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                "Winning bids do not fall with the number of bidders as their skew implies "
                + Text.Of($"(p = {ofBidders:G2}). ")
                + "The number of bidders may go with unseen differences between projects, which the model takes for "
                + $"competition. {remedy}", WinningBidChecks.OfCosts);
        }

        if (PValue(count + 1, Waves) is < Level and var ofShape)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                Text.Of($"The winning bids do not have the model's distribution (p = {ofShape:G2}): private costs are ")
                + $"not Weibull, the common factor is not lognormal, or some bids are in error. {remedy}",
                WinningBidChecks.OfCosts);
        }
    }

    /// <summary>The distribution of the terms in auctions with one number of bidders.</summary>
    private sealed class Law
    {
        private readonly Func<double, (double Density, Vector<double> Terms)> raw;
        private readonly Vector<double> mean = Vector<double>.Build.Dense(Terms);

        public Law(WinningBidDensity density, int bidders, (double Mean, double Variance) moments)
        {
            double sd = Math.Sqrt(moments.Variance);
            raw = r =>
            {
                var (log, inR, inA, inTau) = density.At(r, bidders);
                double z = (r - moments.Mean) / sd;
                return (Math.Exp(log), Vector<double>.Build.DenseOfArray(
                    [inA, inTau, -inR, Math.Cos(z), Math.Sin(z), Math.Cos(2 * z), Math.Sin(2 * z)]));
            };
            var squares = Matrix<double>.Build.Dense(Terms, Terms);
            for (double z = -Below; z <= Above; z += Step)
            {
                var (height, terms) = raw(moments.Mean + sd * z);
                mean += height * sd * Step * terms;
                squares += height * sd * Step * terms.OuterProduct(terms);
            }

            var eigen = (squares - mean.OuterProduct(mean)).Evd(Symmetricity.Symmetric);
            Root = eigen.EigenVectors * eigen.D.PointwiseMaximum(0).PointwiseSqrt();
        }

        /// <summary>A square root of the terms' covariance.</summary>
        public Matrix<double> Root { get; }

        /// <summary>The terms at a residual, less their means.</summary>
        public Vector<double> At(double residual) => raw(residual).Terms - mean;
    }
}
