using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>What a result has to show: tables, and the diagnostics that go with them.</summary>
public sealed record Report : Reportable
{
    /// <summary>Creates a report. The title may be empty.</summary>
    public Report(string title, IEnumerable<ReportTable> tables, IEnumerable<string>? warnings = null)
    {
        Title = Require.NotNull(title);
        Tables = [.. Require.NotNull(tables)];
        Warnings = [.. warnings ?? []];
    }

    [JsonConstructor]
    internal Report() => (Title, Tables) = ("", []);

    /// <summary>The heading.</summary>
    public string Title { get; init; }

    /// <summary>The tables, in order.</summary>
    public ImmutableArray<ReportTable> Tables { get; init; }

    /// <summary>What the reader must know before trusting the tables.</summary>
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>Charts that go with the tables. The Auctions.Charts package draws them; the text forms leave them out.</summary>
    public ImmutableArray<Plot> Plots { get; init; } = [];

    /// <summary>An untitled report of tables and the diagnostics that go with them.</summary>
    public static Report Of(DiagnosticList diagnostics, params IEnumerable<ReportTable> tables) =>
        new("", tables) { Diagnostics = Require.NotNull(diagnostics) };

    /// <summary>One report from several results: their tables and plots in order, and each diagnostic once.</summary>
    public static Report Combine(string title, params IEnumerable<Reportable> results)
    {
        var reports = Require.NotNull(results)
            .Select(result => result is Plot plot ? Of([]) with { Plots = [plot] } : result.ToReport()).ToList();
        var alike = reports.SelectMany(report => report.Diagnostics).GroupBy(diagnostic => diagnostic.Message);
        return new(title, reports.SelectMany(report => report.Tables))
        {
            Diagnostics = [.. alike.Select(same => same.MaxBy(diagnostic => (diagnostic.Severity, diagnostic.Code))!)],
            Plots = [.. reports.SelectMany(report => report.Plots)],
        };
    }

    /// <inheritdoc />
    public override Report ToReport() => this;

    /// <summary>The diagnostics of one severity under their heading. What is unreliable goes before the tables.</summary>
    internal IEnumerable<(string Heading, string[] Messages)> Sections(params Severity[] severities) => severities
        .Select(severity => (
            Heading: severity switch { Severity.Unreliable => "Unreliable", Severity.Caution => "Warnings", _ => "Notes" },
            Messages: Diagnostics.Where(item => item.Severity == severity).Select(item => item.Message).ToArray()))
        .Where(section => section.Messages.Length > 0);
}
