namespace Auctions.Data;

/// <summary>Finds or builds the column of each mapped role.</summary>
internal static class RoleColumns
{
    /// <summary>The table with a column under each mapped role's name. Another column of that name makes way, and is renamed.</summary>
    public static Table Apply(Table table, Columns columns)
    {
        var taken = table.Columns.Select(column => column.Name).Concat(columns.Mapped.Keys).Select(Names.Key).ToHashSet();
        var added = new List<Column>();
        var findings = new List<DataFinding>();
        foreach (var (role, names) in columns.Mapped)
        {
            var parts = Parts(table, names, $"the role {Names.Quote(role)}");
            added.Add(parts is [var only] ? only.Named(role) : Combine(table, role, names, parts));
            foreach (var other in table.Columns.Where(column => Names.Key(column.Name) == Names.Key(role) && !parts.SequenceEqual([column])))
            {
                added.Add(other.Named(Names.Unused(other.Name, taken)));
                findings.Add(new($"Column {Names.Quote(other.Name)} has the name of a role given to {Names.Quote(names)}",
                    $"formulas know it as {added[^1].Name}", []));
            }
        }
        return table.With(added).WithFindings(findings);
    }

    public static BidDataException Missing(Table table, string role) => new(
        $"No column has the role {Names.Quote(role)}. Name one in Columns (--map {role}=COLUMN). {table.ColumnsFound()}");

    /// <summary>The columns that "A" or "A+B" names. A header may itself hold a plus sign.</summary>
    public static Column[] Parts(Table table, string names, string purpose) => table.Find(names) is { } whole
        ? [whole]
        : [.. names.Split('+', StringSplitOptions.TrimEntries).Select(name => table.Find(name)
            ?? throw new BidDataException($"There is no column {Names.Quote(name)} for {purpose}. {table.ColumnsFound()}"))];

    /// <summary>
    /// The parts of a key as one text, or null if any is missing. Bars are escaped, so that different parts give different keys.
    /// </summary>
    public static string? Key(IEnumerable<string?> parts, char separator = '|')
    {
        string?[] texts = [.. parts];
        return texts.Contains(null) ? null : string.Join(separator, texts.Select(
            text => text!.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("|", @"\|", StringComparison.Ordinal)));
    }

    private static Column Combine(Table table, string role, string names, Column[] parts)
    {
        // Of a role that a model adds, nothing says whether it is a key or an amount: it gets both the joined text and the sum.
        bool shared = Roles.All.Contains(role), key = role is Roles.Auction or Roles.Firm or Roles.Date;
        bool sum = !key && (shared || !parts.Any(part => part.IsText));
        int[] rowNumbers = [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)];
        return new Column(
            role, new Cells(names, sum ? Sum(parts) : null, key || !shared ? Join(parts, role == Roles.Date ? '-' : '|') : null, rowNumbers));
    }

    private static double[] Sum(Column[] parts) =>
        parts.Select(part => part.NumbersDespiteDirt()).Aggregate((sum, next) => [.. sum.Zip(next, (a, b) => a + b)]);

    private static TextCells Join(Column[] parts, char separator)
    {
        var joined = new Spelling().NewColumn();
        var texts = Array.ConvertAll(parts, part => part.Texts());
        string? key = null;
        for (int row = 0; row < parts[0].Count; row++)
        {
            if (row == 0 || texts.Any(part => part[row] != part[row - 1]))
                key = Key(texts.Select(part => part[row]), separator);
            joined.Add(key);
        }
        return joined;
    }
}
