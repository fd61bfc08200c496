using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// The cold start: all groups stand at one cost c*(Y), and bid the expected second-lowest cost, which is exact when they are alike.
/// No bid can lie below c*(Y).
/// </summary>
internal sealed class PooledGuess
{
    private readonly List<(double Y, double Cost, double Margin)> table = [];
    private Contest contest = null!;

    /// <summary>Turns to a new problem. The table is built on first use, which a warm start may never come to.</summary>
    public void Reset(Contest problem)
    {
        contest = problem;
        table.Clear();
    }

    private void Build()
    {
        double lowest = double.PositiveInfinity, rivalsLowest = double.PositiveInfinity;
        foreach (var group in contest.Groups)
        {
            double low = double.IsFinite(group.Costs.Lower) ? group.Costs.Lower : group.Costs.Quantile(1e-14 * Math.Min(1, contest.End));
            lowest = Math.Min(lowest, low);
            if (contest.HasLoneBidder && group != contest.Groups[contest.Strongest])
                rivalsLowest = Math.Min(rivalsLowest, group.Costs.Quantile(1e-3));
        }

        table.Add((0, lowest, 0));
        Subdivide(contest.EndCost, contest.End, depth: 0);
        while (table[^1].Y < contest.End)
            table.Add((Math.Min(contest.End, 1 + 1.5 * table[^1].Y), contest.EndCost, 0));

        // Backwards through b' = (b - c*)(1 - Σ n_k y_k'²), as if c* were linear in Y. Over a long step its slope at the left counts most.
        Span<double> after = stackalloc double[contest.Groups.Length];
        double margin = contest.EndBid - contest.EndCost;
        for (int i = table.Count - 1; i >= 0; i--)
        {
            var (y, cost, _) = table[i];
            double total = 0, squares = 0, hazard = 0;
            for (int k = 0; k < after.Length; k++)
            {
                var point = contest.Groups[k].At(cost);
                double own = Math.Min(point.Y, y), rise = after[k] - own;
                hazard += contest.Groups[k].Bidders * point.Hazard;
                (total, squares, after[k]) = (total + contest.Groups[k].Bidders * rise, squares + contest.Groups[k].Bidders * rise * rise, own);
            }

            if (i + 1 < table.Count)
            {
                double decay = total > 1e-100 ? (table[i + 1].Y - y) * Math.Max(0, 1 - squares / (total * total)) : 0, kept = Math.Exp(-decay);
                double climb = table[i + 1].Cost - cost, local = (table[i + 1].Y - y) / (hazard * climb);
                climb *= local > 0 ? Math.Pow(Math.Clamp(local, 0.3, 3), decay / (decay + 3)) : 1;
                margin = margin * kept + climb * (decay < 1e-6 ? 1 : (1 - kept) / decay);
            }

            // A lone bidder's rivals stand at their own, higher costs, and its bid nears the limit like 1 / Y.
            double room = contest.HasLoneBidder ? Math.Max(0, cost + margin - Math.Max(cost, rivalsLowest)) : 0;
            double dip = room * 0.5 * (1 / (1 + y / 3) - (contest.LoneProfit > 0 ? 0 : 1 / (1 + contest.End / 3)));

            // No bid function climbs faster than its margin.
            if (i + 1 < table.Count && dip > 0)
                dip = Math.Clamp(cost + margin - (table[i + 1].Cost + table[i + 1].Margin - table[i + 1].Margin * (table[i + 1].Y - y)), 0, dip);
            table[i] = (y, cost, margin - dip);
        }
    }

    /// <summary>The pooled cost and its margin at Y. The cost is found to a small part of the margin.</summary>
    public (double Cost, double Margin) At(double y)
    {
        if (table.Count == 0)
            Build();
        int i = 1;
        while (i < table.Count - 1 && table[i].Y < y)
            i++;
        var (left, right) = (table[i - 1], table[i]);
        if (y >= right.Y || y <= left.Y)
            return y >= right.Y ? (right.Cost, right.Margin) : (left.Cost, left.Margin);

        double share = (y - left.Y) / (right.Y - left.Y), low = left.Cost, high = right.Cost, cost = low + share * (high - low);
        double near = 0.02 * (left.Margin + share * (right.Margin - left.Margin));
        var equation = new Level(contest, y, near);
        cost = Roots.Newton(ref equation, low, high, cost, "The pooled cost", width: 0.01 * near);
        share = right.Cost > left.Cost ? (cost - left.Cost) / (right.Cost - left.Cost) : share;
        return (cost, left.Margin + share * (right.Margin - left.Margin));
    }

    private void Subdivide(double cost, double y, int depth)
    {
        var (fromY, fromCost, _) = table[^1];
        bool wide = cost - fromCost > 0.3 * contest.Scale && depth < 6;
        if ((wide || y - fromY > 0.1 * Math.Min(1, contest.End) + 0.4 * fromY) && depth < 45)
        {
            double middle = (fromCost + cost) / 2;
            Subdivide(middle, Math.Min(y, contest.Total(middle).Y), depth + 1);
            Subdivide(cost, y, depth + 1);
        }
        else if (depth < 45 || y < contest.End)
        {
            table.Add((y, cost, 0));
        }
    }

    /// <summary>All groups together reach y, at a cost that is wanted to within <paramref name="near"/>.</summary>
    public readonly struct Level(Contest contest, double y, double near) : INewtonEquation
    {
        public NewtonStep At(double cost)
        {
            var (total, hazard) = contest.Total(cost);
            double next = cost + (y - total) / hazard;
            return new(total - y, next, Math.Abs(next - cost) < near && Math.Abs(y - total) < 0.1 * y);
        }
    }
}
