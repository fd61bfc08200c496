using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>What every estimated model reports. A fit is plain data, and holds all that its counterfactuals need.</summary>
public abstract record ModelFit : Reportable
{
    /// <summary>The name of <see cref="WinnersMargin"/>, by which a diagnostic names it.</summary>
    public const string WinnersMarginName = "winnersMargin";

    /// <summary>
    /// Whether the estimator reached its optimum. If not, the numbers are its best point, and <see cref="StopReason"/> says why it stopped.
    /// </summary>
    public required bool Converged { get; init; }

    /// <summary>Why the estimator stopped.</summary>
    public required string StopReason { get; init; }

    /// <summary>The number of auctions used.</summary>
    public required int AuctionCount { get; init; }

    /// <summary>The number of bids used.</summary>
    public required int BidCount { get; init; }

    /// <summary>Every parameter by name, with standard errors, intervals and their joint covariance.</summary>
    public required Estimates Estimates { get; init; }

    /// <summary>
    /// What winners earn before entry costs: 1 − Σ(winner's cost / estimate) / Σ(winning bid / estimate), over the auctions
    /// with two bids or more. In a sale it is the winner's value less its bid, over its bid. Without estimates, the fitted
    /// scale of each project stands in. It is NaN where the data do not give it, and in a fit saved in format 1.
    /// </summary>
    [Stored(Since = 2)]
    public Estimate WinnersMargin { get; init => field = Require.NotNull(value) with { Name = WinnersMarginName }; } =
        new(WinnersMarginName, double.NaN, double.NaN);

    /// <summary>Winning bids in the data and in the model, by increasing number of bidders.</summary>
    [Stored(Since = 2)]
    public ImmutableArray<BidderCountFit> FitByBidders { get; init; } = [];

    /// <summary>Statistics of the data beside the model's values of the same statistics.</summary>
    public ImmutableArray<FitStatistic> Fit { get; init; } = [];

    /// <summary>The maximised log-likelihood, where there is one.</summary>
    public double? LogLikelihood { get; init; }

    /// <summary>What the reader must know before trusting the numbers: flaws in the data, bounds, weak identification, rejection of the model.</summary>
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>
    /// What everything built on the fit must repeat: its diagnostics, and that it did not converge if they omit that.
    /// </summary>
    internal DiagnosticList Caveats => Converged || Diagnostics.Has(DiagnosticCode.NotConverged)
        ? Diagnostics
        : [ExtremumEstimator.NotConverged(StopReason), .. Diagnostics];

    /// <summary>The heading of the report.</summary>
    protected abstract string Title { get; }

    /// <summary>Where Monte Carlo studies found the estimator's intervals short even for data that meet the model; shown under the estimates.</summary>
    private protected virtual IEnumerable<string> CoverageNotes => [];

    /// <summary>The estimates that the report lists: all but those kept under a second name.</summary>
    private protected virtual Estimates Printed => Estimates;

    /// <summary>Reads a fit that <see cref="Save"/> wrote. With <see cref="ModelFit"/> as the type, it reads any of the library's fits.</summary>
    /// <exception cref="BidDataException">The file is missing or damaged, holds another kind of fit, or has a later format.</exception>
    public static TFit Load<TFit>(string path)
        where TFit : ModelFit => (TFit)FitFile.Read(path, typeof(TFit));

    /// <summary>
    /// A journal's table, with a column for each fit. Under an estimate stands its standard error in brackets, and its
    /// 95% interval where that is a poor guide. A dagger marks what is unreliable. A fit's <c>JTest</c> is shown.
    /// </summary>
    /// <example><c>ModelFit.SideBySide("Estimates", ("Common values", fit), ("Private values", restricted)).ToLatex()</c></example>
    public static ReportTable SideBySide(string title, params IEnumerable<(string Heading, ModelFit Fit)> columns) =>
        SideBySide(title, Require.NotNull(columns).Select(column => (column.Heading, (Reportable)column.Fit)));

    /// <summary>
    /// The same table for any mix of models' fits, regressions and other <see cref="EstimatorFit"/>s,
    /// <see cref="BootstrapResult"/>s, and <see cref="Estimation.Estimates"/> such as a probit's marginal effects.
    /// </summary>
    /// <exception cref="ArgumentException">A column is some other result.</exception>
    [OverloadResolutionPriority(-1)]
    public static ReportTable SideBySide(string title, params IEnumerable<(string Heading, Reportable Fit)> columns) =>
        SideBySideTable.Of(title,
            [.. Require.NotNull(columns).Select(column => FitColumn.Of(column.Heading, column.Fit))]);

    /// <summary>
    /// Writes the whole fit, with its options, seed and the library's version, as JSON that every later version reads. The file is replaced
    /// in one step, so an interrupted save leaves the old one.
    /// </summary>
    public void Save(string path) => FitFile.Write(this, path);

    /// <inheritdoc />
    public sealed override Report ToReport() => ToReport(null);

    /// <summary>The report, with the true parameters of a simulated market beside the estimates.</summary>
    public Report ToReport(IReadOnlyDictionary<string, double>? truth)
    {
        string summary = $"{Text.Count(AuctionCount, "auction")}, {Text.Count(BidCount, "bid")}. "
            + $"{(Converged ? "Converged" : "NOT CONVERGED")}: {StopReason.TrimEnd('.')}."
            + (LogLikelihood is { } value ? Text.Of($" Log-likelihood {value:F4}.") : "");
        var caveats = Caveats;
        var estimates = Printed.ToTable(Converged ? "Estimates" : "Best point found (NOT CONVERGED)", truth)
            .WithCaveats(Printed.Names.Select(caveats.About));
        List<Reportable> parts = [estimates with { Notes = [summary, .. CoverageNotes] }, .. Headline.Tables(this)];
        if (!Fit.IsEmpty)
            parts.Add(new ReportTable("Fit", ["Statistic", "Data", "Model"], Fit.Select(row => new Cell[] { row.Name, row.Data, row.Model })));
        return Report.Combine(Title, [.. parts, Report.Of(caveats), .. Details()]);
    }

    /// <summary>The model's own tables and plots, shown after the estimates and the fit. They must be quick to build.</summary>
    protected virtual IEnumerable<Reportable> Details() => [];
}
