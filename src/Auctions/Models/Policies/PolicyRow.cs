using System.Collections.Immutable;
using Auctions.Estimation;

namespace Auctions.Models;

/// <summary>One measure under one policy. A standard error is NaN where there are no intervals.</summary>
/// <param name="Measure">What is measured, and in which unit.</param>
/// <param name="Level">Its value under the policy.</param>
/// <param name="Difference">That less its value as things are, in the same unit.</param>
/// <param name="RelativeChange">The difference over the size of its value as things are: -0.02 is 2% less. NaN from 0.</param>
public sealed record PolicyMeasure(Measure Measure, Estimate Level, Estimate Difference, Estimate RelativeChange);

/// <summary>One policy of a <see cref="PolicyTable"/>.</summary>
public sealed class PolicyRow
{
    internal PolicyRow(string name, ImmutableArray<PolicyMeasure> measures, IOutcome? outcome) =>
        (Name, Measures, Outcome) = (name, measures, outcome);

    /// <summary>The policy's name.</summary>
    public string Name { get; }

    /// <summary>Every measure that the model's outcomes offer.</summary>
    public ImmutableArray<PolicyMeasure> Measures { get; }

    /// <summary>The equilibrium at the estimates, where one project was priced; null for a mean over several.</summary>
    public IOutcome? Outcome { get; }

    /// <summary>One measure.</summary>
    public PolicyMeasure this[Measure measure] =>
        Measures[MeasureValues.IndexOf([.. Measures.Select(item => item.Measure)], Require.NotNull(measure))];

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
