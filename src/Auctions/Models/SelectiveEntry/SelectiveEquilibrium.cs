using System.Collections.Immutable;

namespace Auctions.Models.SelectiveEntry;

/// <summary>One equilibrium of a project's entry game.</summary>
/// <param name="EntryProbabilities">Each firm's chance of entering.</param>
/// <param name="IsStable">Whether entry returns here after a small shock, when each firm enters more while it pays to.</param>
public sealed record SelectiveEquilibrium(ImmutableArray<double> EntryProbabilities, bool IsStable);
