using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Holds a <see cref="WinningBidModel"/> against the losing bids that the data have. The log gap between an auction's
/// two lowest bids is free of U and of the covariates, so its mean depends on the shape alone.
/// </summary>
internal sealed class LosingBids
{
    private const int FewestAuctions = 5;

    // The margin is nearly proportional to the gap, so a smaller misfit leaves it near the truth. With the
    // larger one it is far off, however wide its interval.
    private const double Tolerated = 1.15, Gross = 1.5;

    // In standard errors of the data's mean gap.
    private const double Significant = 3;

    private readonly (int Bidders, double Gap)[] gaps;

    // An auction that lacks a bid may lack its second lowest.
    public LosingBids(BidData data) => gaps =
    [
        .. data.Auctions.Where(auction => auction.Bids.Length == auction.Entrants).Select(auction =>
        {
            double[] lowest = [.. auction.Bids.Select(bid => bid.Bid).Order().Take(2)];
            return (auction.Entrants, Math.Log(lowest[1] / lowest[0]));
        }),
    ];

    /// <summary>The mean gap in the data and in the model, where 1 / shape is <paramref name="a"/>.</summary>
    public IEnumerable<FitStatistic> Fit(double a) =>
        gaps.Length < FewestAuctions ? [] : [new("meanLogGapToSecondBid", gaps.Average(one => one.Gap), Expected(a))];

    public IEnumerable<Diagnostic> Diagnostics(Estimate a)
    {
        if (gaps.Length < FewestAuctions)
        {
            yield return Diagnostic.Note(DiagnosticCode.Approximation,
                "The markups take the number of bidders to be unrelated to what the covariates miss of a project, and "
                + "private costs to be Weibull. Winning bids alone can hardly test either; losing bids can.",
                WinningBidChecks.OfShape);
            yield break;
        }

        var (seen, sd) = gaps.Select(one => one.Gap).MeanStandardDeviation();
        double error = sd / Math.Sqrt(gaps.Length), expected = Expected(a.Value);
        string found = $"The likelihood uses no losing bid, but {Text.Count(gaps.Length, "auction")} have them all. "
            + Text.Of($"Their second bid is on average {100 * seen:G3} log points above the winner's, where the model ")
            + Text.Of($"expects {100 * expected:G3}");
        double misfit = Math.Max(seen / expected, expected / seen);
        if (Math.Abs(seen - expected) <= Significant * error || misfit <= Tolerated)
        {
            yield return Diagnostic.Note(DiagnosticCode.DataFinding, $"{found}.");
            yield break;
        }

        // The model's gap has a sampling error too: that of the shape, on the side of the data.
        double end = seen > expected ? a.Upper : a.Lower;
        bool chance = misfit < Gross && double.IsFinite(end)
            && Math.Abs(seen - expected) <= double.Hypot(Expected(end) - expected, Estimate.Critical * error);
        string remedy = $"To use every bid, see CostRecoveryModel or {AssumptionChecks.GeneralModel}.";
        yield return chance
            ? Diagnostic.Caution(DiagnosticCode.PoorFit,
                $"{found}. The shape's interval allows that, but the markups are likely to be too "
                + $"{(seen > expected ? "low" : "high")}. {remedy}", WinningBidChecks.OfShape)
            : Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                $"{found}. So the losing bids contradict the estimated spread of private costs, and the markups that "
                + $"follow from it. {remedy}", WinningBidChecks.OfCosts);
    }

    private double Expected(double a) =>
        gaps.CountBy(one => one.Bidders).Sum(same => same.Value * WeibullBids.MeanLogGap(same.Key, a)) / gaps.Length;
}
