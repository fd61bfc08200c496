using System.Collections.Immutable;

namespace Auctions.Estimation;

/// <summary>One replicate of a bootstrap or Monte Carlo study: its numbers, or why it failed.</summary>
internal sealed record Replicate(int Index, ImmutableArray<double> Values, string? Failure);
