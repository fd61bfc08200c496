using System.Text;

namespace Auctions.Data;

/// <summary>Reads the rows of each auction as bidders: who entered, with what bid, and which rows are repeats.</summary>
internal sealed class BidderRows
{
    public const string SetAside = "bid set aside; the firm still counts as an entrant";
    private const string Otherwise = "; if not, set EmptyBidsStayedOut (--empty-bids)";

    private readonly Table table;
    private readonly DataRules rules;
    private readonly Findings findings;
    private readonly Column bidColumn;
    private readonly double[] bids;
    private readonly double[]? small;
    private readonly (int[] Codes, string[] Levels)? firms;
    private readonly bool hasCounts;
    private readonly bool inDoubt, inBlocks;
    private readonly HashSet<long> seen = [];
    private int repeatedFirms;

    public BidderRows(Table table, int[][] groups, Func<int, double>? potential, DataRules rules, Findings findings)
    {
        (this.table, hasCounts, this.rules, this.findings) = (table, potential is not null, rules, findings);
        bidColumn = table[Roles.Bid];
        bids = bidColumn.NumbersWherePossible();
        if (bidColumn.IsText)
            throw bidColumn.NotNumbers();
        firms = table.Find(Roles.Firm)?.Categories();
        small = table.Find(Roles.Small) is { } column ? Flags(column) : null;
        inBlocks = firms is null && groups.All(rows => rows.Length == 0 || IsEmpty(rows[0]));
        foreach (int[] rows in groups.Where(rows => WithoutHeading(rows) != rows))
        {
            findings.Add(rows[0], "row", "with no firm or bid, above an auction's bids", "read as its heading",
                isWarning: false);
        }

        groups = Array.ConvertAll(groups, WithoutHeading);

        // Rows list the potential bidders if they add up to the stated counts or, with no counts, if enough of them are empty.
        Predicate<int> isEmpty = IsEmpty;
        int[] gappy = [.. Enumerable.Range(0, groups.Length).Where(a => groups[a].Length > 1 && Array.Exists(groups[a], isEmpty))];
        int empty = gappy.Sum(a => groups[a].Count(IsEmpty));
        double share = (double)empty / table.RowCount;
        EmptyBidsStayedOut = rules.EmptyBidsStayedOut ?? (potential is null
            ? share >= (empty < 5 ? 0.1 : 0.02)
            : 2 * gappy.Count(a => potential(a) == groups[a].Length) > gappy.Length);
        inDoubt = rules.EmptyBidsStayedOut is null && potential is null && share < 0.1;
    }

    /// <summary>Whether the rows list the potential bidders.</summary>
    public bool EmptyBidsStayedOut { get; }

    public bool HasSizes => small is not null;

    /// <summary>Every bid that is a number, usable or not.</summary>
    public Column BidColumn => new(Roles.Bid, new Cells(Roles.Bid, bids));

    /// <summary>The small flags as 1, 0 or NaN, if the table has them.</summary>
    public Column? SmallColumn => small is null ? null : new Column(Roles.Small, new Cells(Roles.Small, small));

    public static string BestKept(bool highBidWins) =>
        $"left out; the firm's {(highBidWins ? "highest" : "lowest")} bid is kept";

    /// <summary>Reports the firms that are small in one auction and large in another.</summary>
    public void NoteChangesOfSize(Bidder[][] auctions)
    {
        if (small is null || firms is not var (codes, levels))
            return;
        var (sizes, told) = (new bool?[levels.Length], new bool[levels.Length]);
        foreach (var bidders in auctions)
        {
            foreach (var bidder in bidders)
            {
                if (codes[bidder.Row] is >= 0 and var firm && bidder.Small is { } size && (sizes[firm] ??= size) != size
                    && !told[firm])
                {
                    told[firm] = true;
                    findings.Add(bidder.Row, "firm", "both small and large, in different auctions",
                        "each row's own flag is used", isWarning: false);
                }
            }
        }
    }

    public Bidder[] Read(int[] rows)
    {
        rows = WithoutHeading(rows);

        // A lone row with no bid stands for an auction without bids, and is a firm only if it names one or the rows are the only list.
        if (rows is [var only] && IsEmpty(only) && (firms?.Codes[only] < 0 || (firms is null && (hasCounts || !EmptyBidsStayedOut))))
            return [];
        int[] kept = HasRepeats(rows) ? WithoutRepeats(rows) : rows;
        var bidders = new Bidder[kept.Length];
        for (int i = 0; i < kept.Length; i++)
            bidders[i] = ToBidder(kept[i], rows.Length == 1);
        return bidders;
    }

    // A block may open with a row that only names and describes its auction.
    private int[] WithoutHeading(int[] rows) =>
        rows is [var first, var second, ..] && IsEmpty(first) && (firms is var (codes, _)
            ? codes[first] < 0 && codes[second] >= 0
            : inBlocks && rules.EmptyBidsStayedOut is null)
            ? rows[1..]
            : rows;

