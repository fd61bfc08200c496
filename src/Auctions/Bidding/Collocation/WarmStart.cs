using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>Turns the solution of a nearby problem into a guide: stretched to the new far end, and lifted as the pooled cost has moved.</summary>
internal static class WarmStart
{
    public static bool TryAdapt(BidPath start, Contest contest, Mesh<Element> mesh)
    {
        var (old, groups) = (start.Contest, contest.Groups.Length);
        double stretch = contest.End / old.End;
        if (old.Groups.Length != groups || old.IsComplete != contest.IsComplete || old.HasLoneBidder != contest.HasLoneBidder || stretch is not (> 0.5 and < 2))
            return false;

        var pooled = start.PooledCosts;
        double lowest = start.Elements[0].LeftBid, leftLift = double.NaN;
        double mismatch = contest.EndBid - old.EndBid - (contest.EndCost - old.EndCost);
        Span<double> lifts = stackalloc double[Size];
        for (mesh.Count = 0; mesh.Count < start.Elements.Length; mesh.Count++)
        {
            var element = mesh.Next();
            element.CopyFrom(start.Elements[mesh.Count], groups);
            (element.Start, element.Length) = (element.Start * stretch, element.Length * stretch);
            double cost = pooled[mesh.Count], lift = double.IsNaN(leftLift) ? 0 : leftLift;
            lift = mesh.Count == pooled.Length - 1 ? contest.EndCost - cost : PooledCost(contest, element.End, cost + lift, 0.01 * element.Margin) - cost;
            leftLift = double.IsNaN(leftLift) ? lift : leftLift;

            // What the far bid has moved beyond its cost is spread back in proportion to the bids.
            double Raised(double bid) => old.EndBid > lowest ? bid + mismatch * (bid - lowest) / (old.EndBid - lowest) : bid + mismatch;
            double leftBid = element.LeftBid, rise = element.RightBid - leftBid;
            for (int i = 0; i < Size; i++)
            {
                double share = rise > 0 ? Math.Clamp((element.Bids[i] - leftBid) / rise, 0, 1) : Nodes[i], own = leftLift + share * (lift - leftLift);
                (element.Bids[i], lifts[i]) = (Raised(element.Bids[i]) + own, own);
            }

            for (int k = 0; k < groups; k++)
            {
                Span<double> costs = element.Costs(k), y = element.Y(k);
                for (int i = 0; i < Size; i++)
                    (costs[i], y[i]) = (costs[i] + lifts[i], y[i] * stretch);
                element.LeftY[k] *= stretch;
            }

            (element.RightBid, leftLift) = (Raised(element.RightBid) + lift, lift);
            if (!double.IsFinite(lift))
                return false;
        }

        return true;
    }

    /// <summary>The cost at which all groups together reach Y, by Newton's method from a guess.</summary>
    public static double PooledCost(Contest contest, double y, double guess, double near)
    {
        double low = double.NegativeInfinity, high = contest.EndCost, cost = guess < high ? guess : high - near, reach = 100 * near;
        for (int iteration = 0; iteration < 100 && high - low > near; iteration++)
        {
            var (total, hazard) = contest.Total(cost);
            (low, high) = total < y ? (cost, high) : (low, cost);
            double next = cost + (y - total) / hazard;
            if (Math.Abs(next - cost) < near && Math.Abs(y - total) < 0.1 * y)
                return Math.Min(next, high);
            cost = next > low && next < high && next > cost - 10 * contest.Scale ? next : double.IsFinite(low) ? (low + high) / 2 : cost - (reach *= 2);
        }

        return cost;
    }
}
