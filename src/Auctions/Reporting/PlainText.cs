using System.Text;

namespace Auctions.Reporting;

/// <summary>A report as aligned text for a console: numbers to the right, words to the left.</summary>
internal static class PlainText
{
    private const int ProseWidth = 110;

    public static string Write(Report report)
    {
        var text = new StringBuilder();
        if (report.Title.Length > 0)
            text.Append(OneLine(report.Title)).Append('\n').Append('=', report.Title.Length).Append("\n\n");
        Section(Severity.Unreliable, "  ! ");
        foreach (var table in report.Tables)
            Write(text, table);
        Section(Severity.Caution, "  ! ");
        Section(Severity.Note, "  - ");
        return text.ToString().TrimEnd('\n') + "\n";

        void Section(Severity severity, string bullet)
        {
            foreach (var (heading, messages) in report.Sections(severity))
            {
                text.Append(heading).Append('\n');
                foreach (string message in messages)
                    Wrap(text, message, bullet, "    ");
                text.Append('\n');
            }
        }
    }

    private static void Write(StringBuilder text, ReportTable table)
    {
        List<string[]> lines = [[.. table.Columns.Select(OneLine)], .. table.Rows.Select(row => row.Select(cell => OneLine(cell.ToString())).ToArray())];
        var columns = table.NumericColumns().Select((numeric, j) => (Width: lines.Max(line => line[j].Length), Numeric: numeric)).ToArray();
        lines.Insert(1, [.. columns.Select(column => new string('-', column.Width))]);

        text.Append(OneLine(table.Title)).Append('\n');
        foreach (string[] line in lines)
        {
            var cells = line.Zip(columns, (cell, column) => column.Numeric ? cell.PadLeft(column.Width) : cell.PadRight(column.Width));
            text.Append(("  " + string.Join("  ", cells)).TrimEnd()).Append('\n');
        }

        foreach (string note in table.Notes)
            Wrap(text, note, "  ", "  ");
        text.Append('\n');
    }

    private static void Wrap(StringBuilder text, string prose, string firstIndent, string indent)
    {
        int lineStart = text.Length;
        string gap = firstIndent;
        foreach (string word in OneLine(prose).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (gap == " " && text.Length - lineStart + word.Length >= ProseWidth)
            {
                lineStart = text.Append('\n').Length;
                gap = indent;
            }

            text.Append(gap).Append(word);
            gap = " ";
        }

        text.Append('\n');
    }

    // Control characters in a user's text would break the alignment, or drive the terminal.
    public static string OneLine(string text) => text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;
}