    private double[] Flags(Column column)
    {
        double[] values = column.NumbersDespiteDirt();
        if (values.Contains(1) && values.All(value => value is 1 or double.NaN))
        {
            foreach (int row in Enumerable.Range(0, values.Length).Where(column.IsMissing))
                findings.Add(row, "small flag", NumberReader.Blank, NumberReader.BlankIsNo);
            return [.. values.Select((value, row) => column.IsMissing(row) ? 0 : value)];
        }

        int[] others = [.. Enumerable.Range(0, values.Length).Where(row => values[row] is not (0 or 1 or double.NaN))];
        return others.Length == 0 ? values : others.Length <= Math.Max(1, values.Length / 10)
            ? Array.ConvertAll(values, value => value is 0 or 1 ? value : double.NaN)
            : throw new BidDataException($"{column.Describe(others[0])}, but the role \"small\" takes 0 and 1, or yes and no.");
    }

    private bool IsEmpty(int row) =>
        double.IsNaN(bids[row]) && (bidColumn.TextAt(row) is not { } text || NumberReader.SaysNoBid(Encoding.UTF8.GetBytes(text)));

    private Bidder ToBidder(int row, bool alone)
    {
        double bid = bids[row];
        bool entered = !IsEmpty(row) || !(rules.EmptyBidsStayedOut ?? (EmptyBidsStayedOut || alone));
        if (!entered)
        {
            findings.Add(row, "row", "with an empty bid", "read as a potential bidder that stayed out" + (inDoubt ? Otherwise : ""), inDoubt);
        }
        else if (IsEmpty(row))
        {
            findings.Add(row, "row", "with a missing bid",
                "the firm counts as an entrant whose bid is unknown" + (rules.EmptyBidsStayedOut is null ? Otherwise : ""));
        }
        else if (!double.IsFinite(bid))
        {
            findings.Add(row, "row", "with a bid that is not a number", SetAside);
        }
        else if (bid <= 0)
        {
            findings.Add(row, "row", "with a bid of 0 or less", SetAside);
        }

        string? firm = firms is var (codes, levels) && codes[row] >= 0 ? levels[codes[row]] : null;
        if (firms is not null && firm is null)
            findings.Add(row, "row", "with no firm", "kept, as an unknown firm");
        if (small is not null && double.IsNaN(small[row]))
            findings.Add(row, "row", "whose small flag is missing or not 0 or 1", "kept, as neither small nor large");
        return new Bidder(row, entered, small is null || double.IsNaN(small[row]) ? null : small[row] == 1)
        {
            Firm = firm,
            Bid = bid > 0 && double.IsFinite(bid) ? bid : double.NaN,
            RowNumber = table.RowNumber(row),
        };
    }

    // A named firm is known by its code, made negative. An unnamed one can only be suspected, by its bid; without one it is unique.
    private long KeyOf(int row) => firms?.Codes[row] is >= 0 and int firm ? -1 - firm
        : bids[row] > 0 ? BitConverter.DoubleToInt64Bits(bids[row]) : long.MinValue + row;

    private bool HasRepeats(int[] rows)
    {
        seen.Clear();
        foreach (int row in rows)
        {
            if (!seen.Add(KeyOf(row)))
                return true;
        }
        return false;
    }

    private int[] WithoutRepeats(int[] rows)
    {
        double Rank(int row) => bids[row] > 0 ? (rules.HighBidWins ? -bids[row] : bids[row])
            : IsEmpty(row) ? double.PositiveInfinity : double.MaxValue;
        var dropped = new HashSet<int>();
        foreach (var group in rows.GroupBy(KeyOf))
        {
            // Of rows with one bid, a small firm's is kept, and else the contents decide and not the order.
            int[] alike =
                [.. group.OrderBy(Rank).ThenBy(row => small?[row] != 1).ThenBy(table.Contents, StringComparer.Ordinal)];
            var contents = new HashSet<string?>();
            foreach (int row in alike.Length > 1 ? alike : [])
            {
                bool exact = !contents.Add(table.Contents(row));
                if (firms?.Codes[row] >= 0 && small?[row] + small?[alike[0]] == 1)
                {
                    findings.Add(row, "row", "whose firm is both small and large in one auction",
                        "the flag goes with the row kept");
                }

                if (row != alike[0] && IsDropped(row, exact, named: firms?.Codes[row] >= 0))
                    dropped.Add(row);
            }
        }
        return [.. rows.Where(row => !dropped.Contains(row))];
    }

    private BidDataException TooManyRepeats(int row) => new(
        Text.Of($"Over a third of the rows repeat a firm within an auction, such as row {table.RowNumber(row)}. ")
        + $"{PayItems.Remedy}; if the auction's key lacks a part, give it as A+B; "
        + "else set KeepRepeatedFirms (--keep-repeated-firms).");

    private bool IsDropped(int row, bool exact, bool named)
    {
        if (exact)
        {
            findings.Add(row, "row", "repeating another exactly", named ? "left out" : "kept, since with no firm named it may be a tie");
        }
        else if (named && !rules.KeepRepeatedFirms && Findings.IsMoreThanDirt(++repeatedFirms, table.RowCount))
        {
            throw TooManyRepeats(row);
        }
        else if (named)
        {
            findings.Add(
                row, "row", "repeating a firm within an auction",
                rules.KeepRepeatedFirms ? "kept" : BestKept(rules.HighBidWins));
        }

        return named && (exact || !rules.KeepRepeatedFirms);
    }
}
