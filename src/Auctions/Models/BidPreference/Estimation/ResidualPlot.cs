using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.BidPreference;

/// <summary>Each group's density of ln(bid / estimate) - [x, n]'α, in the data and in the model (Figure A-4).</summary>
internal static class ResidualPlot
{
    private const int Bins = 30, Points = 61;

    // The axis reaches this many root mean squares of the residuals from 0.
    private const double Reach = 4;

    /// <summary>
    /// <paramref name="logU"/> gives the moments of an auction's ln u given its entrants, taken as normal.
    /// </summary>
    public static Plot Of(PreferenceData data, double[] working, Func<int, (double Mean, double Variance)> logU)
    {
        var bids = Groups.Each(k => data.Observations.SelectMany((seen, j) =>
        {
            var (indices, (mean, variance)) = (data.Layout.At(working, data.Projects[j]), logU(j));
            double sd = Math.Sqrt(variance + Math.Pow(indices.Sd(k, seen.Bidders), 2));
            return seen.LogBids[k].Select(bid =>
                (Residual: bid - indices.LogMean(k, seen.Bidders), Mean: mean, Sd: sd));
        }).ToList());
        double edge = Reach * bids.Small.Concat(bids.Large).Select(bid => bid.Residual).RootMeanSquare();
        return new("Fit: bid residuals", "Log bid less its fitted mean", "Density",
            Enumerable.Range(0, 2).SelectMany(k =>
        {
            double Density(double e) =>
                bids[k].Average(bid => StandardNormal.Density((e - bid.Mean) / bid.Sd) / bid.Sd);
            var seen = Histogram.Of([.. bids[k].Select(bid => bid.Residual)], -edge, edge, Bins);
            return new[]
            {
                seen with { Name = $"{Groups.Names[k]} firms, data" },
                PlotSeries.Of($"{Groups.Names[k]} firms, model", Density, -edge, edge, Points),
            };
        }));
    }
}
