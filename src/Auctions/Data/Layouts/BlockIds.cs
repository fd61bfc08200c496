namespace Auctions.Data;

/// <summary>Fills down an id that a tabulation gives once, at the top of its block of rows.</summary>
internal static class BlockIds
{
    // Fewer blanks than this share of the rows are dirt. A block may repeat its id after a page break.
    private const double LeastBlank = 0.2, MostRepeats = 0.1;

    /// <summary>The table with each part of the role's key filled down, where it is laid out in blocks.</summary>
    /// <param name="table">The table.</param>
    /// <param name="parts">The key's columns.</param>
    /// <param name="alike">Columns that hold one value in a block, so that a row with another starts none.</param>
    /// <param name="within">Each row's outer block, across which nothing is filled.</param>
    public static Table Fill(Table table, IEnumerable<Column> parts, Column[] alike, int[]? within = null)
    {
        foreach (var part in parts)
        {
            int[] codes = part.Categories().Codes;
            int blank = codes.AsSpan().Count(-1);
            if (blank == 0 || blank < LeastBlank * codes.Length || codes[0] < 0)
                continue;
            int[] heads = new int[codes.Length];
            int repeats = 0;
            for (int row = 1; row < codes.Length; row++)
            {
                heads[row] = codes[row] >= 0 || within?[row] != within?[row - 1] ? row : heads[row - 1];
                repeats += codes[row] >= 0 && codes[row] == codes[row - 1] ? 1 : 0;
            }

            int[] filled = [.. Enumerable.Range(0, codes.Length).Where(row => heads[row] != row)];
            bool Departs(int row) => alike.Any(column =>
                column.TextAt(row) is { } own && column.TextAt(heads[row]) is { } head && own != head);

            // An outer part of a key, such as the letting, spans projects that differ.
            bool innermost = parts.All(other => other.Categories().Codes.AsSpan().Count(-1) >= blank);
            if (repeats > MostRepeats * (codes.Length - blank)
                || (innermost && 2 * filled.Count(Departs) > filled.Length))
            {
                continue;
            }

            RefuseLostHeads(table, filled, part);
            table = table.Replace(part, part.Select(codes.Length, () => heads)).WithFindings(DataFinding.Of(
                filled.Select(table.RowNumber), "row", $"with no {Names.Quote(part.Name)}", "given that of the row above",
                isWarning: false));
        }

        return table;
    }

    private static void RefuseLostHeads(Table table, int[] filled, Column part)
    {
        var lost = table.Findings.Where(finding => finding.MayStartBlock).SelectMany(finding => finding.Rows)
            .Order().ToList();
        foreach (int row in lost.Count > 0 ? filled : [])
        {
            if (~lost.BinarySearch(table.RowNumber(row)) - 1 is >= 0 and var before
                && lost[before] > table.RowNumber(row - 1))
            {
                throw new BidDataException(
                    Text.Of($"{Names.Quote(part.Name)} is given once for each block of rows, but row ")
                    + Text.Of(
                        $"{lost[before]} could not be read as data, and may start a block. Mend or remove that row."));
            }
        }
    }
}
