using System.Text;

namespace Auctions.Data;

/// <summary>Writes a table as CSV.</summary>
internal static class TableWriter
{
    public static void Write(Table table, TextWriter writer)
    {
        WriteLine(writer, table.Columns.Select(column => column.Name));
        for (int row = 0; row < table.RowCount; row++)
            WriteLine(writer, table.Columns.Select(column => column.TextAt(row) ?? ""));
    }

    private static void WriteLine(TextWriter writer, IEnumerable<string> cells)
    {
        // An empty line would be skipped on reading.
        writer.Write(string.Join(',', cells.Select(Field)) is { Length: > 0 } line ? line : "NA");
        writer.Write('\n');
    }

    private static string Field(string text)
    {
        // A spreadsheet would run such text as a formula.
        if (text is ['=' or '+' or '-' or '@', ..] && !NumberText.Read(Encoding.UTF8.GetBytes(text)).IsNumber)
            text = "'" + text;
        return !text.Any(c => c is ',' or ';' or '\t' or '"' or '\r' or '\n')
            ? text
            : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
