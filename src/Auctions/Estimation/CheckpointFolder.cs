using System.Globalization;
using System.Text.Json;

namespace Auctions.Estimation;

/// <summary>What a checkpoint's replicates are replicates of. Two runs may share a folder only if all of it agrees.</summary>
internal sealed record CheckpointIdentity(string Kind, long Seed, string Label, string Settings);

/// <summary>
/// Saved replicates, as JSON lines: a header, then a line for each replicate. Every run appends to a new file of its own, so processes need no
/// locks, and a line cut short by a kill is always the last of its file. docs/long-runs.md gives the format.
/// </summary>
internal sealed class CheckpointFolder : IDisposable
{
    private const string Format = "auctions-replicates";
    private const int Version = 1;

    // Raised with each release that moves an estimator's results, and so the point estimates that identify a bootstrap.
    private const int Revision = 2;

    private readonly string folder;
    private readonly CheckpointIdentity identity;
    private readonly bool corrected;
    private FileStream? file;

    public CheckpointFolder(string folder, CheckpointIdentity identity, bool corrected)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(folder, nameof(Replication.Checkpoint));
        (this.folder, this.identity, this.corrected) = (Directory.CreateDirectory(folder).FullName, identity, corrected);
    }

    /// <summary>The saved replicates that were passed over, as those of an estimator that has since been corrected.</summary>
    public int Superseded { get; private set; }

    /// <summary>Every replicate saved whole, once each. One that succeeded has <paramref name="width"/> values.</summary>
    /// <remarks>It may have <paramref name="added"/> more, unless a release that did not compute those saved it.</remarks>
    public IEnumerable<Replicate> Read(int width, int added = 0)
    {
        var found = new Dictionary<int, Replicate>();
        foreach (var replicate in Directory.GetFiles(folder, "replicates-*.jsonl").Order(StringComparer.Ordinal)
            .SelectMany(path => ReadFile(path, width, added)))
        {
            if (!found.TryAdd(replicate.Index, replicate) && !found[replicate.Index].Values.SequenceEqual(replicate.Values))
            {
                throw new BidDataException($"Replicate {replicate.Index} is saved twice in {folder} with different results, "
                    + "so the runs differed in code, data or machine. Use an empty folder.");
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
                json.WriteNumber("revision", Revision);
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

    private static T Parse<T>(string path, int number, string line, Func<JsonElement, T> read)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            return read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException
            or FormatException or ArgumentException)
        {
            throw new BidDataException($"Line {number + 1} of the checkpoint {path} is damaged. "
                + "Delete the file, and its replicates will be computed again.", error);
        }
    }

    private static Replicate ReadReplicate(JsonElement record, int width, int added)
    {
        int index = Require.AtLeast(record.GetProperty("replicate").GetInt32(), 0);
        static double Number(JsonElement value) => value.ValueKind == JsonValueKind.String
            ? double.Parse(value.GetString()!, CultureInfo.InvariantCulture)
            : value.GetDouble();
        if (record.TryGetProperty("failure", out var failure))
            return new(index, [], failure.GetString() ?? "");
        var values = record.GetProperty("values");
        return values.GetArrayLength() == width || values.GetArrayLength() == width + added
            ? new(index, [.. values.EnumerateArray().Select(Number)], null)
            : throw new FormatException($"It must have {width + added} values.");
    }

    private static BidDataException OtherRun(string path, string key, string saved, string now) =>
        new($"The checkpoint {path} is from another run: it has {key} \"{saved}\", "
            + $"and this run has \"{now}\". Use another folder, or the same settings.");

    private Replicate[] ReadFile(string path, int width, int added)
    {
        // Another process may be writing. What follows the last line end is unfinished, and will be computed again.
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        if (reader.ReadToEnd().Split('\n') is not [var header, .. var lines, _])
            return [];
        var (saved, revision) = Parse(path, 0, header, record => ReadHeader(path, record));
        bool older = revision < Revision && identity.Kind == Bootstrap.Kind;
        if (CheckpointSettings.HaveSameNames(saved, identity.Settings))
        {
            Replicate[] replicates =
                [.. lines.Select((line, i) => Parse(path, i + 1, line, record => ReadReplicate(record, width, added)))];
            if (CheckpointSettings.Agree(saved, identity.Settings, older ? replicates : []))
                return replicates;
        }

        if (!older || !corrected)
            throw OtherRun(path, "settings", saved, identity.Settings);
        Superseded += lines.Length;
        return [];
    }

    private (string Settings, int Revision) ReadHeader(string path, JsonElement header)
    {
        if (header.GetProperty("format").GetString() != Format || header.GetProperty("version").GetInt32() != Version)
        {
            throw new BidDataException($"The checkpoint {path} has format {header.GetProperty("format")} version "
                + $"{header.GetProperty("version")}, but this library reads {Format} version {Version}.");
        }

        (string, string)[] expected =
            [("kind", identity.Kind), ("seed", Text.Of($"{identity.Seed}")), ("label", identity.Label)];
        foreach (var (key, now) in expected)
        {
            if (header.GetProperty(key).ToString() is var saved && saved != now)
                throw OtherRun(path, key, saved, now);
        }

        int revision = header.TryGetProperty("revision", out var stated) ? stated.GetInt32() : 1;
        return (header.GetProperty("settings").ToString(), revision);
    }
}
