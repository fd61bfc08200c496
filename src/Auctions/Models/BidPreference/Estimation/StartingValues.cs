using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.BidPreference;

/// <summary>Starts from the data alone: least squares for bids, and entry costs that give each group its observed entry rate.</summary>
internal static class StartingValues
{
    /// <summary>An entry cost's s.d. lies between these shares of the estimate. At the upper one, costs are exponential or flat to all purposes.</summary>
    public const double LeastEntrySd = 1e-4, GreatestEntrySd = 1;

    public static Parameter[] Of(PreferenceData data)
    {
        var layout = data.Layout;
        var start = new double[layout.Count];
        for (int k = 0; k < 2; k++)
            FitMeans(data, k, start);
        FitSpreads(data, start);
        var scales = FitEntry(data, start);
        return [.. layout.Slots.Select((slot, i) =>
        {
            double size = slot.Role < Indices.Tilt ? 0.3 : Math.Pow(scales[slot.Index / Indices.PerGroup], slot.Role == Indices.Tilt ? -1 : -2);
            var parameter = new Parameter(slot.Name, start[i]) { Scale = size / data.Projects.Select(slot.Multiplier).RootMeanSquare() };
            return slot.Index == Indices.Heterogeneity ? parameter with { Lower = 1e-3, Upper = 3 }
                : slot.Role == Indices.Curvature ? parameter with { Lower = Math.Pow(GreatestEntrySd, -2), Upper = Math.Pow(LeastEntrySd, -2) }
                : parameter;
        })];
    }

    private static void FitMeans(PreferenceData data, int k, double[] start)
    {
        var bids = Enumerable.Range(0, data.Count).SelectMany(j => data.Observations[j].LogBids[k].Select(bid => (Auction: j, Bid: bid))).ToList();
        var regressors = Matrix<double>.Build.DenseOfRowArrays(bids.Select(bid => (double[])
            [.. data.Projects[bid.Auction].CostShifters, data.Observations[bid.Auction].Bidders.Small, data.Observations[bid.Auction].Bidders.Large]));
        int first = data.Layout.PositionOf(k * Indices.PerGroup + Indices.Mean);
        var basis = new Orthogonalization(regressors, 1e-8);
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

    // Returns each group's typical profit, which is the start for its σ.
    private static SmallAndLarge<double> FitEntry(PreferenceData data, double[] start)
    {
        var layout = data.Layout;
        var rates = Groups.Each(k =>
            Math.Clamp((double)data.Observations.Sum(seen => seen.Entrants[k]) / data.Projects.Sum(p => p.PotentialBidders[k]), 0.01, 0.99));
        for (int k = 0; k < 2; k++)
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)] = 1;
        var profits = data.Projects.Where((_, j) => j % (1 + data.Count / 500) == 0)
            .Select(p => (p.PotentialBidders, Profits: new ProjectEntry(p, layout.At(start, p)).Game(1).ExpectedProfits(rates.ToArray())))
            .ToList();
        return Groups.Each(k =>
        {
            double[] thresholds = [.. profits.SelectMany(p => Enumerable.Repeat(p.Profits[k], p.PotentialBidders[k])).DefaultIfEmpty(0.03)];
            double sd = Math.Clamp(thresholds.Median(), 2 * LeastEntrySd, GreatestEntrySd / 2);
            double Excess(double location) =>
                thresholds.Average(Distribution.TruncatedNormal(location * sd, sd, 0, double.PositiveInfinity).Cdf) - rates[k];
            double standardised = Excess(-8) <= 0 ? -8 : Excess(8) >= 0 ? 8 : Roots.Find(Excess, -8, 8, 1e-3);
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Tilt)] = standardised / sd;
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)] = 1 / (sd * sd);
            return sd;
        });
    }
}
