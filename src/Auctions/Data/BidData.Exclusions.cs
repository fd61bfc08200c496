namespace Auctions.Data;

// How a model leaves data out. Every way adds a finding to the report.
public sealed partial class BidData
{
    /// <summary>Leaves out the auctions whose index the test picks.</summary>
    /// <param name="exclude">Picks by index in <see cref="Auctions"/>.</param>
    /// <param name="reason">Completes "12 auctions ...", such as "with a single bidder".</param>
    /// <exception cref="BidDataException">No auction is left.</exception>
    public BidData ExcludeAuctions(Func<int, bool> exclude, string reason)
    {
        var split = Enumerable.Range(0, Auctions.Length).ToLookup(Require.NotNull(exclude), a => Auctions[a]);
        var rows = split[true].Select(auction => auction.RowNumber);
        if (DataFinding.Of(rows, "auction", Require.NotNull(reason), "left out") is not [var finding])
            return this;
        return split[false].Any()
            ? new BidData(Source, cleaned, [.. split[false]], Report.Findings.Add(finding))
            : throw new BidDataException($"No auction is left to use. {finding}");
    }

    /// <summary>Sets aside the bids whose index the test picks. Their firms still count as entrants.</summary>
    /// <param name="exclude">Picks by row of <see cref="BidTable"/>.</param>
    /// <param name="reason">Completes "12 bids ...", such as "above the reserve".</param>
    /// <exception cref="BidDataException">No bid is left.</exception>
    public BidData ExcludeBids(Func<int, bool> exclude, string reason)
    {
        bool[] picked = [.. Enumerable.Range(0, BidCount).Select(Require.NotNull(exclude))];
        var rows = Enumerable.Range(0, BidCount).Where(bid => picked[bid]).Select(BidTable.RowNumber);
        if (DataFinding.Of(rows, "bid", Require.NotNull(reason), BidderRows.SetAside) is not [var finding])
            return this;
        Auction Without(Auction auction, int a)
        {
            int next = bidStarts[a];
            return picked.AsSpan(BidRange(a)).Contains(true)
                ? auction with
                {
                    Bidders = [.. auction.Bidders.Select(
                    bidder => bidder.HasBid && picked[next++] ? bidder with { Bid = double.NaN } : bidder)]
                }
                : auction;
        }
        return finding.Rows.Length < BidCount
            ? new BidData(Source, cleaned, [.. Auctions.Select(Without)], Report.Findings.Add(finding))
            : throw new BidDataException($"No bid is left to use. {finding}");
    }

    /// <summary>Leaves out the auctions in which a variable of these formulas is missing or not finite.</summary>
    /// <exception cref="BidDataException">A column is missing, or varies within so many auctions that it cannot describe them.</exception>
    public BidData KeepCompleteAuctions(params IEnumerable<Formula> formulas)
    {
        Formula[] all = [.. Require.NotNull(formulas)];
        var varying = all.SelectMany(formula => formula.Variables()).Select(ColumnNamed).Distinct().SelectMany(VariesWithin)
            .Where(finding => !Report.Findings.Any(old => old.Found == finding.Found));
        var data = new BidData(Source, cleaned, Auctions, Report.Findings.AddRange(varying));
        return data.KeepComplete(all, kept => kept.AuctionTable, (kept, lacks, reason) => kept.ExcludeAuctions(lacks, reason));
    }

    /// <summary>Sets aside the bids in whose rows a variable of these formulas is missing or not finite.</summary>
    public BidData KeepCompleteBids(params IEnumerable<Formula> formulas) =>
        KeepComplete(formulas, kept => kept.BidTable, (kept, lacks, reason) => kept.ExcludeBids(lacks, reason));

    /// <summary>
    /// Leaves out the auctions in which a variable of these formulas is missing or not finite for any listed firm, entrant or not.
    /// </summary>
    public BidData KeepCompleteBidders(params IEnumerable<Formula> formulas) => KeepComplete(
        formulas,
        kept => kept.BidderTable,
        (kept, lacks, reason) => kept.ExcludeAuctions(
            a => Enumerable.Range(kept.bidderStarts[a], kept.Auctions[a].Bidders.Length).Any(lacks), reason + " for some firm"));

    /// <summary>These data with a model's own finding in the report.</summary>
    public BidData WithFinding(DataFinding finding) => new(Source, cleaned, Auctions, Report.Findings.Add(Require.NotNull(finding)));

    private Column ColumnNamed(string name) => cleaned.Find(name)
        ?? (Roles.All.FirstOrDefault(role => Names.Key(role) == Names.Key(name)) is { } role
            ? throw RoleColumns.Missing(Source, role)
            : Source[name]);

    private BidData KeepComplete(
        IEnumerable<Formula> formulas, Func<BidData, Table> rows, Func<BidData, Func<int, bool>, string, BidData> exclude)
    {
        var data = this;
        foreach (var formula in Require.NotNull(formulas))
        {
            foreach (string name in formula.Variables())
                ColumnNamed(name);

            // Leaving rows out renumbers the rest, so the gaps are found afresh after each variable that has any.
            BidData before;
            do
            {
                before = data;
                foreach (var (variable, lacks) in new DesignBuilder(formula, rows(before)).Gaps())
                {
                    if ((data = exclude(before, lacks, $"in which {variable} is missing or not finite")) != before)
                        break;
                }
            }
            while (data != before);
            data = new DesignBuilder(formula, rows(data)).Findings().Aggregate(data, (known, finding) =>
                known.Report.Findings.Any(old => old.Found == finding.Found) ? known : known.WithFinding(finding));
        }
        return data;
    }

    private DataFinding[] VariesWithin(Column column)
    {
        // Dates may be spelt in ways that no number is, and numbers in more ways than one.
        double[]? numbers = column.IsText ? null : column.NumbersWherePossible();
        bool Varies(Auction auction) => auction.Rows.Length > 1 && auction.Rows.Where(row => !column.IsMissing(row))
            .Select(row => numbers is null ? (0, column.TextAt(row)) : (numbers[row], (string?)null)).Distinct().Skip(1).Any();
        int[] rows = [.. Auctions.Where(Varies).Select(auction => auction.RowNumber)];
        return rows.Length <= Math.Max(1, Auctions.Count(auction => auction.Rows.Length > 1) / 5)
            ? DataFinding.Of(rows, "auction", $"whose rows differ in {Names.Quote(column.Name)}", "the first value is used")
            : throw new BidDataException(
                Text.Of($"{Names.Quote(column.Name)} is used to describe auctions, but differs between the rows of {Text.Count(rows.Length, "auction")}, ")
                + Text.Of($"the first at row {rows[0]}. Use a column that has one value in each auction."));
    }
}
