using Auctions.Data;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Benchmarks.CostRecovery;

/// <summary>
/// <c>study cost-recovery [errors|bands|test] [replicates] [auctions]</c>: the error of recovered costs, the coverage of their bands, and the size and
/// power of the test of equilibrium.
/// </summary>
internal sealed class RecoveryAccuracyStudy : IStudy
{
    private static readonly (string Name, CostRecoveryMarket Market)[] Markets =
    [
        ("uniform, 3 bidders", RecoveryMarkets.Uniform), ("truncated normal, 2 to 5", RecoveryMarkets.Usual),
        ("lognormal, 3 to 4", RecoveryMarkets.Skewed),
        ("beta values, high bid, 2 to 4", RecoveryMarkets.HighBid), ("two groups, 5% preference", RecoveryMarkets.TwoGroups),
    ];

    public string Name => "cost-recovery";

    public bool Run(string[] args)
    {
        int? Number(int at) => args.Length > at ? int.Parse(args[at], System.Globalization.CultureInfo.InvariantCulture) : null;
        bool Wanted(string part) => args.Length == 0 || args[0] == part;
        return (!Wanted("errors") || Errors(Number(1) ?? 20))
            & (!Wanted("bands") || Bands(Number(1) ?? 100, Number(2) ?? 500))
            & (!Wanted("test") || Test(Number(1) ?? 200, Number(2) ?? 500));
    }

    private static bool Errors(int replicates)
    {
        double[] Rmse(CostRecoveryMarket market, int auctions) => Cores.Map(replicates, seed =>
        {
            var fit = (market.Model with { Bootstrap = null }).Estimate(market.Simulate(auctions, seed));
            return Math.Sqrt(Truths(market, fit).Average(pair => Math.Pow(pair.Band.Cost / pair.Truth - 1, 2)));
        });
        var rows = Markets.Select(entry =>
            (entry.Name, Small: Rmse(entry.Market, 100), Middle: Rmse(entry.Market, 1000), Large: Rmse(entry.Market, 10_000))).ToArray();
        Console.WriteLine(new ReportTable(
            $"Relative RMSE of the cost quantiles from 5% to 95%, mean of {replicates} markets",
            ["Costs", "100 auctions", "1,000", "10,000", "Worst at 10,000"],
            rows.Select(row => new Cell[] { row.Name, Cell.Percent(row.Small.Average(), 2), Cell.Percent(row.Middle.Average(), 2),
                Cell.Percent(row.Large.Average(), 2), Cell.Percent(row.Large.Max(), 2) })));
        return rows[0].Large.Average() < 0.003 && rows.All(row => row.Large.Average() < 0.6 * row.Middle.Average());
    }

    private static bool Bands(int replicates, int auctions)
    {
        List<Cell[]> rows = [];
        foreach (var (name, market) in Markets)
        {
            // The best reserve is where the virtual cost c + F/f meets the fallback, for any number of bidders.
            var costs = market.Groups[0].Costs.Scale(market.TypicalEstimate);
            double noAwardCost = costs.Quantile(market.HighBidWins ? 0.05 : 0.95);
            double best = Roots.Find(
                r => r - noAwardCost + (market.HighBidWins ? -costs.Survival(r) : costs.Cdf(r)) / costs.Density(r), costs.Quantile(0.01),
                costs.Quantile(0.99));
            double[][] held = Cores.Map(replicates, seed =>
            {
                var fit = market.Model.Estimate(market.Simulate(auctions, seed));
                var pairs = Truths(market, fit).ToArray();
                double Pointwise(Func<double, bool> at) =>
                    pairs.Where(pair => at(pair.Band.Probability))
                        .Average(pair => pair.Band.Lower <= pair.Truth && pair.Truth <= pair.Band.Upper ? 1.0 : 0);
                return new[]
                {
                    Pointwise(_ => true), Pointwise(p => p == 0.05), Pointwise(p => p == 0.95),
                    pairs.Chunk(fit.Costs[0].Bands.Length).Average(group =>
                        group.All(pair => pair.Band.UniformLower <= pair.Truth && pair.Truth <= pair.Band.UniformUpper) ? 1.0 : 0),
                    fit.Costs.Length > 1 ? double.NaN : fit.Reserves(noAwardCost).BestReserve.Covers(best) ? 1 : 0,
                    fit.EquilibriumTest.PValue < 0.05 ? 1 : 0,
                };
            });
            rows.Add([name, .. held[0].Select((_, k) => Cell.Percent(held.Average(values => values[k])))]);
        }

        Console.WriteLine(new ReportTable(
            $"Coverage of 95% bands, {replicates} markets of {auctions:N0} auctions",
            ["Costs", "Pointwise", "at 5%", "at 95%", "Uniform", "Best reserve", "Test rejects"], rows));
        return rows.All(row => Math.Min(row[1].Number!.Value, row[4].Number!.Value) > 0.95 - 2.5 * Math.Sqrt(0.05 * 0.95 / replicates));
    }

    // With three bidders, the bid quantile Q(u) implies the cost Q(u) - (1 - u) Q'(u) / 2.
    private static bool Test(int replicates, int auctions)
    {
        (string Name, Func<double, double> Quantile)[] markets =
        [
            ("equilibrium, uniform costs", u => (4 + 2 * u) / 3),
            ("edge of equilibrium: one cost for all", u => 1 + 0.02 / Math.Pow(1 - u, 2)),
            ("gap of 5% of the range at the median", u => (4 + 2 * u) / 3 + (u > 0.5 ? 0.035 : 0)),
            ("gap of 15% of the range at the median", u => (4 + 2 * u) / 3 + (u > 0.5 ? 0.118 : 0)),
            ("upper half of the bids a quarter as dense", u => (4 + 2 * u) / 3 + 2 * Math.Max(u - 0.5, 0)),
        ];
        double[] rates = [.. markets.Select(market => Cores.Map(replicates, seed =>
        {
            var random = new SeededRandom(seed);
            var rows = Enumerable.Range(0, 3 * auctions);
            var table = new Table(Column.Of(Roles.Auction, rows.Select(row => row / 3)),
                Column.Of(Roles.Bid, rows.Select(_ => market.Quantile(random.NextUniform()))));
            return new CostRecoveryModel().Estimate(BidData.From(table, rules: new() { OutlierRatio = double.PositiveInfinity }))
                .EquilibriumTest.PValue < 0.05 ? 1.0 : 0;
        }).Average())];
        Console.WriteLine(new ReportTable(
            $"Rejections at the 5% level, {replicates} markets of {auctions:N0} auctions with three bidders", ["Bids", "Rejected"],
            markets.Select((market, m) => new Cell[] { market.Name, Cell.Percent(rates[m]) })));
        return Math.Max(rates[0], rates[1]) < 0.05 + 2.5 * Math.Sqrt(0.05 * 0.95 / replicates) && rates[^2] > 0.5;
    }

    private static IEnumerable<(CostBand Band, double Truth)> Truths(CostRecoveryMarket market, CostRecoveryFit fit) =>
        fit.Costs.SelectMany((group, k) =>
            group.Bands.Select(band => (band, market.TypicalEstimate * market.Groups[k].Costs.Quantile(band.Probability))));
}
