using Auctions.Estimation;
using Auctions.Models.SelectiveEntry;

namespace Auctions.Benchmarks.SelectiveEntry;

/// <summary>The default estimator on the default market, which resembles the paper's Table 1.</summary>
internal sealed class SelectiveEntryCase : IMonteCarloCase
{
    private static readonly SelectiveEntryMarket Market = new();

    public string Name => "selective-entry";

    public int Auctions => 865;

    public IEnumerable<KeyValuePair<string, double>> Truth => Market.Truth.Where(pair => pair.Key != "heterogeneitySd");

    public Estimates? Estimate(int auctions, int seed) =>
        new SelectiveEntryModel().Estimate(Market.Simulate(auctions, seed)) is { Converged: true } fit ? fit.Estimates : null;
}
