using static Auctions.Bidding.Collocation.Basis;
using static Auctions.Bidding.Collocation.LinearisedElement;

namespace Auctions.Bidding.Collocation;

/// <summary>The size of a Newton step and the error that it is likely to leave, in units of tolerance, and its largest share of a margin.</summary>
internal readonly record struct StepSize(double Size, double Remainder, double Relative, bool KeepsOrder);

/// <summary>
/// The Newton step of the whole problem. After a march every element is solved, but b jumps between them. A sweep from the far
/// end finds the change of each left bid as an affine function of the entering y_k (a Riccati recursion), and a sweep back applies it.
/// </summary>
internal static class Correction
{
    /// <summary>Writes the corrected solution to <paramref name="result"/>.</summary>
    public static StepSize Apply(Mesh<LinearisedElement> mesh, Contest contest, Mesh<Element> result)
    {
        bool anchors = false;
        for (int e = 0; e < mesh.Count; e++)
        {
            (mesh[e].Shift, mesh[e].IsAnchored) = (0, e < mesh.Count - 1 && IsSharp(mesh[e]));
            anchors |= mesh[e].IsAnchored;
        }

        double loose = 0;
        if (anchors)
        {
            SweepBack(mesh, contest);
            SweepForward(mesh, contest, result);
            loose = SpreadShifts(mesh, result);
        }

        SweepBack(mesh, contest);
        var size = SweepForward(mesh, contest, result);
        return size with { Remainder = Math.Max(size.Remainder, loose) };
    }

    // A group that has all but stopped bidding before its exit leaves no kink, and its y no longer says where the exit is.
    private static bool IsSharp(Element element) => element.Edge == Edge.Entry
        || (element.Edge == Edge.Exit && element.RightY(element.EdgeGroup) - element.Y(element.EdgeGroup)[Size - 1] > 1e-5 * element.Length);

    // Mesh points crowd around exits and entries, so they move with them. An entry that would overtake a neighbour is left to the next march.
    private static double SpreadShifts(Mesh<LinearisedElement> mesh, Mesh<Element> moved)
    {
        double loose = 0, fromY = 0, fromShift = 0;
        for (int e = 0, from = 0; e < mesh.Count; e++)
        {
            var element = mesh[e];
            if (!element.IsAnchored && e < mesh.Count - 1)
                continue;
            double shift = element.IsAnchored ? moved[e].End - element.End : 0;
            if (element.IsAnchored && element.Edge == Edge.Entry)
            {
                int next = e + 1;
                while (next < mesh.Count - 1 && !mesh[next].IsAnchored)
                    next++;
                double nextShift = mesh[next].IsAnchored ? moved[next].End - mesh[next].End : 0;
                if (!(Math.Abs(shift - fromShift) < 0.7 * (element.End - fromY) && shift - nextShift < 0.7 * (mesh[next].End - element.End)))
                {
                    (element.IsAnchored, loose) = (false, Math.Max(loose, Math.Abs(shift) * (1e-4 + Math.Abs(shift)) * element.Care / element.YUnit));
                    continue;
                }
            }

            for (; from <= e; from++)
                mesh[from].Shift = fromShift + (shift - fromShift) * (mesh[from].End - fromY) / (element.End - fromY);
            (fromY, fromShift) = (element.End, shift);
        }

        return loose;
    }

    private static void SweepBack(Mesh<LinearisedElement> mesh, Contest contest)
    {
        var curves = contest.Groups;
        int groups = curves.Length;
        Span<double> edge = stackalloc double[Terms], join = stackalloc double[Terms], left = stackalloc double[Terms];
        Span<double> edgeY = stackalloc double[groups], joinY = stackalloc double[groups], gains = stackalloc double[groups];
        double target = FarCondition(mesh[mesh.Count - 1], contest, gains);
        for (int e = mesh.Count - 1; e >= 0; e--)
        {
            // The right bid must meet the next element's left bid, which is target + gains · (change of the y between them).
            var element = mesh[e];
            join.Clear();
            (join[One], join[Right]) = (element.RightBid - target, 1);
            for (int k = 0; k < groups; k++)
            {
                joinY[k] = element.IsActive(k) ? -gains[k] * element.Outflow(k)[Entering] : 0;
                edgeY[k] = element.IsActive(k) && !element.IsAnchored ? curves[k].Bidders : 0;
                join[One] -= gains[k] * element.Gaps[k];
                if (element.IsActive(k))
                    Block.Add(join, -gains[k], element.Outflow(k));
            }

            element.Reduce(join, joinY);
            if (element.IsAnchored)
                element.EdgeCondition(curves, edge, edgeY);
            else
                (edge[One], edge[Step], edge[Right]) = (-element.Shift, 1, 0);

            AtLeft.CopyTo(left);
            (left[One], left[Step], left[Right]) = (0, 0, 1);
            gains.Clear();
            element.Reduce(left, gains);

            double inverse = 1 / (edge[Step] * join[Right] - edge[Right] * join[Step]);
            for (int k = 0; k <= groups; k++)
            {
                var (a, b) = k < groups ? (edgeY[k], joinY[k]) : (edge[One], join[One]);
                element.StepRule[k] = (b * edge[Right] - a * join[Right]) * inverse;
                element.BidRule[k] = (a * join[Step] - b * edge[Step]) * inverse;
                double effect = left[Step] * element.StepRule[k] + left[Right] * element.BidRule[k];
                if (k < groups)
                    gains[k] += effect;
                else
                    target = element.LeftBid + left[One] + effect;
            }
        }
    }

