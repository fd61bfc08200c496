using Auctions.Data;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Screens;

/// <summary>An auction's score, with what the tests of the market need.</summary>
/// <param name="Auction">The auction.</param>
/// <param name="Score">What is reported.</param>
/// <param name="Ratio">
/// The likelihood ratio, bounded by the draws' ranks and scaled to a mean of 1 under competition.
/// </param>
/// <param name="Shape">The signs in the bids' spacing alone, as a standard score.</param>
/// <param name="GapRank">The share of the draws with a smaller gap to the second bid.</param>
/// <param name="Excess">The best bid less its expectation, as shares of the unit, and the variance of that.</param>
internal sealed record Screened(
    Auction Auction, AuctionScore Score, double Ratio, double Shape, double GapRank,
    (double Paid, double Expected, double Variance, double Unit) Excess);

/// <summary>
/// Scores an auction. Each statistic becomes a normal score z among the competitive draws. A style
/// of cover bidding shifts those by μ, and so has the likelihood ratio exp(μ'z − μ'μ / 2). The
/// score is the log of the styles' mean ratio.
/// </summary>
internal static class CoverBidScore
{
    private const int Size = CompetitiveBids.DrawCount + 1;

    // A normal score that is worth a mention, and the most that one statistic may count.
    private const double Notable = 1.28, Farthest = 6, MostPriceShift = 2.5;

    // Covers just above the winner; a winner set apart from covers that lie together; and covers spaced like real bids.
    private static readonly (double Weight, double Spread, double Distance)[] Styles =
        [(0.4, -2, 0), (0.4, -0.7, 1.5), (0.2, 0, 0.5)];

    // A modest overcharge and a usual one, in logs. Where prices are hard to forecast, they shift little.
    private static readonly double[] Overcharges = [0.05, 0.2];

    private static readonly double[] NormalScores =
        [.. Enumerable.Range(0, Size).Select(rank => StandardNormal.Quantile((rank + 0.5) / Size))];

    public static Screened Of(Comparison comparison, int sign)
    {
        var (auction, patterns, logUnit) = comparison;
        var (own, priced, spaced) = (patterns[^1], !double.IsNaN(logUnit), auction.Bids.Length > 2);
        var spread = new Ranking(patterns, pattern => pattern.Spread);
        var distance = new Ranking(patterns, pattern => pattern.Distance);
        var price = new Ranking(patterns, pattern => pattern.Price);
        double[] shifts = Array.ConvertAll(Overcharges, size => priced ? Math.Min(size / price.Sd, MostPriceShift) : 0);
        double Ratio(double zSpread, double zDistance, double zPrice)
        {
            double ofShape = 0, ofPrice = 0;
            foreach (var style in Styles)
            {
                ofShape += style.Weight
                    * Math.Exp(Tilt(style.Spread, zSpread) + (spaced ? Tilt(style.Distance, zDistance) : 0));
            }

            foreach (double shift in shifts)
                ofPrice += Math.Exp(Tilt(shift, zPrice)) / shifts.Length;
            return ofShape * ofPrice;
        }

        var ratios = new double[Size];
        for (int d = 0; d < Size; d++)
            ratios[d] = Ratio(spread.Scores[d], distance.Scores[d], price.Scores[d]);
        string?[] reasons =
        [
            spread.Own > -Notable ? null
                : Text.Of($"Bids differ by {Math.Exp(own.Spread):0.0%}, where {Math.Exp(spread.Median):0.0%} is usual."),
            !spaced || distance.Own < Notable ? null
                : Text.Of($"The winner leads by {own.Gap:0.0%}, ")
                    + Text.Of($"{Math.Exp(own.Distance):#,0.#} times the gaps among the losers."),
            !priced || price.Own < Notable ? null
                : Text.Of($"The price is {Math.Abs(Math.Exp(sign * (own.Price - price.Median)) - 1):0%} ")
                    + $"{(sign > 0 ? "above" : "below")} the competitive median.",
        ];
        double[] paid = Array.ConvertAll(patterns, pattern => Math.Exp(sign * pattern.Price - logUnit));
        var (expected, variance) = ArrayStatistics.MeanVariance(paid[..^1]);
        return new(
            auction,
            new(auction.Id, Math.Log(Ratio(spread.Own, distance.Own, price.Own)),
                ratios.Count(ratio => ratio >= ratios[^1]) / (double)Size, string.Join(' ', reasons.OfType<string>())),
            ratios[^1] / ratios.Average(),
            spaced ? (distance.Scores[^1] - spread.Scores[^1]) / Math.Sqrt(2) : -spread.Scores[^1],
            (patterns.Count(pattern => pattern.Gap < own.Gap) + 0.5) / Size,
            (paid[^1], expected, variance, Math.Exp(logUnit)));
    }

    private static double Tilt(double shift, double z) => shift * (z - 0.5 * shift);

    private sealed class Ranking
    {
        public Ranking(BidPattern[] patterns, Func<BidPattern, double> statistic)
        {
            double[] values = Array.ConvertAll(patterns, pattern => statistic(pattern));
            int[] order = [.. Enumerable.Range(0, Size)];
            double own = values[^1];
            Array.Sort(values, order);
            for (int rank = 0; rank < Size; rank++)
                Scores[order[rank]] = NormalScores[rank];
            (Median, Sd) = (values[Size / 2], (values[Size * 84 / 100] - values[Size * 16 / 100]) / 2);

            // Beyond every draw the score goes on at the slope of the middle, so that extreme
            // auctions still have an order.
            double beyond = Math.Max(own - values[^2], 0) + Math.Min(own - values[1], 0);
            Own = Math.Clamp(Scores[^1] + (beyond == 0 ? 0 : beyond / Sd), -Farthest, Farthest);
        }

        public double[] Scores { get; } = new double[Size];

        public double Own { get; }

        public double Median { get; }

        public double Sd { get; }
    }
}
