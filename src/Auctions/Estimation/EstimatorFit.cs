using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>What every general estimator returns.</summary>
public abstract record EstimatorFit : Reportable
{
    /// <summary>The parameters, in the order given, with their covariance.</summary>
    public required Estimates Estimates { get; init; }

    /// <summary>
    /// Each cluster's influence on the estimates, without any small-sample factor, for a later step to build on. It is not saved as JSON.
    /// </summary>
    [JsonIgnore]
    public Influence Influence
    {
        get => field ?? throw new InvalidOperationException("A fit that was loaded has no influence functions: estimate it again to get them.");
        init;
    }

    /// <summary>Whether the estimates were verified to be an optimum. If not, they are the best point reached, and a warning says so.</summary>
    public required bool Converged { get; init; }

    /// <summary>Why the estimator stopped.</summary>
    public required string StopReason { get; init; }

    /// <summary>The number of observations.</summary>
    public required int Observations { get; init; }

    /// <summary>What the reader must know before trusting the estimates.</summary>
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>The estimates as a table, with notes on the sample and the fit.</summary>
    public ReportTable ToTable(string title) => Estimates.ToTable(Converged ? title : title + " (not converged)") with
    {
        Notes = [$"{Text.Count(Observations, "observation")}. {Summary()}"],
    };

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, ToTable("Estimates"));

    private protected abstract string Summary();
}
