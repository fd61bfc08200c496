using System.Text.Json;

namespace Auctions.Samples.Common;

/// <summary>A value in a <c>--solve</c> file. Errors name its path, such as <c>problem.groups[1].bidders</c>.</summary>
public sealed class Problem
{
    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
    private readonly JsonElement element;

    private Problem(JsonElement element, string path) => (this.element, Path) = (element, path);

    /// <summary>Where the value lies in its problem.</summary>
    public string Path { get; }

    /// <summary>The value of a key that must be there.</summary>
    public Problem this[string key] => Find(key) ?? throw new BidDataException($"{Path} has no \"{key}\". Its keys: {string.Join(", ", Keys)}.");

    private IEnumerable<string> Keys => Of(JsonValueKind.Object, "an object").EnumerateObject().Select(property => property.Name);

    /// <summary>The value of an optional key; null if it is absent or null.</summary>
    public Problem? Find(string key) =>
        Of(JsonValueKind.Object, "an object").TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null
            ? new(value, $"{Path}.{key}")
            : null;

    /// <summary>Refuses any other key, so that a misspelt option is never solved as its default.</summary>
    public Problem Only(params string[] keys) => Keys.Except(keys).FirstOrDefault() is { } unknown
        ? throw new BidDataException($"{Path} has the unknown key \"{unknown}\". It may have: {string.Join(", ", keys)}.")
        : this;

    /// <summary>The value as a number. JSON has no NaN or infinity, so those may be given as text.</summary>
    public double Number() => element.ValueKind == JsonValueKind.String && element.GetString() is "NaN" or "Infinity" or "-Infinity"
        ? double.Parse(Text(), System.Globalization.CultureInfo.InvariantCulture)
        : Of(JsonValueKind.Number, "a number").GetDouble();

    /// <summary>The value as a whole number.</summary>
    public int Count() => Number() is var number && number == (int)number ? (int)number : throw Wrong("a whole number");

    /// <summary>The value as text.</summary>
    public string Text() => Of(JsonValueKind.String, "text").GetString()!;

    /// <summary>The value as true or false.</summary>
    public bool Flag() => element.ValueKind is JsonValueKind.True or JsonValueKind.False ? element.GetBoolean() : throw Wrong("true or false");

    /// <summary>The items of a list.</summary>
    public Problem[] Items() => [.. Of(JsonValueKind.Array, "a list").EnumerateArray().Select((item, i) => new Problem(item, $"{Path}[{i}]"))];

    /// <summary>The value as a list of numbers.</summary>
    public double[] Numbers() => [.. Items().Select(item => item.Number())];

    internal static List<(string Name, Problem Problem)> ReadAll(string file)
    {
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(file), Lenient);
            return [.. new Problem(document.RootElement.Clone(), file).Items()
                .Select((item, i) => (item.Find("name")?.Text() ?? $"problem {i + 1}", new Problem(item.Find("problem")?.element ?? default, "problem")))];
        }
        catch (JsonException error)
        {
            throw new BidDataException(
                $"{file} is not valid JSON, at line {error.LineNumber + 1}. It must be a list of {{ \"name\", \"problem\" }}.", error);
        }
    }

    private JsonElement Of(JsonValueKind kind, string wanted) => element.ValueKind == kind ? element : throw Wrong(wanted);

    private BidDataException Wrong(string wanted) => new($"{Path} must be {wanted}, but is " + element.ValueKind switch
    {
        JsonValueKind.Undefined => "missing.",
        JsonValueKind.Object => "an object.",
        JsonValueKind.Array => "a list.",
        _ => element.GetRawText() + ".",
    });
}
