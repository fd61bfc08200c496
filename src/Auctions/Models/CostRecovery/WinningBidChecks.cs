using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>How well a <see cref="WinningBidModel"/> fits, and what its reader must be told. Residuals are ln(winning bid / mean cost).</summary>
internal static class WinningBidChecks
{
    public static IEnumerable<FitStatistic> Fit(double[] bids, int[] bidders, double[] residuals, WinningBidDensity density, double a)
    {
        var moments = bidders.Distinct().ToDictionary(n => n, density.Moments);
        double mean = bidders.Average(n => moments[n].Mean);
        double variance = bidders.Average(n => moments[n].Variance + Math.Pow(moments[n].Mean - mean, 2));
        yield return new("meanWinningBid", bids.Average(),
            bids.Select((bid, i) => bid * Math.Exp(-residuals[i]) * WeibullBids.MeanWinning(bidders[i], a)).Average());
        yield return new("meanLogBidOverMeanCost", residuals.Average(), mean);
        yield return new("sdLogBidOverMeanCost", residuals.PopulationStandardDeviation(), Math.Sqrt(variance));
    }

    public static Plot DensityPlot(int[] bidders, double[] residuals, WinningBidDensity density)
    {
        double from = residuals.Quantile(0.005), to = residuals.Quantile(0.995);
        int bins = Math.Clamp((int)(2 * Math.Cbrt(residuals.Length)), 5, 60);
        double width = (to - from) / bins;
        var heights = new double[bins];
        foreach (double r in residuals.Where(r => r >= from && r <= to && width > 0))
            heights[Math.Min((int)((r - from) / width), bins - 1)] += 1 / (width * residuals.Length);
        var counts = bidders.CountBy(n => n).ToArray();
        return new("Fit of winning bids", "ln(winning bid / mean cost)", "Density",
            new PlotSeries("Data", heights.Select((_, i) => from + (i + 0.5) * width), heights, PlotStyle.Points),
            PlotSeries.Of("Model", r => counts.Sum(pair => pair.Value * Math.Exp(density.At(r, pair.Key).Log)) / bidders.Length, from, to));
    }

    public static IEnumerable<string> Warnings(LikelihoodFit optimum, Estimates estimates, int[] bidders, StandardErrors errors)
    {
        // The search runs on other scales than the report, so its own words on bounds would quote other numbers.
        foreach (string warning in optimum.Warnings.Where(warning => !warning.Contains("bound", StringComparison.Ordinal)))
            yield return warning;
        Estimate shape = estimates[WinningBidModel.Shape], sd = estimates[WinningBidModel.HeterogeneitySd], raw = optimum.Estimates[0];
        if (raw.Value <= raw.Minimum || raw.Value >= raw.Maximum)
        {
            yield return Text.Of($"The shape is on its bound, {shape.Value:G4}, so the markups are not estimates. ")
                + (raw.Value <= raw.Minimum ? "The winning bids show no private costs: they neither fall with more bidders nor skew to the right." : "");
        }
        else if (optimum.Converged && !(shape.Upper < 3 * shape.Lower))
        {
            yield return Text.Of(
                $"The shape, and with it the markups, is weakly identified: its interval runs from {shape.Lower:G3} to {shape.Upper:G3}. ")
                + "Use the profile intervals, not the standard errors.";
        }

        if (optimum.Estimates[1].Value <= optimum.Estimates[1].Minimum || sd.Lower < 2 * WinningBidLikelihood.LeastTau)
        {
            yield return Text.Of($"The data do not show that heterogeneitySd is above its bound, {WinningBidLikelihood.LeastTau}. ")
                + "Near 0 the lowest possible bid moves with the parameters, and standard errors and intervals are rough.";
        }

        if (bidders.Distinct().Count() == 1)
            yield return $"Every auction has {bidders[0]} bidders, so only the assumed shapes of the two distributions tell private from common costs.";
        var robust = optimum.Influence.Covariance();
        if (errors != StandardErrors.Robust && optimum.Estimates.Items.Where((item, k) => Math.Sqrt(robust[k, k]) > 1.5 * item.StandardError).Any())
        {
            yield return "Robust standard errors are over 1.5 times these, which is a sign of outliers or of the wrong distributions. "
                + "Prefer the robust ones.";
        }
    }
}
