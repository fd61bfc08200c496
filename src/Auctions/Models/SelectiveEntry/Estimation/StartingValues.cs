using System.Collections.Immutable;
using Auctions.Estimation;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The parameters with their bounds, and starts that match the data's mean bid and entry rate in a typical auction of alike firms.
/// </summary>
internal static class StartingValues
{
    private const double FirstBidError = 0.02, FirstOutliers = 0.02;

    /// <summary>The starts at a reserve, and at a signal correlation unless the model holds that.</summary>
    public static Parameter[] Of(EntrySample sample, double reserve, double usualCorrelation = 0.7)
    {
        var model = sample.Model;
        Bid[] bids = [.. sample.Records.SelectMany((auction, a) => auction.SelectMany(
            (group, k) => group.LogBids.Select(log => new Bid(a, log, sample.Auctions[a].Firms[k].Shifters))))];
        Func<double, double> quantile = sample.BidQuantile;

        // Bids are pulled in to their 2% and 98% points, so that no wild one sets a start.
        double[] line = RegressionInput.Basis(bids.Select(bid => (double[])[1, .. bid.Shifters]))
            .Regress([.. bids.Select(
                bid => Math.Clamp(Math.Exp(bid.Log), quantile(0.02), Math.Min(quantile(0.98), reserve)))]);
        double range = Math.Min(model.HighestCost, reserve) - model.LowestCost,
            spread = (quantile(0.75) - quantile(0.25)) / 1.35;
        double together = model.ExactLikelihood || model.FixedHeterogeneitySd == 0 ? 0 : SharedVariance(sample, bids);
        double sd = Math.Clamp(spread * Math.Sqrt(1 - together), 0.04 * range, 0.5 * range);
        double heterogeneitySd = together > 0 ? Math.Clamp(spread * Math.Sqrt(together) / line[0], 0.02, 1) : 0;
        double rho = model.FixedSignalCorrelation ?? usualCorrelation;
        var (location, entryCost) = Matching(sample, line[0], sd, rho, reserve);
        return
        [
            new(Labels[Location], location) { Lower = model.LowestCost - range, Upper = model.HighestCost + range, Scale = sd / 2 },
            new(Labels[EntryCost], entryCost) { Lower = 1e-5 * range, Upper = range, Scale = entryCost },
            new(Labels[EntrySlope], 0) { Fixed = sample.Centres.IsEmpty, Scale = entryCost / sd },
            new(Labels[Sd], sd) { Lower = 0.02 * range, Upper = 3 * range, Scale = sd },
            new(Labels[Correlation], rho)
            {
                Lower = 0,
                Upper = Math.Max(MostCorrelation, rho),
                Fixed = model.FixedSignalCorrelation is not null,
                Scale = 0.3,
            },
            new(Labels[Reserve], reserve)
            {
                Lower = Math.Min(quantile(0.5), model.StatedReserve ?? reserve),
                Upper = Math.Max(model.HighestCost, model.StatedReserve ?? reserve),
                Fixed = !model.EstimatesReserve,
                Scale = sd,
            },
            new(Labels[BidError], model.FixedBidErrorSd ?? Math.Clamp(0.4 * sd / line[0], FirstBidError, 0.5))
            {
                Lower = LeastBidError,
                Upper = 1,
                Fixed = model.FixedBidErrorSd is not null,
                Scale = 0.03,
            },
            new(Labels[Contamination], model.FixedOutlierShare ?? FirstOutliers)
            {
                Lower = Math.Min(LeastOutliers, model.FixedOutlierShare ?? 1),
                Upper = 0.5,
                Fixed = model.FixedOutlierShare is not null,
                Scale = 0.02,
            },
            new(Labels[Heterogeneity], model.FixedHeterogeneitySd ?? heterogeneitySd)
            {
                Lower = Math.Min(0.01, model.FixedHeterogeneitySd ?? heterogeneitySd),
                Upper = 1,
                Fixed = model.FixedHeterogeneitySd is not null || heterogeneitySd == 0,
                Scale = 0.1,
            },
            .. sample.Shifters.Select((name, j) => new Parameter(name, line[j + 1]) { Scale = 0.3 * sd }),
        ];
    }

