using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.BidPreference;

/// <summary>Starts from the data alone: least squares for bids, and entry costs that give each group its observed entry rate.</summary>
internal static class StartingValues
{
    /// <summary>An entry cost's s.d. lies between these shares of the estimate. At the upper one, costs are exponential or flat to all purposes.</summary>
    public const double LeastEntrySd = 1e-4, GreatestEntrySd = 1;

    // The second start's entry cost s.d., as a multiple of the typical profit.
    private const double Narrow = 0.4, Wide = 3;

    public static Parameter[] Of(PreferenceData data, CancellationToken cancellation = default)
    {
        var layout = data.Layout;
        var start = new double[layout.Count];
        for (int k = 0; k < 2; k++)
            FitMeans(data, k, start);
        FitSpreads(data, start);
        var scales = FitEntry(data, start, (_, profit) => profit, cancellation);
        return [.. layout.Slots.Select((slot, i) =>
        {
            double size = slot.Role < Indices.Tilt ? 0.3 : Math.Pow(scales[slot.Index / Indices.PerGroup], slot.Role == Indices.Tilt ? -1 : -2);
            var parameter = new Parameter(slot.Name, start[i]) { Scale = size / data.Projects.Select(slot.Multiplier).RootMeanSquare() };
            return slot.Index == Indices.Heterogeneity ? parameter with { Lower = 1e-3, Upper = 3 }
                : slot.Role == Indices.Curvature ? parameter with { Lower = Math.Pow(GreatestEntrySd, -2), Upper = Math.Pow(LeastEntrySd, -2) }
                : parameter;
        })];
    }

    /// <summary>
    /// A second start, with the fitted bids. The criterion is nearly quadratic in those but not in the entry costs, so
    /// each group's are made narrow if they were fitted wide, and wide if narrow.
    /// </summary>
    public static double[] Opposite(PreferenceData data, IReadOnlyList<double> fitted, CancellationToken cancellation)
    {
        double[] start = [.. fitted];
        var indices = data.Layout.At(start, data.Projects[0]);
        FitEntry(data, start, (k, profit) => profit * (indices.EntrySd(k) > profit ? Narrow : Wide), cancellation);
        return start;
    }

    private static void FitMeans(PreferenceData data, int k, double[] start)
    {
        var bids = Enumerable.Range(0, data.Count).SelectMany(j => data.Observations[j].LogBids[k].Select(bid => (Auction: j, Bid: bid))).ToList();
        var basis = RegressionInput.Basis(bids.Select(bid => (double[])
            [.. data.Projects[bid.Auction].CostShifters, data.Observations[bid.Auction].Bidders.Small, data.Observations[bid.Auction].Bidders.Large]));
        int first = data.Layout.PositionOf(k * Indices.PerGroup + Indices.Mean);
        if (basis.Dependent is [var (column, _), ..])
        {
            throw new BidDataException($"\"{data.Layout.Slots[first + column].Name}\" cannot be estimated: "
                + $"among the {Groups.Names[k]} firms' bids that term does not vary apart from the others.");
        }

        basis.Regress([.. bids.Select(bid => bid.Bid)]).CopyTo(start, first);
    }

    // The variance within auctions is that of ε, and the rest is that of ln u.
    private static void FitSpreads(PreferenceData data, double[] start)
    {
        double[][] residuals = [.. data.Observations.Select((seen, j) =>
        {
            var indices = data.Layout.At(start, data.Projects[j]);
            return Enumerable.Range(0, 2).SelectMany(k => seen.LogBids[k].Select(bid => bid - indices.LogMean(k, seen.Bidders))).ToArray();
        })];
        var several = residuals.Where(e => e.Length > 1).ToList();
        double within = several.Sum(e => (e.Length - 1) * e.Variance()) / several.Sum(e => e.Length - 1);
        if (!(within > 1e-8))
            throw new BidDataException("The bids within each auction are all alike, so they say nothing of costs. Check the bid column.");
        for (int k = 0; k < 2; k++)
            start[data.Layout.PositionOf(k * Indices.PerGroup + Indices.LogSd)] = 0.5 * Math.Log(within);
        start[^1] = Math.Clamp(Math.Sqrt(Math.Max(0, residuals.SelectMany(e => e).Average(e => e * e) - within)), 0.02, 2);
    }

    // Returns each group's σ, which is chosen from its typical profit.
    private static SmallAndLarge<double> FitEntry(
        PreferenceData data, double[] start, Func<int, double, double> chooseSd, CancellationToken cancellation)
    {
        var layout = data.Layout;
        var rates = Groups.Each(k =>
            Math.Clamp((double)data.Observations.Sum(seen => seen.Entrants[k]) / data.Projects.Sum(p => p.PotentialBidders[k]), 0.01, 0.99));
        for (int k = 0; k < 2; k++)
        {
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)] = 1;
            foreach (int tilt in layout.Positions(k * Indices.PerGroup + Indices.Tilt))
                start[tilt] = 0;
        }

        var profits = Cores.Map(data.Count, j =>
            new ProjectEntry(data.Projects[j], layout.At(start, data.Projects[j]))
                .Game(1).ExpectedProfits(rates.ToArray()), cancellation);
        return Groups.Each(k =>
        {
            double[] thresholds =
                [.. data.Projects.SelectMany((p, j) => Enumerable.Repeat(profits[j][k], p.PotentialBidders[k]))
                    .DefaultIfEmpty(0.03)];
            double sd = Math.Clamp(chooseSd(k, thresholds.Median()), 2 * LeastEntrySd, GreatestEntrySd / 2);
            double Excess(double location) =>
                thresholds.Average(Distribution.TruncatedNormal(location * sd, sd, 0, double.PositiveInfinity).Cdf) - rates[k];
            double standardised = Excess(-8) <= 0 ? -8 : Excess(8) >= 0 ? 8 : Roots.Find(Excess, -8, 8, 1e-3);
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Tilt)] = standardised / sd;
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)] = 1 / (sd * sd);
            return sd;
        });
    }
}
