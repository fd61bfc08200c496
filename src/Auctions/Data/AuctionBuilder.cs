using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Auctions.Data;

/// <summary>Builds auctions from a table's rows, reconciles their counts, and records every flaw on the way.</summary>
internal sealed class AuctionBuilder
{
    private static readonly string[] Amounts = [.. Roles.All.Except([Roles.Auction, Roles.Firm, Roles.Date])];

    private readonly Table table;
    private readonly DataRules rules;
    private readonly Findings findings;
    private readonly AuctionGroups groups;
    private readonly SummaryRows summaries;
    private readonly BidderRows reader;

    // The rows that may describe each auction.
    private readonly int[][] describing;

    // What the file states for each auction; NaN where it does not.
    private readonly double[] estimates, statedBidders, statedPotential, statedSmall, statedLarge;
    private readonly bool hasCounts, winnersOnly;
    private double[]? unstated;

    private AuctionBuilder(Table table, Table source, DataRules rules)
    {
        (this.table, this.rules, findings) = (table, rules, new Findings(table));
        groups = new AuctionGroups(table, findings);
        if (!rules.KeepRepeatedFirms && !rules.SumItems)
            PayItems.Refuse(table, source, groups.Rows);
        summaries = new SummaryRows(table, groups.Rows, rules, findings);
        describing = !summaries.Any ? groups.Rows
            : Array.ConvertAll(
                groups.Rows, rows => Array.FindAll(rows, row => row == rows[0] || summaries.Describes(row)));
        estimates = PerAuction(
            Roles.Estimate, "a positive number", value => value > 0 && double.IsFinite(value), summaries.Estimates);
        (statedBidders, statedPotential) = (Counts(Roles.Bidders), Counts(Roles.Potential));
        (statedSmall, statedLarge) = (Counts(Roles.PotentialSmall), Counts(Roles.PotentialLarge));
        hasCounts = (table.Find(Roles.Potential) ?? table.Find(Roles.PotentialSmall) ?? table.Find(Roles.PotentialLarge)) is not null;
        winnersOnly = summaries.Bidders.All(rows => rows.Length <= 1);
        double Total(int a) => double.IsNaN(statedPotential[a]) ? statedSmall[a] + statedLarge[a] : statedPotential[a];
        reader = new BidderRows(table, summaries.Bidders, hasCounts ? Total : null, rules, findings);
    }

    /// <summary>The auctions, the table with each role's cleaned values in every row, and the findings.</summary>
    public static (ImmutableArray<Auction> Auctions, Table Table, ImmutableArray<DataFinding> Findings) Build(
        Table source, Columns columns, DataRules rules)
    {
        (source, columns) = WideColumns.Stack(source, columns);
        Column[] alike = [.. new[] { Roles.Estimate, Roles.Date, Roles.Bidders }
            .Select(role => source.Find(columns[role] ?? role)).OfType<Column>()];
        source = BlockIds.Fill(source, RoleColumns.KeyParts(source, columns, Roles.Auction), rules.SumItems ? [] : alike);
        var table = RoleColumns.Apply(source, columns);
        table = rules.SumItems ? PayItems.Sum(table, source) : table;
        if (table.Find(Roles.Bid) is null)
            throw RoleColumns.Missing(source, Roles.Bid);

        // Without a count of bidders, a file with no auction column is far likelier to lack a mapping than to hold winning bids.
        bool oneRowEach = table.Find(Roles.Auction) is null;
        if (oneRowEach && table.Find(Roles.Bidders) is null)
            throw RoleColumns.Missing(source, Roles.Auction);
        DataFinding[] layout = oneRowEach ? [new DataFinding("No auction column", "each row is read as one auction", [])] : [];

        var builder = new AuctionBuilder(table, source, rules);
        var bidders = Array.ConvertAll(builder.summaries.Bidders, builder.reader.Read);
        var units = new Outliers(bidders, builder.estimates, rules, builder.findings).SetAside();
        builder.reader.NoteChangesOfSize(bidders);
        ImmutableArray<Auction> auctions =
            [.. bidders.Select((firms, a) => builder.Assemble(a, ImmutableCollectionsMarshal.AsImmutableArray(firms)))];
        var cleaned = builder.Cleaned(auctions);
        return (auctions, cleaned,
        [
            .. table.Findings, .. layout,
            .. Amounts.SelectMany(role => table.Find(role)?.NumberFindings ?? []),
            .. builder.findings.ToArray(), .. units,
            .. rules.KeepSummaryRows ? [] : OddRows.Find(table, builder.summaries.Bidders),
            .. RoleColumns.Overlooked(cleaned, source, columns),
        ]);
    }

    private static int? Known(double count) => double.IsNaN(count) ? null : (int)count;

    private void Note(int a, string what, string action) => findings.Add(groups.Rows[a][0], "auction", what, action);

    private Auction Assemble(int a, ImmutableArray<Bidder> bidders)
    {
        CheckLimit(a, bidders.Length, "rows");
        int shown = Auction.CountEntrants(bidders, null), entrants = Math.Max(shown, Known(statedBidders[a]) ?? 0);
        if (statedBidders[a] < shown || (statedBidders[a] > shown && !winnersOnly))
            Note(a, "whose rows differ from the stated number of bidders", "the larger number is used");
        var (total, small, large) = Potential(a, bidders, entrants);
        return new Auction(groups.Ids[a], describing[a], table.RowNumber(groups.Rows[a][0]))
        {
            Estimate = double.IsNaN(estimates[a]) ? null : estimates[a],
            Bidders = bidders,
            Entrants = entrants,
            PotentialBidders = Known(total),
            PotentialSmall = Known(small),
            PotentialLarge = Known(large),
        };
    }

