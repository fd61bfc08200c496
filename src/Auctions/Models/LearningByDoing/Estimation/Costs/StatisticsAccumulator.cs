namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Sums inverted bids into sufficient statistics, at the likelihood's last posteriors and entry rates.
/// </summary>
internal sealed class StatisticsAccumulator(
    BidSample sample, Exposure exposure, MixtureLikelihood likelihood, TurnoverFit turnover)
{
    private readonly int types = likelihood.Specification.Types;

    /// <summary>A bid that is not usable says nothing, and does not count.</summary>
    public bool Counts(int row) =>
        sample.Units.OfRow[row] >= 0 && (!sample.Rows[row].Entered || sample.Rows[row].Bid > 0);

    /// <summary>A plan holder's <see cref="Sum.Net"/>, <see cref="Sum.Gross"/> and <see cref="Sum.EntryIndex"/>, if it is of this type.</summary>
    public (double Net, double Gross, double EntryIndex) Gains(in StaticBid bid, int row, int type)
    {
        if (!sample.Rows[row].Entered)
            return default;
        double profit = bid.Win * bid.Markup;
        if (!likelihood.Specification.HasEntry)
            return (profit, profit, 0);

        // With exponential entry costs a plan holder nets gain × (1 - p / μ), and it is seen to bid with probability p = 1 - exp(-μ).
        double index = likelihood.Entry.Indices[row * types + type], stays = likelihood.Entry.Stays[row * types + type];
        return (profit * (1 / (1 - stays) - 1 / index), stays * profit, stays * index);
    }

    public SufficientStatistics Total(StaticBid[] bids)
    {
        var total = Empty();
        Add(bids, _ => total);
        return total;
    }

    /// <summary>The statistics of appearances and exits alone, at these parameters of their rates.</summary>
    public SufficientStatistics OfTurnover(double[] p)
    {
        var total = Empty();
        turnover.Count(p, likelihood.Posteriors, exposure.Timing.AuctionsPerYear, _ => total);
        return total;
    }

    /// <summary>Each cluster's statistics that are not 0.</summary>
    public (int At, double Value)[][] ByCluster(StaticBid[] bids)
    {
        SufficientStatistics[] clusters = [.. exposure.EqualWeights.Select(_ => Empty())];
        Add(bids, cluster => clusters[cluster]);
        return [.. clusters.Select(cluster => cluster.Values.Index().Where(entry => entry.Item != 0).ToArray())];
    }

    private SufficientStatistics Empty() => new(sample.States, types, exposure.Timing);

    private void Add(StaticBid[] bids, Func<int, SufficientStatistics> ofCluster)
    {
        turnover.Count(turnover.Point, likelihood.Posteriors, exposure.Timing.AuctionsPerYear, ofCluster);
        foreach (var (unit, cluster, cell, sum, amount) in exposure.Entries)
        {
            for (int k = 0; k < types; k++)
                ofCluster(cluster)[k, cell, sum] += likelihood.Posteriors[unit * types + k] * amount;
        }

        for (int i = 0; i < bids.Length; i++)
        {
            if (!Counts(i))
                continue;
            var (sums, cell, bid) = (ofCluster(sample.Units.ClusterOfRow[i]), exposure.CellOfRow[i], bids[i]);
            for (int k = 0; k < types; k++)
            {
                double weight = likelihood.Posterior(i, k);
                if (weight < 1e-14)
                    continue;
                var (net, gross, index) = Gains(bid, i, k);
                sums[k, cell, Sum.Rows] += weight;
                sums[k, cell, Sum.EntryIndex] += weight * index;
                if (sample.Rows[i].Entered && sample.Entrants(sample.AuctionOf[i]) == 1)
                {
                    var ofProfit = Gains(bid with { Markup = 1, Win = 1 }, i, k);
                    sums[k, cell, Sum.Lone] += weight * ofProfit.Net;
                    sums[k, cell, Sum.LoneBids] += weight * ofProfit.Net * bid.Bid;
                    sums[k, cell, Sum.LoneGross] += weight * ofProfit.Gross;
                }

                if (double.IsNaN(sample.Y[i]))
                    continue;
                sums[k, cell, Sum.Net] += weight * net;
                sums[k, cell, Sum.Gross] += weight * gross;
                sums[k, cell, Sum.TiedWins] += weight * bid.Win * bid.Tie;
                if (sample.Rows[i].Won)
                {
                    double scale = weight * sample.Ratio(i) / bid.Bid;
                    sums[k, cell, Sum.WinningBids] += scale * bid.Bid;
                    sums[k, cell, Sum.WinningMarkups] += scale * bid.Markup;
                    sums[k, cell, Sum.WinningScales] += scale;
                    sums[k, cell, Sum.WinningTies] += scale * bid.Tie;
                }

                // An outlier is no best reply to a cost, so it reveals none. Its profit stands: that is bounded, and what the firm earned.
                double usual = weight * (1 - likelihood.OutlierChance(i, k)), cost = bid.Bid - bid.Markup;
                sums[k, cell, Sum.Bids] += usual;
                sums[k, cell, Sum.Cost] += usual * cost;
                sums[k, cell, Sum.CostSquared] += usual * cost * cost;
                sums[k, cell, Sum.Markup] += usual * bid.Markup;
                sums[k, cell, Sum.Tie] += usual * bid.Tie;
            }
        }
    }
}
