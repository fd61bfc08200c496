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
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, Estimates.ToTable("Bootstrap") with
    {
        Notes = [$"From {Text.Count(Draws.Length, "replicate")}; {Failed} failed."],
    });
}
