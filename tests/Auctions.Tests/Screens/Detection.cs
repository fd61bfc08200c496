using Auctions.Data;
using Auctions.Screens;

namespace Auctions.Tests.Screens;

/// <summary>How well a screen tells the auctions that a column marks from the others.</summary>
internal sealed class Detection
{
    private readonly ILookup<bool, (AuctionScore Score, double Variation)> scores;

    public Detection(ScreenResult result, BidData data, string column)
    {
        var auctions = data.Auctions.Zip(data.AuctionTable[column].Numbers()).ToDictionary(pair => pair.First.Id);
        scores = result.Scores.ToLookup(
            score => auctions[score.Auction].Second == 1, score => (score, Variation(auctions[score.Auction].First)));
    }

    /// <summary>The area under the ROC curve.</summary>
    public double Area => AreaOf(item => item.Score.Score);

    /// <summary>The same for the bids' coefficient of variation, lowest first.</summary>
    public double AreaOfVariation => AreaOf(item => -item.Variation);

    public double Flagged(bool marked) =>
        scores[marked].Select(item => item.Score.PValue <= 0.05 ? 1.0 : 0).DefaultIfEmpty(double.NaN).Average();

    private static double Variation(Auction auction) =>
        MathNet.Numerics.Statistics.Statistics.StandardDeviation(auction.Bids.Select(bid => bid.Bid))
        / auction.Bids.Average(bid => bid.Bid);

    private double AreaOf(Func<(AuctionScore Score, double Variation), double> value) => scores[true]
        .Select(marked => scores[false].Average(other => 0.5 + 0.5 * value(marked).CompareTo(value(other))))
        .DefaultIfEmpty(double.NaN).Average();
}
