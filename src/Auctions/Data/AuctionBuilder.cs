using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>Groups a table's rows into auctions, reconciles their counts, and records every flaw on the way.</summary>
internal sealed class AuctionBuilder
{
    private readonly Table table;
    private readonly DataRules rules;
    private readonly Findings findings;
    private readonly int[][] groups;
    private readonly string[] ids;
    private readonly int[] auctionOfRow;

    private AuctionBuilder(Table table, DataRules rules)
    {
        (this.table, this.rules, findings) = (table, rules, new Findings(table));
        var column = table.Find(Roles.Auction);
        auctionOfRow = column is null ? [.. Enumerable.Range(0, table.RowCount)] : [.. column.Codes()];
        groups = Group();
        ids = Array.ConvertAll(groups, rows => column?.TextAt(rows[0]) ?? Text.Of($"{table.RowNumber(rows[0])}"));
        NoteLookalikes(Roles.Auction);
        NoteLookalikes(Roles.Firm);
    }

    /// <summary>The auctions, the table with each role's cleaned values in every row, and the findings.</summary>
    public static (ImmutableArray<Auction> Auctions, Table Table, ImmutableArray<DataFinding> Findings) Build(Table source, Columns columns, DataRules rules)
    {
        var table = RoleColumns.Apply(source, columns);
        if (table.Find(Roles.Bid) is null)
            throw RoleColumns.Missing(source, Roles.Bid);

        // Without a count of bidders, a file with no auction column is far likelier to lack a mapping than to hold winning bids.
        bool oneRowEach = table.Find(Roles.Auction) is null;
        if (oneRowEach && table.Find(Roles.Bidders) is null)
            throw RoleColumns.Missing(source, Roles.Auction);
        DataFinding[] layout = oneRowEach ? [new DataFinding("No auction column", "each row is read as one auction", [])] : [];
        var (auctions, cleaned, found) = new AuctionBuilder(table, rules).Build();
        return (auctions, cleaned, [.. table.Findings, .. layout, .. found]);
    }

    private int[][] Group()
    {
        var sizes = new int[auctionOfRow.DefaultIfEmpty(-1).Max() + 1];
        for (int row = 0; row < auctionOfRow.Length; row++)
        {
            if (auctionOfRow[row] < 0)
                findings.Add(row, "row", "with no auction", "left out");
            else
                sizes[auctionOfRow[row]]++;
        }
        int[][] rows = Array.ConvertAll(sizes, size => new int[size]);
        for (int row = auctionOfRow.Length - 1; row >= 0; row--)
        {
            if (auctionOfRow[row] is >= 0 and int a)
                rows[a][--sizes[a]] = row;
        }
        return rows.Length > 0 ? rows : throw new BidDataException(table.RowCount == 0 ? "The table has no rows." : "No row names its auction.");
    }

