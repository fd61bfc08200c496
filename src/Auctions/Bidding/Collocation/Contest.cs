using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>The y between which a group's bids must meet the tolerance however steep they are, and its y at a reserve that binds.</summary>
internal readonly record struct YRange(double Low, double High, double AtReserve);

/// <summary>
/// An auction in the solver's form: the lowest bid wins, and nobody is preferred. It fixes the far end of the problem, where
/// Y = Σ n_k y_k stops and the bid is pinned.
/// </summary>
internal sealed class Contest
{
    // exp(-y) underflows at 745.
    private const double DeepestY = 500;

    // Bids are promised for all but 0.1% of costs at each end. The estimate of their error averages between nodes, so it looks further.
    private const double Fringe = 3e-4;

    // A share of costs that the tightest tolerance would not miss.
    private const double Sliver = 1e-12;

    /// <summary>Bids are followed until the best chance of winning has fallen to exp(-<paramref name="depth"/>), or few costs are left.</summary>
    public Contest(CostCurve[] groups, double reserve, double tolerance, double depth)
    {
        (Groups, Reserve, Depth) = (groups, reserve, depth);
        double spread = 0, lowest = double.PositiveInfinity, top = double.PositiveInfinity;
        for (int k = 0; k < groups.Length; k++)
        {
            var costs = groups[k].Costs;
            spread += (costs.Quantile(0.9) - costs.Quantile(0.1)) / groups.Length;
            lowest = Math.Min(lowest, costs.Lower);
            if (groups[k].Presence == 1 && groups[k].Pieces[^1].HighCost < top)
                (top, Strongest) = (groups[k].Pieces[^1].HighCost, k);
        }

        Scale = reserve > lowest ? Math.Min(spread, reserve - lowest) : spread;
        TopCost = TopBid = Math.Min(top, reserve);
        (EndCost, EndBid) = (reserve, reserve);
        Ranges = new YRange[groups.Length];
        for (int k = 0; k < groups.Length; k++)
        {
            double bidding = groups[k].Presence * groups[k].Costs.Cdf(reserve);
            Ranges[k] = new(Fringe * bidding, -Elementary.Log1p((Fringe - 1) * bidding), reserve < top ? groups[k].Reach(reserve) : double.NaN);
        }

        // Costs that were truncated at the reserve may pass it by rounding, once a preference has scaled them.
        bool endsAtReserve = top <= reserve + CostCurve.Rounding * Math.Abs(reserve)
            && Strongest >= 0 && groups[Strongest].Costs.Survival(reserve) < Sliver;
        if (reserve < top && !endsAtReserve && Array.TrueForAll(groups, group => group.At(reserve).Y <= DeepestY) && RivalsY(reserve) <= depth)
            (End, IsComplete) = (groups.Zip(Ranges, (group, range) => group.Bidders * range.AtReserve).Sum(), true);
        else
            CutTail(top, tolerance, depth);
    }

    public CostCurve[] Groups { get; }

    /// <summary>The highest bid allowed; infinity for none.</summary>
    public double Reserve { get; }

    public double Depth { get; }

    /// <summary>The spread of costs, against which errors in bids are measured.</summary>
    public double Scale { get; }

    public YRange[] Ranges { get; }

    /// <summary>The last Y. The chance that nobody bids below b(Y) is exp(-Y).</summary>
    public double End { get; private set; }

    /// <summary>The bid at the last Y, and the cost at which all groups together would reach that Y.</summary>
    public double EndBid { get; private set; }

    public double EndCost { get; private set; }

    /// <summary>The group that has gone furthest where a tail is cut, and whose best bid there is <see cref="EndBid"/>.</summary>
    public int Leader { get; private set; }

    /// <summary>Whether <see cref="End"/> is the reserve itself. If not, somebody is sure to bid, and a negligible tail lies beyond.</summary>
    public bool IsComplete { get; }

