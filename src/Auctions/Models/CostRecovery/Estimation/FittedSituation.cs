using Auctions.Bidding;

namespace Auctions.Models.CostRecovery;

/// <summary>Fitted bids in lineups that bidders cannot tell apart. A bidder's chance of winning is the mixture of its chances in each.</summary>
internal sealed class FittedSituation
{
    private readonly (BidInversion Inversion, double Auctions)[] lineups;

    public FittedSituation((FittedBids[] Groups, double Auctions)[] fitted, InversionRules rules)
    {
        lineups = [.. fitted.Select(lineup => (new BidInversion(lineup.Groups, rules), lineup.Auctions))];
        TailCut = lineups.Max(lineup => lineup.Inversion.TailCut);
        if (lineups.Any(lineup => lineup.Inversion.TailCut < TailCut))
            lineups = [.. fitted.Select(lineup => (new BidInversion(lineup.Groups, rules with { TailCut = TailCut }), lineup.Auctions))];
    }

    /// <summary>One cut for all the lineups: by default the deepest that any needs.</summary>
    public double TailCut { get; }

    /// <summary>The markup is W / |W'| over the bid, and both W and W' are sums over the lineups.</summary>
    public double Markup(int group, double bid)
    {
        double wins = 0, slopes = 0;
        foreach (var (inversion, auctions) in lineups.Where(lineup => lineup.Inversion.Groups[group].Bidders > 0))
        {
            double win = auctions * inversion.Groups[group].Bidders * Math.Max(inversion.WinProbability(group, bid), 1e-250);
            (wins, slopes) = (wins + win, slopes + win / Math.Abs(1 - inversion.Cost(group, bid) / bid));
        }

        return wins / slopes;
    }

    /// <summary>The winners' expected profits, summed over the auctions.</summary>
    public double TotalProfit()
    {
        double total = 0;
        foreach (var (inversion, auctions) in lineups)
        {
            foreach (var (k, group) in inversion.Groups.Index().Where(entry => entry.Item.Bidders > 0))
                total += auctions * group.Bidders * inversion.Average(k, bid => bid * Markup(k, bid) * inversion.WinProbability(k, bid));
        }

        return total;
    }
}
