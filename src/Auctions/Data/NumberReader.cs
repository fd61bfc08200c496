using System.Text;

namespace Auctions.Data;

/// <summary>Reads a column of text as numbers, under one decimal mark for the whole column.</summary>
internal static class NumberReader
{
    public const string Blank = "left blank where all others say yes", BlankIsNo = "read as no";
    private const string Remedy = "Set DecimalMark to Point or Comma (--decimal point or --decimal comma).";

    public static Reading Read(Cells cells)
    {
        if (cells.Texts is not { } texts)
            return new Reading(cells.Numbers!, [], cells.Numbers!.Count(value => !double.IsNaN(value)));

        var mark = texts.Spelling.DecimalMark;
        var scan = Scan(cells.Numbers, texts, mark);
        DataFinding[] findings = [];
        if (scan.Unread.Count > 0 && CellAnnotations.Remove(cells, scan.Unread, scan.Numbers) is var (bare, removed))
        {
            (texts, findings) = (bare, removed);
            scan = Scan(cells.Numbers, texts, mark);
        }

        if (mark == DecimalMark.Detect && scan.Numbers >= scan.Unread.Count)
        {
            mark = Decide(cells, texts, scan);
            if (mark == DecimalMark.Comma)
                scan = Scan(cells.Numbers, texts, mark);
        }

        return WithFlags(cells, new Reading(scan.Values, [.. scan.Unread], scan.Numbers)
        {
            Findings =
            [
                .. findings,
                .. cells.Finding(scan.OtherMoney, "in another currency than the first", "read as written, not converted"),
            ],
        });
    }

    public static DecimalMark MarkShownBy(IEnumerable<TextCells> columns)
    {
        var numeric = columns.Select(column => Scan(null, column, DecimalMark.Detect))
            .Where(scan => scan.Numbers > 9 * scan.Unread.Count).Select(scan => (Point: scan.Point >= 0, Comma: scan.Comma >= 0)).ToList();
        bool point = numeric.Any(shown => shown.Point), comma = numeric.Any(shown => shown.Comma);
        return point == comma ? DecimalMark.Detect : point ? DecimalMark.Point : DecimalMark.Comma;
    }

    /// <summary>Whether a cell is "no bid" or the like, which among numbers is a missing value but among texts is a category.</summary>
    public static bool SaysNoBid(ReadOnlySpan<byte> cell) =>
        cell is [(byte)'n' or (byte)'N' or (byte)'d' or (byte)'D', ..] && cell.Length < 12
        && Names.Key(Encoding.UTF8.GetString(cell)) is "NOBID" or "NONE" or "DIDNOTBID";

