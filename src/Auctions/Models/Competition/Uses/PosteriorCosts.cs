using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// Each bid's cost. The likelihood gives the posterior mean and variance of cost / bid, which lies between 0 and 1, and
/// the interval is that of the beta distribution with those moments. In a sale the share is bid / value.
/// </summary>
internal static class PosteriorCosts
{
    // With less chance than this that a bid is no slip, its moments are rounding error.
    private const double SureSlip = 1e-7;

    // A narrower beta distribution than this sum of shapes is as good as a point.
    private const double Sharpest = 1e5;

    public static BidCosts Of(CompetitionFit fit, BidData data, CancellationToken cancellation)
    {
        var specification = fit.Specification;
        data = CompetitionSample.Usable(
            data, [specification.Cost.Formula, specification.Spread.Formula, specification.Entry.Formula],
            specification.ClassColumn, specification.BySize, specification.HasEntry);
        var likelihood = new Likelihood(specification, new Lettings(specification, data).WithBids(), cancellation);
        double[][] moments = likelihood.CostMoments([.. fit.Searched.Values]);
        var costs = Cores.Map(moments.Length, a => likelihood.Observations[a].Order.Select((position, i) =>
            Cost(data.Auctions[a], position, moments[a].AsSpan(3 * i, 3), specification.Sign)).ToArray(), cancellation);
        return new(costs.SelectMany(auction => auction).OrderBy(cost => cost.Row),
            [.. fit.Caveats.Union(data.Report.Diagnostics)]);
    }

    private static EstimatedCost Cost(Auction auction, int position, ReadOnlySpan<double> moments, int sign)
    {
        var (bidder, slip) = (auction.Bids[position], Math.Clamp(1 - moments[0], 0, 1));
        if (!(moments[0] > SureSlip))
            return new(auction.Id, bidder.Firm, bidder.RowNumber, bidder.Bid, double.NaN, double.NaN, double.NaN, slip);
        double mean = Math.Clamp(moments[1] / moments[0], 1e-6, 1 - 1e-6),
            variance = moments[2] / moments[0] - mean * mean;
        double shapes = variance > 0 ? Math.Clamp(mean * (1 - mean) / variance - 1, 1, Sharpest) : Sharpest;
        var share = Distribution.Beta(mean * shapes, (1 - mean) * shapes);
        double low = Math.Min(share.Quantile(0.025), mean), high = Math.Max(share.Quantile(0.975), mean);
        return sign > 0
            ? new(auction.Id, bidder.Firm, bidder.RowNumber, bidder.Bid, bidder.Bid * mean, bidder.Bid * low,
                bidder.Bid * high, slip)
            : new(auction.Id, bidder.Firm, bidder.RowNumber, bidder.Bid,
                bidder.Bid * (1 + Math.Max(variance, 0) / (mean * mean)) / mean, bidder.Bid / high,
                bidder.Bid / low, slip);
    }
}
