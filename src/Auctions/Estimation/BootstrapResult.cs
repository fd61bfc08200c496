using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>The result of a <see cref="Bootstrap"/>.</summary>
public sealed record BootstrapResult : Reportable
{
    /// <summary>The original values, with the replicates' covariance and percentile intervals.</summary>
    public required Estimates Estimates { get; init; }

    /// <summary>The values of each replicate that succeeded, in order.</summary>
    public required ImmutableArray<ImmutableArray<double>> Draws { get; init; }

    /// <summary>The replicates that failed.</summary>
    public required int Failed { get; init; }

    /// <summary>The replicates not yet run, where only a range was.</summary>
    public required int Missing { get; init; }

    /// <summary>What the reader must know before trusting the intervals.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    /// <inheritdoc />
    public override Report ToReport() =>
        new("", [Estimates.ToTable("Bootstrap") with { Notes = [$"From {Text.Count(Draws.Length, "replicate")}; {Failed} failed."] }], Warnings);
}
