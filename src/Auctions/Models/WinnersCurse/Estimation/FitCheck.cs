using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.WinnersCurse;

/// <summary>The data beside the fitted model: the paper's Table 6 and Figures 1 and 2. Homogenised bids are in the paper's units.</summary>
internal sealed class FitCheck
{
    private readonly AuctionSample sample;
    private readonly CostIndex index;
    private readonly MomentConditions conditions;
    private readonly ModelledAuctions model;
    private readonly double units;
    private readonly double[] divisors;

    // The expected number of auctions with 0, 1, 2, ... entrants, and the same with each auction weighted by its cost index.
    private readonly double[] auctions, money;

    public FitCheck(AuctionSample sample, CostIndex index, MomentConditions conditions, double[] theta)
    {
        (this.sample, this.index, this.conditions, model) = (sample, index, conditions, conditions.At(theta));
        units = Math.Exp(index.ToPaperUnits(index.Slopes));
        (auctions, money) = (new double[model.Functions.Length + 1], new double[model.Functions.Length + 1]);
        divisors = index.Divisors(index.Slopes);
        for (int a = 0; a < sample.Count; a++)
        {
            foreach (var (n, chance) in model.EntrantChances(a).Index())
                (auctions[n], money[n]) = (auctions[n] + chance, money[n] + chance * divisors[a]);
        }
    }

    public bool HasUniqueEntry => model.Profits.Zip(model.Profits.Skip(1)).All(pair => pair.First >= pair.Second);

    /// <summary>Every moment. Those in units of bids are put in the paper's units.</summary>
    public IEnumerable<FitStatistic> Moments()
    {
        var statistics = conditions.Statistics;
        double[] data = statistics.Shown(conditions.Sums), fitted = statistics.Shown(conditions.ExpectedSums(model));
        double Unit(int l) => statistics.IsInBidUnits(l) ? units : 1;
        return statistics.Names.Select((name, l) => new FitStatistic(name, Unit(l) * data[l], Unit(l) * fitted[l]));
    }

    /// <summary>The model's side integrates entry out, so these test its entry and its bids together.</summary>
    public IEnumerable<FitStatistic> Statistics()
    {
        double bids = model.Functions.Sum(f => auctions[f.Rivals] * f.Rivals), potential = sample.Potential.Sum(count => (double)count);
        double MeanBid(double[] weights) => model.Unit * model.Functions.Sum(f => weights[f.Rivals] * f.Rivals * f.Mean) / bids;
        double lowBid = model.Unit * model.Functions.Sum(f => auctions[f.Rivals] * f.LowBidOfFewer) / auctions.Skip(1).Sum();
        double dataLowBid = Enumerable.Range(0, sample.Count).Select(BidsOf).Where(group => group.Length > 0).Average(group => group.Min());
        return
        [
            new("meanBid", units * index.Bids.Average(), units * MeanBid(auctions)),
            new("lowBid", units * dataLowBid, units * lowBid),
            new("meanBidInMoney", sample.LogBids.Average(Math.Exp), MeanBid(money)),
            new("entrants", sample.Entrants.Average(), bids / sample.Count),
            new("entryRate", sample.Entrants.Sum() / potential, bids / potential),
            Moments().Single(moment => moment.Name == AuctionStatistics.Correlation) with { Name = "intraclassCorrelation" },
        ];
    }

    /// <summary>Given each auction's entrants. The level of costs cancels, so only the three variances carry error.</summary>
    public Estimate WinnersMargin(Estimates working, CancellationToken cancellation)
    {
        var weights = Enumerable.Range(0, sample.Count).Where(a => sample.Entrants[a] > 1)
            .AggregateBy(a => sample.Entrants[a], 0.0, (total, a) => total + divisors[a] / Scale(a)).ToList();
        var variances = working.Subset(working.Names[MomentParameters.Private..MomentParameters.EntryLevel]);
        return Headline.Margin(variances.Delta("", x =>
        {
            var bids = SignalBids.Solve(MomentParameters.Signals([0, .. x]), 1, sample.Entrants.Max());
            return 1 - weights.Sum(n => n.Value * bids[n.Key - 1].WinnerCostOfFewer)
                / weights.Sum(n => n.Value * bids[n.Key - 1].LowBidOfFewer);
        }, cancellation));
    }

