using Auctions.Estimation;
using Auctions.Models.LearningByDoing;

namespace Auctions.Benchmarks.Models.LearningByDoing;

/// <summary>
/// The default market: 15 years, two types and learning. The criterion chooses the number of types, and a wrong choice counts as a failure.
/// </summary>
internal class LearningCase : IMonteCarloCase
{
    private readonly Lazy<MarketEquilibrium> solved;

    public LearningCase() => solved = new(() => Market.Solve(2000));

    public virtual string Name => "learning-by-doing";

    public int Auctions => 5000;

    public virtual IEnumerable<KeyValuePair<string, double>> Truth => Market.Truth;

    public virtual IEnumerable<string> Misspecified => [];

    protected virtual LearningByDoingMarket Market => new();

    public Estimates? Estimate(int auctions, int seed) =>
        new LearningByDoingModel { Bootstrap = new() { Replicates = 499, Seed = seed } }.Estimate(solved.Value.Simulate(auctions, seed)) is
        {
            Converged: true,
            WithTypes.Types: 2
        } fit ? Read(fit) : null;

    protected virtual Estimates Read(LearningByDoingFit fit) => fit.Estimates;
}

/// <summary>Types but no learning. The interval with types should cover 0, and the one without types should not.</summary>
internal sealed class NoLearningCase : LearningCase
{
    private const string With = "initialPremium, with types", Without = "initialPremium, without types";

    public override string Name => "no-learning";

    public override IEnumerable<KeyValuePair<string, double>> Truth => [new(With, 0), new(Without, 0)];

    public override IEnumerable<string> Misspecified => [Without];

    protected override LearningByDoingMarket Market => new() { InitialPremium = 0 };

    protected override Estimates Read(LearningByDoingFit fit) => new(
        [fit.WithTypes.InitialPremium with { Name = With }, fit.WithoutTypes.InitialPremium with { Name = Without }],
        [[Math.Pow(fit.WithTypes.InitialPremium.StandardError, 2), double.NaN],
            [double.NaN, Math.Pow(fit.WithoutTypes.InitialPremium.StandardError, 2)]]);
}
