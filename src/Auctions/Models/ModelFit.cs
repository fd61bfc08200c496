using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>What every estimated model reports. A fit is plain data, and holds all that its counterfactuals need.</summary>
public abstract record ModelFit : Reportable
{
    /// <summary>Whether the estimator reached its optimum. If not, the numbers are its best point, and <see cref="StopReason"/> says why it stopped.</summary>
    public required bool Converged { get; init; }

    /// <summary>Why the estimator stopped.</summary>
    public required string StopReason { get; init; }

    /// <summary>The number of auctions used.</summary>
    public required int AuctionCount { get; init; }

    /// <summary>The number of bids used.</summary>
    public required int BidCount { get; init; }

    /// <summary>Every parameter by name, with standard errors, intervals and their joint covariance.</summary>
    public required Estimates Estimates { get; init; }

    /// <summary>Statistics of the data beside the model's values of the same statistics.</summary>
    public ImmutableArray<FitStatistic> Fit { get; init; } = [];

    /// <summary>The maximised log-likelihood, where there is one.</summary>
    public double? LogLikelihood { get; init; }

    /// <summary>What the reader must know before trusting the numbers: flaws in the data, bounds, weak identification, rejection of the model.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>The heading of the report.</summary>
    protected abstract string Title { get; }

    /// <inheritdoc />
    public sealed override Report ToReport() => ToReport(null);

    /// <summary>The report, with the true parameters of a simulated market beside the estimates.</summary>
    public Report ToReport(IReadOnlyDictionary<string, double>? truth)
    {
        string summary = $"{Text.Count(AuctionCount, "auction")}, {Text.Count(BidCount, "bid")}. {(Converged ? "Converged" : "NOT CONVERGED")}: {StopReason.TrimEnd('.')}."
            + (LogLikelihood is { } value ? Text.Of($" Log-likelihood {value:F4}.") : "");
        List<Reportable> parts = [Estimates.ToTable(Converged ? "Estimates" : "Best point found (NOT CONVERGED)", truth) with { Notes = [summary] }];
        if (!Fit.IsEmpty)
            parts.Add(new ReportTable("Fit", ["Statistic", "Data", "Model"], Fit.Select(row => new Cell[] { row.Name, row.Data, row.Model })));
        return Report.Combine(Title, [.. parts, new Report("", [], Warnings), .. Details()]);
    }

    /// <summary>The model's own tables and plots, shown after the estimates and the fit. They must be quick to build.</summary>
    protected virtual IEnumerable<Reportable> Details() => [];
}