    public ImmutableArray<BidderCountFit> ByBidders()
    {
        double[] logLowBids = [double.NaN, .. model.Functions.Select(bids => bids.LogLowBidOfFewer())];
        return Headline.ByBidders(sample.Data.Auctions.Select((auction, a) => (
            auction.Entrants, Math.Log(Headline.WinningBid(auction) / Scale(a)),
            logLowBids[auction.Entrants] + Math.Log(model.Unit * divisors[a] / Scale(a)))));
    }

    /// <summary>The number of auctions that the model expects nobody to enter, where the data have far fewer.</summary>
    public double? MissingEmptyAuctions() => sample.Entrants.Count(n => n == 0) < auctions[0] - 3 * Math.Sqrt(auctions[0]) ? auctions[0] : null;

    public IEnumerable<Plot> Plots()
    {
        var byEntrants = Enumerable.Range(0, sample.Count).Where(a => BidsOf(a).Length > 0)
            .GroupBy(a => sample.Entrants[a]).OrderBy(group => group.Key).ToList();
        var byPotential = Enumerable.Range(0, sample.Count).GroupBy(a => sample.Potential[a]).OrderBy(group => group.Key).ToList();
        PlotSeries Series(string name, List<IGrouping<int, int>> groups, Func<IGrouping<int, int>, double> of, PlotStyle style) =>
            new(name, groups.Select(group => (double)group.Key), groups.Select(of), style);
        return
        [
            Densities(),
            new("Fit: bids by the number of entrants", "Entrants", "Mean homogenised bid",
                Series("Data", byEntrants, group => units * group.SelectMany(BidsOf).Average(), PlotStyle.Points),
                Series("Model", byEntrants, group => units * model.Unit * model.Functions[group.Key - 1].Mean, PlotStyle.Line)),
            new("Fit: entrants by the number of potential bidders", "Potential bidders", "Mean entrants",
                Series("Data", byPotential, group => group.Average(a => sample.Entrants[a]), PlotStyle.Points),
                Series("Model", byPotential, group => group.Average(model.ExpectedEntrants), PlotStyle.Line)),
        ];
    }

    // Both sides are shares of the same bins.
    private Plot Densities()
    {
        const int Bins = 30;
        double low = index.Bids.Quantile(0.001), width = (index.Bids.Quantile(0.995) - low) / Bins;
        double ModelShareBelow(double bid) =>
            model.Functions.Where(f => auctions[f.Rivals] > 1e-6).Sum(f => auctions[f.Rivals] * f.Rivals * StandardNormal.Cdf(
            model.Unit * f.At(-6) >= bid ? -6 : model.Unit * f.At(6) <= bid ? 6 : Roots.Find(t => model.Unit * f.At(t) - bid, -6, 6, 1e-6)));
        double[] below = [.. Enumerable.Range(0, Bins + 1).Select(k => ModelShareBelow(low + k * width))];
        double total = model.Functions.Sum(f => auctions[f.Rivals] * f.Rivals);
        var data = Histogram.Of([.. index.Bids.Select(bid => units * bid)], units * low, units * (low + Bins * width), Bins);
        return new("Fit: the distribution of bids", "Homogenised bid", "Density", data,
            new PlotSeries("Model", data.X, data.X.Select((_, k) => (below[k + 1] - below[k]) / (total * width * units))));
    }

    private double Scale(int auction) => sample.Data.Auctions[auction].Estimate ?? divisors[auction];

    private double[] BidsOf(int auction) => index.Bids[sample.Data.BidRange(auction)];
}
