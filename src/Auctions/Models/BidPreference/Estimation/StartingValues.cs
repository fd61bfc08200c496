using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.BidPreference;

/// <summary>Starts from the data alone: least squares for bids, and entry costs that give each group its observed entry rate.</summary>
internal static class StartingValues
{
    // The second start's entry cost s.d., as a multiple of the usual one.
    private const double Narrow = 0.4, Wide = 3;

    /// <summary>
    /// The bounds of an entry cost's σ. At the upper one, a truncated normal is exponential or flat to all purposes,
    /// and under a lognormal entry ignores profit.
    /// </summary>
    public static (double Least, double Greatest) EntrySdRange(EntryCostFamily family) =>
        family == EntryCostFamily.LogNormal ? (0.01, 10) : (1e-4, 1);

    public static Parameter[] Of(PreferenceData data, CancellationToken cancellation = default)
    {
        var start = new double[data.Layout.Count];
        for (int k = 0; k < 2; k++)
            FitMeans(data, k, start);
        FitSpreads(data, start);
        return WithBids(data, start, cancellation);
    }

    /// <summary>
    /// The parameters, starting from these working values for bids and from the data for entry costs.
    /// </summary>
    public static Parameter[] WithBids(PreferenceData data, IReadOnlyList<double> bids, CancellationToken cancellation)
    {
        var layout = data.Layout;
        double[] start = [.. bids];
        var sds = FitEntry(data, start, (_, usual) => usual, cancellation);
        var (least, greatest) = EntrySdRange(layout.Family);
        double Curvature(double sd) => Indices.CurvatureOf(sd, layout.Family);
        return [.. layout.Slots.Select((slot, i) =>
        {
            double sd = sds[slot.Index / Indices.PerGroup];
            double size = slot.Role < Indices.Tilt ? 0.3 : slot.Role == Indices.Tilt ? 1 / sd : Curvature(sd);
            var parameter = new Parameter(slot.Name, start[i]) { Scale = size / data.Projects.Select(slot.Multiplier).RootMeanSquare() };
            return slot.Index == Indices.Heterogeneity ? parameter with { Lower = 1e-3, Upper = 3 }
                : slot.Role == Indices.Curvature
                    ? parameter with { Lower = Curvature(greatest), Upper = Curvature(least) }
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
        FitEntry(data, start, (k, usual) => usual * (indices.EntrySd(k) > usual ? Narrow : Wide), cancellation);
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

    // Returns each group's σ, which is chosen from a usual one: its typical profit, or 1 in logarithms.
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
            bool logs = layout.Family == EntryCostFamily.LogNormal;
            var (least, greatest) = EntrySdRange(layout.Family);
            double profit = thresholds.Median();
            double sd = Math.Clamp(chooseSd(k, logs ? 1 : profit), 2 * least, greatest / 2);
            double Location(double score) => (logs ? Math.Log(profit) : 0) + score * sd;
            double Excess(double score) => thresholds.Average((logs
                ? Distribution.LogNormal(Location(score), sd)
                : Distribution.TruncatedNormal(Location(score), sd, 0, double.PositiveInfinity)).Cdf) - rates[k];
            double standardised = Excess(-8) <= 0 ? -8 : Excess(8) >= 0 ? 8 : Roots.Find(Excess, -8, 8, 1e-3);
            double curvature = Indices.CurvatureOf(sd, layout.Family);
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Tilt)] = Location(standardised) * curvature;
            start[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)] = curvature;
            return sd;
        });
    }
}
