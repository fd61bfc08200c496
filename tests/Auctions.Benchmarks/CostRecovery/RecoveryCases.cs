using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models.CostRecovery;

namespace Auctions.Benchmarks.CostRecovery;

/// <summary>The markets of the cost-recovery studies.</summary>
internal static class RecoveryMarkets
{
    public static CostRecoveryMarket Uniform { get; } = new()
    {
        Groups = [new("all", Distribution.Uniform(1, 2), 3, 3)],
        TypicalEstimate = 1,
        EstimateLogSd = 0
    };

    public static CostRecoveryMarket Usual { get; } = new();

    public static CostRecoveryMarket Skewed { get; } = new() { Groups = [new("all", Distribution.LogNormal(-0.1, 0.18), 3, 4)] };

    public static CostRecoveryMarket HighBid { get; } = new() { Groups = [new("all", Distribution.Beta(2, 3, 0.5, 1.5), 2, 4)], HighBidWins = true };

    public static CostRecoveryMarket TwoGroups { get; } = new()
    {
        Groups =
        [
            new("large", Distribution.TruncatedNormal(0.9, 0.15, 0.6, 1.3), 2, 3),
            new("small", Distribution.TruncatedNormal(0.97, 0.15, 0.65, 1.35), 2, 2) { Preference = 0.05 },
        ],
    };
}

internal abstract class RecoveryCase(string name, CostRecoveryMarket market) : IMonteCarloCase
{
    public string Name => name;

    public int Auctions => 500;

    public IEnumerable<KeyValuePair<string, double>> Truth => market.Truth;

    public Estimates? Estimate(int auctions, int seed) => market.Model.Estimate(market.Simulate(auctions, seed)).Estimates;
}

internal sealed class OneGroupCase() : RecoveryCase("cost-recovery", RecoveryMarkets.Usual);

internal sealed class TwoGroupCase() : RecoveryCase("cost-recovery-groups", RecoveryMarkets.TwoGroups);

/// <summary>The size and the parameters of auctionr's own example.</summary>
internal sealed class WinningBidCase() : WinningBidCaseBase("winning-bids", new());

/// <summary>Private costs that vary little beside the common factor, as on highway jobs, so that the shape is weakly identified.</summary>
internal sealed class WeakWinningBidCase() : WinningBidCaseBase("winning-bids-weak", new() { Shape = 10, HeterogeneitySd = 0.25, MostBidders = 6 });

internal abstract class WinningBidCaseBase(string name, WinningBidMarket market) : IMonteCarloCase
{
    public string Name => name;

    public int Auctions => 100;

    public IEnumerable<KeyValuePair<string, double>> Truth => market.Truth;

    public Estimates? Estimate(int auctions, int seed) =>
        new WinningBidModel { CostShifters = market.CostShifters }.Estimate(
            market.Simulate(auctions, seed)) is { Converged: true } fit ? fit.Estimates : null;
}
