using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Score tests of a <see cref="WinningBidModel"/>. Winning bids show private costs twice, in their skew and in their fall
/// with more bidders, so each can check the other.
/// </summary>
internal static class WinningBidScores
{
    // The outer-product form rejects too often, so the level is strict and small samples are not tested.
    private const double Level = 0.005;
    private const int FewestAuctions = 50;

    // The waves cos(tz) and sin(tz) of a standardised residual z are bounded, unlike its powers.
    private static readonly double[] Frequencies = [1, 2];

    /// <param name="scores">Each auction's scores at the optimum.</param>
    /// <param name="bidders">Its number of bidders.</param>
    /// <param name="residuals">Its ln(winning bid / mean cost).</param>
    /// <param name="density">The fitted density of those.</param>
    public static IEnumerable<Diagnostic> Diagnostics(
        Matrix<double> scores, int[] bidders, double[] residuals, WinningBidDensity density)
    {
        if (bidders.Length < FewestAuctions)
            yield break;

        // The score of a slope on ln(bidders) is that of the constant, times it.
        double slope = PValue(scores, [.. bidders.Select((n, i) => new[] { scores[i, 2] * Math.Log(n) })]);
        if (slope < Level)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                Text.Of($"Winning bids do not fall with the number of bidders as their skew implies (p = {slope:G2}). ")
                + "The number of bidders may go with unseen differences between projects, which the model takes for "
                + $"competition. With the losing bids, use {AssumptionChecks.GeneralModel}.", WinningBidChecks.OfCosts);
        }

        var model = bidders.Distinct().ToDictionary(n => n, n =>
        {
            var (mean, variance) = density.Moments(n);
            return Array.ConvertAll(Frequencies, t => t / Math.Sqrt(variance))
                .Select(t => (Mean: mean, Frequency: t, Expected: density.Characteristic(n, t, mean))).ToArray();
        });
        double shape = PValue(scores, [.. bidders.Select((n, i) => model[n].SelectMany(wave =>
        {
            var (sin, cos) = Math.SinCos(wave.Frequency * (residuals[i] - wave.Mean));
            return new[] { cos - wave.Expected.Real, sin - wave.Expected.Imaginary };
        }).ToArray())]);
        if (shape < Level)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                Text.Of($"The winning bids do not have the model's distribution (p = {shape:G2}): private costs are ")
                + "not Weibull, the common factor is not lognormal, or some bids are in error. "
                + $"With the losing bids, use {AssumptionChecks.GeneralModel}.", WinningBidChecks.OfCosts);
        }
    }

    // The statistic is what the moments add to the explained squares, in a regression of 1 on the scores.
    private static double PValue(Matrix<double> scores, double[][] moments)
    {
        static LinearFit OnesOn(Matrix<double> columns) =>
            new LinearRegression { OmitCollinear = true, Errors = StandardErrors.Classical }.Estimate(
                [.. Enumerable.Repeat(1.0, columns.RowCount)], columns,
                [.. Enumerable.Range(0, columns.ColumnCount).Select(k => Text.Of($"column {k}"))]);
        if (scores.ColumnCount + moments[0].Length > scores.RowCount / 2)
            return double.NaN;
        LinearFit without = OnesOn(scores), with = OnesOn(scores.Append(Matrix<double>.Build.DenseOfRowArrays(moments)));
        double explained = without.Residuals.Sum(e => e * e) - with.Residuals.Sum(e => e * e);
        return without.DegreesOfFreedom - with.DegreesOfFreedom is > 0 and var added
            ? new ChiSquaredTest("Score", Math.Max(explained, 0), added).PValue
            : double.NaN;
    }
}
