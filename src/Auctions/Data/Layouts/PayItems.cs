namespace Auctions.Data;

/// <summary>Tabulations with a row for each pay item: recognises them, and sums them to bids.</summary>
internal static class PayItems
{
    public const string Remedy = "If the file has a row for each item, set SumItems (--sum-items)";

    private const string Otherwise = "If each row is a bid, set KeepRepeatedFirms (--keep-repeated-firms).";
    private const int SampleSize = 50;

    /// <summary>A table with a row for each firm in each auction, from one with the roles applied.</summary>
    public static Table Sum(Table table, Table source)
    {
        if (table.Find(Roles.Auction) is null || table.Find(Roles.Firm) is null)
            throw RoleColumns.Missing(source, table.Find(Roles.Auction) is null ? Roles.Auction : Roles.Firm);
        int[] auctions = table[Roles.Auction].Categories().Codes;
        table = BlockIds.Fill(table, [table[Roles.Firm]], [], auctions);
        int[] firms = table[Roles.Firm].Categories().Codes;
        var (amounts, found) = Amounts(table, source);
        var findings = new Findings(table);
        foreach (int row in
            Enumerable.Range(0, table.RowCount).Where(row => firms[row] < 0 && !double.IsNaN(amounts[row])))
        {
            findings.Add(row, "item", "with no firm", "left out");
        }

        int[][] bids =
        [
            .. Enumerable.Range(0, table.RowCount).Where(row => firms[row] >= 0 || double.IsNaN(amounts[row]))
                .GroupBy(row => (auctions[row], firms[row])).Select(rows => rows.ToArray()),
        ];

        // Some files print the firm's total beside each item, and one item is then enough.
        bool totalled = table.Find(Roles.Bid) is { } given && bids.Count(rows => rows.Length > 1) > 2
            && bids.All(rows => rows.All(row => !given.IsMissing(row))) && !Varies(given, bids);
        int[][] items = totalled ? bids : Subtotals.Remove(table, bids, amounts, findings);
        if (totalled)
            amounts = Once(bids, amounts, findings);
        else
            Check(table, items, auctions, amounts, findings);

        int[] numbers = Array.ConvertAll(bids, rows => table.RowNumber(rows[0]));
        Column Total(string name, double[] values)
        {
            // Text where an item is missing, since an empty bid would be a firm that stayed out.
            double[] sums = Array.ConvertAll(items, rows => Math.Round(rows.Sum(row => values[row]), 6));
            var texts = new TextCells(new());
            foreach (var (rows, sum) in items.Zip(sums))
                texts.Add(double.IsNaN(sum) && rows.Any(row => !double.IsNaN(values[row])) ? "incomplete" : "");
            return new(name, new Cells(name, sums, texts, numbers));
        }

        var ofItems = table.Columns.Where(column => Varies(column, items)).ToList();
        var kept = table.Columns.Except(ofItems).Select(column => column.Select(bids.Length,
            () => Array.ConvertAll(bids, rows => rows.FirstOrDefault(row => !column.IsMissing(row), rows[0]))));
        var estimate = ofItems.Find(column => column == table.Find(Roles.Estimate));
        Column[] totals =
        [
            Total(Roles.Bid, amounts),
            .. estimate is null ? [] : new[] { Total(Roles.Estimate, estimate.NumbersDespiteDirt()) },
        ];
        return new Table([.. kept], numbers, table.Findings).With(totals).WithFindings(
        [
            new($"{Text.Count(table.RowCount, "row")} of items", $"summed to {Text.Count(bids.Length, "bid")}"
                + (estimate is null ? "" : ", and their estimates likewise"), []) { IsWarning = false },
            .. found, .. findings.ToArray(),
        ]);
    }

