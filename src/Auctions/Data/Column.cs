using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Auctions.Data;

/// <summary>A named, immutable column of a <see cref="Table"/>, which can be asked for as numbers, text, dates or group codes.</summary>
public sealed class Column
{
    private readonly Cells cells;

    // For a view, the stored cell behind each row; -1 is a missing cell.
    private readonly Lazy<int[]>? view;

    internal Column(string name, Cells cells)
        : this(name, cells, cells.Count, null)
    {
    }

    private Column(string name, Cells cells, int count, Lazy<int[]>? view)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, this.cells, Count, this.view) = (name, cells, count, view);
    }

    /// <summary>The header.</summary>
    public string Name { get; }

    /// <summary>The number of rows.</summary>
    public int Count { get; }

    /// <summary>Whether the column is mostly text that is not numbers.</summary>
    internal bool IsText => cells.AsNumbers.IsText;

    /// <summary>The header in the source, or the parts of a key.</summary>
    internal string Origin => cells.Name;

    internal char? Delimiter => cells.Texts?.Spelling.Delimiter;

    internal bool NamesFiles => cells.NameFiles;

    /// <summary>What reading the cells as numbers assumed.</summary>
    internal DataFinding[] NumberFindings => cells.AsNumbers.Findings;

    /// <summary>What reading the cells as dates assumed.</summary>
    internal DataFinding[] DateFindings => cells.AsDays.Findings;

    /// <summary>A column of numbers; NaN is missing.</summary>
    public static Column Of(string name, IEnumerable<double> values) => new(name, new Cells(name, [.. Require.NotNull(values)]));

    /// <summary>A column of numbers; null is missing.</summary>
    public static Column Of(string name, IEnumerable<double?> values) => Of(name, Require.NotNull(values).Select(value => value ?? double.NaN));

    /// <summary>A column of whole numbers.</summary>
    public static Column Of(string name, IEnumerable<int> values) => Of(name, Require.NotNull(values).Select(value => (double)value));

    /// <summary>A column of flags, as 1 and 0.</summary>
    public static Column Of(string name, IEnumerable<bool> values) => Of(name, Require.NotNull(values).Select(value => value ? 1.0 : 0));

    /// <summary>A column of dates.</summary>
    public static Column Of(string name, IEnumerable<DateOnly> values) =>
        Of(name, Require.NotNull(values).Select(value => Cells.DateText(value.DayNumber)));

    /// <summary>A column of text, read as a file's cells are: trimmed, with null, "" and "NA" missing.</summary>
    public static Column Of(string name, IEnumerable<string?> values)
    {
        var texts = new Spelling().NewColumn();
        foreach (string? value in Require.NotNull(values))
            texts.Add(value);
        return new(name, new Cells(name, null, texts));
    }

    /// <summary>The cells as numbers, NaN where missing.</summary>
    /// <exception cref="BidDataException">A cell is not a number, or its decimal mark is ambiguous.</exception>
    public ImmutableArray<double> Numbers() => ImmutableCollectionsMarshal.AsImmutableArray(Strict(cells.AsNumbers, "a number"));

    /// <summary>The cells as dates, null where missing.</summary>
    /// <exception cref="BidDataException">A cell is not a date, or the order of day and month is ambiguous.</exception>
    public ImmutableArray<DateOnly?> Dates() =>
        [.. Strict(cells.AsDays, "a date").Select(day => double.IsNaN(day) ? null : (DateOnly?)DateOnly.FromDayNumber((int)day))];

    /// <summary>The cells as text, null where missing. A labelled code gives its label.</summary>
    public ImmutableArray<string?> Texts()
    {
        var (codes, levels) = Categories();
        return [.. codes.Select(code => code < 0 ? null : levels[code])];
    }

    /// <summary>
    /// A code for each distinct text, from 0 in order of appearance, for clusters and fixed effects. A missing cell is
    /// -1, which the estimators report, and take as a group of one.
    /// </summary>
    public ImmutableArray<int> Codes()
    {
        var (codes, levels) = Categories();
        var dense = new int[levels.Length];
        int next = 0;
        return [.. codes.Select(code => code < 0 ? -1 : (dense[code] > 0 ? dense[code] : dense[code] = ++next) - 1)];
    }

    /// <summary>The same cells under another name.</summary>
    public Column Named(string name) => new(name, cells, Count, view);

    /// <inheritdoc />
    public override string ToString() => $"{Name} ({Text.Count(Count, "row")})";

    /// <summary>The numbers, with a few stray texts taken as missing: the caller reports those rows. The array may be shared.</summary>
    internal double[] NumbersDespiteDirt() => Lenient(cells.AsNumbers, "a number");

    internal double[] DaysDespiteDirt() => Lenient(cells.AsDays, "a date");

    /// <summary>The numbers, with every text taken as missing.</summary>
    internal double[] NumbersWherePossible() => Gather(cells.AsNumbers.Values, double.NaN);

    /// <summary>Codes into the levels of the stored column, not all of which need occur in a view. The arrays may be shared.</summary>
    internal (int[] Codes, string[] Levels) Categories() => (Gather(cells.Categories.Codes, -1), cells.Categories.Levels);

    internal bool IsMissing(int row) => Stored(row) is var stored && (stored < 0 || cells.IsMissing(stored));

    internal string? TextAt(int row) => Stored(row) is var stored && stored < 0 ? null : cells.TextAt(stored);

    /// <summary>The number that the file stores in a cell, such as the code behind a label; NaN for text.</summary>
    internal double StoredNumber(int row) => Stored(row) is >= 0 and var at
        ? cells.Numbers?[at] ?? double.NaN
        : double.NaN;

    /// <summary>The cell as year-month-day, if it is a date written with separators.</summary>
    internal string? DateAt(int row) =>
        TextAt(row) is { } text && !text.All(char.IsAsciiDigit) && DateReader.IsDate(text)
            && cells.AsDays.Values[Stored(row)] is var day and not double.NaN
            ? Cells.DateText(day)
            : null;

    /// <summary>
    /// One column from cells of several, which are read together from then on. A null column gives a missing cell.
    /// </summary>
    internal static Column Gather(
        string name, int[] rowNumbers, IEnumerable<(Column? Column, int Row)> from, TextCells? texts = null)
    {
        (Column? Column, int Row)[] all = [.. from];
        texts ??= new(
            all.Select(cell => cell.Column?.cells.Texts?.Spelling).FirstOrDefault(known => known is not null) ?? new());
        foreach (var (column, row) in all)
            texts.Add(column?.Stored(row) is >= 0 and var at ? column.cells.Texts?.TextAt(at) : null);
        double[]? numbers = all.Any(cell => cell.Column?.cells.Numbers is not null)
            ? Array.ConvertAll(all, cell => cell.Column?.StoredNumber(cell.Row) ?? double.NaN)
            : null;
        return new(name, new Cells(name, numbers, texts, rowNumbers));
    }

    /// <summary>This column's text followed by more.</summary>
    internal Column Append(IEnumerable<string?> more, int[] rowNumbers)
    {
        var texts = new TextCells(cells.Texts?.Spelling ?? new Spelling());
        foreach (string? text in Texts().Concat(more))
            texts.Add(text);
        return new(Name, new Cells(Name, null, texts, rowNumbers));
    }

    /// <summary>The error for a column that <see cref="IsText"/> where numbers are needed.</summary>
    internal BidDataException NotNumbers() => Unreadable(cells.AsNumbers.Unread, "a number");

    internal string Describe(int row) => cells.Describe(Stored(row));

    /// <summary>A view of some rows, which are worked out when first needed; -1 gives a missing cell.</summary>
    internal Column Select(int count, Func<int[]> rows) =>
        new(Name, cells, count, new(() => view is null ? rows() : Array.ConvertAll(rows(), row => row < 0 ? -1 : view.Value[row])));

    private int Stored(int row) => view is null ? row : view.Value[row];

    private T[] Gather<T>(T[] stored, T missing) => view is null ? stored : Array.ConvertAll(view.Value, row => row < 0 ? missing : stored[row]);

    private double[] Lenient(Reading reading, string kind) => reading.IsUsable ? Gather(reading.Values, double.NaN) : Strict(reading, kind);

    private double[] Strict(Reading reading, string kind)
    {
        int[] unread = view is null || reading.Unread.Length == 0
            ? reading.Unread
            : [.. view.Value.Where(row => Array.BinarySearch(reading.Unread, row) >= 0)];
        return unread.Length == 0 ? Gather(reading.Values, double.NaN) : throw Unreadable(unread, kind);
    }

    private BidDataException Unreadable(int[] unread, string kind) => new(
        $"{cells.Describe(unread[0])}, which is not {kind} ({Text.Count(unread.Length, "such cell")} in all). "
        + "If it stands for a missing value, add it to MissingValues (--missing).");
}
