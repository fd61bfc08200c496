using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// How far apart the log bids of each auction lie, over what the model expects at its number of entrants. No trait of a
/// project's level enters these. They give three of the <see cref="Departures"/>.
/// </summary>
internal sealed class BidSpreads
{
    private readonly List<(int Entrants, Spread Ratio)> auctions;

    public BidSpreads(AuctionSample sample, ModelledAuctions model, SignalModel signals)
    {
        var whole = sample.Data.Auctions
            .Where(auction => auction.Entrants > 1 && auction.Bids.Length == auction.Entrants && signals.OwnSd > 0);
        auctions = [.. whole.GroupBy(auction => auction.Entrants).SelectMany(alike =>
        {
            var expected = Expected(model.Functions[alike.Key - 1], signals);
            return alike.Select(auction => Observed([.. auction.Bids.Select(bidder => Math.Log(bidder.Bid)).Order()]))
                .Select(found => (alike.Key, new Spread(found.LowGap / expected.LowGap,
                    found.Difference / expected.Difference, found.Variance / expected.Variance)));
        })];
    }

    /// <summary>The auctions that have two entrants or more, and all their bids.</summary>
    public int Count => auctions.Count;

    public Estimate LowGap()
    {
        var (mean, sd) = auctions.Select(auction => auction.Ratio.LowGap).MeanStandardDeviation();
        return new("excess gap between the two lowest bids", mean - 1, sd / Math.Sqrt(Count));
    }

    /// <summary>Null unless the number of entrants varies. An auction's weight is its degrees of freedom.</summary>
    public Estimate? Trend()
    {
        if (auctions.TrueForAll(auction => auction.Entrants == auctions[0].Entrants))
            return null;
        double centre = Mean(a => 1.0 / a.Entrants), level = Mean(a => a.Ratio.Difference);
        double variance = Mean(a => Math.Pow(1.0 / a.Entrants - centre, 2));
        double Term((int Entrants, Spread Ratio) a) =>
            (1.0 / a.Entrants - centre) * (a.Ratio.Difference / level - 1) / variance;
        return new("slope of the excess spread of bids on 1 / entrants", Mean(Term), Error(Term));
    }

    public Estimate Tails()
    {
        double variance = Mean(a => a.Ratio.Variance), difference = Mean(a => a.Ratio.Difference);
        double ratio = variance / (difference * difference);
        return new("excess tails of bids within auctions", ratio - 1,
            ratio * Error(a => a.Ratio.Variance / variance - 1 - 2 * (a.Ratio.Difference / difference - 1)));
    }

    private static Spread Observed(double[] sorted)
    {
        int n = sorted.Length;
        double differences = sorted.Select((bid, i) => (2 * i + 1 - n) * bid).Sum();
        return new(sorted[1] - sorted[0], 2 * differences / (n * (n - 1)), sorted.Variance());
    }

    // Given the common cost, own signals are independent, and the expected distance between two of the ordered log bids
    // is ∫ P(x lies between their signals) d ln β(x). The rule in x is the midpoint's.
    private static Spread Expected(SignalBids bids, SignalModel signals)
    {
        const double reach = 5, step = 0.1;
        var (n, rule) = (bids.Rivals, QuadratureRule.Normal(5));
        double gap = 0, difference = 0, variance = 0;
        for (int i = 0; i < rule.Order; i++)
        {
            double common = signals.CommonCostSd * rule.Nodes[i], first = 0, second = 0;
            double LogBid(double x) => Math.Log(bids.At((common + signals.OwnSd * x) / signals.SignalSd));
            double middle = LogBid(0), before = LogBid(-reach) - middle;
            for (double x = step / 2 - reach; x < reach; x += step)
            {
                double below = StandardNormal.Cdf(x), after = LogBid(x + step / 2) - middle;
                double mass = step * StandardNormal.Density(x + step / 2);
                gap += rule.Weights[i] * n * below * Math.Pow(1 - below, n - 1) * (after - before);
                difference += rule.Weights[i] * 2 * below * (1 - below) * (after - before);
                (first, second, before) = (first + mass * after, second + mass * after * after, after);
            }

            variance += rule.Weights[i] * (second - first * first);
        }

        return new(gap, difference, variance);
    }

    private double Mean(Func<(int Entrants, Spread Ratio), double> of) =>
        auctions.Sum(a => (a.Entrants - 1) * of(a)) / auctions.Sum(a => a.Entrants - 1);

    private double Error(Func<(int Entrants, Spread Ratio), double> of)
    {
        double mean = Mean(of);
        return Math.Sqrt(auctions.Sum(a => Math.Pow((a.Entrants - 1) * (of(a) - mean), 2)))
            / auctions.Sum(a => a.Entrants - 1);
    }

    /// <summary>The gap between the two lowest, the mean difference over all pairs, and the variance.</summary>
    private readonly record struct Spread(double LowGap, double Difference, double Variance);
}