    /// <summary>The highest bid that can win.</summary>
    public double TopBid { get; private set; }

    /// <summary>Of the groups that are always present, the one with the lowest top cost; and that cost, capped by the reserve.</summary>
    public int Strongest { get; } = -1;

    public double TopCost { get; }

    /// <summary>Whether a single bidder's highest cost lies below the top bid, so that it earns a profit at every cost.</summary>
    public bool HasLoneBidder => TopBid > TopCost;

    /// <summary>
    /// The profit of a lone bidder at its top cost, which is the most that it can make against rivals who bid their costs. If it
    /// is above 0, the far condition is that the last bid earns it, and <see cref="EndBid"/> is only a guess.
    /// </summary>
    public double LoneProfit { get; private set; }

    /// <summary>The bid that earns <see cref="LoneProfit"/> when the lone bidder's rivals have reached a total y.</summary>
    public double IndifferentBid(double rivalsY) => TopCost + LoneProfit * Math.Exp(rivalsY);

    /// <summary>The number of a group's bidders that are rivals of the strongest bidder.</summary>
    public int RivalsIn(int group) => Groups[group].Bidders - (group == Strongest ? 1 : 0);

    /// <summary>Y and dY/dc if all groups stood at one cost, leaving out one bidder of group <paramref name="without"/>.</summary>
    public (double Y, double Hazard) Total(double cost, int without = -1)
    {
        double y = 0, hazard = 0;
        for (int k = 0; k < Groups.Length; k++)
        {
            int count = Groups[k].Bidders - (k == without ? 1 : 0);
            if (count > 0 && cost > Groups[k].Costs.Lower)
            {
                var point = Groups[k].At(cost);
                (y, hazard) = (y + count * point.Y, hazard + count * point.Hazard);
            }
        }

        return (y, hazard);
    }

    // Minus the log of the best chance of winning, if all stood at one cost.
    private double RivalsY(double cost)
    {
        double total = 0, largest = 0;
        foreach (var group in Groups)
        {
            double y = Math.Min(group.At(cost).Y, 1e4);
            (total, largest) = (total + group.Bidders * y, Math.Max(largest, y));
        }

        return total - largest;
    }

    // The far condition is forgotten as fast as the chance of winning falls, so the tail is cut where few costs are left.
    // A lone bidder's chance does not fall, and its bid nears the limit only like 1 / Y: there the profit is pinned instead.
    private void CutTail(double top, double tolerance, double depth)
    {
        double closest = 1e-7 * Scale + (double.IsFinite(TopCost) ? 1e-10 * Math.Abs(TopCost) : 0), deepest = double.PositiveInfinity;
        foreach (var group in Groups)
            deepest = group.Presence == 1 ? Math.Min(deepest, group.CostAt(DeepestY)) : deepest;

        if (top < Reserve && Total(top, Strongest).Y < Math.Min(depth, DeepestY) && MonopolyBid(Strongest, top) is var limit && limit > top + 10 * closest)
        {
            (TopBid, EndBid, EndCost) = (limit, limit, top);
            double rivals = Total(limit, Strongest).Y, near = 0.1 * tolerance * Scale + 1e-15 * Math.Abs(top);
            if (deepest > top - near)
            {
                (LoneProfit, End) = ((limit - top) * Math.Exp(-rivals), rivals + Math.Clamp(Groups[Strongest].At(top - near).Y, 25, DeepestY));
                return;
            }

            EndCost = deepest;
        }
        else
        {
            double covered = Covering(Math.Min(1e-5, 10 * tolerance));

            // With one rival the chance of winning falls no faster than the share of costs left, so a long tail is followed further.
            if (covered < TopCost - 0.01 * Scale && RivalsY(covered) < -Math.Log(0.05 * tolerance))
                covered = Covering(Math.Clamp(0.05 * tolerance, 1e-10, 1e-6));
            EndCost = Math.Min(Math.Min(covered, deepest), TopCost - closest);
        }

        if (RivalsY(EndCost) > depth)
            EndCost = Roots.Find(cost => Math.Log(RivalsY(cost) / depth), Groups.Min(group => group.Costs.Quantile(1e-6)), EndCost, 1e-3 * closest);
        Leader = Enumerable.Range(0, Groups.Length).MaxBy(k => Groups[k].At(EndCost).Y);
        End = Total(EndCost).Y;
        EndBid = Total(EndCost, Leader).Y > 9 ? NearbyBid(Leader, EndCost) : MonopolyBid(Leader, EndCost);
    }

