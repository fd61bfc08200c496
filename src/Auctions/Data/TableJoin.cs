namespace Auctions.Data;

/// <summary>The work of <see cref="Table.Join"/>.</summary>
internal sealed class TableJoin
{
    private readonly Table left;
    private readonly Table right;
    private readonly Column[] leftKey;
    private readonly Column[] rightKey;
    private readonly List<DataFinding> findings = [];

    public TableJoin(Table left, Table right, string key, string otherKey)
    {
        (this.left, this.right) = (left, right);
        leftKey = RoleColumns.Parts(left, key, "the key of the join");
        rightKey = RoleColumns.Parts(right, otherKey, "the key of the joined table");
        if (leftKey.Length != rightKey.Length)
            throw new BidDataException($"The keys {Names.Quote(key)} and {Names.Quote(otherKey)} have different numbers of parts.");
    }

    public Table Join(bool keepUnmatched)
    {
        var index = IndexOfRight();
        int[] partners = Match(index);
        if (!partners.Any(row => row >= 0))
        {
            static string Example(Column[] key, Table table) => Names.Quote(table.RowCount == 0 ? "" : KeyAt(key, 0));
            throw new BidDataException(
                $"The two tables share no key: one starts with {Example(leftKey, left)} and the other with {Example(rightKey, right)}.");
        }
        int[] unmatched = [.. index.Values.Except(partners).Order()], added = keepUnmatched ? unmatched : [];
        Note(left, Enumerable.Range(0, left.RowCount).Where(row => partners[row] < 0), "with no match in the joined table",
            "kept, with its columns missing");
        Note(right, unmatched, "of the joined table that no row matches", keepUnmatched ? "kept, as an auction without bids" : "left out");

        int[] leftRows = [.. Enumerable.Range(0, left.RowCount), .. added.Select(_ => -1)], rightRows = [.. partners, .. added];
        int[] rowNumbers = [.. Enumerable.Range(0, left.RowCount).Select(left.RowNumber), .. added.Select(right.RowNumber)];
        var columns = left.Columns.Select(column => Array.IndexOf(leftKey, column) is >= 0 and int part && added.Length > 0
            ? column.Append(added.Select(rightKey[part].TextAt), rowNumbers)
            : column.Select(leftRows.Length, () => leftRows)).ToList();
        columns.AddRange(RightColumns().Select(column => column.Select(rightRows.Length, () => rightRows)));
        var inherited = right.Findings.Select(finding => finding with { Found = $"In the joined table: {finding.Found}" });
        return new Table([.. columns], rowNumbers, [.. left.Findings, .. inherited, .. findings]);
    }

    private static string? KeyAt(Column[] key, int row) => RoleColumns.Key(key.Select(part => part.TextAt(row)));

    private static string? LooseKeyAt(Column[] key, int row) =>
        RoleColumns.Key(key.Select(part => part.TextAt(row) is { } text ? part.DateAt(row) ?? Names.LooseId(text) : null));

    private void Note(Table table, IEnumerable<int> rows, string what, string action) =>
        findings.AddRange(DataFinding.Of(rows.Select(table.RowNumber), "row", what, action));

    private Dictionary<string, int> IndexOfRight()
    {
        var index = new Dictionary<string, int>();
        List<int> keyless = [], repeats = [];
        for (int row = 0; row < right.RowCount; row++)
        {
            if (KeyAt(rightKey, row) is not { } key)
            {
                keyless.Add(row);
            }
            else if (!index.TryAdd(key, row))
            {
                repeats.Add(
                    right.Columns.All(column => column.TextAt(row) == column.TextAt(index[key])) ? row : throw Repeated(key, index[key], row));
            }
        }
        Note(right, keyless, "of the joined table with no key", "left out");
        Note(right, repeats, "of the joined table repeating another exactly", "left out");
        return index;
    }

    private BidDataException Repeated(string key, int first, int second) => new(
        Text.Of($"Rows {right.RowNumber(first)} and {right.RowNumber(second)} of the joined table differ, but both have the key {Names.Quote(key)}. ")
        + "It needs one row for each key: join the auctions to the bids, not the bids to the auctions, or add a part to the key, as in A+B.");

    // One file often keeps the leading zeros that the other lost. Such keys match if that leaves no choice on either side.
    private int[] Match(Dictionary<string, int> index)
    {
        int[] partners =
            [.. Enumerable.Range(0, left.RowCount).Select(row => KeyAt(leftKey, row) is { } key ? index.GetValueOrDefault(key, -1) : -1)];
        if (!partners.Contains(-1))
            return partners;
        var free = index.Values.Except(partners).ToLookup(row => LooseKeyAt(rightKey, row));
        var loose = new List<int>();
        foreach (var rows in Enumerable.Range(0, left.RowCount).Where(row => partners[row] < 0).GroupBy(row => LooseKeyAt(leftKey, row))
            .ToList())
        {
            if (free[rows.Key].ToList() is not [int partner] || rows.DistinctBy(row => KeyAt(leftKey, row)).Count() > 1)
                continue;
            loose.AddRange(rows);
            foreach (int row in rows)
                partners[row] = partner;
        }
        Note(left, loose, "whose key is spelt otherwise in the joined table (zeros, case or date format)", "matched");
        return partners;
    }

    private List<Column> RightColumns()
    {
        var own = left.Columns.Select(column => Names.Key(column.Name)).ToHashSet();
        var taken = own.Concat(right.Columns.Select(column => Names.Key(column.Name))).ToHashSet();
        bool Clashes(Column column) => own.Contains(Names.Key(column.Name));
        var kept = right.Columns.Where(column => !(Clashes(column) && rightKey.Contains(column))).ToList();
        var columns = kept.ConvertAll(column => Clashes(column) ? column.Named(Names.Unused(column.Name, taken)) : column);
        if (columns.Except(kept).Select(column => Names.Quote(column.Name)).ToList() is [_, ..] renamed)
        {
            string clashes = $"{Text.Count(renamed.Count, "name")} in both tables";
            findings.Add(new(clashes, $"the joined table's renamed {Names.List(renamed, 10)}", []) { IsWarning = false });
        }

        return columns;
    }
}
