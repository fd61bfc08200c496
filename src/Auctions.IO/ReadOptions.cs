using System.Collections.Immutable;
using Auctions.Data;

namespace Auctions.IO;

/// <summary>How to read a file. Everything is detected by default; an error names the option to set where a file is ambiguous.</summary>
public sealed record ReadOptions
{
    /// <summary>The character between the cells of a text file. By default a comma, semicolon, tab or bar is detected.</summary>
    public char? Delimiter
    {
        get;
        init => field = value is null or '\t' or (>= ' ' and <= '~' and not ('"' or '#')) && !char.IsLetterOrDigit(value ?? ',')
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Delimiter),
                $"Delimiter is {Names.Quote($"{value}")}, but must be a tab, a space or ASCII punctuation other than \" and #.");
    }

    /// <summary>
    /// The name or number of the encoding, such as "windows-1250", for a text file without a byte-order mark or a Stata
    /// file whose text is not UTF-8. By default UTF-8 and UTF-16 are detected, and anything else is read as
    /// Windows-1252, with a warning.
    /// </summary>
    public string? Encoding { get; init; }

    /// <summary>The decimal mark of numbers that are written as text.</summary>
    public DecimalMark DecimalMark { get; init; }

    /// <summary>The order of day, month and year in dates that are written as text.</summary>
    public DateOrder DateOrder { get; init; }

    /// <summary>Texts that mean a missing value, such as "-99", besides the empty cell, NA, N/A, NaN, null, "." and "-".</summary>
    public ImmutableArray<string> MissingValues { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>The number of the header's row, from 1. By default titles above it are detected and skipped.</summary>
    public int? HeaderRow { get; init => field = value is { } row ? Require.AtLeast(row, 1, nameof(HeaderRow)) : null; }

    /// <summary>The name of the worksheet. By default the first visible one that holds a table.</summary>
    public string? Sheet { get; init; }

    /// <summary>The most rows that a file may have.</summary>
    public int MaxRows { get; init => field = Require.AtLeast(value, 1, nameof(MaxRows)); } = 5_000_000;

    /// <summary>The most columns that a file may have.</summary>
    public int MaxColumns { get; init => field = Require.AtLeast(value, 1, nameof(MaxColumns)); } = 2_000;

    internal Spelling NewSpelling(char? delimiter = null) =>
        new(MissingValues) { DecimalMark = DecimalMark, DateOrder = DateOrder, Delimiter = delimiter };

    internal void CheckRows(long rows)
    {
        if (rows > MaxRows)
            throw new BidDataException(Text.Of($"It has more than {Text.Count(MaxRows, "row")}. If that is right, raise MaxRows (--max-rows)."));
    }

    internal void CheckColumns(long columns)
    {
        if (columns > MaxColumns)
        {
            throw new BidDataException(
                Text.Of($"It has {columns:N0} columns, over the limit of {MaxColumns:N0}. If that is right, raise MaxColumns (--max-columns)."));
        }
    }
}
