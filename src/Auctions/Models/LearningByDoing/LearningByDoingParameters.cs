using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.LearningByDoing;

/// <summary>The main estimates of a <see cref="LearningByDoingFit"/>. Lists are by type, cheapest first.</summary>
public sealed class LearningByDoingParameters
{
    private readonly Estimates estimates;
    private readonly int types;

    internal LearningByDoingParameters(Estimates estimates, int types) => (this.estimates, this.types) = (estimates, types);

    /// <summary>a1: the share by which the costs of a firm that has never won exceed those of an old small firm of its type.</summary>
    public Estimate InitialPremium => estimates[ParameterNames.InitialPremium];

    /// <summary>a2: the rate at which that premium falls with each win.</summary>
    public Estimate LearningRate => estimates[ParameterNames.LearningRate];

    /// <summary>The mean cost of old small firms.</summary>
    public ImmutableArray<Estimate> SmallCosts =>
        [.. Enumerable.Range(0, types).Select(k => estimates[ParameterNames.SmallCost(k)])];

    /// <summary>The mean cost of large firms without backlog; null for a type that has none.</summary>
    public ImmutableArray<Estimate?> LargeCosts =>
        [.. Enumerable.Range(0, types).Select(k => estimates.Find(ParameterNames.LargeCost(k)))];

    /// <summary>The share by which a level of backlog raises a large firm's costs; null without large firms.</summary>
    public Estimate? BacklogEffect => estimates.Find(ParameterNames.BacklogEffect);

    /// <summary>The standard deviation of log costs, given type and state.</summary>
    public Estimate CostLogSd => estimates[ParameterNames.CostLogSd];

    /// <summary>The shares of the types among arrivals; empty with one type.</summary>
    public ImmutableArray<Estimate> EntrantShares =>
        [.. Enumerable.Range(0, types).Select(k => estimates.Find(ParameterNames.EntrantShare(k))).OfType<Estimate>()];

    /// <summary>What a lone bidder is paid beyond its myopic cost, on average; null if no bidder was alone.</summary>
    public Estimate? LoneBidderMargin => estimates.Find(ParameterNames.LoneMargin);

    /// <summary>The mean cost of preparing a bid; null without plan holders.</summary>
    public Estimate? EntryCost(FirmKind kind) => estimates.Find(ParameterNames.EntryCost(kind));
}
