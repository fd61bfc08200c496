using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models.WinnersCurse;

/// <summary>The estimates of a <see cref="WinnersCurseFit"/>, by meaning. Homogenised units are those in which the cost index exp(z'γ) is 1.</summary>
public sealed class WinnersCurseParameters
{
    private readonly Estimates estimates;

    internal WinnersCurseParameters(Estimates estimates) => this.estimates = estimates;

    /// <summary>μ, the mean of the log of homogenised cost.</summary>
    public Estimate LogCostMean => estimates[ParameterNames.LogCostMean];

    /// <summary>σa, the standard deviation of a firm's own part of log cost.</summary>
    public Estimate PrivateCostSd => estimates[ParameterNames.PrivateCostSd];

    /// <summary>σv, the standard deviation of the part of log cost that an auction's firms share.</summary>
    public Estimate CommonCostSd => estimates[ParameterNames.CommonCostSd];

    /// <summary>σe, the standard deviation of the error in a firm's log signal of its cost.</summary>
    public Estimate SignalNoiseSd => estimates[ParameterNames.SignalNoiseSd];

    /// <summary>σd, the standard deviation of the log of an entry cost.</summary>
    public Estimate EntryCostLogSd => estimates[ParameterNames.EntryCostLogSd];

    /// <summary>α, the coefficients of the mean log of homogenised entry cost, the constant first.</summary>
    public ImmutableArray<Estimate> EntryCoefficients => estimates.WithPrefix(ParameterNames.Entry);

    /// <summary>γ, the coefficients of the cost index.</summary>
    public ImmutableArray<Estimate> CostCoefficients => estimates.WithPrefix(ParameterNames.Cost);

    /// <inheritdoc />
    public override string ToString() => estimates.ToString();
}
