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
    private readonly bool inDoubt;
    private readonly Dictionary<(int Firm, double Bid), int> seen = [];

    public BidderRows(Table table, int[][] groups, double[]? potential, DataRules rules, Findings findings)
    {
        (this.table, hasCounts, this.rules, this.findings) = (table, potential is not null, rules, findings);
        bidColumn = table[Roles.Bid];
        bids = bidColumn.NumbersWherePossible();
        if (bidColumn.IsText && Enumerable.Range(0, bids.Length).Any(row => double.IsNaN(bids[row]) && !IsEmpty(row)))
            _ = bidColumn.Numbers();
        firms = table.Find(Roles.Firm)?.Categories();
        small = table.Find(Roles.Small) is { } column ? Flags(column) : null;

        // Rows list the potential bidders if they add up to the stated counts or, with no counts, if enough of them are empty.
        int[] gappy = [.. Enumerable.Range(0, groups.Length).Where(a => groups[a].Length > 1 && groups[a].Any(IsEmpty))];
        int empty = gappy.Sum(a => groups[a].Count(IsEmpty));
        double share = (double)empty / table.RowCount;
        EmptyBidsStayedOut = rules.EmptyBidsStayedOut ?? (potential is null
            ? share >= (empty < 5 ? 0.1 : 0.02)
            : 2 * gappy.Count(a => potential[a] == groups[a].Length) > gappy.Length);
        inDoubt = rules.EmptyBidsStayedOut is null && potential is null && share < 0.1;
    }

    /// <summary>Whether the rows list the potential bidders.</summary>
    public bool EmptyBidsStayedOut { get; }

    /// <summary>The small flags as 1, 0 or NaN, if the table has them.</summary>
    public Column? SmallColumn => small is null ? null : Column.Of(Roles.Small, small);

    public Bidder[] Read(int[] rows)
    {
        // A lone row with no bid stands for an auction without bids, and is a firm only if it names one or the rows are the only list.
        if (rows is [var only] && IsEmpty(only) && (firms?.Codes[only] < 0 || (firms is null && (hasCounts || !EmptyBidsStayedOut))))
            return [];
        return [.. WithoutRepeats(rows).Select(row => ToBidder(row, rows.Length == 1))];
    }

    private static double[] Flags(Column column)
    {
        double[] values = column.NumbersDespiteDirt();
        int[] others = [.. Enumerable.Range(0, values.Length).Where(row => values[row] is not (0 or 1 or double.NaN))];
        return others.Length <= Math.Max(1, values.Length / 10)
            ? Array.ConvertAll(values, value => value is 0 or 1 ? value : double.NaN)
            : throw new BidDataException($"{column.Describe(others[0])}, but the role \"small\" takes 0 and 1, or yes and no.");
    }

    private bool IsEmpty(int row) =>
        double.IsNaN(bids[row]) && (bidColumn.TextAt(row) is not { } text || Names.Key(text) is "NOBID" or "NONE" or "DIDNOTBID");

    private Bidder ToBidder(int row, bool alone)
    {
        double bid = bids[row];
        bool entered = !IsEmpty(row) || !(rules.EmptyBidsStayedOut ?? (EmptyBidsStayedOut || alone));
        if (!entered)
            findings.Add(row, "row", "with an empty bid", "read as a potential bidder that stayed out" + (inDoubt ? Otherwise : ""), inDoubt);
        else if (IsEmpty(row))
            findings.Add(row, "row", "with a missing bid", "the firm counts as an entrant whose bid is unknown" + (rules.EmptyBidsStayedOut is null ? Otherwise : ""));
        else if (!double.IsFinite(bid))
            findings.Add(row, "row", "with a bid that is not a number", SetAside);
        else if (bid <= 0)
            findings.Add(row, "row", "with a bid of 0 or less", SetAside);

        string? firm = firms is var (codes, levels) && codes[row] >= 0 ? levels[codes[row]] : null;
        if (firms is not null && firm is null)
            findings.Add(row, "row", "with no firm", "kept, as an unknown firm");
        if (small is not null && double.IsNaN(small[row]))
            findings.Add(row, "row", "whose small flag is missing or not 0 or 1", "kept, as neither small nor large");
        return new Bidder
        {
            Firm = firm,
            Bid = bid > 0 && double.IsFinite(bid) ? bid : double.NaN,
            Entered = entered,
            Small = small is null || double.IsNaN(small[row]) ? null : small[row] == 1,
            Row = row,
            RowNumber = table.RowNumber(row),
        };
    }

    private int[] WithoutRepeats(int[] rows)
    {
        // A named firm is known by its code. An unnamed one can only be suspected, by its bid.
        (int, double) KeyOf(int row) => firms?.Codes[row] is >= 0 and int firm ? (firm, 0) : (-1, double.IsNaN(bids[row]) ? -1.0 - row : bids[row]);
        seen.Clear();
        if (rows.All(row => seen.TryAdd(KeyOf(row), row)))
            return rows;

        var dropped = new HashSet<int>();
        foreach (var group in rows.GroupBy(KeyOf))
        {
            int[] alike = [.. group.OrderBy(row => bids[row] > 0 ? bids[row] : IsEmpty(row) ? double.PositiveInfinity : double.MaxValue)];
            var contents = new HashSet<string?>();
            foreach (int row in alike.Length > 1 ? alike : [])
            {
                bool exact = !contents.Add(RoleColumns.Key(table.Columns.Select(column => column.TextAt(row) ?? "")));
                if (row != alike[0] && IsDropped(row, exact, named: group.Key.Item1 >= 0))
                    dropped.Add(row);
            }
        }
        return [.. rows.Where(row => !dropped.Contains(row))];
    }

    private bool IsDropped(int row, bool exact, bool named)
    {
        if (exact)
            findings.Add(row, "row", "repeating another exactly", named ? "left out" : "kept, since with no firm named it may be a tie");
        else if (named)
            findings.Add(row, "row", "repeating a firm within an auction", rules.KeepRepeatedFirms ? "kept" : "left out; the firm's lowest bid is kept");
        return named && (exact || !rules.KeepRepeatedFirms);
    }
}