    // Sums and Math.Max keep NaN, so a count that is unknown stays unknown.
    private (double Total, double Small, double Large) Potential(int a, ImmutableArray<Bidder> bidders, int entrants)
    {
        double total = reader.EmptyBidsStayedOut && !hasCounts ? bidders.Length : statedPotential[a];
        double small = double.IsNaN(statedSmall[a]) ? total - statedLarge[a] : statedSmall[a];
        double large = double.IsNaN(statedLarge[a]) ? total - statedSmall[a] : statedLarge[a];
        if (double.IsNaN(small + large) && reader is { EmptyBidsStayedOut: true, HasSizes: true } && total == bidders.Length
            && bidders.All(bidder => bidder.Small is not null))
        {
            (small, large) = (bidders.Count(bidder => bidder.Small == true), bidders.Count(bidder => bidder.Small == false));
        }

        int smallEntrants = Auction.CountEntrants(bidders, true), largeEntrants = Auction.CountEntrants(bidders, false);
        if (Math.Abs(small + large - total) > 0)
            Note(a, "whose small and large potential bidders do not add up to the total", "their sum is used");
        if (small < smallEntrants || large < largeEntrants || (double.IsNaN(small + large) ? total : small + large) < entrants)
            Note(a, "with more entrants than potential bidders", "the potential bidders are raised to the entrants");
        (small, large) = (Math.Max(small, smallEntrants), Math.Max(large, largeEntrants));
        total = Math.Max(double.IsNaN(small + large) ? total : small + large, entrants);
        CheckLimit(a, total, "potential bidders");
        return (total, small, large);
    }

    private double[] Counts(string role)
    {
        double[] counts = PerAuction(role, "a whole number of 0 or more", value => value >= 0 && double.IsInteger(value));
        string what = $"in the role \"{role}\"";
        for (int a = 0; a < counts.Length; a++)
            CheckLimit(a, counts[a], what);
        return counts;
    }

    private void CheckLimit(int a, double count, string what)
    {
        if (count > rules.MaxPotentialBidders)
        {
            throw new BidDataException(
                Text.Of($"Auction {Names.Quote(groups.Ids[a])} (row {table.RowNumber(groups.Rows[a][0])}) has {count:N0} {what}, ")
                + Text.Of($"over the limit of {rules.MaxPotentialBidders:N0} bidders. ")
                + "Check the columns of the roles, or raise MaxPotentialBidders (--max-bidders).");
        }
    }

    /// <summary>The first valid value in each auction, or else the one given; NaN where there is none.</summary>
    private double[] PerAuction(string role, string expected, Func<double, bool> valid, double[]? otherwise = null)
    {
        if (table.Find(role) is not { } column)
            return otherwise ?? (unstated ??= Array.ConvertAll(groups.Rows, _ => double.NaN));
        double[] values = column.NumbersDespiteDirt(), firsts = new double[groups.Rows.Length];
        for (int a = 0; a < firsts.Length; a++)
        {
            double first = double.NaN;
            bool differ = false;
            foreach (int row in describing[a])
            {
                first = double.IsNaN(first) && valid(values[row]) ? values[row] : first;
                differ |= values[row] != first && !column.IsMissing(row);
            }
            if (double.IsNaN(firsts[a] = double.IsNaN(first) ? otherwise?[a] ?? first : first))
                Note(a, $"whose \"{role}\" is missing or not {expected}", "kept without it");
            else if (differ)
                Note(a, $"whose rows differ in \"{role}\"", "the first valid value is used");
        }
        return firsts;
    }

    private Table Cleaned(ImmutableArray<Auction> auctions)
    {
        (string Role, Func<Auction, double?> Value)[] perAuction =
        [
            (Roles.Estimate, auction => auction.Estimate),
            (Roles.Bidders, auction => auction.Entrants),
            (Roles.Potential, auction => auction.PotentialBidders),
            (Roles.PotentialSmall, auction => auction.PotentialSmall),
            (Roles.PotentialLarge, auction => auction.PotentialLarge),
        ];
        int rows = table.RowCount;
        int[] Map(IEnumerable<(int Row, int Target)> pairs)
        {
            int[] targets = [.. Enumerable.Repeat(-1, rows)];
            foreach (var (row, target) in pairs)
                targets[row] = target;
            return targets;
        }
        var owners = new Lazy<int[]>(() => Map(auctions.SelectMany((auction, a) => auction.Rows.Select(row => (row, a)))));
        var columns = perAuction.Where(role => table.Find(role.Role) is not null || auctions.Any(auction => role.Value(auction) is not null))
            .Select(role => Column.Of(role.Role, auctions.Select(role.Value)).Select(rows, () => owners.Value))
            .Append(reader.BidColumn.Select(rows, () => Map(auctions.SelectMany(auction => auction.Bids).Select(bid => (bid.Row, bid.Row)))));
        if (table.Find(Roles.Auction) is null)
            columns = columns.Append(Column.Of(Roles.Auction, groups.Ids));
        return table.With(reader.SmallColumn is { } small ? columns.Append(small) : columns);
    }
}
