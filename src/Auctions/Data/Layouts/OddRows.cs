namespace Auctions.Data;

/// <summary>
/// Points out rows that pass for bids but recur as no firm does. They may be an estimate, a reserve or a floor.
/// </summary>
internal static class OddRows
{
    private const int FewestAuctions = 8, SampleSize = 500, MostNames = 3;
    private const double Always = 0.95, Often = 0.5, AnyFirm = 0.75;

    public static IEnumerable<DataFinding> Find(Table table, int[][] auctions)
    {
        if (table.Find(Roles.Firm)?.Categories() is not var (firms, names))
            yield break;
        double[] bids = table[Roles.Bid].NumbersWherePossible();
        int[][] sample = [.. auctions.Take(SampleSize).Select(rows => Array.FindAll(rows, row => bids[row] > 0))
            .Where(rows => rows.Length > 1)];
        if (sample.Length < FewestAuctions)
            yield break;
        var counts = sample.SelectMany(rows => rows.Select(row => firms[row]).Distinct()).CountBy(firm => firm)
            .ToDictionary();
        int[] common = [.. counts.Keys.Where(firm => firm >= 0 && counts[firm] >= Often * sample.Length).Order()];
        int[] everywhere = Array.FindAll(common, firm => counts[firm] > Always * sample.Length);
        bool apart = everywhere.Length <= MostNames && everywhere.Length < counts.Count
            && common.Except(everywhere).All(firm => counts[firm] < AnyFirm * sample.Length);

        // In a list sorted by name or by amount, a real firm may always be at one end.
        bool OutOfOrder(int firm, Index end) =>
            sample.Where(rows => rows.Any(row => firms[row] == firm)).ToList() is var own
            && own.All(rows => firms[rows[end]] == firm)
            && own.All(rows => rows.Where(row => row != rows[end]).Select(row => bids[row]).ToList() is var rest
                && rest.SequenceEqual(rest.Order()))
            && own.Any(rows => rows.Length > 3 && bids[rows[end]] > rows.Min(row => bids[row])
                && bids[rows[end]] < rows.Max(row => bids[row]));
        foreach (int firm in
            common.Where(firm => (apart && everywhere.Contains(firm)) || OutOfOrder(firm, 0) || OutOfOrder(firm, ^1)))
        {
            string name = Names.Quote(names[firm]);
            yield return new(
                Text.Of($"{name} is in {counts[firm] / (double)sample.Length:0%} of the auctions, unlike other firms"),
                $"read as a bidder. If it is the estimate, set EstimateRow (--estimate-row {name}); if it is no "
                + $"bid, add it to IgnoredFirms (--ignore-firm {name})", []);
        }

        bool IsStranger(int row) => firms[row] < 0 || counts[firms[row]] == 1;
        foreach (var (end, word) in new[] { ((Index)0, "first"), (^1, "last") })
        {
            if (sample.Count(rows => IsStranger(rows[end])) > Always * sample.Length
                && sample.Average(rows => rows.Count(IsStranger)) < 1 + Often)
            {
                yield return new($"The {word} row of each auction names no firm that bids elsewhere",
                    $"read as a bid. If it is the estimate, set EstimateRow (--estimate-row {word})", []);
            }
        }
    }
}
