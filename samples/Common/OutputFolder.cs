using System.Text.RegularExpressions;
using Auctions.Charts;

namespace Auctions.Samples.Common;

/// <summary>
/// The files that <c>--out</c> writes: the whole report in each form, a CSV file for each table, an SVG file for each chart, and the fit.
/// </summary>
internal static partial class OutputFolder
{
    public static void Write(string folder, SampleResult result)
    {
        var report = result.Report;
        Save("report.html", report.ToHtmlPage());
        Save("report.md", report.ToMarkdown());
        Save("report.tex", report.ToLatex());
        Save("report.json", Json.Write(result.Json));
        foreach (var (i, table) in report.Tables.Index())
            Save($"table-{i + 1:00}-{Slug(table.Title)}.csv", table.ToCsv());
        foreach (var (i, plot) in report.Plots.Index())
            Save($"chart-{i + 1:00}-{Slug(plot.Title)}.svg", plot.ToSvg());
        result.Fit?.Save(Path.Combine(folder, "fit.json"));

        void Save(string name, string text) => File.WriteAllText(Path.Combine(folder, name), text);
    }

    // Titles can hold a user's text, so only letters and digits reach a file name.
    private static string Slug(string title) => string.Join('-', Word().Matches(title.ToLowerInvariant()).Take(6));

    [GeneratedRegex("[a-z0-9]{1,20}")]
    private static partial Regex Word();
}