    private static double FarCondition(Element last, Contest contest, Span<double> gains)
    {
        if (contest.LoneProfit == 0)
            return contest.EndBid;
        double rivals = 0;
        for (int k = 0; k < gains.Length; k++)
            rivals += contest.RivalsIn(k) * last.RightY(k);
        double bid = contest.IndifferentBid(rivals);
        for (int k = 0; k < gains.Length; k++)
            gains[k] = contest.RivalsIn(k) * (bid - contest.TopCost);
        return bid;
    }

    private static StepSize SweepForward(Mesh<LinearisedElement> mesh, Contest contest, Mesh<Element> result)
    {
        var curves = contest.Groups;
        int groups = curves.Length;
        Span<double> change = stackalloc double[Terms], entering = stackalloc double[groups];
        result.CopyFrom(mesh, groups);
        double size = 0, remainder = 0, relative = 0;
        bool ordered = true;
        for (int e = 0; e < mesh.Count; e++)
        {
            var (element, moved) = (mesh[e], result[e]);
            (change[One], change[Step], change[Right]) = (1, element.StepRule[groups], element.BidRule[groups]);
            for (int k = 0; k < groups; k++)
            {
                entering[k] = element.IsActive(k) ? entering[k] : 0;
                change[Step] += element.StepRule[k] * entering[k];
                change[Right] += element.BidRule[k] * entering[k];
                moved.LeftY[k] += entering[k];
                moved.Start += curves[k].Bidders * entering[k];
            }

            element.Complete(change, entering);
            moved.Length += change[Step];
            moved.RightBid += change[Right];
            double bidMove = 0, yMove = 0;
            for (int i = 0; i < Size; i++)
            {
                moved.Bids[i] += change[i] + change[Right];
                bidMove = Math.Max(bidMove, Math.Abs(change[i] + change[Right]));
            }

            for (int k = 0; k < groups; k++)
            {
                if (!element.IsActive(k))
                    continue;
                change[Entering] = entering[k];
                Span<double> costs = moved.Costs(k), y = moved.Y(k);
                for (int i = 0; i < Size; i++)
                {
                    var along = element.Along(k, i, element.Response(k, i, change));
                    (costs[i], y[i]) = (costs[i] + along.Cost, y[i] + along.Y);
                }

                entering[k] = Block.Dot(element.Outflow(k), change);
                yMove = Math.Max(yMove, Math.Abs(entering[k]));
                entering[k] += element.Gaps[k];
            }

            moved.FillWaiting(groups);
            double own = Math.Max(bidMove / Math.Max(element.BidUnit, contest.Scale), yMove * element.Care / element.YUnit), share = bidMove / element.Margin;
            (size, relative) = (Math.Max(size, own), Math.Max(relative, share));
            element.Remainder = own * Math.Min(1, Math.Max(share, yMove / (Math.Min(1, contest.End) + element.Start)));
            if (element.Edge == Edge.Exit && !element.IsAnchored)
                element.Remainder = Math.Max(element.Remainder, AtLooseExit(element, moved, contest));
            remainder = Math.Max(remainder, element.Remainder);

            // An error that came from the guess says nothing about the mesh.
            moved.Error = share > 0.03 && element.Start > 3 ? 0 : moved.Error;
            ordered &= moved.Length > 0;
        }

        return new(size, remainder, relative, ordered);
    }

    // The step treats the cost curve as straight, which it is not where it ends: y cannot pass the end, and c bends as it nears it.
    private static double AtLooseExit(LinearisedElement element, Element moved, Contest contest)
    {
        int k = element.EdgeGroup;
        double last = element.Costs(k)[Size - 1], slide = Math.Abs(moved.Costs(k)[Size - 1] - last);
        double room = Math.Abs(contest.Groups[k].Pieces[element.Stages[k] / 2].HighCost - last);
        return Math.Max(
            Math.Abs(moved.RightY(k) - element.RightY(k)) / ElementSolver.YUnit(element, contest.Groups[k]),
            0.1 * slide * (slide < room ? slide / room : 1) / Math.Max(element.BidUnit, contest.Scale));
    }
}
