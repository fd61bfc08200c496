using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;

namespace Auctions.Reporting;

/// <summary>A report as JSON. An empty cell, and a number that is not finite, is null.</summary>
internal static class ReportJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    public static string Write(Report report) => new JsonObject
    {
        ["title"] = report.Title,
        ["tables"] = List(report.Tables, table => new JsonObject
        {
            ["title"] = table.Title,
            ["columns"] = List(table.Columns, column => column),
            ["rows"] = List(table.Rows, row => List(row, cell => cell.Number is { } number && double.IsFinite(number) ? (JsonNode)number : cell.Text)),
            ["notes"] = List(table.Notes, note => note),
        }),
        ["warnings"] = List(report.Warnings, warning => warning),
        ["diagnostics"] = Of(report.Diagnostics),
    }.ToJsonString(Options) + "\n";

    /// <summary>The most severe first.</summary>
    public static JsonArray Of(DiagnosticList diagnostics) =>
        List(diagnostics.OrderByDescending(item => item.Severity), item => new JsonObject
        {
            ["code"] = Word(item.Code),
            ["severity"] = Word(item.Severity),
            ["message"] = item.Message,
            ["subjects"] = List(item.Subjects, subject => subject),
        });

    public static string Word(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> show) => [.. items.Select(show)];
}
