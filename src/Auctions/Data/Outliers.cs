using MathNet.Numerics.Statistics;

namespace Auctions.Data;

/// <summary>The rule of <see cref="DataRules.OutlierRatio"/>.</summary>
internal sealed class Outliers(Bidder[][] auctions, double[] estimates, DataRules rules, Findings findings)
{
    // Bids in a sale may differ manyfold. There a slip also lies this many times further out, in logs, than all but a
    // twentieth of the bids on its side.
    private const double SaleReach = 4, SaleTail = 0.05;

    // The auctions that it takes to say how large a project can be.
    private const int FewestAuctions = 20;

    /// <summary>Blanks the outlying bids in place. Returns a finding if bids and estimates seem to be in different units.</summary>
    public DataFinding[] SetAside()
    {
        if (double.IsInfinity(rules.OutlierRatio))
            return [];

        // Estimates in thousands would otherwise make an outlier of every bid.
        double typical =
            ArrayStatistics.MedianInplace([.. auctions.Select((bidders, a) => MedianBid(bidders, 1) / estimates[a]).Where(double.IsFinite)]);
        bool otherUnits = typical is > 3 or < 1.0 / 3;
        double Reference(int a, int least) =>
            double.IsNaN(estimates[a]) ? MedianBid(auctions[a], least) : estimates[a] * (otherUnits ? typical : 1);
        var (below, above) = rules.HighBidWins
            ? SaleLimits(a => Reference(a, 2))
            : (rules.OutlierRatio, rules.OutlierRatio);
        List<int> unjudged = [];
        for (int a = 0; a < auctions.Length; a++)
        {
            double reference = Reference(a, 3);
            if (double.IsNaN(reference))
                unjudged.Add(a);
            for (int i = 0; i < auctions[a].Length; i++)
            {
                if (auctions[a][i].Bid > above * reference || auctions[a][i].Bid < reference / below)
                {
                    Blank(a, i, Text.Of($"over {above:#,0.#} times or under 1/{below:#,0.#} of the ")
                        + (double.IsNaN(estimates[a]) ? "auction's median bid" : "estimate"));
                }
            }
        }

        if (unjudged.Count > 0)
            JudgeByOtherAuctions(unjudged, Math.Max(below, above));
        return otherUnits
            ? [new DataFinding(Text.Of($"The median bid is {typical:G4} times its estimate, as if their units differed"),
                "outliers are judged against that multiple", [])]
            : [];
    }

    /// <summary>
    /// The lower median of the usable bids, since a mean of two would carry a wild one. NaN if there are fewer than the least.
    /// </summary>
    private static double MedianBid(Bidder[] bidders, int least)
    {
        var bids = bidders.Length <= 64 ? stackalloc double[bidders.Length] : new double[bidders.Length];
        int count = 0;
        foreach (var bidder in bidders)
        {
            if (bidder.HasBid)
                bids[count++] = bidder.Bid;
        }
        bids[..count].Sort();
        return count < least ? double.NaN : bids[(count - 1) / 2];
    }

    private void Blank(int auction, int place, string what)
    {
        findings.Add(auctions[auction][place].Row, "outlying bid", what, BidderRows.SetAside);
        auctions[auction][place] = auctions[auction][place] with { Bid = double.NaN };
    }

    private (double Below, double Above) SaleLimits(Func<int, double> reference)
    {
        double[] ratios =
        [
            .. auctions.SelectMany((bidders, a) => bidders.Select(bidder => bidder.Bid / reference(a)))
                .Where(double.IsFinite).Order(),
        ];
        double Limit(double ratio) => Math.Max(rules.OutlierRatio, Math.Round(Math.Pow(ratio, SaleReach)));
        int tail = Math.Max(1, (int)(SaleTail * ratios.Length));
        return ratios.Length <= tail ? (Limit(1), Limit(1)) : (Limit(1 / ratios[tail]), Limit(ratios[^(tail + 1)]));
    }

    // One or two bids have no median, and only the sizes of other projects can say which is wrong.
    private void JudgeByOtherAuctions(List<int> unjudged, double ratio)
    {
        double[] sizes = [.. auctions.Select(bidders => MedianBid(bidders, 1)).Where(double.IsFinite).Order()];
        bool known = sizes.Length >= FewestAuctions;
        double Beyond(double bid, int trimmed) => known
            ? Math.Max(bid / sizes[^(trimmed + 1)], sizes[trimmed] / bid)
            : double.NaN;
        foreach (int a in unjudged)
        {
            int first = Array.FindIndex(auctions[a], bidder => bidder.HasBid),
                last = Array.FindLastIndex(auctions[a], bidder => bidder.HasBid);
            if (first < 0)
                continue;

            // The auction's own size is among the others, and a few of those may be slips too.
            int trimmed = 1 + sizes.Length / 200;
            var (one, two) = (auctions[a][first].Bid, auctions[a][last].Bid);
            var (farOne, farTwo) = (Beyond(one, trimmed), Beyond(two, trimmed));
            if (Math.Max(one / two, two / one) > ratio)
            {
                bool decided = farOne > 1 != farTwo > 1;
                foreach (int place in !decided ? [first, last] : new[] { farOne > 1 ? first : last })
                {
                    Blank(a, place, Text.Of($"over {ratio:#,0.#} times or under 1/{ratio:#,0.#} of its only rival, ")
                        + (decided ? "and unlike other auctions' bids" : "with nothing to say which is wrong"));
                }
            }
            else if (first == last && farOne > ratio * ratio)
            {
                Blank(a, first, Text.Of(
                    $"with no rival or estimate, over {ratio * ratio:#,0.#} times beyond other auctions' bids"));
            }
            else if (first == last && farOne > ratio)
            {
                findings.Add(auctions[a][first].Row, "bid",
                    Text.Of($"with no rival or estimate, over {ratio:#,0.#} times beyond other auctions' bids"),
                    "kept; check it");
            }
        }
    }
}
