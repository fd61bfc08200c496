using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// A game with seen rivals and no selection, in which bids depend only on how many firms of each group bid.
/// </summary>
internal abstract class LineupGame(CompetitionMarket market) : ProjectGame(market)
{
    // Lineups less likely than this are not solved for an expected outcome.
    private const double Negligible = 1e-12;

    public override Thresholds Enter(Firms holders, double logEntryCost)
    {
        if (!Market.HasSmallFirms)
            return BreakEven(z => EntrantProfit(holders, small: false, 0, StandardNormal.Cdf(z)), logEntryCost);
        EntryGroup[] groups =
        [
            new(holders.Small, Distribution.LogNormal(logEntryCost + Market.SmallEntryShift, Market.EntryCostLogSd)),
            new(holders.Large, Distribution.LogNormal(logEntryCost, Market.EntryCostLogSd)),
        ];

        // That form of the game takes any expected profits, as those thinned by a reserve must be given.
        var chances = GroupEntryGame
            .WithUnseenRivals(groups, p =>
                [EntrantProfit(holders, true, p[0], p[1]), EntrantProfit(holders, false, p[0], p[1])])
            .Solve().Selected.Probabilities;
        return new(StandardNormal.Quantile(chances[0]), StandardNormal.Quantile(chances[1]));
    }

    public override Awards Expect(Firms holders, Thresholds thresholds)
    {
        double[] smalls = BidderChances(holders.Small, small: true, StandardNormal.Cdf(thresholds.Small));
        double[] larges = BidderChances(holders.Large, small: false, StandardNormal.Cdf(thresholds.Large));
        Awards awards = default;
        for (int s = 0; s < smalls.Length; s++)
        {
            for (int l = 0; l < larges.Length; l++)
            {
                if (s + l == 0 || smalls[s] * larges[l] < Negligible)
                    continue;
                var (payment, cost) = Winner(new(s, l));
                awards = awards.With(smalls[s] * larges[l], s + l, payment, cost);
            }
        }

        return awards;
    }

    /// <summary>The chance that an entrant can profit at the reserve, and so bids.</summary>
    protected virtual double BidChance(bool small) => 1;

    /// <summary>The profit that one of these bidders expects, counting any stand-in as real.</summary>
    protected abstract double Profit(Firms bidders, bool small);

    /// <summary>The mean bid and cost of the winner among these real bidders.</summary>
    protected abstract (double Payment, double Cost) Winner(Firms bidders);

    private double EntrantProfit(Firms holders, bool small, double smallEntry, double largeEntry)
    {
        var (ownSmall, ownLarge) = small ? (1, 0) : (0, 1);
        if (holders.Small < ownSmall || BidChance(small) == 0)
            return 0;
        double[] smalls = BidderChances(holders.Small - ownSmall, small: true, smallEntry);
        double[] larges = BidderChances(holders.Large - ownLarge, small: false, largeEntry);
        double profit = 0;
        for (int s = 0; s < smalls.Length; s++)
        {
            for (int l = 0; l < larges.Length; l++)
            {
                if (smalls[s] * larges[l] > 0)
                    profit += smalls[s] * larges[l] * Profit(new(s + ownSmall, l + ownLarge), small);
            }
        }

        return BidChance(small) * profit;
    }

    private double[] BidderChances(int firms, bool small, double entry)
    {
        var chances = new double[firms + 1];
        Binomial.Fill(entry * BidChance(small), chances);
        return chances;
    }
}
