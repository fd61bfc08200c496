using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Auctions.Models;

/// <summary>
/// A fit as versioned JSON. The names of a fit's type and of its stored properties are the format: to change one, raise
/// <see cref="FormatVersion"/> and mark the old and the new property with <see cref="StoredAttribute"/>. The old one's setter
/// is the converter, as <c>Warnings</c> turns format 1's texts into diagnostics.
/// </summary>
internal static class FitFile
{
    private const string Format = "auctions-fit";
    private const int FormatVersion = 2;

    private static readonly JsonSerializerOptions[] ByFormat = [.. Enumerable.Range(1, FormatVersion).Select(OptionsOf)];

    public static void Write(ModelFit fit, string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        var contents = JsonSerializer.SerializeToElement(fit, fit.GetType(), ByFormat[^1]);
        var file = new JsonObject
        {
            ["format"] = Format,
            ["formatVersion"] = FormatVersion,
            ["libraryVersion"] = typeof(FitFile).Assembly.GetName().Version?.ToString(3),
            ["kind"] = fit.GetType().Name,
            ["lengths"] = JsonSerializer.SerializeToNode(Lengths(contents)),
            ["fit"] = JsonObject.Create(contents),
        };

        WholeFile.Write(path, stream =>
        {
            JsonSerializer.Serialize(stream, file, ByFormat[^1]);
            stream.WriteByte((byte)'\n');
        });
    }

    /// <summary>Only <paramref name="wanted"/> or one of the library's own fits is ever built, whatever the file names.</summary>
    public static ModelFit Read(string path, Type wanted)
    {
        if (!File.Exists(path))
            throw new BidDataException($"There is no file \"{path}\".");
        try
        {
            using var stream = File.OpenRead(path);
            using var document = JsonDocument.Parse(stream);
            var file = document.RootElement;
            if (file.ValueKind != JsonValueKind.Object || !file.TryGetProperty("format", out var format) || format.ToString() != Format)
                throw new BidDataException($"\"{path}\" is not a saved fit.");
            int version = file.GetProperty("formatVersion").GetInt32();
            if (version is < 1 or > FormatVersion)
            {
                throw new BidDataException($"\"{path}\" has format {version}, from Auctions {file.GetProperty("libraryVersion")}, "
                    + $"but this version reads formats 1 to {FormatVersion}. Upgrade the library.");
            }

            string? kind = file.GetProperty("kind").GetString();
            var type = typeof(FitFile).Assembly.GetExportedTypes().Prepend(wanted)
                .FirstOrDefault(known => known.Name == kind && !known.IsAbstract && known.IsAssignableTo(wanted))
                ?? throw new BidDataException($"\"{path}\" holds a {kind}, which cannot be loaded as a {wanted.Name}.");
            var fit = (ModelFit?)file.GetProperty("fit").Deserialize(type, ByFormat[version - 1])
                ?? throw new JsonException("The fit is null.");
            if (version > 1)
                CheckLengths(file);
            else
                Format1Shapes.Check(type.Name, file.GetProperty("fit"));
            return fit;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new BidDataException($"The saved fit \"{path}\" is damaged: {error.Message}", error);
        }
    }

    // A list that has lost an item still loads, and gives wrong numbers. So the file counts the items under each key.
    private static SortedDictionary<string, long> Lengths(JsonElement fit)
    {
        var lengths = new SortedDictionary<string, long>(StringComparer.Ordinal);
        void Count(JsonElement element, string key)
        {
            if (element.ValueKind == JsonValueKind.Object)
            {
                foreach (var property in element.EnumerateObject())
                    Count(property.Value, property.Name);
            }
            else if (element.ValueKind == JsonValueKind.Array)
            {
                lengths[key] = lengths.GetValueOrDefault(key) + element.GetArrayLength();
                foreach (var item in element.EnumerateArray())
                    Count(item, key);
            }
        }

        Count(fit, "fit");
        return lengths;
    }

    private static void CheckLengths(JsonElement file)
    {
        var saved = file.GetProperty("lengths").Deserialize<Dictionary<string, long>>() ?? [];
        var found = Lengths(file.GetProperty("fit"));
        foreach (string key in saved.Keys.Union(found.Keys))
        {
            var (then, now) = (saved.GetValueOrDefault(key), found.GetValueOrDefault(key));
            if (then != now)
            {
                throw new JsonException(
                    Text.Of($"Its lists \"{key}\" were saved with {then:N0} items, and have {now:N0}."));
            }
        }
    }

    private static JsonSerializerOptions OptionsOf(int format) => new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        IndentSize = 1,
        NewLine = "\n",
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { type => StoreState(type, format) } },
    };

    // What can be set is stored, through a non-public setter too, and must be there on reading. What is computed is not stored.
    private static void StoreState(JsonTypeInfo type, int format)
    {
        foreach (var property in type.Kind == JsonTypeInfoKind.Object ? type.Properties.ToList() : [])
        {
            if (property is { Get: not null, Set: null, AssociatedParameter: null, AttributeProvider: PropertyInfo { SetMethod: not null } hidden })
                property.Set = (target, value) => hidden.SetValue(target, value, BindingFlags.DoNotWrapExceptions, null, null, null);
            var stored = (property.AttributeProvider as MemberInfo)?.GetCustomAttribute<StoredAttribute>();
            if (property is { Get: null } or { Set: null, AssociatedParameter: null }
                || format < stored?.Since || format > stored?.Until)
            {
                type.Properties.Remove(property);
            }
            else if (property.Set is not null)
            {
                property.IsRequired = true;
            }
        }
    }
}
