using System.Globalization;
using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>Reads a column of text as day numbers, under one order of day, month and year for the whole column.</summary>
internal static partial class DateReader
{
    public const string SwappedCause = "Dates with a day over 12 are text and all others are stored as dates, "
        + "so a spreadsheet has probably swapped their day and month.";
    public const string SwappedRemedy =
        "To swap them back, set DateOrder to that of the text (--dates day-first or month-first).";
    private const string Remedy = "Set DateOrder to MonthFirst, DayFirst or YearFirst (--dates month-first, day-first or year-first).";
    private static readonly DateOrder[] Orders = [DateOrder.MonthFirst, DateOrder.DayFirst, DateOrder.YearFirst];

    public static Reading Read(Cells cells)
    {
        var (codes, levels) = cells.Categories;
        var order = cells.Texts?.Spelling.DateOrder ?? DateOrder.Detect;
        double[][] days = [.. levels.Select(Candidates)];
        int chosen = order == DateOrder.Detect ? Decide(cells, days) : Array.IndexOf(Orders, order);
        int[] swapped = Swapped(levels);
        if (swapped is [var first, ..] && order == DateOrder.Detect)
            throw new BidDataException($"{cells.Describe(Array.IndexOf(codes, first))}. {SwappedCause} {SwappedRemedy}");
        foreach (int level in swapped)
            days[level][chosen] = Day(levels[level][..4], Number(levels[level][8..10]), levels[level][5..7]);
        double[] values = [.. codes.Select(code => code < 0 ? double.NaN : days[code][chosen])];
        int[] unread = [.. Enumerable.Range(0, codes.Length).Where(row => codes[row] >= 0 && double.IsNaN(values[row]))];
        return new Reading(values, unread, values.Count(value => !double.IsNaN(value)))
        {
            Findings = cells.Finding(
                Enumerable.Range(0, codes.Length).Where(row => Array.BinarySearch(swapped, codes[row]) >= 0),
                "whose day and month a spreadsheet swapped", "swapped back"),
        };
    }

    public static bool IsSwapped(Column column) =>
        Enumerable.Range(0, Math.Min(column.Count, 20)).Select(column.TextAt)
            .Any(text => text is not null && double.IsNaN(NumberText.Rough(text)) && IsDate(text))
        && Swapped(column.Categories().Levels).Length > 0;

    /// <summary>
    /// The levels that a spreadsheet of another country turned into dates the wrong way round. It leaves as text just the
    /// dates whose day is over 12, so no date that it did convert has such a day.
    /// </summary>
    private static int[] Swapped(string[] levels)
    {
        static bool IsStored(string text) => text is [_, _, _, _, '-', _, _, '-', _, _, ..];
        var dates = Enumerable.Range(0, levels.Length).Where(level => IsDate(levels[level]))
            .ToLookup(level => IsStored(levels[level]));
        bool Unconverted(int level) =>
            Candidates(levels[level]) is var days && double.IsNaN(days[0]) != double.IsNaN(days[1]);
        return dates[false].Any() && dates[false].All(Unconverted)
            && dates[true].All(level => Number(levels[level][8..10]) <= 12)
            ? [.. dates[true].Where(level => levels[level][5..7] != levels[level][8..10])]
            : [];
    }

    public static bool IsDate(string text) => !Candidates(text).All(double.IsNaN);

    private static int Decide(Cells cells, double[][] days)
    {
        int RowOf(int level) => Array.IndexOf(cells.Categories.Codes, level);
        int[] dates = [.. Enumerable.Range(0, days.Length).Where(level => !days[level].All(double.IsNaN))];
        int[] open = [.. Enumerable.Range(0, Orders.Length).Where(order => dates.All(level => !double.IsNaN(days[level][order])))];
        if (open.Length == 0)
        {
            int[] rows = [.. Enumerable.Range(0, 2).Select(order => RowOf(dates.First(level => double.IsNaN(days[level][order]))))];
            throw new BidDataException(Text.Of($"{cells.Describe(rows[0])}, and row {cells.RowNumber(rows[1])} holds ")
                + $"{Names.Quote(cells.TextAt(rows[1]))}: no one order of day and month reads the whole column. {Remedy}");
        }

        // With slashes or points, 20/03/04 is year first only if it can be nothing else.
        if (open.Length > 1 && !dates.Any(level => cells.Categories.Levels[level].Contains('-')))
            open = [.. open.Where(order => Orders[order] != DateOrder.YearFirst)];
        foreach (int level in dates.Where(level => open.Any(order => days[level][order] != days[level][open[0]])))
        {
            var readings = open.Select(order => Cells.DateText(days[level][order])).Distinct();
            throw new BidDataException(
                $"{cells.Describe(RowOf(level))}, which could be {string.Join(" or ", readings)}, and no other cell decides. {Remedy}");
        }
        return open[0];
    }

