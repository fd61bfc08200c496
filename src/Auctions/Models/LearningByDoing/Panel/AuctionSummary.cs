using Auctions.Data;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The paper's Table 3: the auctions by size of project.</summary>
internal static class AuctionSummary
{
    public static ReportTable Of(FirmPanel panel, IEnumerable<string> columns)
    {
        var data = panel.Data;
        data.RequireRoles(Roles.Estimate);
        double[] Each(Func<Auction, double> value) => [.. data.Auctions.Select(value)];

        // An auction with an unusable bid may have lost one of its lowest.
        static double Ranked(Auction auction, int rank) => auction.Bids.Length < auction.Entrants ? double.NaN
            : auction.Bids.Select(bid => bid.Bid).Order().Skip(rank).FirstOrDefault(double.NaN);
        double[] estimates = Each(auction => auction.Estimate ?? double.NaN);
        string[] others =
            [.. data.Has(PanelRules.DurationRole) ? columns.Prepend(PanelRules.DurationRole).Distinct() : columns];
        (string Name, double[] Values)[] variables =
        [
            ("Estimate", estimates),
            .. others.Select(name => (name, data.AuctionTable[name].Numbers().ToArray())),
            ("Bidders", Each(auction => auction.Entrants)),
            ("Money left on the table, %", Each(auction => 100 * (Ranked(auction, 1) / Ranked(auction, 0) - 1))),
            ("Lowest bid over the estimate, %",
                Each(auction => 100 * (Ranked(auction, 0) / auction.Estimate - 1) ?? double.NaN)),
        ];

        int[] all = [.. Enumerable.Range(0, estimates.Length).Where(a => estimates[a] > 0).OrderBy(a => estimates[a])];
        var thirds =
            all.ToLookup(a => Enumerable.Range(1, 2).Count(q => estimates[a] >= estimates[all[q * all.Length / 3]]));
        int[][] groups = [all, .. Enumerable.Range(0, 3).Select(third => thirds[third].ToArray())];
        (string Name, Func<IEnumerable<double>, double> Of)[] statistics =
            [("mean", Statistics.Mean), ("median", Statistics.Median), ("s.d.", Statistics.StandardDeviation)];
        return new(
            "Auctions by size of project",
            ["Variable", "Statistic", "All", "Small", "Medium", "Large"],
            (from variable in variables
             from statistic in statistics
             select (Cell[])[variable.Name, statistic.Name, .. groups.Select(
                 some => (Cell)statistic.Of(some.Select(a => variable.Values[a]).Where(double.IsFinite)))])
            .Prepend(["Auctions", "count", .. groups.Select(group => (Cell)group.Length)]),
            "Sizes are thirds of the auctions that have an estimate, the first years included. Money left on the "
                + "table is the second lowest bid over the lowest. Both percentages leave out auctions with an "
                + "unusable bid.");
    }
}
