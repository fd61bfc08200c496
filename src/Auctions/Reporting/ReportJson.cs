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
    }.ToJsonString(Options) + "\n";

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> show) => [.. items.Select(show)];
}
