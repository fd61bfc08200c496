using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Holds a <see cref="WinningBidModel"/> against the losing bids that the data have. The log gap between an auction's
/// two lowest bids is free of U and of the covariates, so its mean depends on the shape alone. So does that of the gap
/// up to the highest bid, and the two together test the Weibull family.
/// </summary>
internal sealed class LosingBids
{
    private const int FewestAuctions = 5;

    // The test of the family leans on the normal approximation to a skewed mean.
    private const int FewestForFamily = 30;

    private const string Remedy = $"To use every bid, see CostRecoveryModel or {AssumptionChecks.GeneralModel}.";

    // The margin is nearly proportional to the gap, so a smaller misfit leaves it near the truth. With the
    // larger one it is far off, however wide its interval.
    private const double Tolerated = 1.15, Gross = 1.5;

    // The range tells families apart only faintly, so less is tolerated there.
    private const double RangeTolerated = 0.05;

    // In standard errors of the data's mean gap.
    private const double Significant = 3;

    private readonly (int Bidders, double Gap, double Range)[] gaps;

    // An auction that lacks a bid may lack its second lowest.
    public LosingBids(BidData data) => gaps =
    [
        .. data.Auctions.Where(auction => auction.Bids.Length == auction.Entrants).Select(auction =>
        {
            double[] bids = [.. auction.Bids.Select(bid => bid.Bid).Order()];
            return (auction.Entrants, Math.Log(bids[1] / bids[0]), Math.Log(bids[^1] / bids[0]));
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

        if (OtherFamily() is { } family)
            yield return family;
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

        // The model's gap has a sampling error too: that of the shape, on the side of the data. The interval
        // is stretched to 99%, as this is one of four checks.
        const double stretch = 2.576 / Estimate.Critical;
        double end = seen > expected ? a.Upper : a.Lower;
        bool chance = misfit < Gross && double.IsFinite(end)
            && Math.Abs(seen - expected) <= stretch * double.Hypot(Expected(end) - expected, Estimate.Critical * error);
        yield return chance
            ? Diagnostic.Caution(DiagnosticCode.PoorFit,
                $"{found}. Chance may explain that, but the markups are likely to be too "
                + $"{(seen > expected ? "low" : "high")}. {Remedy}", WinningBidChecks.OfShape)
            : Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                $"{found}. So the losing bids contradict the estimated spread of private costs, and the markups that "
                + $"follow from it. {Remedy}", WinningBidChecks.OfCosts);
    }

    // At the shape that gives the data's mean gap to the second bid, the range of bids must be the data's too.
    private Diagnostic? OtherFamily()
    {
        const double nudge = 1.01;
        double seen = gaps.Average(one => one.Gap);
        if (gaps.Count(one => one.Bidders > 2) < FewestForFamily
            || seen <= Expected(WinningBidLikelihood.LeastA) || seen >= Expected(WinningBidLikelihood.MostA))
        {
            return null;
        }

        double a = Roots.Find(at => Expected(at) - seen, WinningBidLikelihood.LeastA, WinningBidLikelihood.MostA);
        var (model, nudged) = (Means(a), Means(nudge * a));
        double Rise(Func<(double Second, double Highest), double> part) =>
            gaps.Sum(one => part(nudged[one.Bidders]) - part(model[one.Bidders]));
        double slope = Rise(means => means.Highest) / Rise(means => means.Second);
        var (excess, sd) = gaps.Select(one =>
            one.Range - model[one.Bidders].Highest - slope * (one.Gap - model[one.Bidders].Second))
            .MeanStandardDeviation();
        double ratio = 1 + excess / gaps.Average(one => model[one.Bidders].Highest);
        return Math.Abs(excess) <= Significant * sd / Math.Sqrt(gaps.Length) || Math.Abs(ratio - 1) <= RangeTolerated
            ? null
            : Diagnostic.Unreliable(DiagnosticCode.ModelRejected,
                Text.Of($"The losing bids reject Weibull costs: an auction's bids span {ratio:F2} times the ")
                + $"range that such costs give with the same gap between the two lowest. {Remedy}",
                WinningBidChecks.OfCosts);
    }

    private Dictionary<int, (double Second, double Highest)> Means(double a) =>
        gaps.Select(one => one.Bidders).Distinct().ToDictionary(n => n, n => WeibullBids.MeanLogGaps(n, a));

    private double Expected(double a)
    {
        var means = Means(a);
        return gaps.Average(one => means[one.Bidders].Second);
    }
}
