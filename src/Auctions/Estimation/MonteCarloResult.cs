using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>The result of a <see cref="MonteCarlo"/> study.</summary>
public sealed record MonteCarloResult : Reportable
{
    /// <summary>A summary for each quantity followed.</summary>
    public required ImmutableArray<MonteCarloSummary> Parameters { get; init; }

    /// <summary>The replicates that converged.</summary>
    public required int Converged { get; init; }

    /// <summary>The replicates that did not converge or ended in an error.</summary>
    public required int Failed { get; init; }

    /// <summary>The replicates not yet run, where only a range was.</summary>
    public required int Missing { get; init; }

    /// <summary>Missing and failed replicates.</summary>
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>The share of the replicates run that converged.</summary>
    public double ShareConverged => (double)Converged / (Converged + Failed);

    /// <inheritdoc />
    public override Report ToReport()
    {
        var table = new ReportTable(
            "Monte Carlo",
            ["Parameter", "Truth", "Bias", "(MC error)", "RMSE", "S.d.", "Median s.e.", "Coverage"],
            Parameters.Select(p =>
                new Cell[] { p.Name, p.Truth, p.Bias, p.BiasError, p.Rmse, p.StandardDeviation, p.MedianStandardError, Cell.Percent(p.Coverage) }),
            Converged == 0
                ? "No replicate has converged."
                : Text.Of($"{Converged} of {Converged + Failed} replicates converged ({ShareConverged:0.0%}). ")
                    + Text.Of($"Coverage is of 95% intervals, with a Monte Carlo error of {Parameters[0].CoverageError:0.0%}."));
        var missed = Parameters.Where(p => p.MissingIntervals > 0).Select(p => Diagnostic.Caution(DiagnosticCode.NotComputed,
            $"{p.Name} had no interval in {Text.Count(p.MissingIntervals, "replicate")}, counted as misses.", p.Name));
        return Report.Of([.. Diagnostics, .. missed], table);
    }
}
