using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>What the fitted bids imply of each auction's winner, given its entrants.</summary>
internal sealed class WinningBids(PreferenceData data, double[] working)
{
    // In log bids. A margin is so smooth that a forward difference is right to four digits.
    private const double Step = 1e-5;

    private readonly int[] contested = [.. Enumerable.Range(0, data.Count)
        .Where(j => data.Source.Auctions[j] is { Entrants: > 1, Bids.IsEmpty: false })];

    /// <summary>
    /// The auctions' expected margins, weighted by their low bids. Each depends on the parameters through three numbers, in
    /// which it is linearised for the delta method.
    /// </summary>
    public Estimate Margin(Estimates estimates, CancellationToken cancellation)
    {
        var local = Cores.Map(contested.Length, i =>
        {
            int j = contested[i];
            double[] shape = Shape(j, working);
            double margin = MarginAt(j, shape),
                weight = data.Source.Auctions[j].Bids.Min(bid => bid.Bid) / data.Projects[j].Estimate;
            double Slope(int k) => (MarginAt(j, [.. shape.Select((x, at) => at == k ? x + Step : x)]) - margin) / Step;
            return (Auction: j, Weight: weight, Margin: margin, Shape: shape, Slopes: new[] { Slope(0), Slope(1), Slope(2) });
        }, cancellation);
        double total = local.Sum(at => at.Weight);
        return Headline.Margin(estimates.Delta("", theta => local.Sum(at => at.Weight / total
            * (at.Margin + Shape(at.Auction, theta).Select((x, k) => at.Slopes[k] * (x - at.Shape[k])).Sum())), cancellation));
    }

    /// <summary>
    /// The mean margin if the groups' costs were alike. Small firms then bid above large ones by about half the
    /// preference.
    /// </summary>
    public double MarginAmongAlike(CancellationToken cancellation) => Cores.Map(contested.Length, i =>
    {
        var (j, n) = (contested[i], data.Observations[contested[i]].Bidders);
        double[] shape = Shape(j, working);
        double sd = (n.Small * shape[1] + n.Large * shape[2]) / (n.Small + n.Large);
        return MarginAt(j, [0.5 * Math.Log(1 + data.Projects[j].Preference), sd, sd]);
    }, cancellation).Average();

    /// <summary>
    /// <paramref name="meanLogU"/> gives each auction's E[ln u] given its entrants, since a high u draws more of them.
    /// </summary>
    public ImmutableArray<BidderCountFit> ByBidders(Func<int, double> meanLogU) =>
        Headline.ByBidders(data.Source.Auctions.Select((auction, j) =>
        {
            var project = data.Projects[j];
            double won =
                Headline.WinningBid(auction, bidder => bidder.Bid / (bidder.Small == true ? 1 + project.Preference : 1));
            return (auction.Entrants, Math.Log(won / project.Estimate), meanLogU(j) + MeanLogWinningBid(j));
        }));

    // The small firms' mean log bid less the large firms', and the two standard deviations.
    private double[] Shape(int auction, double[] theta)
    {
        var project = data.Projects[auction];
        var (indices, bidders) = (data.Layout.At(theta, project), data.Observations[auction].Bidders);
        return [indices.LogMean(0, bidders) - indices.LogMean(1, bidders), indices.Sd(0, bidders), indices.Sd(1, bidders)];
    }

    private double MarginAt(int auction, double[] shape)
    {
        var (project, n) = (data.Projects[auction], data.Observations[auction].Bidders);
        FittedBids small = FittedBids.LogNormal(shape[0], shape[1], n.Small) with { Preference = project.Preference };
        var inversion =
            new BidInversion([small, FittedBids.LogNormal(0, shape[2], n.Large)], new() { TailCut = project.TailCut });
        double Total(Func<int, double> each) => Groups.Each(k => n[k] > 0 ? n[k] * each(k) : 0).ToArray().Sum();
        return Total(inversion.ExpectedProfit)
            / Total(k => inversion.Average(k, bid => bid * inversion.WinProbability(k, bid)));
    }

    // Σ over groups of n E[ln b × P(every other entrant's bid counts as more)], at u = 1 and with no tail cut.
    private double MeanLogWinningBid(int auction)
    {
        var (project, seen) = (data.Projects[auction], data.Observations[auction]);
        var indices = data.Layout.At(working, project);
        var (means, sds) = (Groups.Each(k => indices.LogMean(k, seen.Bidders)), Groups.Each(k => indices.Sd(k, seen.Bidders)));
        SmallAndLarge<double> discounts = new(Math.Log(1 + project.Preference), 0);
        double Above(int g, double counted) => StandardNormal.Cdf((means[g] - discounts[g] - counted) / sds[g]);
        double Wins(int k, double logBid) => Math.Pow(Above(k, logBid - discounts[k]), seen.Entrants[k] - 1)
            * Math.Pow(Above(1 - k, logBid - discounts[k]), seen.Entrants[1 - k]);
        return Enumerable.Range(0, 2).Where(k => seen.Entrants[k] > 0).Sum(k => seen.Entrants[k]
            * QuadratureRule.Normal(60).Average(z => (means[k] + sds[k] * z) * Wins(k, means[k] + sds[k] * z)));
    }
}
