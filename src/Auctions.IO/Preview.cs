using System.Text;
using Auctions.Data;

namespace Auctions.IO;

/// <summary>The first rows of a file, and which of them is the header.</summary>
internal sealed class Preview
{
    private const int Length = 100;

    private readonly List<Line> lines = [];
    private readonly Line? header;

    public Preview(RowSource source, ReadOptions options)
    {
        try
        {
            while (lines.Count < Length && source.Next())
            {
                options.CheckRows(source.Number - (long)Length);
                if (source.Number < options.HeaderRow)
                    continue;

                // A row too wide to be read need not be looked at: it is enough that it gets refused.
                string[] cells = source.Count > options.MaxColumns ? [] : source.Texts();
                var line = source.Count > options.MaxColumns
                    ? new Line(source.Number, source.Count, source.Count, source.Count, 0)
                    : new Line(source.Number, cells.Length, cells.Count(cell => cell != ""), Array.FindLastIndex(cells, cell => cell != "") + 1, cells.Count(IsValue));
                if (line.Filled > 0)
                    lines.Add(line);
            }
        }
        catch (BidDataException error)
        {
            // The delimiter on trial may be the wrong one. Under the right one, the full reading meets the same error.
            Error = error;
        }
        header = options.HeaderRow is { } row ? lines.Find(line => line.Number == row) : FindHeader();
    }

    public BidDataException? Error { get; }

    public bool IsEmpty => lines.Count == 0;

    /// <summary>How many columns the header and a typical row below it agree on.</summary>
    public int Width => (header ?? lines.FirstOrDefault()) is not { } first ? 0
        : Math.Min(first.Filled, lines[^1] == first ? first.Count : UpperQuartile(lines.Where(line => line.Number > first.Number), line => line.Count));

    public bool HasRows => header is not null && lines[^1] != header;

    public int HeaderRow => header?.Number ?? throw Error ?? new BidDataException(IsEmpty
        ? "It has no rows."
        : "No header was found: the first rows are empty or hold values, not names. Add a header, or give its number as HeaderRow (--header-row).");

    /// <summary>Whether what another preview takes for the header is here a well-formed row of data.</summary>
    public bool Explains(Preview other) =>
        Width > 1 && header?.Number < other.header?.Number && lines.Any(line => line.Number == other.header!.Number && line.Count == header!.Count);

    private static bool IsValue(string cell) => NumberText.Read(Encoding.UTF8.GetBytes(cell)).IsNumber || DateReader.IsDate(cell);

    private static int UpperQuartile(IEnumerable<Line> lines, Func<Line, int> size) =>
        lines.Select(size).Order().ToList() is var sizes ? sizes[3 * sizes.Count / 4] : 0;

    // A title fills few cells, and data hold numbers. The header is the first wide row of names, unless a fuller one follows before the data.
    private Line? FindHeader()
    {
        if (IsEmpty)
            return null;
        int width = UpperQuartile(lines, line => line.Filled);
        var wide = lines.Where(line => 2 * line.Filled > width).ToList();
        var names = wide.SkipWhile(line => line.Values > 0 && line.Filled < width).TakeWhile(line => line.Values == 0).ToList();
        if (names.Count == 0 || names[0].Number > lines[0].Number + Length / 4)
            return 3 * wide[0].Values <= wide[0].Filled && (wide.Count == 1 || wide[0].Values < wide[1].Values) ? wide[0] : null;
        return names.Aggregate((best, next) => best.Filled < width && (next.Extent > best.Extent || next.Filled > best.Filled + 1) ? next : best);
    }

    /// <summary>A row's number, its cells, those filled, those up to the last filled one, and those that are numbers or dates.</summary>
    private sealed record Line(int Number, int Count, int Filled, int Extent, int Values);
}
