using System.Collections.Immutable;

namespace Auctions.Numerics;

/// <summary>The best point that a search found.</summary>
/// <param name="Point">The point.</param>
/// <param name="Value">The objective there; NaN if it could not be computed even at the start.</param>
/// <param name="Converged">Whether the point was verified to be a local minimum, to the tolerance.</param>
/// <param name="StopReason">Why the search stopped.</param>
/// <param name="Iterations">The steps taken.</param>
/// <param name="Evaluations">The calls of the objective, those for numerical derivatives included.</param>
public sealed record Minimum(ImmutableArray<double> Point, double Value, bool Converged, string StopReason, int Iterations, int Evaluations);
