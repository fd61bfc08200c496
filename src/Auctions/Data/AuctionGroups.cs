namespace Auctions.Data;

/// <summary>Groups a table's rows by auction, in order of first appearance.</summary>
internal sealed class AuctionGroups
{
    public AuctionGroups(Table table, Findings findings)
    {
        var (codes, levels) = table.Find(Roles.Auction)?.Categories()
            ?? ([.. Enumerable.Range(0, table.RowCount)],
                [.. Enumerable.Range(0, table.RowCount).Select(row => Text.Of($"{table.RowNumber(row)}"))]);
        var sizes = new int[levels.Length];
        var order = new List<int>(levels.Length);
        for (int row = 0; row < codes.Length; row++)
        {
            if (codes[row] < 0)
                findings.Add(row, "row", "with no auction", "left out");
            else if (sizes[codes[row]]++ == 0)
                order.Add(codes[row]);
        }
        if (order.Count == 0)
            throw new BidDataException(table.RowCount == 0 ? "The table has no rows." : "No row names its auction.");
        if (Findings.IsMoreThanDirt(codes.Length - sizes.Sum(), codes.Length))
        {
            throw new BidDataException(
                Text.Of($"Over a third of the rows name no auction, starting with row {table.RowNumber(Array.IndexOf(codes, -1))}. ")
                + "Give each row its auction, or only the first row of each; else remove those rows.");
        }

        int[][] rowsOfCode = Array.ConvertAll(sizes, size => new int[size]);
        for (int row = codes.Length - 1; row >= 0; row--)
        {
            if (codes[row] is >= 0 and int code)
                rowsOfCode[code][--sizes[code]] = row;
        }

        // No project is called Total, so such rows hold the sums of the columns.
        foreach (int code in order.Count > 1 ? order.FindAll(code => Summary.IsTotal(levels[code])) : [])
        {
            order.Remove(code);
            foreach (int row in rowsOfCode[code])
                findings.Add(row, "row", "of totals", "left out");
        }

        if (order.FindIndex(code => rowsOfCode[code].Length > 2 && levels[code][0] > '9'
            && Summary.Named(levels[code]) is not null) is >= 0 and var odd && order[odd] is var label)
        {
            throw new BidDataException($"{table[Roles.Auction].Describe(rowsOfCode[label][0])}, which is no auction. "
                + "Move such labels to the firm's column, and give their rows the auction's id or none.");
        }

        Rows = [.. order.Select(code => rowsOfCode[code])];
        Ids = [.. order.Select(code => levels[code])];
        if (table.Files is { } files)
            Rows = InOneFileEach(table, files.Categories(), findings);
        NoteLookalikes(table, Roles.Auction, findings);
        NoteLookalikes(table, Roles.Firm, findings);
    }

    public string[] Ids { get; }

    /// <summary>The indices of each auction's rows, in order.</summary>
    public int[][] Rows { get; }

    // Agencies number their projects afresh in each letting, so one id in two files is two auctions, or else a copy.
    private int[][] InOneFileEach(Table table, (int[] Codes, string[] Levels) files, Findings findings)
    {
        double[] bids = table[Roles.Bid].NumbersWherePossible();
        return [.. Rows.Select((rows, a) =>
        {
            var copies = rows.GroupBy(row => files.Codes[row]).ToList();
            foreach (var copy in copies.Skip(1))
            {
                if (!copy.Select(row => bids[row]).Order().SequenceEqual(copies[0].Select(row => bids[row]).Order()))
                {
                    throw new BidDataException($"Auction {Names.Quote(Ids[a])} has different bids in the files "
                        + $"{Names.Quote(files.Levels[copies[0].Key])} and "
                        + $"{Names.Quote(files.Levels[copy.Key])}. If each file "
                        + $"numbers its own auctions, add the column {Names.Quote(table.Files!.Name)} to the key "
                        + $"({RoleGuess.Option(Roles.Auction, $"{table.Files.Name}+{table[Roles.Auction].Origin}")}).");
                }

                foreach (int row in copy)
                    findings.Add(row, "row", "of an auction that an earlier file has, with the same bids", "left out");
            }

            return copies[0].ToArray();
        })];
    }

    // "007" and "7", or "Acme" and "ACME", may be one id or two. Only the user can say.
    private static void NoteLookalikes(Table table, string role, Findings findings)
    {
        if (table.Find(role)?.Categories() is not var (codes, levels)
            || levels.All(level => level[0] != '0' && !level.AsSpan().ContainsAnyExceptInRange('0', '9')))
        {
            return;
        }

        var met = new bool[levels.Length];
        var loose = new HashSet<string>();
        for (int row = 0; row < codes.Length; row++)
        {
            if (codes[row] < 0 || met[codes[row]])
                continue;
            met[codes[row]] = true;
            if (!loose.Add(Names.LooseId(levels[codes[row]])))
                findings.Add(row, role, "whose id differs from an earlier one only in case, spacing or zeros", "kept apart");
        }
    }
}
