namespace Auctions.Data;

/// <summary>Finds the totals among a firm's pay items, which would count them twice.</summary>
internal static class Subtotals
{
    // A row that is called a total may miss its items by this share: bidders make slips in adding up.
    private const double Misadded = 0.1;

    /// <summary>Each bid's rows, without those that total others.</summary>
    public static int[][] Remove(Table table, int[][] bids, double[] amounts, Findings findings)
    {
        // An item may equal the others by chance, so a total must also be called one, or lack a cell that the items have.
        bool IsCalled(int row, int[] rows) => table.Columns.Any(column => column.TextAt(row) is [> '9', ..] text
            && Summary.SaysTotal(text) && rows.Any(other => column.TextAt(other) != text));
        bool IsBare(int row, List<int> items) => table.Columns.Any(
            column => column.IsMissing(row) && items.Count > 1 && items.All(other => !column.IsMissing(other)));
        var unexplained = new List<int>();
        int[][] kept = Array.ConvertAll(bids, rows =>
        {
            List<int> items = [];
            foreach (int row in rows.Length > 1 ? rows : [])
            {
                // A total closes a run of the items above it, or heads all that follow.
                bool called = IsCalled(row, rows);
                List<int> others = row == rows[0] ? [.. rows.Skip(1).Where(other => !IsCalled(other, rows))] : items;
                double run = 0;
                double[] sums = [.. Enumerable.Reverse(others).Select(other => run += amounts[other])
                    .TakeLast(row == rows[0] ? 1 : others.Count)];
                bool exact = sums.Skip(row == rows[0] || called ? 0 : 1).Any(sum => Summary.Agree(amounts[row], sum));
                if (called ? sums.Any(sum => Math.Abs(amounts[row] / sum - 1) < Misadded) : exact && IsBare(row, others))
                {
                    findings.Add(row, "row",
                        exact ? "with a total of a firm's items" : "with a total that its items do not add up to",
                        "left out", isWarning: !exact);
                    continue;
                }

                if (called)
                {
                    findings.Add(row, "item", "called a total, but far from any sum of the items above",
                        "summed; remove it if it is one");
                }
                else if (others.Count > 1 && (row == rows[0] || row == rows[^1]) && Summary.Agree(amounts[row], sums[^1]))
                {
                    unexplained.Add(row);
                }

                items.Add(row);
            }

            return rows.Length > 1 ? [.. items] : rows;
        });
        foreach (int row in 2 * unexplained.Count > bids.Length ? unexplained : [])
        {
            findings.Add(
                row, "item", "equal to the firm's other items together", "summed; remove it if it is their total");
        }

        return kept;
    }
}
