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

    // A piece that ends in this share of the spread with next to no probability is thin, however briskly it was bid.
    private const double EmptyStretch = 0.1;
    private readonly CostCurve curve;
    private readonly Segment[] segments;

    public CostPath(CostCurve curve, int group, Element[] elements, Contest contest)
    {
        this.curve = curve;
        segments = new Segment[elements.Length];
        for (var (e, floor) = (0, double.NegativeInfinity); e < elements.Length; e++)
        {
            segments[e] = elements[e].IsActive(group) ? Active(elements[e], group) : Waiting(elements[e], group, floor);

            // The costs of a waiting group are rough, and may not displace those that it has really bid.
            if (e + 1 < elements.Length && elements[e].IsActive(group) && !elements[e + 1].IsActive(group))
            {
                bool early = elements[e + 1].Stages[group] < elements[e].Stages[group], thin = segments[e].Theta == elements[e].Theta;
                double reached = segments[e].To.Cost, held = Math.Min(reached, curve.CostAt(segments[e].To.Y - 1e-9));
                floor = early ? floor : thin || reached - held > EmptyStretch * contest.Scale ? held : reached;
            }
        }

        var top = curve.At(contest.TopBid);
        var last = segments[^1];
        if (contest.IsComplete && last.Piece.HighCost >= top.Cost && last.Theta > 0 && top.Cost - last.To.Cost < 0.05 * (last.To.Cost - last.From.Cost))
            segments[^1] = last with { To = top };

        // Where the density is thin, an error in y that no rival could feel is a large one in a short element's costs.
        // So the elements claim their costs longest first, each between the claims of those before it.
        var placed = new bool[elements.Length];
        foreach (int e in Enumerable.Range(0, elements.Length).OrderByDescending(e => elements[e].Length))
        {
            int before = Array.LastIndexOf(placed, true, e), after = Array.IndexOf(placed, true, e);
            var ceiling = after < 0 ? top : segments[after].From;
            var from = Lower(before < 0 ? segments[e].From : Higher(segments[e].From, segments[before].To), ceiling);
            (segments[e], placed[e]) = (segments[e] with { From = from, To = Lower(Higher(segments[e].To, from), ceiling) }, true);
        }

        // Costs that fall between two claims all make one bid, which is right only after a jump or if they are very few.
        for (int e = 1; e < elements.Length; e++)
        {
            bool jumps = elements[e - 1].Edge == Edge.Exit || elements[e - 1].Stages[group] != elements[e].Stages[group];
            if (!jumps && segments[e].From.Y - segments[e - 1].To.Y > Negligible)
                segments[e] = segments[e] with { From = segments[e - 1].To };
        }
    }

    /// <summary>The cost that bids at the far end.</summary>
    public double LastCost => segments[^1].To.Cost;

    public double LastY => segments[^1].To.Y;

    /// <summary>θ, given the least dy/dt. Rivals feel an error in y at first order, so y leads wherever it rises by far more than its own error.</summary>
    public static double Weight(Element element, int group, double lowestSlope, double yError)
    {
        double steadiness = lowestSlope / (yError + 1e-9 * element.Length + 1e-16 * element.LeftY[group]);
        return element.Theta * (steadiness > 300 ? Math.Min(steadiness / 10, 1e5) : 1);
    }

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

    // Under an infinite density, points that differ much in y have one cost but for rounding, which must not decide
    // their order.
    private static bool HaveOneCost(CurvePoint a, CurvePoint b) =>
        Math.Abs(a.Cost - b.Cost) <= CostCurve.Rounding * Math.Min(Math.Abs(a.Cost), Math.Abs(b.Cost)) || a.Cost == b.Cost;

    private static CurvePoint Lower(CurvePoint a, CurvePoint b) =>
        HaveOneCost(a, b) ? (a.Y <= b.Y ? a : b) with { Cost = Math.Min(a.Cost, b.Cost) } : a.Cost < b.Cost ? a : b;

    private static CurvePoint Higher(CurvePoint a, CurvePoint b) =>
        HaveOneCost(a, b) ? (a.Y <= b.Y ? b : a) with { Cost = Math.Max(a.Cost, b.Cost) } : a.Cost < b.Cost ? b : a;

    private Segment Active(Element element, int group)
    {
        Span<double> series = stackalloc double[Size + 1], y = stackalloc double[Size + 1];
        var costs = element.Costs(group);
        var piece = curve.Pieces[element.Stages[group] / 2];
        ToSeries(costs, costs[0], 0, series);
        ToSeries(element.Y(group), element.LeftY[group], -1, y);
        double theta = Weight(element, group, Ramp.LowestSlope(y), Math.Abs(y[Size])), right = Dot(AtRight, costs);
        for (int n = 0; n <= Size; n++)
            series[n] += theta * y[n];

        // Where c leads, it may pass the end of a thin piece before y shows it, but may not take real probability along.
        var to = right > piece.HighCost && theta == element.Theta && piece.HighY - element.RightY(group) < 1e-8
            && curve.At(right).Y - piece.HighY < Negligible
            ? new(right, piece.HighY, 0)
            : Locate(piece, right, element.RightY(group), theta);
        return new(Locate(piece, Dot(AtLeft, costs), element.LeftY[group], theta), to, theta, piece, new(series, mayRest: true));
    }

    // Between pieces the curve is flat, and places the costs that would bid here if there were any.
    private Segment Waiting(Element element, int group, double floor)
    {
        Span<double> series = stackalloc double[Size + 1];
        var costs = element.Costs(group);
        int next = element.Stages[group] / 2;
        double ceiling = Math.Max(floor, next < curve.Pieces.Length ? curve.Pieces[next].LowCost : double.PositiveInfinity);
        double right = element.Edge == Edge.Entry && element.EdgeGroup == group ? ceiling : Dot(AtRight, costs);
        ToSeries(costs, costs[0], 0, series);
        var from = curve.At(Math.Clamp(Dot(AtLeft, costs), floor, ceiling));
        return new(from, curve.At(Math.Clamp(right, floor, ceiling)), 0, default, new(series, mayRest: true));
    }

    private CurvePoint Locate(in Piece piece, double cost, double y, double theta)
    {
        var point = curve.Locate(piece, cost, y, theta, 0);
        return point with { Y = Math.Clamp(point.Y, piece.LowY, piece.HighY) };
    }

    private sealed record Segment(CurvePoint From, CurvePoint To, double Theta, Piece Piece, Ramp Ramp);
}
