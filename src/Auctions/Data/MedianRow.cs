namespace Auctions.Data;

/// <summary>
/// A typical row of a table. Medians are taken of the variables and not of a design's columns, so that powers, interactions and dummies built
/// on it describe one and the same project.
/// </summary>
internal static class MedianRow
{
    /// <summary>
    /// One row with the named columns: a number at its lower median, which is a value that occurs, and anything else at its commonest value.
    /// </summary>
    public static Table Of(Table table, IEnumerable<string> names) =>
        new(names.Select(name => table[name]).DistinctBy(column => column.Name).Select(column => table.Select([Typical(column)])[column.Name]));

    private static int Typical(Column column)
    {
        int[] present = [.. Enumerable.Range(0, column.Count).Where(row => !column.IsMissing(row))];
        if (present.Length == 0)
            return 0;
        try
        {
            var numbers = column.Numbers();
            return present.OrderBy(row => numbers[row]).ElementAt((present.Length - 1) / 2);
        }
        catch (BidDataException)
        {
            var codes = column.Codes();
            return present.GroupBy(row => codes[row]).OrderByDescending(level => level.Count())
                .ThenBy(level => column.TextAt(level.First()), StringComparer.Ordinal).First().First();
        }
    }
}
