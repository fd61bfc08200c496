using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>The levels of a categorical variable, in the order of the design's columns. The first is the base.</summary>
/// <param name="Variable">The variable as the formula writes it, such as "C(district)".</param>
/// <param name="Levels">The levels, as text.</param>
public sealed record FactorLevels(string Variable, ImmutableArray<string> Levels)
{
    /// <inheritdoc />
    public bool Equals(FactorLevels? other) => other is not null && Variable == other.Variable && Levels.SequenceEqual(other.Levels);

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Variable, Levels.Length);
}
