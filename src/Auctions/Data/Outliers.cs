using MathNet.Numerics.Statistics;

namespace Auctions.Data;

/// <summary>The rule of <see cref="DataRules.OutlierRatio"/>.</summary>
internal static class Outliers
{
    /// <summary>Blanks the outlying bids in place. Returns a finding if bids and estimates seem to be in different units.</summary>
    public static DataFinding[] SetAside(Bidder[][] auctions, double[] estimates, double ratio, Findings findings)
    {
        if (double.IsInfinity(ratio))
            return [];

        // Estimates in thousands would otherwise make an outlier of every bid.
        double typical =
            ArrayStatistics.MedianInplace([.. auctions.Select((bidders, a) => MedianBid(bidders, 1) / estimates[a]).Where(double.IsFinite)]);
        bool otherUnits = typical is > 3 or < 1.0 / 3;
        for (int a = 0; a < auctions.Length; a++)
        {
            var bidders = auctions[a];
            bool estimated = !double.IsNaN(estimates[a]);
            double reference = estimated ? estimates[a] * (otherUnits ? typical : 1) : MedianBid(bidders, 3);
            for (int i = 0; i < bidders.Length; i++)
            {
                if (bidders[i].Bid > ratio * reference || bidders[i].Bid < reference / ratio)
                {
                    string what = Text.Of($"over {ratio} times or under 1/{ratio} of the {(estimated ? "estimate" : "auction's median bid")}");
                    findings.Add(bidders[i].Row, "outlying bid", what, BidderRows.SetAside);
                    bidders[i] = bidders[i] with { Bid = double.NaN };
                }
            }
        }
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
}
