using System.Text;
using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>Takes marks and units off the numbers of a column: "589,348.55*", "1,200 (L)", "286 WD".</summary>
internal static partial class CellAnnotations
{
    private const int LongestCell = 60, MostCodes = 12;

    /// <summary>The column's text without them, and what was taken off; null if nothing can be.</summary>
    /// <param name="cells">The column.</param>
    /// <param name="unread">The cells that are not numbers as they stand.</param>
    /// <param name="numbers">How many are.</param>
    public static (TextCells Texts, DataFinding[] Findings)? Remove(Cells cells, List<int> unread, int numbers)
    {
        var (found, failed) = (new List<Annotated>(), 0);
        foreach (int row in unread)
        {
            if (Split(row, cells.TextAt(row)!) is { } cell)
                found.Add(cell);
            else if (2 * ++failed > numbers + unread.Count)
                return null;
        }

        // Several units, or one that multiplies only some cells, leave amounts that cannot be compared. "12A" among bare
        // numbers is a code, as are a few like "2R" and "3R", and "1 (North)" and "2 (South)" are labels.
        var withUnit = found.FindAll(cell => cell.Unit != "");
        bool all = withUnit.Count == found.Count + numbers,
            scales = withUnit.Any(cell => Multiplier().IsMatch(cell.Unit));
        bool codes = withUnit.All(cell => !cell.Spaced && char.IsUpper(cell.Unit[0]))
            && withUnit.DistinctBy(cell => cell.Number).Count() <= MostCodes;
        if (codes || withUnit.DistinctBy(cell => UnitKey(cell.Unit)).Count() > 1
            || (!all && (scales || withUnit.Any(cell => !cell.Spaced))))
        {
            found.RemoveAll(cell => cell.Unit != "");
            withUnit.Clear();
        }

        var marked = found.FindAll(cell => cell.Mark != "");
        string[] marks = [.. marked.Select(cell => cell.Mark).Distinct()];
        if (found.Count == 0 || found.Count + numbers < unread.Count - found.Count
            || (marked.Count == found.Count + numbers && marks.Count(mark => mark.Any(char.IsLetter)) > 1))
        {
            return null;
        }

        var (texts, bare) =
            (new TextCells(cells.Texts!.Spelling), found.ToDictionary(cell => cell.Row, cell => cell.Number));
        for (int row = 0; row < cells.Count; row++)
            texts.Add(bare.GetValueOrDefault(row) ?? cells.Texts.TextAt(row));
        return (texts,
        [
            .. cells.Finding(marked.Select(cell => cell.Row), $"marked {Names.List(marks.Select(Names.Quote), 5)}",
                "read without the mark; if it voids a row, remove the row"),
            .. cells.Finding(withUnit.Select(cell => cell.Row), $"in {Names.Quote(withUnit.FirstOrDefault()?.Unit)}",
                "read as a number of those", isWarning: !all || scales),
        ]);
    }

    private static string UnitKey(string unit) => Names.Key(unit) is { Length: > 2 } key
        ? key.TrimEnd('S')
        : Names.Key(unit);

    private static Annotated? Split(int row, string text)
    {
        if (text.Length > LongestCell || !text.Any(char.IsDigit) || Voids().IsMatch(text))
            return null;
        string mark = string.Concat(Marks().Matches(text).Select(match => match.Value.Trim()));
        text = Marks().Replace(text, "");
        if (IsNumber(text))
            return new(row, text, mark, "", false);
        return Unit().Match(text) is { Success: true } unit && IsNumber(text[..unit.Index])
            ? new(row, text[..unit.Index], mark, unit.Value.Trim(), char.IsWhiteSpace(unit.Value[0]))
            : null;
    }

    private static bool IsNumber(string text) => NumberText.Read(Encoding.UTF8.GetBytes(text)).IsNumber;

    [GeneratedRegex(
        @"^(\s*([*†‡✓✔]+|[(\[]\p{L}{1,10}[)\]]))+|(?<=\S)(\s*([*†‡#^✓✔]+|[(\[](\p{L}[\p{L} .]{0,20}|[1-9])[)\]]))+$")]
    private static partial Regex Marks();

    [GeneratedRegex(@"(?<=[0-9)])\s*\p{L}[\p{L}./²³ ]{0,24}[23]?$")]
    private static partial Regex Unit();

    [GeneratedRegex(
        @"^(k|m|mm|mn|b|bn|mi[lo]l?|tsd|thousands?|[mb]illions?|lakhs?|crores?|万|千|億)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Multiplier();

    // A bid with one of these beside it stays unread, so that it is set aside and named.
    [GeneratedRegex(@"withdr|reject|irreg|disq|void|invalid|non-?resp|cancel|\b(DQ|NR)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Voids();

    private sealed record Annotated(int Row, string Number, string Mark, string Unit, bool Spaced);
}