    // The cost that leaves at most this share of any group's costs below the top cost.
    private double Covering(double share)
    {
        double covered = double.NegativeInfinity;
        foreach (var group in Groups)
        {
            double beyond = group.Costs.Survival(TopCost), left = (1 - beyond) * share;
            covered = beyond + left < 1 ? Math.Max(covered, group.Costs.UpperQuantile(beyond + left)) : covered;
        }

        return covered;
    }

    // The first b at which (b - cost) × the rivals' hazard reaches 1, to two digits of the margin.
    private double NearbyBid(int group, double cost)
    {
        double margin = Math.Min(Math.Min(0.25 / Total(cost).Hazard, Scale), (TopBid - cost) / 4), low = cost;
        while (cost + margin < TopBid && Rises(group, cost, cost + margin))
            (low, margin) = (cost + margin, 2 * margin);
        return Peak(group, cost, low, Math.Min(cost + margin, TopBid), steps: 7);
    }

    /// <summary>The best bid against rivals who bid their costs, over all peaks of the profit.</summary>
    public double MonopolyBid(int group, double cost)
    {
        var grid = new List<double> { Reserve };
        for (double margin = 1e-9 * Scale; margin < 1e9 * Scale; margin *= margin > 0.02 * Scale && margin < 10 * Scale ? 1.1 : 1.5)
            grid.Add(cost + margin);
        foreach (var rival in Groups)
        {
            // The slope of the profit may change sign at a kink, so both sides are looked at.
            foreach (double kink in rival.Pieces.SelectMany(piece => new[] { piece.LowCost, piece.HighCost }))
                grid.AddRange([kink - 1e-10 * Scale, kink, kink + 1e-10 * Scale]);
            grid.AddRange(Enumerable.Range(1, 15).Select(i => rival.Costs.Quantile(i / 16.0)));
        }

        double best = cost, most = double.NegativeInfinity, before = cost;
        bool rising = true;
        foreach (double bid in grid.Where(bid => bid > cost && bid <= Reserve && double.IsFinite(bid)).Distinct().Order())
        {
            var (y, hazard) = Total(bid, group);
            bool rises = (bid - cost) * hazard < 1;
            if (rising && !rises)
                Consider(Peak(group, cost, before, bid, steps: 60));
            Consider(bid);
            (rising, before) = (rises, bid);
            if (y > DeepestY)
                break;
        }

        return best > cost + 1e8 * Scale && best < Reserve
            ? throw new SolverException("Bids have no upper limit, because the rivals' costs have too heavy an upper tail. Set a reserve.")
            : best;

        void Consider(double bid)
        {
            double logProfit = Math.Log(bid - cost) - Total(bid, group).Y;
            (best, most) = logProfit > most ? (bid, logProfit) : (best, most);
        }
    }

    private bool Rises(int group, double cost, double bid) => (bid - cost) * Total(bid, group).Hazard < 1;

    // A set number of bisections, which gives the digits that the caller needs and always ends where profit still rises.
    private double Peak(int group, double cost, double low, double high, int steps)
    {
        if (!double.IsFinite(high))
            throw new SolverException("Bids have no upper limit, because the rivals' costs have too heavy an upper tail. Set a reserve.");
        for (int step = 0; step < steps; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Rises(group, cost, middle) ? (middle, high) : (low, middle);
        }

        return low;
    }
}