    /// <summary>
    /// θ with another reserve or signal correlation. The location and the entry cost move as they must in the typical
    /// auction to keep its mean bid and its entry.
    /// </summary>
    public static double[] Moved(EntrySample sample, double[] theta, int parameter, double value)
    {
        double[] moved = [.. theta];
        moved[parameter] = value;
        double bid = Math.Min(sample.BidQuantile(0.5), (theta[Reserve] + moved[Reserve] - theta[Sd]) / 2);
        var before = Matching(sample, bid, theta[Sd], theta[Correlation], theta[Reserve]);
        var after = Matching(sample, bid, theta[Sd], moved[Correlation], moved[Reserve]);
        moved[Location] += after.Location - before.Location;
        moved[EntryCost] *= after.EntryCost / before.EntryCost;
        moved[EntrySlope] *= after.EntryCost / before.EntryCost;

        // Bids that are now impossible must pass for errors or outliers until the search finds its feet.
        moved[BidError] = Math.Max(theta[BidError], FirstBidError);
        moved[Contamination] = Math.Max(theta[Contamination], FirstOutliers / 4);
        return moved;
    }

    /// <summary>The correlation of residuals within auctions, or 0 unless it is clearly above the little that a rough mean leaves.</summary>
    public static double IntraclassCorrelation(double[][] residuals)
    {
        double mean = residuals.SelectMany(r => r).Average(), variance = residuals.SelectMany(r => r).Average(r => (r - mean) * (r - mean));
        double pairs = residuals.Sum(r => r.Length * (r.Length - 1.0));
        double together = residuals.Sum(r => Math.Pow(r.Sum(x => x - mean), 2) - r.Sum(x => (x - mean) * (x - mean))) / pairs / variance;
        return together > 0.03 + 4 / Math.Sqrt(pairs) ? Math.Min(together, 0.95) : 0;
    }

    // The location and entry cost at which the typical auction has this mean bid and the data's entry rate.
    private static (double Location, double EntryCost) Matching(
        EntrySample sample, double meanBid, double sd, double rho, double reserve)
    {
        var (model, solver) = (sample.Model, ThresholdSolver.Shared);
        int firms = Math.Max(3, (int)Math.Round(sample.Auctions.Average(auction => auction.PotentialBidders)));
        double location = meanBid, entryCost = 0.1 * sd;

        // A set number of rounds is enough for a start.
        for (int round = 0; round < 4; round++)
        {
            var game = new ThresholdGame(
                [new(firms, location, sd, model.LowestCost, model.HighestCost, 0)], new(rho), reserve);
            if (!solver.TrySolveFrom(game,
                [ThresholdSolver.ThresholdFor(game, 0, Math.Clamp(sample.EntryRate, 0.02, 0.95))], ThresholdMode.Fixed))
            {
                break;
            }

            entryCost = Math.Max(solver.System.Profit(0), 1e-3 * sd);
            location = Math.Clamp(location + meanBid - new ThresholdEquilibrium(solver).Groups[0].MeanBid,
                model.LowestCost, model.HighestCost);
        }

        return (location, entryCost);
    }

    // The share of the variance of log bids that an auction's bids have in common, apart from the shifters and competition.
    private static double SharedVariance(EntrySample sample, Bid[] bids)
    {
        double[] Terms(Bid bid) =>
            [.. Enumerable.Range(0, 3).Select(j => Math.Pow(sample.Auctions[bid.Auction].PotentialBidders, -j)),
                .. bid.Shifters];
        double median = bids.Select(bid => bid.Log).Order().ElementAt(bids.Length / 2);
        double[] residuals = [.. bids.Select(bid => Math.Clamp(bid.Log, median - 0.7, median + 0.7))];
        RegressionInput.Basis(bids.Select(Terms)).Regress(residuals);
        return IntraclassCorrelation([.. bids.Index().GroupBy(bid => bid.Item.Auction, bid => residuals[bid.Index])
            .Select(auction => auction.ToArray())]);
    }

    private readonly record struct Bid(int Auction, double Log, ImmutableArray<double> Shifters);
}
