using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Auctions.Samples.Common;

/// <summary>Builds and prints the samples' JSON. A number that is not finite prints as null.</summary>
public static class Json
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>A list of numbers.</summary>
    public static JsonArray List(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];

    /// <summary>A list of anything else.</summary>
    public static JsonArray List(IEnumerable<JsonNode?> values) => [.. values];

    internal static void Append(JsonObject target, JsonObject source)
    {
        foreach (var (key, value) in source)
            target[key] = value?.DeepClone();
    }

    internal static string Write(JsonNode node) => (Finite(node)?.ToJsonString(Options) ?? "null") + "\n";

    /// <summary>A value on one line, for a table.</summary>
    internal static string Show(JsonNode? node) => node switch
    {
        null => "none",
        JsonArray list => $"[{string.Join(", ", list.Select(Show))}]",
        JsonObject keys => $"{{{string.Join(", ", keys.Select(entry => $"{entry.Key}: {Show(entry.Value)}"))}}}",
        JsonValue value when value.TryGetValue(out double number) => number.ToString("G8", CultureInfo.InvariantCulture),
        _ => node.ToString(),
    };

    private static JsonNode? Finite(JsonNode? node) => node switch
    {
        JsonArray list => List(list.Select(Finite)),
        JsonObject keys => new JsonObject(keys.Select(entry => KeyValuePair.Create(entry.Key, Finite(entry.Value)))),
        JsonValue value when value.TryGetValue(out double number) && !double.IsFinite(number) => null,
        _ => node?.DeepClone(),
    };
}
