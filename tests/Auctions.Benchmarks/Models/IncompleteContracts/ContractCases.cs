using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models.IncompleteContracts;

namespace Auctions.Benchmarks.Models.IncompleteContracts;

/// <summary>The estimator of section 5, with its analytic intervals.</summary>
internal sealed class IncompleteContractsCase : IMonteCarloCase
{
    public string Name => "incomplete-contracts";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth => new IncompleteContractsMarket().Truth;

    public Estimates? Estimate(int auctions, int seed) =>
        new IncompleteContractsModel().Estimate(new IncompleteContractsMarket().Simulate(auctions, seed)) is { Converged: true } fit ? fit.Estimates : null;
}

/// <summary>The estimator of section 3, on contracts drawn from a solved equilibrium in which three in ten stay unchanged.</summary>
internal sealed class HomogeneousContractsCase : IMonteCarloCase
{
    private readonly Lazy<ContractEquilibrium> equilibrium = new(() => new IncompleteContractsMarket
    {
        AdoptionErrorSd = 1e-9,
        SizeChangeSd = 0.16,
        CostShape = Distribution.Uniform(1, 1.1),
    }.Project(major: false, bidders: 4, bargainingPower: 0.6).Solve());

    public string Name => "homogeneous-contracts";

    public int Auctions => 1300;

    public IEnumerable<KeyValuePair<string, double>> Truth => [new("bargainingPower", 0.6), new("holdUp", equilibrium.Value.Expected.HoldUp)];

    public Estimates? Estimate(int auctions, int seed) =>
        new HomogeneousContractsModel { Bootstrap = new() { Replicates = 99, Seed = seed } }.Estimate(equilibrium.Value.Simulate(auctions, seed)) is { Converged: true } fit
            ? fit.Estimates
            : null;
}
