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
                var line = source.Count > options.MaxColumns
                    ? new Line(source.Number, source.Count, source.Count, source.Count, 0)
                    : Describe(source.Number, source.Texts());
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
        : Math.Min(
            first.Filled, lines[^1] == first ? first.Count : UpperQuartile(lines.Where(line => line.Number > first.Number), line => line.Count));

    public bool HasRows => header is not null && lines[^1] != header;

    public int HeaderRow => header?.Number ?? throw Error ?? new BidDataException(IsEmpty
        ? "It has no rows."
        : "No header was found: the first rows are empty or hold values, not names. Add a header, or give its number as HeaderRow (--header-row).");

    /// <summary>Whether what another preview takes for the header is here a well-formed row of data.</summary>
    public bool Explains(Preview other) =>
        Width > 1 && header?.Number < other.header?.Number
            && lines.Any(line => line.Number == other.header!.Number && line.Count == header!.Count);

    private static Line Describe(int number, string[] cells) => new(
        number,
        cells.Length,
        Filled: cells.Count(cell => cell != ""),
        Extent: Array.FindLastIndex(cells, cell => cell != "") + 1,
        Values: cells.Count(IsValue),
        NamesRoles: cells.Where(cell => cell.Length is > 2 and < 30).Select(Names.Key).Intersect(Roles.All.Select(Names.Key)).Count() > 1,
        IsComment: cells is [['#', ' ', ..], ..]);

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
            return 2 * wide[0].Values <= wide[0].Filled && (wide.Count == 1 || wide[0].Values < wide[1].Values) ? wide[0] : null;

        // A title may be as wide as the table. It gives way to a row that names roles, or to one that a gap or its own # sets apart.
        bool dataFollow = names[^1] != wide[^1];
        bool Beats(Line next, Line best) => !best.NamesRoles && (
            next.NamesRoles
            || (best.Filled < width && (next.Extent > best.Extent || next.Filled > best.Filled + 1))
            || (dataFollow && next == names[^1] && next.Filled >= best.Filled
                && (best.IsComment || !lines.Any(line => line.Number == next.Number - 1))));
        return names.Aggregate((best, next) => Beats(next, best) ? next : best);
    }

    /// <summary>A row's number, its cells, those filled, those up to the last filled one, and those that are numbers or dates.</summary>
    private sealed record Line(int Number, int Count, int Filled, int Extent, int Values, bool NamesRoles = false, bool IsComment = false);
}
