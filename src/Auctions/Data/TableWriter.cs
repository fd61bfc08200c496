using System.Text;
using Auctions.Reporting;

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

    // Text that starts with a sign is guarded against being run as a formula, but a signed number must stay a number.
    private static string Field(string text) => text is ['+' or '-', ..] && NumberText.Read(Encoding.UTF8.GetBytes(text)).IsNumber
        ? text.Any(c => c is ',' or '\t' or '\r' or '\n') ? $"\"{text}\"" : text
        : Csv.Quote(text);
}
