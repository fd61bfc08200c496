using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// What is bootstrapped, as one vector: the median markup, the slopes, and for each group its median markup, its mean cost and its cost
/// quantiles at <see cref="RecoveredCosts.Ranks"/>.
/// </summary>
internal sealed class CostStatistics(CostRecoveryModel model, string[] groups, Estimate[] slopes)
{
    public const string MedianMarkup = "medianMarkup", MeanCost = "meanCost";
    public static readonly ImmutableArray<(string Name, double Rank)> Quartiles = [("lowerQuartileCost", 0.25), ("medianCost", 0.5),
        ("upperQuartileCost", 0.75)];

    /// <summary>"medianCost: small", or "medianCost" where there is one group.</summary>
    public static string Name(string statistic, string group, int groups) => groups > 1 ? $"{statistic}: {group}" : statistic;

    /// <summary>The names of the median markups and the winners' margin.</summary>
    public string[] MarkupNames => [.. Named(MedianMarkup).Union([MedianMarkup, ModelFit.WinnersMarginName])];

    /// <summary>The names of the mean and the quartiles of costs.</summary>
    public string[] CostNames => [.. Quartiles.Select(quartile => quartile.Name).Prepend(MeanCost).SelectMany(Named)];

    /// <summary>What a sale calls an estimate: "meanValue" for "meanCost", "value: x" for "cost: x".</summary>
    public static string InSale(string name) =>
        name.StartsWith(Shifters.Prefix, StringComparison.Ordinal)
            ? Shifters.SalePrefix + name[Shifters.Prefix.Length..]
        : name.Split(':')[0] is var statistic && statistic.EndsWith("Cost", StringComparison.Ordinal)
            ? statistic[..^"Cost".Length] + "Value" + name[statistic.Length..]
            : name;

    /// <summary>Every name that one statistic has among the estimates.</summary>
    public IEnumerable<string> Named(string statistic) => groups.Select(group => Name(statistic, group, groups.Length))
        .SelectMany(name => new[] { name, model.HighBidWins ? InSale(name) : name }).Distinct();

    public double[] Values(List<CostCurve> curves, double[] slopeValues)
    {
        var markups = curves.ToLookup(curve => curve.Group, curve => (curve.Markups(), curve.Weight));
        List<double> values = [new PooledSample(markups.SelectMany(part => part)).Quantile(0.5), .. slopeValues];
        for (int k = 0; k < groups.Length; k++)
        {
            var costs = Pool(curves, k, curve => curve.Costs);
            values.AddRange(
                [groups.Length > 1 ? new PooledSample(markups[k]).Quantile(0.5) : values[0], model.Sign * costs.Mean, .. Quantiles(costs)]);
        }

        return [.. values];
    }

    /// <summary>Replaces the median markups, overall (null) and by group, so that they are exactly those of the listed bids.</summary>
    public void SetMedianMarkups(double[] values, Func<string?, double> median)
    {
        values[0] = median(null);
        for (int k = 0; k < groups.Length; k++)
            values[Start(k)] = groups.Length > 1 ? median(groups[k]) : values[0];
    }

    public Estimates Estimates(Inference inference)
    {
        List<(Estimate Estimate, int Index)> items = [(inference.Estimate(MedianMarkup, 0).Within(0), 0)];
        for (int k = 0; k < groups.Length; k++)
        {
            Estimate Of(string statistic, int index) => inference.Estimate(Name(statistic, groups[k], groups.Length), index);
            if (groups.Length > 1)
                items.Add((Of(MedianMarkup, Start(k)).Within(0), Start(k)));
            items.Add((Of(MeanCost, Start(k) + 1).Within(0), Start(k) + 1));
            foreach (var (name, rank) in Quartiles)
            {
                int index = Start(k) + 2 + RecoveredCosts.Ranks.IndexOf(rank);
                items.Add((Of(name, index).Within(0), index));
            }
        }

        items.AddRange(slopes.Select((slope, k) => (slope.Interval == IntervalKind.Fixed ? slope : inference.Estimate(slope.Name, 1 + k), 1 + k)));

        // A sale's estimates are values. Programs written for release 0.1.0 look for them under the names of costs.
        if (model.HighBidWins)
        {
            items.AddRange(items.FindAll(item => InSale(item.Estimate.Name) != item.Estimate.Name)
                .Select(item => (item.Estimate with { Name = InSale(item.Estimate.Name) }, item.Index)));
        }

        return new(
            [.. items.Select(item => item.Estimate)],
            [.. TallMatrix.Covariance([.. items.Select(item => inference.Draws[item.Index])]).EnumerateRows().Select(row => row.ToImmutableArray())]);
    }

    public RecoveredCosts Costs(int group, double preference, List<CostCurve> curves, Inference inference)
    {
        int first = Start(group) + 2;
        var all = Enumerable.Range(first, RecoveredCosts.Ranks.Length);
        int[] banded = [.. all.Where(i => RecoveredCosts.Ranks[i - first] is >= RecoveredCosts.FirstBanded and <= RecoveredCosts.LastBanded)];
        double critical = inference.UniformCritical(banded);
        return new()
        {
            Group = groups[group],
            Preference = preference,
            Quantiles = [.. all.Select(inference.Point)],
            BidQuantiles = [.. Quantiles(Pool(curves, group, curve => curve.Bids))],
            Bands = [.. banded.Select(i => (Index: i, Pointwise: inference.Interval(i), Uniform: inference.Interval(i, critical)))
                .Select(band => new CostBand(
                RecoveredCosts.Ranks[band.Index - first], inference.Point(band.Index), inference.Errors[band.Index],
                Math.Max(band.Pointwise.Lower, 0), band.Pointwise.Upper, Math.Max(band.Uniform.Lower, 0),
                    band.Uniform.Upper))],
            Draws = groups.Length > 1 ? [] : [.. Enumerable.Range(0, inference.Replicates)
                .Select(r => all.Select(i => Math.Max(inference.Draws[i][r], 0)).ToImmutableArray())],
        };
    }

    private static PooledSample Pool(List<CostCurve> curves, int group, Func<CostCurve, double[]> values) =>
        new(curves.Where(curve => curve.Group == group).Select(curve => (values(curve), curve.Weight)));

    private IEnumerable<double> Quantiles(PooledSample signed) =>
        RecoveredCosts.Ranks.Select(rank => model.Sign * signed.Quantile(model.HighBidWins ? 1 - rank : rank));

    private int Start(int group) => 1 + slopes.Length + group * (2 + RecoveredCosts.Ranks.Length);
}
