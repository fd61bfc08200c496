using System.Collections.Immutable;

namespace Auctions.Reporting;

/// <summary>What a result has to show: tables, and the warnings that go with them.</summary>
public sealed record Report : Reportable
{
    /// <summary>Creates a report. The title may be empty.</summary>
    public Report(string title, IEnumerable<ReportTable> tables, IEnumerable<string>? warnings = null)
    {
        Title = Require.NotNull(title);
        Tables = [.. Require.NotNull(tables)];
        Warnings = [.. warnings ?? []];
    }

    /// <summary>The heading.</summary>
    public string Title { get; init; }

    /// <summary>The tables, in order.</summary>
    public ImmutableArray<ReportTable> Tables { get; init; }

    /// <summary>What the reader must know before trusting the tables.</summary>
    public ImmutableArray<string> Warnings { get; init; }

    /// <summary>One report from several results: their tables in order, and each warning once.</summary>
    public static Report Combine(string title, params IEnumerable<Reportable> results)
    {
        var reports = Require.NotNull(results).Select(result => result.ToReport()).ToList();
        return new(title, reports.SelectMany(report => report.Tables), reports.SelectMany(report => report.Warnings).Distinct());
    }

    /// <inheritdoc />
    public override Report ToReport() => this;
}
