using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>
/// Turns a table with a row for each auction and a column for each bidder into one with a row for each bid.
/// </summary>
internal static partial class WideColumns
{
    private static readonly string[] Ordinals =
        ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];

    /// <summary>The columns that differ only in a number, as Bid 1 and Bid 2 do, by what is left of their name.</summary>
    public static Dictionary<string, Column?[]> Families(Table table)
    {
        var numbered = table.Columns.Select(column => (Column: column, Name: Split(column.Name)))
            .Where(item => item.Name.Stem != "").GroupBy(item => Names.Key(item.Name.Stem));
        return numbered
            .Where(family => family.Count() > 1
                && family.DistinctBy(item => item.Name.Place).Count() == family.Count())
            .ToDictionary(family => family.First().Name.Stem, family => Enumerable
                .Range(1, family.Max(item => item.Name.Place))
                .Select(place => family.Where(item => item.Name.Place == place).Select(item => item.Column)
                    .FirstOrDefault())
                .ToArray());
    }

    /// <summary>The table and its roles, stacked if the role "bid" names several columns or a family of them.</summary>
    public static (Table Table, Columns Columns) Stack(Table table, Columns columns)
    {
        string name = columns.Bid ?? Roles.Bid;
        Dictionary<string, Column?[]> families = [];
        Column?[] bids;
        if (Listed(table, name) is { } listed)
        {
            foreach (var (role, names) in columns.Mapped)
            {
                if (Listed(table, names) is not { } own)
                    continue;
                families[role] = own.Length == listed.Length ? own : throw new BidDataException(
                    Text.Of($"The role {Names.Quote(role)} lists {own.Length} columns, but \"bid\" lists ")
                    + Text.Of($"{listed.Length}."));
                columns = columns.Without(role);
            }

            bids = listed;
        }
        else
        {
            families = Families(table);
            if (families.FirstOrDefault(family => Names.Key(family.Key) == Names.Key(name)).Value is not { } family
                || (table.Find(name) is not null && !HasRowForEachAuction(table, columns, family)))
            {
                return (table, columns);
            }

            // Columns numbered otherwise, such as Address 1 and Address 2 beside six bids, describe the auction.
            bids = family[0] is not null ? family : throw new BidDataException(
                "The bids seem to have a column each, but none comes before "
                + $"{Names.Quote(family.First(bid => bid is not null)!.Name)}. "
                + "Name them all, the winner's too (--map bid=FIRST..LAST).");
            families = families.Where(other => other.Value.Length == bids.Length).ToDictionary();
        }

        return (Stacked(table, columns, bids, families), columns);
    }

    // A header that comes again has been given a suffix, so the first of a family may have no number.
    private static (string Stem, int Place) Split(string name)
    {
        // "Low Bid" is the first of a family whose second is "2nd Bid" or "2nd Low Bid".
        name = Best().Replace(name, "").Trim();
        var found = Place().Matches(name);
        if (found is not [var match])
            return (found.Count == 0 ? name : "", 1);
        int place = int.TryParse(match.Groups["number"].ValueSpan, out int number) ? number
            : 1 + Array.FindIndex(
                Ordinals, word => word.Equals(match.Groups["word"].Value, StringComparison.OrdinalIgnoreCase));
        return (name.Remove(match.Index, match.Length).Insert(match.Index, " ").Trim(), place);
    }

    // "A,B,C", or "A..C" for all from A to C.
    private static Column[]? Listed(Table table, string names)
    {
        if ((!names.Contains(',') && !names.Contains("..", StringComparison.Ordinal)) || names.Contains('(')
            || table.Find(names) is not null)
        {
            return null;
        }

        if (names.Split("..", StringSplitOptions.TrimEntries) is not [var first, var last])
            return [.. names.Split(',', StringSplitOptions.TrimEntries).Select(name => table[name])];
        var (start, end) = (table.Columns.IndexOf(table[first]), table.Columns.IndexOf(table[last]));
        return [.. table.Columns[Math.Min(start, end)..(Math.Max(start, end) + 1)]];
    }

    // Beside a count of bidders that they do not reach, "bid" and "bid 2" are the winning bid and the next.
    private static bool HasRowForEachAuction(Table table, Columns columns, Column?[] bids)
    {
        if (table.Find(columns.Bidders ?? Roles.Bidders) is { } count
            && count.NumbersDespiteDirt().Any(n => n > bids.Length))
        {
            return false;
        }

        var parts = RoleColumns.KeyParts(table, columns, Roles.Auction);
        var ids =
            Enumerable.Range(0, table.RowCount).Select(row => RoleColumns.Key(parts.Select(part => part.TextAt(row))));
        return parts.Length == 0 || ids.Distinct().Count() > 0.9 * table.RowCount;
    }

    private static Table Stacked(Table table, Columns columns, Column?[] bids, Dictionary<string, Column?[]> families)
    {
        string firm = columns.Firm ?? Roles.Firm;
        var firms = families.FirstOrDefault(family => Names.Key(family.Key) == Names.Key(firm)).Value;
        bool Filled(Column?[]? family, int row, int place) => family?[place]?.IsMissing(row) == false;

        // Such a sheet has no other way to show a firm that stayed out than a blank or a 0.
        double[]?[] amounts = Array.ConvertAll(bids, bid => bid is null ? null : Rough(bid));
        bool IsZero(int row, int place) => amounts[place]?[row] == 0 && !Filled(firms, row, place);

        // An auction without bids keeps one row, whose cells are empty.
        (int Row, int Place)[] cells =
        [
            .. Enumerable.Range(0, table.RowCount).SelectMany(row => Enumerable.Range(0, bids.Length)
                .Where(place => (Filled(bids, row, place) && !IsZero(row, place)) || Filled(firms, row, place))
                .DefaultIfEmpty(-1).Select(place => (row, place))),
        ];
        int[] rows = Array.ConvertAll(cells, cell => cell.Row), numbers = Array.ConvertAll(rows, table.RowNumber);
        var stacked = families.Values.SelectMany(family => family).ToHashSet();
        List<Column> added = [.. families.Select(family => Column.Gather(family.Key, numbers,
            cells.Select(cell => (cell.Place < 0 ? null : family.Value[cell.Place], cell.Row))))];
        if (RoleColumns.KeyParts(table, columns, Roles.Auction).Length == 0)
            added.Add(Column.Of(Roles.Auction, numbers));
        if (firms is null && table.Find(firm) is null && bids.All(bid => bid is not null && !Place().IsMatch(bid.Name)))
            added.Add(Column.Of(Roles.Firm, cells.Select(cell => cell.Place < 0 ? null : bids[cell.Place]!.Name)));
        var kept = table.Columns.Where(column => !stacked.Contains(column))
            .Select(column => column.Select(rows.Length, () => rows));
        return new Table([.. kept], numbers, table.Findings).With(added).WithFindings(
        [
            new($"A column for each bid ({Names.List(bids.OfType<Column>().Select(bid => Names.Quote(bid.Name)), 4)})",
                "each cell that is not empty or 0 is read as a bid", []) { IsWarning = false },
            .. LikeBids(table, columns, stacked, amounts),
        ]);
    }

    // A column that the list of bids missed would take its bids with it, unnoticed.
    private static IEnumerable<DataFinding> LikeBids(
        Table table, Columns columns, HashSet<Column?> stacked, double[]?[] amounts)
    {
        const double near = 2, most = 0.8;
        var roles = Roles.All.Concat(columns.Mapped.Values).Select(Names.Key).ToHashSet();
        double[] typical = [.. Enumerable.Range(0, table.RowCount)
            .Select(row => amounts.Select(bids => bids?[row] ?? 0).FirstOrDefault(bid => bid > 0, double.NaN))];
        return
            from column in table.Columns
            where !stacked.Contains(column) && !roles.Contains(Names.Key(column.Name))
                && RoleGuess.Likely(new(column), Roles.Estimate) is null && !Summary.SaysTotal(column.Name)
            let ratios = Rough(column).Zip(typical, (own, bid) => own / bid).Where(ratio => ratio > 0).ToList()
            where ratios.Count(ratio => ratio is > 1 / near and < near) > most * ratios.Count
            select new DataFinding($"Column {Names.Quote(column.Name)} holds amounts like the bids",
                "not read as bids; if it holds some, add it to the role \"bid\", as in A,B,C", []);
    }

    // Only zeros and sizes matter here, and a column's decimal mark may not be settled until it is stacked.
    private static double[] Rough(Column column) =>
        [.. Enumerable.Range(0, column.Count).Select(row => NumberText.Rough(column.TextAt(row)))];

    [GeneratedRegex(
        @"(?<!\p{L})(apparent|low|lowest|high|highest|winning|best)(?!\p{L})[\s_.-]*", RegexOptions.IgnoreCase)]
    private static partial Regex Best();

    [GeneratedRegex(@"[\s_#.-]*((?<![0-9])(?<number>[1-9][0-9]?|0[1-9])(st|nd|rd|th)?(?![0-9])"
        + @"|\b(?<word>first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth)(?!\p{L}))[\s_.-]*",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Place();
}