    /// <summary>The day that a text means under each of <see cref="Orders"/>.</summary>
    private static double[] Candidates(string text)
    {
        static double[] Always(double day) => [day, day, day];
        if (text.Length > 60)
            return Always(double.NaN);
        text = Noise().Replace(text, "").Trim();
        if (text.Length == 8 && text.All(char.IsAsciiDigit))
            return Always(Day(text[..4], Number(text[4..6]), text[6..]));

        // A spreadsheet's day number, from 1982 to 2064. Stata's and R's reach 30,000 only after 2040, so they are not mistaken for it.
        if (double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double serial)
            && serial is >= 30_000 and < 60_000)
        {
            return Always(new DateOnly(1899, 12, 30).DayNumber + Math.Floor(serial));
        }

        // Unix seconds from 1973, or milliseconds, unless the digits spell a date and its hour.
        if (text.Length is 9 or 10 or 12 or 13 && text.All(char.IsAsciiDigit))
        {
            double seconds = serial / (text.Length > 10 ? 1000 : 1);
            bool spelt = text.Length % 2 == 0 && text is ['1', '9', ..] or ['2', '0', ..]
                && !double.IsNaN(Day(text[..4], Number(text[4..6]), text[6..8]));
            return Always(spelt || seconds is < 1e8 or > 4e9
                ? double.NaN
                : DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber + Math.Floor(seconds / 86_400));
        }

        if (YearAndMonth().Match(text) is { Success: true } month)
            return Always(Day(month.Groups["year"].Value, Month(month.Groups["month"].Value), "1"));
        if (Parts().Match(text) is not { Success: true } match)
            return Always(double.NaN);

        var (a, b, c) = (match.Groups["a"].Value, match.Groups["b"].Value, match.Groups["c"].Value);
        if (char.IsAsciiLetter(a[0]))
            return Always(Day(c, Month(a), b));
        if (a.Length == 4)
            return Always(Day(a, Month(b), c));
        if (char.IsAsciiLetter(b[0]))
            return [Day(c, Month(b), a), Day(c, Month(b), a), c.Length == 2 && Number(a) > 31 ? Day(a, Month(b), c) : Day(c, Month(b), a)];
        return [Day(c, Number(a), b), Day(c, Number(b), a), Day(a, Number(b), c)];
    }

    private static int Number(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : 0;

    private static int Month(string text) => char.IsAsciiDigit(text[0]) ? Number(text) : 1 + Array.FindIndex(
        CultureInfo.InvariantCulture.DateTimeFormat.MonthNames, name => name.StartsWith(text, StringComparison.OrdinalIgnoreCase));

    private static double Day(string yearText, int month, string dayText)
    {
        int year = Number(yearText), day = Number(dayText);
        if (yearText.Length == 2)
            year += year < 50 ? 2000 : 1900;
        bool valid = char.IsAsciiDigit(yearText[0]) && year is >= 1800 and <= 2200 && month is >= 1 and <= 12 && dayText.Length <= 2
            && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return valid ? new DateOnly(year, month, day).DayNumber : double.NaN;
    }

    // A weekday, an ordinal's ending, and a time of day with its zone.
    [GeneratedRegex(
        @"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
            + @"|(?<=[0-9])(st|nd|rd|th)\b"
            + @"|,?[T\s:]\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|[+-][0-9:]{2,5})?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex Noise();

    [GeneratedRegex(@"^(?:(?<year>[0-9]{4})[-/m](?<month>[0-9]{1,2})|(?<month>[A-Za-z]{3,9}|[0-9]{1,2})[-/ ](?<year>[0-9]{4}))$")]
    private static partial Regex YearAndMonth();

    [GeneratedRegex(@"^(?<a>(?>[0-9]{1,4}|[A-Za-z]{3,9}))[-/.,\s]*(?<b>(?>[0-9]{1,4}|[A-Za-z]{3,9}))[-/.,\s]*(?<c>[0-9]{1,4})\.?$")]
    private static partial Regex Parts();
}
