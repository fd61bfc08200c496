namespace Auctions.Data;

/// <summary>How one file spells its cells. Its columns share it, so that one column can settle what another leaves open.</summary>
internal sealed class Spelling
{
    private static readonly string[] UsualMissing =
        ["NA", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NaN", "null", ".", "..", "-", "--", "\u2013", "\u2014"];

    private readonly string[] missing;
    private readonly List<TextCells> columns = [];
    private readonly Lazy<DecimalMark> markElsewhere;

    public Spelling(IEnumerable<string>? moreMissing = null)
    {
        missing = [.. (moreMissing ?? []).Select(text => text.Trim())];
        markElsewhere = new(() => NumberReader.MarkShownBy(columns));
    }

    public DecimalMark DecimalMark { get; init; }

    public DateOrder DateOrder { get; init; }

    /// <summary>The file's delimiter, if it has one. Semicolons go with decimal commas, so there 1.234 cannot be taken at face value.</summary>
    public char? Delimiter { get; init; }

    /// <summary>The mark on which the file's numeric columns agree, or <see cref="DecimalMark.Detect"/>.</summary>
    public DecimalMark MarkElsewhere => markElsewhere.Value;

    public TextCells NewColumn()
    {
        columns.Add(new TextCells(this));
        return columns[^1];
    }

    public bool IsMissing(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (cell.Length <= 4 && !char.IsAsciiDigit(cell[^1]) && IsAmong(cell, UsualMissing)) || IsAmong(cell, missing);

    private static bool IsAmong(ReadOnlySpan<char> cell, string[] texts)
    {
        foreach (string text in texts)
        {
            if (cell.Equals(text, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return false;
    }
}
