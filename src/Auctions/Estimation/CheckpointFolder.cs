using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Auctions.Estimation;

/// <summary>What a checkpoint's replicates are replicates of. Two runs may share a folder only if all of it agrees.</summary>
internal sealed record CheckpointIdentity(string Kind, long Seed, string Label, string Settings);

/// <summary>
/// Saved replicates, as JSON lines: a header, then a line for each replicate. Every run appends to a new file of its own, so processes need no
/// locks, and a line cut short by a kill is always the last of its file. docs/long-runs.md gives the format.
/// </summary>
internal sealed partial class CheckpointFolder : IDisposable
{
    private const string Format = "auctions-replicates";
    private const int Version = 1;

    // A release may move the last digits of the point estimates that identify a run. Other data move them by far more.
    private const double SameValue = 1e-6;

    private readonly string folder;
    private readonly CheckpointIdentity identity;
    private FileStream? file;

    public CheckpointFolder(string folder, CheckpointIdentity identity)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(folder, nameof(Replication.Checkpoint));
        (this.folder, this.identity) = (Directory.CreateDirectory(folder).FullName, identity);
    }

    /// <summary>Every replicate saved whole, once each. One that succeeded has <paramref name="width"/> values.</summary>
    /// <remarks>It may have <paramref name="added"/> more, unless a release that did not compute those saved it.</remarks>
    public IEnumerable<Replicate> Read(int width, int added = 0)
    {
        var found = new Dictionary<int, Replicate>();
        foreach (string path in Directory.GetFiles(folder, "replicates-*.jsonl").Order(StringComparer.Ordinal))
        {
            // Another process may be writing. What follows the last line end is unfinished, and will be computed again.
            using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
            foreach (var (number, line) in reader.ReadToEnd().Split('\n')[..^1].Index())
            {
                if (Parse(path, number, line, width, added) is not { } replicate || found.TryAdd(replicate.Index, replicate))
                    continue;
                var earlier = found[replicate.Index];
                if (!earlier.Values.SequenceEqual(replicate.Values))
                {
                    throw new BidDataException($"Replicate {replicate.Index} is saved twice in {folder} with different results, "
                        + "so the runs differed in code, data or machine. Use an empty folder.");
                }
            }
        }

        return found.Values;
    }

    public void Append(Replicate replicate)
    {
        if (file is null)
        {
            string name = Text.Of($"replicates-{replicate.Index:D6}-{Guid.NewGuid():N}.jsonl");
            file = new(Path.Combine(folder, name), FileMode.CreateNew, FileAccess.Write, FileShare.Read);
            WriteLine(json =>
            {
                json.WriteString("format", Format);
                json.WriteNumber("version", Version);
                json.WriteString("kind", identity.Kind);
                json.WriteNumber("seed", identity.Seed);
                json.WriteString("label", identity.Label);
                json.WriteString("settings", identity.Settings);
            });
        }

        WriteLine(json =>
        {
            json.WriteNumber("replicate", replicate.Index);
            if (replicate.Failure is not null)
            {
                json.WriteString("failure", replicate.Failure);
                return;
            }

            json.WriteStartArray("values");
            foreach (double value in replicate.Values)
            {
                if (double.IsFinite(value))
                    json.WriteNumberValue(value);
                else
                    json.WriteStringValue(value.ToString(CultureInfo.InvariantCulture));
            }

            json.WriteEndArray();
        });
    }

    public void Dispose() => file?.Dispose();

    // Splitting on a pattern with a group leaves the text at even positions and the values at odd ones.
    private static bool Agree(string saved, string now)
    {
        string[] before = Value().Split(saved), after = Value().Split(now);
        static bool Near(double a, double b) => Math.Abs(a - b) <= SameValue * Math.Max(Math.Abs(a), Math.Abs(b));
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        return before.Length == after.Length
            && before.Zip(after).Index().All(part => part.Item.First == part.Item.Second
                || (part.Index % 2 == 1 && Near(Number(part.Item.First), Number(part.Item.Second))));
    }

    [GeneratedRegex(@" = (-?[0-9]+(?:\.[0-9]+)?(?:E[-+][0-9]+)?)")]
    private static partial Regex Value();

    private void WriteLine(Action<Utf8JsonWriter> write)
    {
        using (var json = new Utf8JsonWriter(file!))
        {
            json.WriteStartObject();
            write(json);
            json.WriteEndObject();
        }

        file!.WriteByte((byte)'\n');
        file.Flush();
    }

    private Replicate? Parse(string path, int number, string line, int width, int added)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            var record = document.RootElement;
            if (number == 0)
            {
                CheckHeader(path, record);
                return null;
            }

            int index = Require.AtLeast(record.GetProperty("replicate").GetInt32(), 0);
            static double Number(JsonElement value) => value.ValueKind == JsonValueKind.String
                ? double.Parse(value.GetString()!, CultureInfo.InvariantCulture)
                : value.GetDouble();
            return record.TryGetProperty("failure", out var failure)
                ? new(index, [], failure.GetString() ?? "")
                : record.GetProperty("values") is var values
                    && (values.GetArrayLength() == width || values.GetArrayLength() == width + added)
                    ? new(index, [.. values.EnumerateArray().Select(Number)], null)
                    : throw new FormatException($"It must have {width + added} values.");
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new BidDataException(
                $"Line {number + 1} of the checkpoint {path} is damaged. Delete the file, and its replicates will be computed again.", error);
        }
    }

    private void CheckHeader(string path, JsonElement header)
    {
        if (header.GetProperty("format").GetString() != Format || header.GetProperty("version").GetInt32() != Version)
        {
            throw new BidDataException($"The checkpoint {path} has format {header.GetProperty("format")} version "
                + $"{header.GetProperty("version")}, but this library reads {Format} version {Version}.");
        }

        (string, string)[] expected =
            [("kind", identity.Kind), ("seed", Text.Of($"{identity.Seed}")), ("label", identity.Label), ("settings", identity.Settings)];
        foreach (var (key, now) in expected)
        {
            if (header.GetProperty(key).ToString() is var saved && !(key == "settings" ? Agree(saved, now) : saved == now))
            {
                throw new BidDataException($"The checkpoint {path} is from another run: it has {key} \"{saved}\", "
                    + $"and this run has \"{now}\". Use another folder, or the same settings.");
            }
        }
    }
}
