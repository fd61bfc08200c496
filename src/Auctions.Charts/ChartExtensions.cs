using Auctions.Reporting;

namespace Auctions.Charts;

/// <summary>Draws the plots that results carry.</summary>
public static class ChartExtensions
{
    /// <summary>The plot as an SVG image, of the given size in pixels.</summary>
    public static string ToSvg(this Plot plot, int width = SvgChart.Width, int height = SvgChart.Height) =>
        SvgChart.Draw(Require.NotNull(plot), Require.Between(width, 200, 10_000), Require.Between(height, 150, 10_000));

    /// <summary>The result's plots, which a notebook shows as pictures.</summary>
    /// <example><c>fit.Charts()</c></example>
    public static Gallery Charts(this Reportable result) => new(Report.Combine("", Require.NotNull(result)).Plots);

    /// <summary>One HTML page with the result's warnings, tables and charts. It loads nothing and runs no script.</summary>
    public static string ToHtmlPage(this Reportable result)
    {
        var report = result is Plot ? Report.Combine("", result) : Require.NotNull(result).ToReport();
        return $$"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{{Html.Escape(report.Title.Length > 0 ? report.Title : "Auctions report")}}</title>
            <style>body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; max-width: 1120px; margin: 2em auto; padding: 0 1em }</style>
            </head>
            <body>
            {{report.ToHtml()}}{{new Gallery(report.Plots).ToHtml()}}</body>
            </html>

            """;
    }
}
