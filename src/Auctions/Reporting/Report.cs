using System.Collections.Immutable;
using System.Text.Json.Serialization;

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

    [JsonConstructor]
    internal Report(string title, ImmutableArray<ReportTable> tables, ImmutableArray<string> warnings) =>
        (Title, Tables, Warnings) = (title, tables, warnings);

    /// <summary>The heading.</summary>
    public string Title { get; init; }

    /// <summary>The tables, in order.</summary>
    public ImmutableArray<ReportTable> Tables { get; init; }

    /// <summary>What the reader must know before trusting the tables.</summary>
    public ImmutableArray<string> Warnings { get; init; }

    /// <summary>Charts that go with the tables. The Auctions.Charts package draws them; the text forms leave them out.</summary>
    public ImmutableArray<Plot> Plots { get; init; } = [];

    /// <summary>One report from several results: their tables and plots in order, and each warning once.</summary>
    public static Report Combine(string title, params IEnumerable<Reportable> results)
    {
        var reports = Require.NotNull(results).Select(result => result is Plot plot ? new("", []) { Plots = [plot] } : result.ToReport()).ToList();
        return new(title, reports.SelectMany(report => report.Tables), reports.SelectMany(report => report.Warnings).Distinct())
        {
            Plots = [.. reports.SelectMany(report => report.Plots)],
        };
    }

    /// <inheritdoc />
    public override Report ToReport() => this;
}
