using System.Net;
using System.Text;

namespace Auctions.Reporting;

/// <summary>A report as an HTML fragment. Styles are inline and set no text colour, so that it suits any notebook theme.</summary>
internal static class Html
{
    private const string Rule = "1px solid #888";

    public static string Write(Report report)
    {
        // Notebooks would otherwise typeset whatever lies between two dollar signs.
        var html = new StringBuilder("<div class=\"auctions-report tex2jax_ignore mathjax_ignore\">\n");
        if (report.Title.Length > 0)
            html.Append("<h2>").Append(Escape(report.Title)).Append("</h2>\n");
        foreach (var (severity, colour) in new[] { (Severity.Unreliable, "#c62828"), (Severity.Caution, "#d98c00") })
        {
            foreach (var (heading, messages) in report.Sections(severity))
            {
                html.Append("<div style=\"border-left:4px solid ").Append(colour)
                    .Append(";padding:2px 12px;margin:1em 0\"><b>")
                    .Append(heading).Append("</b>").Append(List(messages)).Append("</div>\n");
            }
        }

        foreach (var table in report.Tables)
            Write(html, table);
        foreach (var (_, messages) in report.Sections(Severity.Note))
        {
            html.Append("<details style=\"margin:1em 0\"><summary>").Append(Text.Count(messages.Length, "note"))
                .Append("</summary>").Append(List(messages)).Append("</details>\n");
        }

        return html.Append("</div>\n").ToString();
    }

    public static string Escape(string text) => WebUtility.HtmlEncode(PlainText.OneLine(text));

    private static string List(string[] messages) =>
        $"<ul>\n{string.Concat(messages.Select(message => $"<li>{Escape(message)}</li>\n"))}</ul>";

    private static void Write(StringBuilder html, ReportTable table)
    {
        html.Append("<div style=\"overflow-x:auto;margin-top:1.5em\"><b>").Append(Escape(table.Title)).Append("</b>\n")
            .Append("<table style=\"border-collapse:collapse;margin:.4em 0;")
            .Append($"border-top:{Rule};border-bottom:{Rule};font-variant-numeric:tabular-nums\">\n<thead>");
        bool[] numeric = table.NumericColumns();
        Row("th", table.Columns, $";border-bottom:{Rule}");
        html.Append("</thead>\n<tbody>\n");
        foreach (var row in table.Rows)
            Row("td", row.Select(cell => cell.ToString()), "");
        html.Append("</tbody></table></div>\n");
        foreach (string note in table.Notes)
            html.Append("<p style=\"font-size:90%;margin:.2em 0\">").Append(Escape(note)).Append("</p>\n");

        void Row(string tag, IEnumerable<string> cells, string style)
        {
            var elements = cells.Select((cell, j) =>
                $"<{tag} style=\"padding:2px 10px;text-align:{(numeric[j] ? "right" : "left")}{style}\">{Escape(cell)}</{tag}>");
            html.Append("<tr>").AppendJoin("", elements).Append("</tr>\n");
        }
    }
}
