using System.Text;

namespace Auctions.Reporting;

/// <summary>A report as booktabs tables that pdfLaTeX can set with no other package, and that fit the page.</summary>
internal static class Latex
{
    /// <summary>The article class's narrowest text in ems (at 11 pt), less 1% for the sizes' other shapes.</summary>
    public const double TextWidth = 32.5;

    private const double ListIndent = 2.6;

    // LaTeX holds a few dozen floats while they wait for a page. This prints them when it can hold no more, and so
    // serves a document of many reports too. TeX would take 50 floats with no page between them for an endless loop.
    private const string MakeRoom = @"\deadcycles=0 \expandafter\ifx\csname @freelist\endcsname\empty\clearpage\fi";

    // More floats than this are printed before the text goes on, which leaves room for the document's own.
    private const int MostLeftWaiting = 6;

    public static string Write(Report report)
    {
        var latex = new StringBuilder();
        if (report.Title.Length > 0)
            latex.AppendJoin("", new LatexText(report.Title).Wrap(2 * TextWidth).Select(line => $"% {line}\n"));
        Sections(Severity.Unreliable);
        List<string> floats = [.. report.Tables.SelectMany(LatexTable.Floats)];
        foreach (string body in floats)
        {
            latex.Append("\\begin{table}[htbp]\n\\centering\\frenchspacing\n").Append(body)
                .Append($"\\end{{table}}\n{MakeRoom}\n\n");
        }

        if (floats.Count > MostLeftWaiting)
            latex.Append("\\clearpage\n\n");
        Sections(Severity.Caution, Severity.Note);
        return latex.ToString().TrimEnd('\n') + "\n";

        void Sections(params Severity[] severities)
        {
            foreach (var (heading, messages) in report.Sections(severities))
            {
                var items = messages.Select(
                    message => LatexText.Paragraph(new LatexText(message).Wrap(TextWidth - ListIndent)));
                latex.Append("\\noindent\\textbf{").Append(heading).Append("}\n\\begin{itemize}\\raggedright\n")
                    .AppendJoin("", items.Select(item => $"\\item {item}\n")).Append("\\end{itemize}\n\n");
            }
        }
    }
}