    private static Scanned Scan(double[]? known, TextCells texts, DecimalMark mark)
    {
        var values = new double[texts.Count];
        List<int> unread = [], otherMoney = [];
        int numbers = 0, money = 0, point = -1, comma = -1, ambiguous = -1;
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = known is null ? double.NaN : known[row];
            if (!double.IsNaN(values[row]))
            {
                numbers++;
                continue;
            }
            var cell = texts[row];
            if (cell.IsEmpty)
                continue;
            var number = NumberText.Read(cell);
            values[row] = mark == DecimalMark.Comma ? number.WithComma : number.WithPoint;
            if (mark == DecimalMark.Detect ? number.IsNumber : !double.IsNaN(values[row]))
                numbers++;
            else if (!SaysNoBid(cell))
                unread.Add(row);
            if (number.Money != 0 && number.IsNumber && (money = money == 0 ? number.Money : money) != number.Money)
                otherMoney.Add(row);

            if (number.WithPoint == number.WithComma)
                continue;
            if (point < 0 && number.Shows == DecimalMark.Point)
                point = row;
            else if (comma < 0 && number.Shows == DecimalMark.Comma)
                comma = row;
            else if (number.IsAmbiguous && (ambiguous < 0 || (cell.Contains((byte)',') && !texts[ambiguous].Contains((byte)','))))
                ambiguous = row;
        }
        return new Scanned(values, unread, otherMoney, numbers, point, comma, ambiguous);
    }

    private static DecimalMark Decide(Cells cells, TextCells texts, Scanned scan)
    {
        if (scan.Point >= 0 && scan.Comma >= 0)
        {
            throw new BidDataException(
                $"{cells.Describe(scan.Comma)}, with a decimal comma, but row {Text.Of($"{cells.RowNumber(scan.Point)}")} holds "
                + $"{Names.Quote(cells.TextAt(scan.Point))}, with a decimal point. {Remedy}");
        }
        if (scan.Comma >= 0)
            return DecimalMark.Comma;
        if (scan.Point >= 0 || scan.Ambiguous < 0)
            return DecimalMark.Point;

        // Programs write 1.234 for a little over one, so that needs no evidence unless the file gives a reason for doubt.
        var spelling = texts.Spelling;
        var cell = texts[scan.Ambiguous];
        bool dotted = !cell.Contains((byte)','), euros = cell.IndexOf("€"u8) >= 0 || cell.IndexOf("EUR"u8) >= 0;
        var mark = spelling.MarkElsewhere switch
        {
            DecimalMark.Detect when dotted && !euros && spelling.Delimiter != ';' => DecimalMark.Point,
            DecimalMark.Comma when dotted && spelling.Delimiter == ',' => DecimalMark.Detect,
            var shown => shown,
        };
        var number = NumberText.Read(cell);
        return mark != DecimalMark.Detect ? mark : throw new BidDataException(Text.Of(
            $"{cells.Describe(scan.Ambiguous)}, which could be {number.WithPoint} or {number.WithComma}, and no other cell decides. {Remedy}"));
    }

    // Yes and no count as 1 and 0 only in a column of flags: elsewhere N may be north, and "no" is not a bid of 0.
    private static Reading WithFlags(Cells cells, Reading reading)
    {
        if (reading.Unread.Length == 0 || reading.Values.Any(value => value is not (0 or 1 or double.NaN)))
            return reading;
        var texts = cells.Texts!;

        // A column of ticks has no word for no. Beside other letters, X is only a letter.
        bool ticks = !reading.Values.Contains(0) && reading.Unread.All(row => Flag(texts[row], orTick: true) == 1);
        int[] others = [.. reading.Unread.Where(row => double.IsNaN(Flag(texts[row], ticks)))];
        var flags = new Reading(reading.Values, others, reading.Count + reading.Unread.Length - others.Length);
        if (!flags.IsUsable || (others.Length > 0 && flags.Count < 9))
            return reading;
        foreach (int row in reading.Unread)
            flags.Values[row] = Flag(texts[row], ticks);
        int[] blanks = ticks ? [.. Enumerable.Range(0, texts.Count).Where(cells.IsMissing)] : [];
        foreach (int row in blanks)
            flags.Values[row] = 0;
        return flags with { Findings = cells.Finding(blanks, Blank, BlankIsNo) };
    }

    private static double Flag(ReadOnlySpan<byte> cell, bool orTick) => cell.Length > 6
        ? double.NaN
        : Encoding.UTF8.GetString(cell).ToUpperInvariant() switch
        {
            "YES" or "Y" or "TRUE" or "T" or "☑" or "☒" => 1,
            "NO" or "N" or "FALSE" or "F" or "☐" => 0,
            "X" or "*" or "✓" or "✔" or "✔\uFE0F" or "✅" or "√" or "●" or "•" or "○" when orTick => 1,
            _ => double.NaN,
        };

    /// <summary>A pass over a column, with the first row that shows each mark and one that could have either; -1 for none.</summary>
    private sealed record Scanned(
        double[] Values, List<int> Unread, List<int> OtherMoney, int Numbers, int Point, int Comma, int Ambiguous);
}
