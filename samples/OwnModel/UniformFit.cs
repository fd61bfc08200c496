using System.Collections.Immutable;
using Auctions.Models;

namespace Auctions.Samples.OwnModel;

/// <summary>
/// A fit is plain data. Deriving from <see cref="ModelFit"/> is all that it needs to print, export, save and load.
/// </summary>
public sealed record UniformFit : ModelFit
{
    public required ImmutableArray<double> MeanShifters { get; init; }

    public required int UsualBidders { get; init; }

    protected override string Title => "Uniform private costs";

    /// <summary>The engine needs only the project at any vector of parameters.</summary>
    public Counterfactuals<UniformProject> Counterfactuals() => new(this, theta =>
    {
        double scale = Math.Exp(new ParameterBlock(0, MeanShifters.Length).Times(theta, MeanShifters.AsSpan()));
        return new(UsualBidders, scale, scale * (1 + theta[^1]));
    });

    public PolicyTable Compare(params IEnumerable<(string Name, Func<UniformProject, UniformProject> Change)> policies) =>
        Counterfactuals().Compare(policies);
}
