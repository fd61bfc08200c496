using System.Collections;
using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>A result's diagnostics, in the order in which they arose. Write one as a collection expression.</summary>
/// <example><c>if (fit.Diagnostics.Has(DiagnosticCode.WeakIdentification)) ...</c></example>
[CollectionBuilder(typeof(DiagnosticList), nameof(Create))]
[JsonConverter(typeof(Converter))]
public sealed class DiagnosticList : IReadOnlyList<Diagnostic>, IEquatable<DiagnosticList>
{
    private readonly ImmutableArray<Diagnostic> items;

    private DiagnosticList(ImmutableArray<Diagnostic> items) => this.items = items;

    /// <inheritdoc />
    public int Count => items.Length;

    /// <summary>The highest severity; null if there is no diagnostic.</summary>
    public Severity? Worst => items.Max(item => (Severity?)item.Severity);

    /// <summary>The messages alone, which is what a result's <c>Warnings</c> shows.</summary>
    public ImmutableArray<string> Messages => [.. items.Select(item => item.Message)];

    /// <inheritdoc />
    public Diagnostic this[int index] => items[index];

    /// <summary>The list of these diagnostics.</summary>
    public static DiagnosticList Create(ReadOnlySpan<Diagnostic> items)
    {
        foreach (var item in items)
            Require.NotNull(item, nameof(items));
        return new([.. items]);
    }

    /// <summary>Whether some diagnostic has this code.</summary>
    public bool Has(DiagnosticCode code) => items.Any(item => item.Code == code);

    /// <summary>Those that bear on one estimate or policy: they name it, or make the whole result unreliable.</summary>
    public DiagnosticList About(string subject) =>
        [.. items.Where(
            item => item.Subjects.IsEmpty ? item.Severity == Severity.Unreliable : item.Subjects.Contains(subject))];

    /// <inheritdoc />
    public IEnumerator<Diagnostic> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc />
    public bool Equals(DiagnosticList? other) => other is not null && items.SequenceEqual(other.items);

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as DiagnosticList);

    /// <inheritdoc />
    public override int GetHashCode() => items.Aggregate(0, HashCode.Combine);

    /// <summary>A line for each diagnostic.</summary>
    public override string ToString() => string.Join('\n', items);

    /// <summary>What setting <c>Warnings</c> makes of the list. A message that it already holds keeps its code.</summary>
    internal DiagnosticList WithMessages(IEnumerable<string> messages) =>
    [
        .. messages.Select(message => items.FirstOrDefault(item => item.Message == message)
            ?? Diagnostic.Caution(DiagnosticCode.Unclassified, message)),
    ];

    /// <summary>The word that marks a table's row; null where there are only notes.</summary>
    internal string? Caveat => Worst is { } worst and > Severity.Note ? ReportJson.Word(worst) : null;

    internal sealed class Converter : JsonConverter<DiagnosticList>
    {
        public override DiagnosticList Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Create(JsonSerializer.Deserialize<Diagnostic[]>(ref reader, options));

        public override void Write(Utf8JsonWriter writer, DiagnosticList value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.items, options);
    }
}
