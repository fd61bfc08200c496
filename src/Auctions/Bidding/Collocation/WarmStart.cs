using Auctions.Numerics;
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

    /// <summary>
    /// The cost at which all groups together reach Y, from a guess. NaN if not found, which rules out the warm start.
    /// </summary>
    public static double PooledCost(Contest contest, double y, double guess, double near)
    {
        double cost = guess < contest.EndCost ? guess : contest.EndCost - near;
        var equation = new OpenLevel(contest, new(contest, y, near), reach: 100 * near);
        return Roots.TryNewton(ref equation, double.NegativeInfinity, contest.EndCost, ref cost, near, mostSteps: 100)
            ? cost
            : double.NaN;
    }

    // No lower bound is known at first. Until one is, a step that is of no use gives way to a stride down, which doubles.
    private struct OpenLevel(Contest contest, PooledGuess.Level level, double reach) : INewtonEquation
    {
        private bool bounded;

        public NewtonStep At(double cost)
        {
            var step = level.At(cost);
            bounded |= step.Excess < 0;
            if (step.Settled)
                return step with { Next = Math.Min(step.Next, contest.EndCost) };
            bool useful = step.Next > cost - 10 * contest.Scale && step.Next != cost;
            return useful ? step : step with { Next = bounded ? double.NaN : cost - (reach *= 2) };
        }
    }
}
