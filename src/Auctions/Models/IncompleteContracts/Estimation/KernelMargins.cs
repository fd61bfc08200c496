using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Estimation;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The margins of equation 21 as the paper estimates them. For each number of bidders, regression 23 is run with
/// auction effects, and its residuals give the distribution of bids: their ranks, and a Gaussian kernel density.
/// </summary>
internal static class KernelMargins
{
    // The smoothed density is reflected at its ends, so they are put this many bandwidths beyond the residuals.
    private const double Room = 5;

    /// <summary>
    /// Laid out as <see cref="BidLikelihood.Margins"/> has them. Residuals under the cut are held at it.
    /// </summary>
    public static double[][] Of(ContractSample sample, double cut)
    {
        var contracts = sample.Contracts;
        double[][] margins = Array.ConvertAll(contracts, c => new double[c.Bids.Length * BidLikelihood.Nodes]);
        var bids = contracts.SelectMany(
            (c, j) => c.Bids.Select((bid, i) => (Contract: c, Position: j, Index: i, Bid: bid)));
        foreach (var alike in bids.GroupBy(row => row.Contract.Bidders))
        {
            double[] residuals = [.. alike.Select(row =>
                (row.Bid.Bid - row.Contract.Bids.Average(bid => bid.Bid)) / row.Contract.Size)];
            if (!sample.BidNames.IsEmpty)
            {
                double[] omega = RegressionInput.Basis(alike.Select(row => row.Bid.Shifters)).Regress(residuals);
                residuals = [.. alike.Zip(residuals, (row, e) => e - Contract.Dot(row.Bid.Shifters, omega, 0))];
            }

            // Silverman's rule. The floor serves a group so small that the regression leaves nothing.
            double[] sorted = [.. residuals.Order()];
            double spread = Math.Min(sorted.StandardDeviation(), sorted.InterquartileRange() / 1.34);
            double bandwidth = Math.Max(0.9 * spread * Math.Pow(sorted.Length, -0.2), 1e-3 * sample.BidUnit);
            var smooth = Distribution.Smoothed(
                sorted, bandwidth, sorted[0] - Room * bandwidth, sorted[^1] + Room * bandwidth);
            double[] ranks = residuals.Ranks(RankDefinition.Average);
            double floor = SortedArrayStatistics.Quantile(sorted, cut);
            foreach (var (k, row) in alike.Index())
            {
                double survival = 1 - Math.Max((ranks[k] - 0.5) / sorted.Length, cut);
                double margin = survival / ((alike.Key - 1) * smooth.Density(Math.Max(residuals[k], floor)));
                margins[row.Position].AsSpan(row.Index * BidLikelihood.Nodes, BidLikelihood.Nodes)
                    .Fill(Math.Min(margin * row.Contract.Size / row.Bid.Bid, FirstOrderCondition.WidestMargin));
            }
        }

        return margins;
    }
}
