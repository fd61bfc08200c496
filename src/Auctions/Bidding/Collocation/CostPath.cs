using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// Which of a group's costs bids where on the mesh. Within an element costs are placed by c + θ y, which rises steadily whether the
/// density is thin or steep, where y or c alone would stall.
/// </summary>
internal sealed class CostPath
{
    // Costs that hold less probability than this may be skipped at a mesh point, and share its bid.
    private const double Negligible = 1e-11;
    private readonly CostCurve curve;
    private readonly Segment[] segments;

    public CostPath(CostCurve curve, int group, Element[] elements, Contest contest)
    {
        (this.curve, segments) = (curve, new Segment[elements.Length]);
        Span<double> series = stackalloc double[Size + 1], y = stackalloc double[Size + 1];
        var reached = new CurvePoint(double.NegativeInfinity, 0, 0);
        for (int e = 0; e < elements.Length; e++)
        {
            var element = elements[e];
            var costs = element.Costs(group);
            int stage = element.Stages[group];
            double left = Dot(AtLeft, costs), right = Dot(AtRight, costs), theta = 0;
            bool jumps = e == 0 || elements[e - 1].Edge == Edge.Exit || elements[e - 1].Stages[group] != stage;
            CurvePoint from = reached, to;
            ToSeries(costs, costs[0], 0, series);

            // Outside the support the curve is flat, and places the costs that would bid here if there were any.
            var piece = stage / 2 < curve.Pieces.Length ? curve.Pieces[stage / 2] : new(double.PositiveInfinity, 0, 0, 0);
            if (element.IsActive(group))
            {
                // Rivals feel an error in y at first order, so y leads wherever it rises by far more than its own error.
                ToSeries(element.Y(group), element.LeftY[group], -1, y);
                theta = element.Theta * Math.Clamp(Ramp.LowestSlope(y) / (10 * Math.Abs(y[Size]) + 1e-15 * element.LeftY[group] + 1e-300), 1, 1e5);
                for (int n = 0; n <= Size; n++)
                    series[n] += theta * y[n];
                var start = Locate(piece, left, element.LeftY[group], theta);
                from = start.Cost > reached.Cost && (jumps || start.Y - reached.Y < Negligible) ? start : reached;
                to = Locate(piece, right, element.RightY(group), theta);
            }
            else
            {
                bool enters = element.Edge == Edge.Entry && element.EdgeGroup == group;
                from = jumps && left > reached.Cost ? curve.At(Math.Min(left, piece.LowCost)) : reached;
                to = curve.At(enters ? piece.LowCost : Math.Min(right, piece.LowCost));
            }

            if (to.Cost > contest.TopBid || (e == elements.Length - 1 && contest.IsComplete && piece.HighCost >= contest.TopBid && element.IsActive(group)))
                to = curve.At(contest.TopBid);
            reached = to.Cost > from.Cost || (to.Cost == from.Cost && to.Y > from.Y) ? to : from;
            segments[e] = new(from, reached, theta, piece, new Ramp(series));
        }
    }

    /// <summary>The cost that bids at the far end.</summary>
    public double LastCost => segments[^1].To.Cost;

    /// <summary>The element in which a cost bids, and where in it; null beyond the far end.</summary>
    public (int Element, double T)? Find(double cost)
    {
        double y = curve.At(cost).Y;
        int low = 0, high = segments.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            var end = segments[middle].To;
            (low, high) = end.Cost > cost || (end.Cost == cost && y < double.PositiveInfinity) ? (low, middle) : (middle + 1, high);
        }

        if (low == segments.Length)
            return null;
        var (from, to, theta, _, ramp) = segments[low];
        double Place(double c, double level) => c - from.Cost + (theta > 0 ? theta * (level - from.Y) : 0);
        return (low, cost <= from.Cost ? 0 : ramp.Invert(Place(cost, y) / Place(to.Cost, to.Y)));
    }

    /// <summary>The point that bids at t in an element, with dy/dt in place of the hazard.</summary>
    public CurvePoint At(int element, double t)
    {
        var (from, to, theta, piece, ramp) = segments[element];
        var (share, slope) = ramp.At(t);
        double cost = from.Cost + share * (to.Cost - from.Cost);
        if (theta == 0)
            return curve.At(cost) with { Hazard = 0 };
        var point = Locate(piece, cost, from.Y + share * (to.Y - from.Y), theta);
        return point with { Hazard = Math.Max(0, slope) * (to.Cost - from.Cost + theta * (to.Y - from.Y)) / (theta + 1 / point.Hazard) };
    }

    private CurvePoint Locate(in Piece piece, double cost, double y, double theta)
    {
        var point = curve.Locate(piece, cost, y, theta, 0);
        return point with { Y = Math.Clamp(point.Y, piece.LowY, piece.HighY) };
    }

    private sealed record Segment(CurvePoint From, CurvePoint To, double Theta, Piece Piece, Ramp Ramp);
}
