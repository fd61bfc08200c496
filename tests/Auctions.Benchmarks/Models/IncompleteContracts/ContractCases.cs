using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models.IncompleteContracts;
using Auctions.Tests.Models.IncompleteContracts;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>The estimator of section 5, with its analytic intervals.</summary>
internal sealed class IncompleteContractsCase : IMonteCarloCase
{
    public string Name => "incomplete-contracts";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth => new IncompleteContractsMarket().Truth;

    public Estimates? Estimate(int auctions, int seed) =>
        new IncompleteContractsModel()
            .Estimate(new IncompleteContractsMarket().Simulate(auctions, seed)) is { Converged: true } fit ? fit.Estimates : null;
}

/// <summary>The same with lognormal costs, which thin out at the low end, and little bargaining power.</summary>
internal sealed class ThinTailedContractsCase : IMonteCarloCase
{
    private static readonly IncompleteContractsMarket Market = new()
    {
        CostShape = Distribution.LogNormal(0, 0.12),
        Bargaining = [Math.Log(0.05 / 0.95), 0, 0, 0, 0, 0],
    };

    public string Name => "incomplete-contracts-thin";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth =>
        Market.Truth.Where(pair => !pair.Key.StartsWith("bargaining: ", StringComparison.Ordinal));

    public Estimates? Estimate(int auctions, int seed) =>
        new IncompleteContractsModel().Estimate(Market.Simulate(auctions, seed)) is { Converged: true } fit
            ? fit.Estimates : null;
}

/// <summary>
/// The default market where unchanged contracts end at their estimates, so that the designs turned down are not seen.
/// </summary>
internal sealed class UnseenDesignsCase : IMonteCarloCase
{
    public string Name => "incomplete-contracts-unseen";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth => new IncompleteContractsMarket().Truth;

    public Estimates? Estimate(int auctions, int seed)
    {
        var table = new IncompleteContractsMarket().Simulate(auctions, seed).Source;
        var data = BidData.From(
            table.With(Column.Of(ContractRoles.FinalSize, table.Evaluate("estimate + (transfer != 0) * (final_size - estimate)"))));
        return new IncompleteContractsModel().Estimate(data) is { Converged: true } fit ? fit.Estimates : null;
    }
}

/// <summary>The estimator of section 3, on contracts drawn from a solved equilibrium in which a fifth stay unchanged.</summary>
internal sealed class HomogeneousContractsCase : IMonteCarloCase
{
    private readonly Lazy<ContractEquilibrium> equilibrium = new(() => ExampleContracts.Kinked.Solve());

    public string Name => "homogeneous-contracts";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth => [new("bargainingPower", 0.5), new("holdUp", equilibrium.Value.Expected.HoldUp)];

    public Estimates? Estimate(int auctions, int seed) =>
        new HomogeneousContractsModel { Bootstrap = new() { Replicates = 99, Seed = seed } }.Estimate(
            equilibrium.Value.Simulate(auctions, seed)) is { Converged: true } fit
            ? fit.Estimates
            : null;
}
