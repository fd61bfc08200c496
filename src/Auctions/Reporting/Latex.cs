using System.Text;

namespace Auctions.Reporting;

/// <summary>A report as booktabs tables that pdfLaTeX can set with no other package.</summary>
internal static class Latex
{
    private const string Greek = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΠΣΦΩ";

    private static readonly string[] GreekNames =
    [
        .. "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega".Split(' '),
        .. "Gamma Delta Theta Lambda Pi Sigma Phi Omega".Split(' '),
    ];

    public static string Write(Report report)
    {
        var latex = new StringBuilder();
        if (report.Title.Length > 0)
            latex.Append("% ").Append(Escape(report.Title)).Append('\n');
        Sections(Severity.Unreliable);
        foreach (var table in report.Tables)
        {
            bool[] numeric = table.NumericColumns();
            latex.Append("\\begin{table}[htbp]\n\\centering\n\\caption{").Append(Escape(table.Title)).Append("}\n\\begin{tabular}{")
                .AppendJoin("", numeric.Select(right => right ? 'r' : 'l')).Append("}\n\\toprule\n");
            latex.AppendJoin(" & ", table.Columns.Select(Escape)).Append(" \\\\\n\\midrule\n");
            foreach (var row in table.Rows)
                latex.AppendJoin(" & ", row.Select(Show)).Append(" \\\\\n");
            latex.Append("\\bottomrule\n\\end{tabular}\n");
            if (table.Notes.Length > 0)
                latex.Append("\\par\\smallskip{\\footnotesize ").AppendJoin(' ', table.Notes.Select(Escape)).Append("\\par}\n");
            latex.Append("\\end{table}\n\n");
        }

        Sections(Severity.Caution, Severity.Note);
        return latex.ToString().TrimEnd('\n') + "\n";

        void Sections(params Severity[] severities)
        {
            foreach (var (heading, messages) in report.Sections(severities))
            {
                latex.Append("\\noindent\\textbf{").Append(heading).Append("}\n\\begin{itemize}\n")
                    .AppendJoin("", messages.Select(message => $"\\item {Escape(message)}\n")).Append("\\end{itemize}\n\n");
            }
        }
    }

    private static string Show(Cell cell) =>
        cell.Number is null ? Escape(cell.ToString()) : Escape(cell.ToString()).Replace("-", "$-$", StringComparison.Ordinal);

    private static string Escape(string text) => string.Concat(PlainText.OneLine(text).Select(c => c switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
        '\\' => "\\textbackslash{}",
        '~' => "\\textasciitilde{}",
        '^' => "\\textasciicircum{}",
        '<' => "\\textless{}",
        '>' => "\\textgreater{}",
        '|' => "\\textbar{}",
        '"' => "\\texttt{\"}",

        // After \\ or \item, these would be read as that command's options.
        '[' or ']' or '*' => $"{{{c}}}",
        '−' => "$-$",
        '≤' => "$\\le$",
        '≥' => "$\\ge$",
        '≈' => "$\\approx$",
        _ => Greek.IndexOf(c, StringComparison.Ordinal) is >= 0 and var letter ? $"$\\{GreekNames[letter]}$" : c.ToString(),
    }));
}
