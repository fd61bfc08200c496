using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>How well a <see cref="WinningBidModel"/> fits, and what its reader must be told. Residuals are ln(winning bid / mean cost).</summary>
internal static class WinningBidChecks
{
    /// <summary>The names of the shape and of what follows from it alone.</summary>
    public static string[] OfShape =>
        [WinningBidModel.Shape, WinningBidModel.MedianMarkup, WinningBidModel.MedianWinningMarkup,
            ModelFit.WinnersMarginName];

    /// <summary>Those, and the rest of what a wrong split into private and common costs moves.</summary>
    public static string[] OfCosts =>
        [.. OfShape, WinningBidModel.HeterogeneitySd, WinningBidModel.MeanCost, WinningBidModel.AverageMeanCost];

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
        var counts = bidders.CountBy(n => n).ToArray();
        return new("Fit of winning bids", "ln(winning bid / mean cost)", "Density",
            Histogram.Of(residuals, from, to, bins),
            PlotSeries.Of("Model", r => counts.Sum(pair => pair.Value * Math.Exp(density.At(r, pair.Key).Log)) / bidders.Length, from, to));
    }

    /// <summary>
    /// Each auction has the model's margin for its number of bidders, and weighs winning bid / estimate. The mean rises with
    /// a, and so takes over that parameter's interval. The sampling error of the mix of auctions is added in quadrature.
    /// </summary>
    public static Estimate Margin(Estimate a, int[] bidders, double[] ratios)
    {
        (int Bidders, double Weight)[] known = [.. bidders.Zip(ratios).Where(auction => auction.Second > 0)];
        double total = known.Sum(auction => auction.Weight);
        double Mean(double at) => known.Sum(auction => auction.Weight * WeibullBids.Margin(auction.Bidders, at)) / total;
        var given = a.Transform(ModelFit.WinnersMarginName, Mean);
        double margin = given.Value;
        double mix = Math.Sqrt(
            known.Sum(one => Math.Pow(one.Weight * (WeibullBids.Margin(one.Bidders, a.Value) - margin), 2))) / total;
        double Reach(double end) => double.Hypot(end - margin, Estimate.Critical * mix);

        // The bound on a is only the search's. Data that allow it allow no private costs at all.
        double lower = a.Lower <= WinningBidLikelihood.LeastA ? 0 : margin - Reach(given.Lower);
        return new Estimate(given.Name, margin, double.Hypot(given.StandardError, mix))
            .WithInterval(lower, margin + Reach(given.Upper), given.Interval).Within(0, 1);
    }

    public static IEnumerable<Diagnostic> Diagnostics(
        LikelihoodFit optimum, Estimates estimates, int[] bidders, StandardErrors errors)
    {
        Estimate shape = estimates[WinningBidModel.Shape], sd = estimates[WinningBidModel.HeterogeneitySd], raw = optimum.Estimates[0];
        string[] ofShape = OfShape;

        // The search runs on other scales than the report, so its own words on bounds would quote other numbers.
        foreach (var item in optimum.Diagnostics.Where(item => item.Code != DiagnosticCode.OnBound))
        {
            yield return item.Subjects.Contains(shape.Name)
                ? item with { Subjects = [.. item.Subjects.Union(ofShape)] }
                : item;
        }

        if (double.IsNaN(estimates[WinningBidModel.MeanCost].Value))
        {
            yield return Diagnostic.Note(DiagnosticCode.Extrapolation,
                "meanCost is not given: it is for covariates of 0, which lie "
                + $"far outside the data. {WinningBidModel.AverageMeanCost} is for the average project.",
                    WinningBidModel.MeanCost);
        }

        if (raw.Value <= raw.Minimum || raw.Value >= raw.Maximum)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.OnBound,
                Text.Of($"The shape is on its bound, {shape.Value:G4}, so the markups are not estimates. ")
                + (raw.Value <= raw.Minimum
                    ? "The winning bids show no private costs: they neither fall with more bidders nor skew to the right."
                    : ""),
                ofShape);
        }
        else if (optimum.Converged && !(shape.Upper < 3 * shape.Lower))
        {
            yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification, Text.Of(
                $"The shape, and with it the markups, is weakly identified: its interval runs from {shape.Lower:G3} to {shape.Upper:G3}. ")
                + "Use the profile intervals, not the standard errors.", ofShape);
        }

        if (optimum.Estimates[1].Value <= optimum.Estimates[1].Minimum || sd.Lower < 2 * WinningBidLikelihood.LeastTau)
        {
            yield return Diagnostic.Caution(DiagnosticCode.OnBound,
                Text.Of($"The data do not show that heterogeneitySd is above its bound, {WinningBidLikelihood.LeastTau}. ")
                + "Near 0 the lowest possible bid moves with the parameters, and standard errors and intervals are rough.", sd.Name);
        }

        if (bidders.Distinct().Count() == 1)
        {
            yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                $"Every auction has {bidders[0]} bidders, so only the assumed shapes of the two distributions "
                + "tell private from common costs.",
                [.. ofShape, sd.Name]);
        }

        var robust = optimum.Influence.Covariance();
        var understated = optimum.Estimates.Items.Where((item, k) => Math.Sqrt(robust[k, k]) > 1.5 * item.StandardError);
        if (errors != StandardErrors.Robust && understated.Any())
        {
            yield return Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                "Robust standard errors are over 1.5 times these, which is a sign of outliers or of the wrong distributions. "
                + "Prefer the robust ones.");
        }
    }
}
