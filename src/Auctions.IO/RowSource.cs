namespace Auctions.IO;

/// <summary>The rows of a text file or worksheet, one at a time, empty ones included.</summary>
internal abstract class RowSource
{
    /// <summary>The current row's number, from 1.</summary>
    public int Number { get; protected set; }

    /// <summary>The cells in the current row.</summary>
    public int Count { get; protected set; }

    /// <summary>Whether cells may be stored as numbers, and always stand in their own columns.</summary>
    public virtual bool IsGrid => false;

    public abstract bool Next();

    /// <summary>A cell's text, valid until the next call.</summary>
    public abstract ReadOnlySpan<char> Cell(int column);

    /// <summary>A cell's value if it is stored as a number, else NaN.</summary>
    public virtual double Value(int column) => double.NaN;

    /// <summary>The current row's cells, trimmed.</summary>
    public string[] Texts() => [.. Enumerable.Range(0, Count).Select(column => Cell(column).Trim().ToString())];
}
