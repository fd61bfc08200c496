using System.Text.RegularExpressions;
using Auctions.Charts;
using Auctions.Models;

namespace Auctions.Samples.Common;

/// <summary>
/// The files that <c>--out</c> writes: the fit, the whole report in each form, a CSV file for each table and an SVG
/// file for each chart. They replace all those of an earlier run, and nothing else.
/// </summary>
internal sealed partial class OutputFolder(string folder)
{
    private bool begun;

    /// <summary>Whether a file has a name that a run gives.</summary>
    public static bool Owns(string path) => OwnName().IsMatch(Path.GetFileName(path));

    /// <summary>Replaces the earlier run with this one's fit, as soon as there is one to lose.</summary>
    public void Begin(ModelFit? fit)
    {
        string saved = Path.Combine(folder, "fit.json");
        fit?.Save(saved);
        foreach (string file in Directory.GetFiles(folder).Where(file => Owns(file) && (fit is null || file != saved)))
            File.Delete(file);
        begun = true;
    }

    public void Write(SampleResult result)
    {
        var report = result.Report;
        (string Name, string Text)[] files =
        [
            ("report.html", report.ToHtmlPage()), ("report.md", report.ToMarkdown()), ("report.tex", report.ToLatex()),
            ("report.json", Json.Write(result.Json)),
            .. report.Tables.Select((table, i) => ($"table-{i + 1:00}-{Slug(table.Title)}.csv", table.ToCsv())),
            .. report.Plots.Select((plot, i) => ($"chart-{i + 1:00}-{Slug(plot.Title)}.svg", plot.ToSvg())),
        ];
        if (!begun)
            Begin(result.Fit);
        string temporary = Path.Combine(folder, $"{Guid.NewGuid():N}.tmp");
        try
        {
            foreach (var (name, text) in files)
            {
                File.WriteAllText(temporary, text);
                File.Move(temporary, Path.Combine(folder, name), overwrite: true);
            }
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    // Titles can hold a user's text, so only letters and digits reach a file name.
    private static string Slug(string title) => string.Join('-', Word().Matches(title.ToLowerInvariant()).Take(6));

    [GeneratedRegex("[a-z0-9]{1,20}")]
    private static partial Regex Word();

    [GeneratedRegex(
        @"^(fit\.json|report\.(html|md|tex|json)|table-[0-9]{2,}-[a-z0-9-]*\.csv|chart-[0-9]{2,}-[a-z0-9-]*\.svg)$")]
    private static partial Regex OwnName();
}
