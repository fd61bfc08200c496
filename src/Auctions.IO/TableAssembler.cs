using Auctions.Data;

namespace Auctions.IO;

/// <summary>Turns the rows of a text file or worksheet into a table, and reports each row that is not data.</summary>
internal sealed class TableAssembler
{
    private readonly RowSource source;
    private readonly Spelling spelling;
    private readonly string[] header;

    // The header's first name, and one past its last.
    private readonly int firstNamed, named;
    private readonly TextCells[] texts;
    private readonly List<double>[]? numbers;

    // Rows kept, as runs of consecutive numbers: most files have one.
    private readonly List<(int First, int Count)> runs = [];
    private readonly List<int> titles = [], notes = [], totals = [], headers = [], tooLong = [], tooShort = [], padded = [];

    private TableAssembler(RowSource source, int headerRow, Spelling spelling, ReadOptions options)
    {
        (this.source, this.spelling) = (source, spelling);
        while (source.Next() && source.Number < headerRow)
        {
            if (!IsBlankFrom(0))
                titles.Add(source.Number);
        }
        options.CheckColumns(source.Count);
        header = source.Texts();
        firstNamed = Array.FindIndex(header, name => name != "");
        named = Array.FindLastIndex(header, name => name != "") + 1;
        texts = Array.ConvertAll(header, _ => spelling.NewColumn());
        numbers = source.IsGrid ? Array.ConvertAll(header, _ => new List<double>()) : null;
    }

    public static Table Read(RowSource source, int headerRow, Spelling spelling, ReadOptions options, CancellationToken cancellation)
    {
        var assembler = new TableAssembler(source, headerRow, spelling, options);
        while (source.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            options.CheckRows(source.Number - headerRow);
            assembler.Take();
        }
        return assembler.ToTable();
    }

    private bool IsBlankFrom(int column)
    {
        while (column < source.Count && source.Cell(column).IsWhiteSpace())
            column++;
        return column >= source.Count;
    }

    private void Take()
    {
        if (IsBlankFrom(0))
            return;
        if (WhyNotData() is { } skipped)
        {
            skipped.Add(source.Number);
            return;
        }
        if (source.Count != header.Length)
            (source.Count < named ? tooShort : source.Count > header.Length ? padded : null)?.Add(source.Number);

        if (runs is [.., var (first, count)] && first + count == source.Number)
            runs[^1] = (first, count + 1);
        else
            runs.Add((source.Number, 1));
        for (int i = 0; i < texts.Length; i++)
        {
            var cell = i < source.Count ? source.Cell(i) : default;
            if (numbers is not null)
            {
                // A stored number needs its text only if that has leading zeros.
                numbers[i].Add(i < source.Count && !spelling.IsMissing(cell) ? source.Value(i) : double.NaN);
                cell = double.IsNaN(numbers[i][^1]) || cell is ['0', not '.', ..] ? cell : default;
            }
            texts[i].Add(cell);
        }
    }

    private List<int>? WhyNotData()
    {
        if (source.Count > header.Length && !IsBlankFrom(header.Length))
            return tooLong;

        // Notes and totals start in the table's first column, or to the left of it.
        int lead = 0;
        while (lead < firstNamed && source.Cell(lead).IsWhiteSpace())
            lead++;
        bool alone = named > firstNamed + 1 && IsBlankFrom(lead + 1);
        var first = source.Cell(lead).Trim();

        // A lone id is an auction without bids, so it takes the look of a sentence to make a note.
        if (alone
            && (source.Count == 1 || first is ['#' or '*', ' ', ..] || first.Contains(": ", StringComparison.Ordinal) || first.Count(' ') >= 2))
        {
            return notes;
        }

        if (first.IsEmpty || char.IsAsciiDigit(first[0]))
            return null;
        bool total = Summary.IsTotal(first);
        if (first.SequenceEqual(header[lead]) && source.Texts().Take(named).SequenceEqual(header.Take(named)))
            return headers;

        // A firm may be called Total, but then its row is full.
        return total && (source.Count < named || source.Texts().AsSpan(lead..named).Contains("")) ? totals : null;
    }

    private static DataFinding MayStartBlock(DataFinding finding) => finding with { MayStartBlock = true };

    private Table ToTable()
    {
        int[] rows = runs.SelectMany(run => Enumerable.Range(run.First, run.Count)).ToArray();
        if (tooLong.Count > Math.Max(Math.Min(1, rows.Length), rows.Length / 20))
        {
            throw new BidDataException(
                Text.Of(
                    $"Row {tooLong[0]} has more cells than the header's {header.Length:N0} ({Text.Count(tooLong.Count, "such row")} in all). ")
                + "Put quotes round cells that hold the delimiter, or set Delimiter (--delimiter) or HeaderRow (--header-row).");
        }
        var all = header.Select((name, i) => (Name: name, Numbers: numbers?[i].ToArray(), Texts: (TextCells?)texts[i]));
        return ColumnHeaders.ToTable(all, rows,
        [
            .. DataFinding.Of(titles, "row", "above the header", "skipped as a title", isWarning: false),
            .. DataFinding.Of(headers, "row", "repeating the header", "skipped", isWarning: false),
            .. DataFinding.Of(notes, "row", "with nothing but a first cell", "left out as a note").Select(MayStartBlock),
            .. DataFinding.Of(totals, "row", "of totals", "left out"),
            .. DataFinding.Of(
                tooLong, "row", "with more cells than the header", "left out, since its cells may be out of place")
                .Select(MayStartBlock),
            .. DataFinding.Of(tooShort, "row", "with fewer cells than the header", "kept, with the last cells missing"),

            // Where every row ends in a delimiter it is a habit; where a few do, their cells may have moved right.
            .. DataFinding.Of(2 * padded.Count < rows.Length ? padded : [], "row", "with empty cells beyond the header",
                "kept; check for a delimiter inside a cell"),
        ]);
    }
}
