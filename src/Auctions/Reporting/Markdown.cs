namespace Auctions.Reporting;

/// <summary>A report as Markdown with pipe tables.</summary>
internal static class Markdown
{
    public static string Write(Report report)
    {
        List<string> blocks = report.Title.Length > 0 ? [$"## {Escape(report.Title)}"] : [];
        Sections(Severity.Unreliable);
        foreach (var table in report.Tables)
        {
            if (table.Title.Length > 0)
                blocks.Add($"### {Escape(table.Title)}");
            blocks.Add(string.Join('\n', [
                Row(table.Columns.Select(Escape)),
                Row(table.NumericColumns().Select(numeric => numeric ? "---:" : ":---")),
                .. table.Rows.Select(row => Row(row.Select(cell => Escape(cell.ToString()))))]));
            blocks.AddRange(table.Notes.Select(Paragraph));
        }

        Sections(Severity.Caution, Severity.Note);
        return string.Join("\n\n", blocks) + "\n";

        void Sections(params Severity[] severities)
        {
            foreach (var (heading, messages) in report.Sections(severities))
                blocks.AddRange($"### {heading}", string.Join('\n', messages.Select(message => "- " + Paragraph(message))));
        }
    }

    private static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";

    private static string Escape(string text) =>
        string.Concat(PlainText.OneLine(text).Select(c => "\\`*_[]<>|&$~#".Contains(c, StringComparison.Ordinal) ? $"\\{c}" : c.ToString()));

    // At the start of a block, "- ", "+ ", "=" and "1. " are markup too.
    private static string Paragraph(string text)
    {
        text = Escape(text).TrimStart();
        int digits = text.TakeWhile(char.IsAsciiDigit).Count();
        return digits < text.Length && (digits == 0 ? "-+=" : ".)").Contains(text[digits], StringComparison.Ordinal) ? text.Insert(digits, "\\") : text;
    }
}
