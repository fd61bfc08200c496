using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Auctions.Reporting;

/// <summary>A titled table of results, independent of how it is shown.</summary>
public sealed record ReportTable : Reportable
{
    internal const string CaveatHeading = "Caveat";

    /// <summary>Creates a table. Every row needs one cell for each column.</summary>
    public ReportTable(string title, IEnumerable<string> columns, IEnumerable<Cell[]> rows, params IEnumerable<string> notes)
    {
        Title = Require.NotNull(title);
        Columns = [.. Require.NotNull(columns)];
        Rows = [.. Require.NotNull(rows).Select(row => row.ToImmutableArray())];
        Notes = [.. Require.NotNull(notes)];
        for (int i = 0; i < Rows.Length; i++)
        {
            if (Rows[i].Length != Columns.Length)
                throw new ArgumentException($"Row {i + 1} of \"{title}\" has {Rows[i].Length} cells for {Columns.Length} columns.", nameof(rows));
        }
    }

    [JsonConstructor]
    internal ReportTable(string title, ImmutableArray<string> columns, ImmutableArray<ImmutableArray<Cell>> rows, ImmutableArray<string> notes)
        : this(title, columns, rows.Select(row => row.ToArray()), notes)
    {
    }

    /// <summary>The heading.</summary>
    public string Title { get; init; }

    /// <summary>The column headings.</summary>
    public ImmutableArray<string> Columns { get; }

    /// <summary>The cells, row by row.</summary>
    public ImmutableArray<ImmutableArray<Cell>> Rows { get; }

    /// <summary>Sentences shown under the table.</summary>
    public ImmutableArray<string> Notes { get; init; }

    /// <inheritdoc />
    public override Report ToReport() => new("", [this]);

    /// <summary>The table with a last column that marks each row by its diagnostics, if any row needs a mark.</summary>
    internal ReportTable WithCaveats(IEnumerable<DiagnosticList> byRow)
    {
        string?[] marks = [.. byRow.Select(diagnostics => diagnostics.Caveat)];
        return marks.All(mark => mark is null)
            ? this
            : new(Title, [.. Columns, CaveatHeading], Rows.Zip(marks, (row, mark) => (Cell[])[.. row, mark]), Notes);
    }

    /// <summary>Which columns hold a number, and so align to the right.</summary>
    internal bool[] NumericColumns() => [.. Columns.Select((_, j) => Rows.Any(row => row[j].Number is not null))];
}
