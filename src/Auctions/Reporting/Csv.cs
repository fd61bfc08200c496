using System.Globalization;

namespace Auctions.Reporting;

/// <summary>A report as RFC 4180 CSV, with numbers at full precision.</summary>
internal static class Csv
{
    public static string Write(Report report)
    {
        if (report is { Tables: [var only], Diagnostics.Count: 0 })
            return Rows(only);
        IEnumerable<string> Sections(params Severity[] severities) =>
            report.Sections(severities).Select(section => Lines([section.Heading, .. section.Messages]));
        var tables = report.Tables.Select(table => Line([Quote(table.Title)]) + Rows(table) + Lines(table.Notes));
        return string.Join('\n', [.. Sections(Severity.Unreliable), .. tables, .. Sections(Severity.Caution, Severity.Note)]);
    }

    private static string Rows(ReportTable table) => Line(table.Columns.Select(Quote)) + string.Concat(table.Rows.Select(row => Line(row.Select(Show))));

    private static string Lines(IEnumerable<string> texts) => string.Concat(texts.Select(text => Line([Quote(text)])));

    private static string Line(IEnumerable<string> cells) => string.Join(',', cells) + "\n";

    private static string Show(Cell cell) => cell.Number switch
    {
        null => Quote(cell.Text ?? ""),
        double.NaN => "NA",
        { } number => double.IsFinite(number) ? number.ToString("R", CultureInfo.InvariantCulture) : Quote(cell.ToString()),
    };

    // A spreadsheet runs a cell that begins with one of = + - @ as a formula, quoted or not. Some split on semicolons and tabs too.
    public static string Quote(string text)
    {
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
            text = "'" + text;
        return text.Any(c => c is ',' or ';' or '"' or '\t' or '\r' or '\n') ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