    // "007" and "7", or "Acme" and "ACME", may be one id or two. Only the user can say.
    private void NoteLookalikes(string role)
    {
        if (table.Find(role)?.Categories() is not var (codes, levels))
            return;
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

    private (ImmutableArray<Auction>, Table, ImmutableArray<DataFinding>) Build()
    {
        double[] estimates = PerAuction(Roles.Estimate, "a positive number", value => value > 0 && double.IsFinite(value));
        double[] stated = Counts(Roles.Bidders), potential = Counts(Roles.Potential);
        double[] small = Counts(Roles.PotentialSmall), large = Counts(Roles.PotentialLarge);
        bool hasCounts = table.Find(Roles.Potential) is not null || (table.Find(Roles.PotentialSmall) ?? table.Find(Roles.PotentialLarge)) is not null;
        double[] totals = [.. potential.Select((total, a) => double.IsNaN(total) ? small[a] + large[a] : total)];
        var reader = new BidderRows(table, groups, hasCounts ? totals : null, rules, findings);
        var bidders = Array.ConvertAll(groups, reader.Read);
        for (int a = 0; a < groups.Length; a++)
            CheckLimit(a, bidders[a].Length, "rows");
        var units = Outliers.SetAside(bidders, estimates, rules.OutlierRatio, findings);

        bool winnersOnly = groups.All(rows => rows.Length == 1), listed = reader.EmptyBidsStayedOut, sized = table.Find(Roles.Small) is not null;
        Auction Assemble(int a)
        {
            int shown = bidders[a].Count(bidder => bidder.Entered);
            if (stated[a] < shown || (stated[a] > shown && !winnersOnly))
                findings.Add(groups[a][0], "auction", "whose rows differ from the stated number of bidders", "the larger number is used");
            var auction = new Auction(ids[a], groups[a], table.RowNumber(groups[a][0]))
            {
                Estimate = double.IsNaN(estimates[a]) ? null : estimates[a],
                Bidders = [.. bidders[a]],
                Entrants = stated[a] > shown ? (int)stated[a] : shown,
            };
            bool countRows = listed && !hasCounts, countSizes = listed && sized && (countRows || potential[a] == bidders[a].Length);
            double Group(double count, double other, bool isSmall) => !double.IsNaN(count) ? count
                : !double.IsNaN(other) ? potential[a] - other
                : countSizes && bidders[a].All(bidder => bidder.Small is not null) ? bidders[a].Count(bidder => bidder.Small == isSmall) : double.NaN;
            return WithPotential(a, auction, countRows ? bidders[a].Length : potential[a], Group(small[a], large[a], true), Group(large[a], small[a], false));
        }
        ImmutableArray<Auction> auctions = [.. Enumerable.Range(0, groups.Length).Select(Assemble)];
        return (auctions, Cleaned(auctions, reader.SmallColumn), [.. findings.ToArray(), .. units]);
    }

    // Math.Max keeps NaN, so a count that is unknown stays unknown.
    private Auction WithPotential(int a, Auction auction, double total, double small, double large)
    {
        static int? Count(double value) => double.IsNaN(value) ? null : (int)value;
        if (Math.Abs(small + large - total) > 0)
            findings.Add(groups[a][0], "auction", "whose small and large potential bidders do not add up to the total", "their sum is used");
        if (small < auction.SmallEntrants || large < auction.LargeEntrants || (double.IsNaN(small + large) ? total : small + large) < auction.Entrants)
            findings.Add(groups[a][0], "auction", "with more entrants than potential bidders", "the potential bidders are raised to the entrants");
        (small, large) = (Math.Max(small, auction.SmallEntrants), Math.Max(large, auction.LargeEntrants));
        total = Math.Max(double.IsNaN(small + large) ? total : small + large, auction.Entrants);
        CheckLimit(a, total, "potential bidders");
        return auction with { PotentialBidders = Count(total), PotentialSmall = Count(small), PotentialLarge = Count(large) };
    }

    private double[] Counts(string role)
    {
        double[] counts = PerAuction(role, "a whole number of 0 or more", value => value >= 0 && double.IsInteger(value));
        for (int a = 0; a < counts.Length; a++)
            CheckLimit(a, counts[a], $"in the role \"{role}\"");
        return counts;
    }

    private void CheckLimit(int a, double count, string what)
    {
        if (count > rules.MaxPotentialBidders)
        {
            throw new BidDataException(
                Text.Of($"Auction {Names.Quote(ids[a])} (row {table.RowNumber(groups[a][0])}) has {count:N0} {what}, over the limit of {rules.MaxPotentialBidders:N0} bidders. ")
                + "Check the columns of the roles, or raise MaxPotentialBidders (--max-bidders).");
        }
    }

    /// <summary>The first valid value in each auction; NaN where there is none, or no such column.</summary>
    private double[] PerAuction(string role, string expected, Func<double, bool> valid)
    {
        if (table.Find(role) is not { } column)
            return Array.ConvertAll(groups, _ => double.NaN);
        double[] values = column.NumbersDespiteDirt();
        string lacking = $"whose \"{role}\" is missing or not {expected}", differing = $"whose rows differ in \"{role}\"";
        return Array.ConvertAll(groups, rows =>
        {
            int first = Array.FindIndex(rows, row => valid(values[row]));
            double value = first < 0 ? double.NaN : values[rows[first]];
            if (first < 0)
                findings.Add(rows[0], "auction", lacking, "kept without it");
            else if (rows.Any(row => values[row] != value && !column.IsMissing(row)))
                findings.Add(rows[0], "auction", differing, "the first valid value is used");
            return value;
        });
    }

    private Table Cleaned(ImmutableArray<Auction> auctions, Column? small)
    {
        (string Role, Func<Auction, double?> Value)[] perAuction =
        [
            (Roles.Estimate, auction => auction.Estimate),
            (Roles.Bidders, auction => auction.Entrants),
            (Roles.Potential, auction => auction.PotentialBidders),
            (Roles.PotentialSmall, auction => auction.PotentialSmall),
            (Roles.PotentialLarge, auction => auction.PotentialLarge),
        ];
        var bids = new double[table.RowCount];
        Array.Fill(bids, double.NaN);
        foreach (var bidder in auctions.SelectMany(auction => auction.Bids))
            bids[bidder.Row] = bidder.Bid;

        int[] owners = auctionOfRow;
        var columns = perAuction.Where(role => table.Find(role.Role) is not null || auctions.Any(auction => role.Value(auction) is not null))
            .Select(role => Column.Of(role.Role, auctions.Select(role.Value)).Select(owners.Length, () => owners))
            .Append(new Column(Roles.Bid, new Cells(Roles.Bid, bids)));
        if (table.Find(Roles.Auction) is null)
            columns = columns.Append(Column.Of(Roles.Auction, ids));
        return table.With(small is null ? columns : columns.Append(small));
    }
}
