using Auctions.Bidding;
using Auctions.Data;
using Auctions.Estimation;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// The vector θ that the search moves: μ in homogenised units; σa², σv² and σe², in which the moments keep a slope at 0; the mean log entry cost
/// less μ, at the mean w; the slopes of α on w made orthogonal; and σd.
/// </summary>
internal static class MomentParameters
{
    public const int Level = 0, Private = 1, Common = 2, Noise = 3, EntryLevel = 4, EntrySlopes = 5;
    public const double MostSd = 1.5, LeastEntryCostLogSd = 0.02, MostEntryCostLogSd = 10;

    /// <summary>A σ below this is on its bound.</summary>
    public const double ZeroSd = 1e-4;

    public static SignalModel Signals(ReadOnlySpan<double> theta) =>
        new()
        {
            LogCostMean = theta[Level],
            PrivateCostSd = Math.Sqrt(theta[Private]),
            CommonCostSd = Math.Sqrt(theta[Common]),
            SignalNoiseSd = Math.Sqrt(theta[Noise]),
        };

    /// <summary>
    /// The parameters, started from the spread of log bids within and between auctions, with <paramref name="noiseShare"/> of the first put down
    /// to noise. The levels are those that then match the mean bid and the entry rate.
    /// </summary>
    public static Parameter[] Start(AuctionSample sample, CostIndex index, double noiseShare)
    {
        double[] logs = [.. index.Bids.Select(bid => Math.Log(bid))];
        var groups = Enumerable.Range(0, sample.Count).Select(a => logs[sample.Data.BidRange(a)]).Where(group => group.Length > 1).ToList();
        if (groups.Count < 5)
        {
            throw new BidDataException(
                $"The model needs losing bids as well as winning ones, but only {Text.Count(groups.Count, "auction")} had two or more usable bids.");
        }

        double within = groups.Average(group => group.Variance()), between = Math.Max(logs.Variance() - within, 0.1 * within);
        if (!(within > 1e-12))
            throw new BidDataException("The bids within each auction are all equal, so firms earn nothing and the model cannot explain their entry.");

        var model = sample.Model;
        double own = Math.Min(2 * within, 1);
        Parameter Variance(string name, double start, double? held) =>
            new(name, held * held ?? Math.Min(start, 1)) { Lower = 0, Upper = MostSd * MostSd, Fixed = held is not null, Scale = own };
        Parameter[] variances =
        [
            Variance(ParameterNames.PrivateCostSd, (1 - noiseShare) * own, model.FixedPrivateCostSd),
            Variance(ParameterNames.CommonCostSd, between, model.FixedCommonCostSd),
            Variance(ParameterNames.SignalNoiseSd, noiseShare * own, model.FixedSignalNoiseSd),
        ];

        double entrants = sample.Entrants.Average(), rate = Math.Clamp(entrants / sample.Potential.Average(), 0.01, 0.99),
            spread = model.FixedEntryCostLogSd ?? 1;
        int rivals = (int)Math.Ceiling(entrants);
        var typical = SignalBids.Solve(Signals([0, .. variances.Select(variance => variance.Start)]), rivals, rivals)[0];
        var w = sample.OrthogonalEntry;
        return
        [
            new(ParameterNames.LogCostMean, Math.Log(index.Bids.Average() / typical.Mean)) { Lower = -50, Upper = 50, Scale = Math.Sqrt(own) },
            .. variances,
            new(ParameterNames.Entry + Design.Constant, Math.Log(typical.Profit) - spread * Numerics.StandardNormal.Quantile(rate)) { Scale = 1 },
            .. w.Names.Select((name, j) => new Parameter(ParameterNames.Entry + name, 0)
            {
                Scale = 1 / Enumerable.Range(0, sample.Count).Select(a => w[a, j]).StandardDeviation(),
            }),
            new(ParameterNames.EntryCostLogSd, spread)
            {
                Lower = LeastEntryCostLogSd,
                Upper = MostEntryCostLogSd,
                Fixed = model.FixedEntryCostLogSd is not null,
                Scale = 0.5,
            },
        ];
    }
}
