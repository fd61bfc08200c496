namespace Auctions.Models.SelectiveEntry;

/// <summary>How a <see cref="SelectiveEntryProject"/> is solved.</summary>
public sealed record SelectiveEntryOptions
{
    /// <summary>
    /// The mesh is doubled until no entry probability moves by more than this, nor the lowest bid as a share of the range of costs.
    /// </summary>
    public double Tolerance { get; init => field = Require.Between(value, 1e-7, 1e-3, nameof(Tolerance)); } = 2e-6;

    /// <summary>Whether to search for other equilibria, which takes most of the time.</summary>
    public bool SearchForOthers { get; init; } = true;

    /// <summary>Each firm's entry probability to start from, such as those of another equilibrium or of the project before a policy.</summary>
    public IReadOnlyList<double>? Start { get; init; }
}
