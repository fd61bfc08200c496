using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Models.WinnersCurse;

namespace Auctions.Benchmarks.WinnersCurse;

/// <summary>The exact moments, on a market like the paper's that records only auctions with bids. Four policy effects are tracked too.</summary>
internal class WinnersCurseCase : IMonteCarloCase
{
    private static readonly WinnersCurseMarket Market = new() { RecordsEmptyAuctions = false };

    private static readonly Dictionary<string, Func<WinnersCurseProject, WinnersCurseProject>> Policies = new()
    {
        ["cost effect: no uncertainty"] = project => project.WithCostUncertainty(0),
        ["cost effect: 2.5% tax"] = project => project.WithEntrySubsidy(-0.025 * Market.MedianEstimate),
        ["cost effect: 2.5% subsidy"] = project => project.WithEntrySubsidy(0.025 * Market.MedianEstimate),
        ["cost effect: 2 rights"] = project => project.WithEntryRights(2),
    };

    public virtual string Name => "winners-curse";

    public int Auctions => 448;

    public IEnumerable<KeyValuePair<string, double>> Truth =>
        [.. Market.Truth, .. Policies.Select(policy => KeyValuePair.Create(policy.Key, Effect(policy.Value, Market.Project(Market.MedianEstimate, 6))))];

    protected virtual int? Simulations => null;

    public Estimates? Estimate(int auctions, int seed)
    {
        var fit = new WinnersCurseModel { Simulations = Simulations, Seed = seed }.Estimate(Market.Simulate(auctions, seed));
        double size = Math.Log(Market.MedianEstimate);
        var effects = fit.Compare("", Policies.Select(policy => (policy.Key, policy.Value)), new([size], [size], 6, Market.MedianEstimate));
        Estimate[] all = [.. fit.Estimates.Items, .. effects.Policies.Skip(1).Select(policy => policy.Change.ProcurementCost with { Name = policy.Name })];
        return fit.Converged ? new([.. all],
            [.. all.Select((a, i) => all.Select((_, j) => i == j ? a.StandardError * a.StandardError : 0).ToImmutableArray())]) : null;
    }

    private static double Effect(Func<WinnersCurseProject, WinnersCurseProject> policy, WinnersCurseProject project) =>
        policy(project).Solve().ProcurementCost / project.Solve().ProcurementCost - 1;
}

/// <summary>The same market, by the paper's 50 simulations of each auction.</summary>
internal sealed class SimulatedWinnersCurseCase : WinnersCurseCase
{
    public override string Name => "winners-curse-simulated";

    protected override int? Simulations => 50;
}
