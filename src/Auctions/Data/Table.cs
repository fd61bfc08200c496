using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Auctions.Reporting;

namespace Auctions.Data;

/// <summary>Immutable named columns of equal length. Each row remembers its number in the file that it came from.</summary>
[TypeFormatterSource(typeof(NotebookFormatter))]
public sealed class Table : IShown
{
    private readonly int[]? rowNumbers;

    /// <summary>Creates a table whose rows are numbered from 1.</summary>
    public Table(params IEnumerable<Column> columns)
        : this([.. Require.NotNull(columns)], null, [])
    {
    }

    internal Table(ImmutableArray<Column> columns, int[]? rowNumbers, ImmutableArray<DataFinding> findings)
    {
        (Columns, this.rowNumbers, Findings) = (columns, rowNumbers, findings);
        RowCount = rowNumbers?.Length ?? (columns.IsEmpty ? 0 : Require.NotNull(columns[0]).Count);
        var names = new HashSet<string>(StringComparer.Ordinal);
        foreach (var column in columns)
        {
            if (Require.NotNull(column).Count != RowCount)
            {
                throw new BidDataException(
                    Text.Of($"Column {Names.Quote(column.Name)} has {Text.Count(column.Count, "row")}, but the table has {RowCount:N0}."));
            }

            if (!names.Add(column.Name))
                throw new BidDataException($"Two columns are named {Names.Quote(column.Name)}.");
        }
    }

    /// <summary>The columns, in order.</summary>
    public ImmutableArray<Column> Columns { get; }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>What reading or joining found and did. It opens the report of a <see cref="BidData"/> built on this table.</summary>
    public ImmutableArray<DataFinding> Findings { get; }

    /// <summary>The column that names each row's file, where several were read.</summary>
    internal Column? Files => Columns.FirstOrDefault(column => column.NamesFiles);

    /// <summary>The column of this name, in any case or spacing.</summary>
    /// <exception cref="BidDataException">There is no such column; the message lists those that there are.</exception>
    public Column this[string name] => Find(name) ?? throw new BidDataException($"There is no column {Names.Quote(name)}. {ColumnsFound()}");

    /// <summary>A table with a row for each record and a column for each public property or field.</summary>
    public static Table FromRecords<T>(IEnumerable<T> records) => new(RecordColumns.Of(Require.NotNull(records)));

    /// <summary>
    /// The column of this name, or null. The exact spelling is tried first, then any case or spacing, and last the name
    /// without a prefix of Stata's that a formula may give it, as in i.district.
    /// </summary>
    public Column? Find(string name) =>
        FindAsSpelled(Require.NotNull(name)) ?? (StataPrefix.Of(name) is { } prefixed ? FindAsSpelled(prefixed.Column) : null);

    internal Column? FindAsSpelled(string name)
    {
        if (Columns.FirstOrDefault(column => column.Name == name) is { } exact)
            return exact;
        string key = Names.Key(name);
        var alike = Columns.Where(column => Names.Key(column.Name) == key).ToList();
        return alike.Count <= 1 ? alike.FirstOrDefault() : throw new BidDataException(
            $"{Names.Quote(name)} could be any of the columns {Names.List(alike.Select(column => Names.Quote(column.Name)), 5)}. Spell one exactly.");
    }

    /// <summary>The number that a row had in its source: in a file, as a spreadsheet shows it, header included.</summary>
    public int RowNumber(int row) => rowNumbers?[Require.Between(row, 0, RowCount - 1)] ?? Require.Between(row, 0, RowCount - 1) + 1;

    /// <summary>The value in each row of an expression such as "log(bid / estimate)"; NaN where it is missing or not finite.</summary>
    public ImmutableArray<double> Evaluate(string expression) =>
        ImmutableCollectionsMarshal.AsImmutableArray(FormulaParser.ParseExpression(Require.NotNull(expression)).FiniteValues(this));

    /// <summary>This table with more columns. One whose name is taken, in any case or spacing, replaces the old one.</summary>
    public Table With(params IEnumerable<Column> columns)
    {
        var all = Columns.ToList();
        foreach (var column in Require.NotNull(columns))
        {
            string key = Names.Key(Require.NotNull(column).Name);
            int place = all.FindIndex(old => Names.Key(old.Name) == key);
            all.RemoveAll(old => Names.Key(old.Name) == key);
            all.Insert(place < 0 ? all.Count : place, column);
        }
        return new([.. all], rowNumbers, Findings);
    }

    /// <summary>The rows at these indices, from 0, in the order given and with any repeats. No cell is copied.</summary>
    public Table Select(IEnumerable<int> rows)
    {
        int[] chosen = [.. Require.NotNull(rows)];
        return new([.. Columns.Select(column => column.Select(chosen.Length, () => chosen))], Array.ConvertAll(chosen, RowNumber), Findings);
    }

    /// <summary>
    /// Adds to each row the columns of its match in another table: <c>bids.Join(auctions, "project")</c>. Mismatches go to
    /// <see cref="Findings"/>.
    /// </summary>
    /// <param name="other">A table with one row for each key.</param>
    /// <param name="key">The key's column, or "A+B" for a key in parts.</param>
    /// <param name="otherKey">The key in the other table, if it has another name there.</param>
    /// <param name="keepUnmatched">Whether rows of the other table that nothing matches are kept, as auctions without bids.</param>
    /// <exception cref="BidDataException">A key is missing, no row matches, or the other table has different rows with one key.</exception>
    public Table Join(Table other, string key, string? otherKey = null, bool keepUnmatched = true) =>
        new TableJoin(this, Require.NotNull(other), Require.NotNull(key), otherKey ?? key).Join(keepUnmatched);

    /// <summary>Saves the table as UTF-8 CSV. If that fails, a file of that name is left as it was.</summary>
    public void WriteCsv(string path) => WholeFile.Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        WriteCsv(writer);
    });

    /// <summary>Writes the table as CSV, with numbers in full precision and missing cells empty.</summary>
    public void WriteCsv(TextWriter writer) => TableWriter.Write(this, Require.NotNull(writer));

    /// <summary>The first rows, aligned.</summary>
    public override string ToString() => FirstRows().ToString();

    Reportable IShown.Shown => FirstRows();

    internal ReportTable FirstRows() => new(
        $"{Text.Count(RowCount, "row")}, {Text.Count(Columns.Length, "column")}",
        Columns.Select(column => column.Name),
        Enumerable.Range(0, Math.Min(RowCount, 10))
            .Select(row => Columns.Select(column => (Cell)column.TextAt(row)).ToArray()));

    internal Table Replace(Column old, Column column) => new(Columns.Replace(old, column), rowNumbers, Findings);

    /// <summary>All of a row's cells as one text.</summary>
    internal string? Contents(int row) => RoleColumns.Key(Columns.Select(column => column.TextAt(row) ?? ""));

    internal Table WithFindings(IEnumerable<DataFinding> more) => new(Columns, rowNumbers, Findings.AddRange(more));

    // What the reader decided, such as the sheet or the title, is often why a column is not there.
    internal string ColumnsFound() => string.Join(' ', Findings.Take(3).Select(finding => finding.ToString())
        .Prepend($"The columns found are: {Names.List(Columns.Select(column => Names.Quote(column.Name)), 100)}."));
}
