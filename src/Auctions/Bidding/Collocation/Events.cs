using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>Finds where, as a share of a solved element, a group should have stopped or started bidding.</summary>
internal static class Events
{
    public static (double At, int Group)? FirstExit(LinearisedElement element, Contest contest, double tolerance)
    {
        (double At, int Group)? first = null;
        for (int k = 0; k < contest.Groups.Length; k++)
        {
            if (!element.IsActive(k) || (element.Edge == Edge.Exit && element.EdgeGroup == k))
                continue;
            var piece = contest.Groups[k].Pieces[element.Stages[k] / 2];
            double right = element.RightY(k), snap = Front.Snap(element, tolerance);
            if (piece.HighCost < contest.TopBid && Math.Max(right, element.Y(k)[Size - 1]) > piece.HighY + snap)
            {
                double at = Crossing(element.LeftY[k], element.Y(k), right, piece.HighY);
                first = first is null || at < first.Value.At ? (at, k) : first;
            }
        }

        return first;
    }

    public static (double At, int Group)? FirstEntry(LinearisedElement element, Front front)
    {
        int next = front.NextWaiting();
        if (next < 0)
            return null;
        double lowest = front.PieceOf(next)!.Value.LowCost;

        // The waiting groups' cost b - db/dY is no better than the slope, whose error follows from the jump in b.
        var costs = element.Costs(next);
        double left = Dot(AtLeft, costs), right = Dot(AtRight, costs), near = 1e-7 * element.Margin;
        double doubt = (30 * Math.Abs(Rise(AtRight, element.Bids, element.RightBid)) + 1e-13 * Math.Abs(element.RightBid)) / element.Length;
        if (right <= lowest + doubt + near || (element.Edge == Edge.Entry && element.EdgeGroup == next))
            return null;
        return (left >= lowest - near || costs[0] >= lowest + near && left >= costs[0] ? 0 : Crossing(left, costs, right, lowest), next);
    }

    private static double Crossing(double left, ReadOnlySpan<double> values, double right, double level)
    {
        var (from, before) = (0.0, left);
        for (int i = 0; i <= Size; i++)
        {
            var (to, value) = i < Size ? (Nodes[i], values[i]) : (1, right);
            if (value > level)
                return from + (to - from) * Math.Clamp((level - before) / (value - before), 0, 1);
            (from, before) = (to, value);
        }

        return 1;
    }
}
