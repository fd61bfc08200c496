using Auctions.Estimation;
using Auctions.Models.SelectiveEntry;

namespace Auctions.Benchmarks.SelectiveEntry;

/// <summary>The default market, which resembles the paper's Table 1, with its reserve stated.</summary>
internal sealed class SelectiveEntryCase : IMonteCarloCase
{
    private static readonly SelectiveEntryMarket Market = new();

    public string Name => "selective-entry";

    public int Auctions => 865;

    public IEnumerable<KeyValuePair<string, double>> Truth =>
        Market.Truth.Where(pair => pair.Key is not ("heterogeneitySd" or "reserve"));

    public Estimates? Estimate(int auctions, int seed) =>
        new SelectiveEntryModel { Reserve = Market.Reserve }.Estimate(
            Market.Simulate(auctions, seed)) is { Converged: true } fit
            ? fit.Estimates
            : null;
}