    /// <summary>Refuses rows of items that do not each name their firm, since each would pass for a bid.</summary>
    public static void Refuse(Table table, Table source, int[][] auctions)
    {
        int[][] sample = [.. auctions.Where(rows => rows.Length >= 4).Take(SampleSize)];
        if (2 * sample.Length < Math.Min(auctions.Length, SampleSize))
            return;
        if (table.Find(Roles.Firm) is { } firm)
        {
            // Named once for its items. A file that names only its winners has one name in each auction.
            int named = sample.Sum(rows => rows.Count(row => !firm.IsMissing(row)));
            if (Findings.IsMoreThanDirt(sample.Sum(rows => rows.Length) - named, 0) && named > 1.5 * sample.Length
                && 2 * named <= sample.Sum(rows => rows.Length) && sample.All(rows => !firm.IsMissing(rows[0])))
            {
                throw new BidDataException($"Most rows name no firm. {Remedy}. {Otherwise}");
            }

            return;
        }

        int Levels(int[] rows, params Column[] columns) =>
            rows.Select(row => RoleColumns.Key(columns.Select(column => column.TextAt(row) ?? ""))).Distinct().Count();
        bool Mostly(Func<int[], bool> holds) => sample.Count(holds) >= 0.8 * sample.Length;

        // Each firm prices each item once, so the two columns form a full grid.
        var likely = RoleGuess.Likely(source, Roles.Firm);
        Column[] repeating = [.. table.Columns.Where(column => column != table[Roles.Bid]
            && Mostly(rows => 2 * Levels(rows, column) <= rows.Length) && sample.Any(rows => Levels(rows, column) > 1))];
        bool grid = repeating.Any(a => repeating.Any(b => a != b && Mostly(rows =>
            Levels(rows, a, b) == rows.Length && Levels(rows, a) * Levels(rows, b) == rows.Length)));
        if (grid || repeating.Any(column => column.Name == likely))
        {
            throw new BidDataException(
                "The rows of an auction repeat "
                + $"{Names.List(repeating.Select(column => Names.Quote(column.Name)), 4)}. {Remedy}, "
                + $"and name the firm ({RoleGuess.Option(Roles.Firm, likely ?? "COLUMN")}). {Otherwise}");
        }
    }

    /// <summary>The columns of quantities and unit prices, if the table has both.</summary>
    public static (Column Quantity, Column Price)? Priced(Table table) =>
        (RoleGuess.Likely(table, RoleGuess.Quantity), RoleGuess.Likely(table, RoleGuess.UnitPrice))
            is ({ } quantity, { } price)
            ? (table[quantity], table[price])
            : null;

    private static (double[] Amounts, DataFinding[] Findings) Amounts(Table table, Table source)
    {
        var (bid, priced) = (table.Find(Roles.Bid), Priced(table));
        if (bid is null && priced is null)
            throw RoleColumns.Missing(source, Roles.Bid);
        double[] amounts = bid is null
            ? [.. Enumerable.Repeat(double.NaN, table.RowCount)]
            : [.. bid.NumbersDespiteDirt()];
        int[] gaps = [.. Enumerable.Range(0, table.RowCount).Where(row => bid?.IsMissing(row) ?? true)];
        if (gaps.Length == 0 || priced is not var (quantity, price))
            return (amounts, bid?.NumberFindings ?? []);
        var (quantities, prices) = (quantity.NumbersDespiteDirt(), price.NumbersDespiteDirt());
        foreach (int row in gaps)
            amounts[row] = quantities[row] * prices[row];
        return (amounts,
        [
            .. bid?.NumberFindings ?? [], .. quantity.NumberFindings, .. price.NumberFindings,
            .. DataFinding.Of(
                gaps.Where(row => !double.IsNaN(amounts[row])).Select(table.RowNumber), "item", "with no amount",
                $"priced at {Names.Quote(quantity.Name)} times {Names.Quote(price.Name)}", isWarning: false),
        ]);
    }

    private static double[] Once(int[][] bids, double[] amounts, Findings findings)
    {
        var once = new double[amounts.Length];
        foreach (int[] rows in bids)
        {
            once[rows[0]] = rows.All(row => amounts[row] == amounts[rows[0]]) ? amounts[rows[0]] : double.NaN;
            findings.Add(rows[0], "bid", "with one amount beside all its items", "that amount is taken as its total");
        }

        return once;
    }

    private static void Check(Table table, int[][] bids, int[] auctions, double[] amounts, Findings findings)
    {
        foreach (var auction in
            bids.Where(rows => rows.Any(row => !double.IsNaN(amounts[row]))).GroupBy(rows => auctions[rows[0]]))
        {
            int most = auction.Max(rows => rows.Length);
            foreach (int[] rows in auction)
            {
                foreach (int row in rows.Where(row => double.IsNaN(amounts[row])))
                {
                    findings.Add(row, "item", "with no readable amount",
                        "its firm's bid is unknown; write 0 if it adds nothing");
                }

                if (rows.Length < most)
                    findings.Add(rows[0], "bid", "with fewer items than another in its auction", "summed as it is");
                foreach (int row in rows.Except(rows.DistinctBy(table.Contents)))
                    findings.Add(row, "item", "repeating another exactly", "counted again; remove it if it is a copy");
            }
        }
    }

    private static bool Varies(Column column, int[][] bids)
    {
        int[] codes = column.Categories().Codes;
        int[][] several = [.. bids.Where(rows => rows.Length > 1).Take(20 * SampleSize)];
        return 2 * several.Count(rows => rows.Select(row => codes[row]).Where(code => code >= 0).Distinct().Count() > 1)
            > several.Length;
    }
}
