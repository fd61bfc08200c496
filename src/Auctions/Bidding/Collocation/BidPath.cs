using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>
/// A solved <see cref="Contest"/>, read as functions of cost or of bid. Its tables are built on first use; threads that race build equal ones.
/// </summary>
internal sealed class BidPath
{
    private readonly CostPath?[] costPaths;
    private readonly Ramp?[] ramps;

    // The bids at the mesh points, with any dip of the size of the error removed, and a mass at the top bid placed exactly there.
    private readonly double[] edges;

    // The group with the most costs that bid the reserve, or -1.
    private readonly int atReserve;

    public BidPath(Contest contest, Element[] elements)
    {
        (Contest, Elements) = (contest, elements);
        (costPaths, ramps, edges) = (new CostPath[contest.Groups.Length], new Ramp[elements.Length], new double[elements.Length + 1]);
        edges[^1] = contest.LoneProfit > 0 ? Math.Min(elements[^1].RightBid, contest.TopBid) : contest.EndBid;

        // Once a lone bidder's rivals have no costs left, all its own make the top bid, whatever the elements' errors.
        int flat = elements.Length;
        while (flat > 0 && contest.HasLoneBidder && BidsAlone(elements[flat - 1]))
            (edges[flat], edges[flat - 1], flat) = (contest.TopBid, contest.TopBid, flat - 1);
        double rounding = 1e-12 * contest.Scale * Math.Min(1, contest.End) + 1e-15 * Math.Abs(edges[^1]);
        for (int e = flat - 1; e >= 0; e--)
            edges[e] = elements[e].LeftBid < edges[e + 1] - (edges[e + 1] == contest.TopBid ? rounding : 0) ? elements[e].LeftBid : edges[e + 1];
        atReserve = edges[^1] < contest.Reserve && !contest.HasLoneBidder ? -1 : GroupAtReserve();
    }

    public Contest Contest { get; }

    public Element[] Elements { get; }

    /// <summary>The pooled cost at each element's right edge, for warm starts.</summary>
    public double[] PooledCosts => field ??= [.. Elements.Select((element, e) => e == Elements.Length - 1
        ? Contest.EndCost
        : WarmStart.PooledCost(Contest, element.End, element.RightBid - element.Margin, 0.01 * element.Margin))];

    public double LastBid => edges[^1];

    public double LowestBid => Elements.Length == 0 ? double.NaN : edges[0];

    /// <summary>The best bid of a member of a group at any cost up to the reserve, in its support or not.</summary>
    public double Bid(int group, double cost) => PlacedBid(group, cost, out _);

    /// <summary>The same, with the element in which it is made and where in it; null beyond the far end.</summary>
    public double PlacedBid(int group, double cost, out (int Element, double T)? place)
    {
        place = null;
        if (group == Contest.Strongest && cost > Contest.TopCost && Contest.HasLoneBidder)
            return Math.Max(Contest.TopBid, Contest.MonopolyBid(group, cost));
        if (cost >= Contest.TopBid || Elements.Length == 0)
            return Math.Max(cost, Contest.TopBid);
        place = CostsOf(group).Find(cost);
        double bid = place is var (e, t) ? Math.Max(cost, BidAt(e, t)) : TailBid(group, cost);

        // Only one bidder can have a mass at the reserve. A rare rival undercuts it by less than a double may show.
        return bid == Contest.Reserve && atReserve >= 0 && group != atReserve ? Math.BitDecrement(bid) : bid;
    }

    /// <summary>
    /// The point of a group's curve that makes a bid, with dy/db in place of the hazard. Where many costs make the same bid, it is
    /// the highest of them if <paramref name="inclusive"/>, and otherwise the lowest.
    /// </summary>
    public CurvePoint Invert(int group, double bid, bool inclusive)
    {
        var curve = Contest.Groups[group];
        if (bid > Contest.Reserve || (bid == Contest.Reserve && inclusive))
            return curve.At(Contest.Reserve) with { Hazard = 0 };
        if (Elements.Length == 0 || bid < edges[0] || (bid == edges[0] && !inclusive))
            return new(curve.Costs.Lower, 0, 0);
        if (bid > edges[^1] || (bid == edges[^1] && inclusive))
            return InvertTail(group, bid);

        int low = 0, high = Elements.Length - 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = edges[middle + 1] > bid || (!inclusive && edges[middle + 1] == bid) ? (low, middle) : (middle + 1, high);
        }

        double rise = edges[low + 1] - edges[low], t = RampOf(low).Invert((bid - edges[low]) / rise);
        var point = CostsOf(group).At(low, t);
        return point with { Hazard = point.Hazard / Math.Max(rise * RampOf(low).At(t).Slope, double.Epsilon) };
    }

    /// <summary>The share of its margin at the far end that a group keeps at a cost beyond it.</summary>
    public double TailShare(int group, double cost)
    {
        var (from, to) = TailCosts(group);
        return cost >= to ? 0 : cost <= from || double.IsInfinity(to) ? 1 : (to - cost) / (to - from);
    }

    private bool BidsAlone(Element element)
    {
        for (int k = 0; k < Contest.Groups.Length; k++)
        {
            var pieces = Contest.Groups[k].Pieces;
            int piece = element.Stages[k] / 2;
            if (Contest.RivalsIn(k) > 0 && piece < pieces.Length && pieces[piece].LowCost < Contest.TopBid)
                return false;
        }

        return true;
    }

    private int GroupAtReserve()
    {
        if (Contest.HasLoneBidder || Elements.Length == 0)
            return Contest.Strongest;
        var first = Elements[Math.Min(Array.IndexOf(edges, edges[^1]), Elements.Length - 1)];
        return Enumerable.Range(0, Contest.Groups.Length).MaxBy(k => Elements[^1].RightY(k) - first.LeftY[k]);
    }

    private double BidAt(int e, double t) =>
        t == 0 ? edges[e] : Math.Clamp(edges[e] + (edges[e + 1] - edges[e]) * RampOf(e).At(t).Value, edges[e], edges[e + 1]);

    private CostPath CostsOf(int group) => costPaths[group] ??= new(Contest.Groups[group], group, Elements, Contest);

    private Ramp RampOf(int index)
    {
        if (ramps[index] is { } ramp)
            return ramp;
        Span<double> series = stackalloc double[Basis.Size + 1];
        Basis.ToSeries(Elements[index].Bids, Elements[index].RightBid, 1, series);
        return ramps[index] = new(series, mayRest: false);
    }

    // Beyond the far end, margins stay as they are if costs are unbounded, and otherwise run straight to the top. The exception
    // is a lone bidder's rivals, whose bids keep its top cost indifferent.
    private bool FacesLoneBidder(int group) => Contest.LoneProfit > 0 && group != Contest.Strongest;

    private (double From, double To) TailCosts(int group)
    {
        double to = group == Contest.Strongest ? Contest.TopCost : Contest.TopBid;
        return (Math.Min(Math.Min(CostsOf(group).LastCost, LastBid), to), to);
    }

    private double TailBid(int group, double cost)
    {
        if (FacesLoneBidder(group))
            return Math.Clamp(Contest.IndifferentBid(Contest.Total(cost, Contest.Strongest).Y), Math.Max(cost, LastBid), Contest.TopBid);
        var (from, to) = TailCosts(group);
        double slope = double.IsFinite(to) ? (Contest.TopBid - LastBid) / (to - from) : 1;
        return cost >= to ? Contest.TopBid : cost <= from ? LastBid : LastBid + slope * (cost - from);
    }

    private CurvePoint InvertTail(int group, double bid)
    {
        if (bid >= Contest.TopBid)
            return Contest.Groups[group].At(bid);
        var (from, to) = TailCosts(group);
        if (FacesLoneBidder(group))
        {
            double cost = TailBid(group, from) >= bid ? from : Roots.Find(trial => trial < to ? TailBid(group, trial) - bid : to - bid, from, to);
            var reached = Contest.Groups[group].At(cost);
            return reached with { Hazard = reached.Hazard / Math.Max((bid - Contest.TopCost) * Contest.Total(cost, Contest.Strongest).Hazard, double.Epsilon) };
        }

        double slope = double.IsFinite(to) ? (to - from) / (Contest.TopBid - LastBid) : 1;
        var point = Contest.Groups[group].At(from + slope * (bid - LastBid));

        // Under an infinite density at the top, the last cost says little of the y that was reached.
        return point with { Y = Math.Max(point.Y, CostsOf(group).LastY), Hazard = point.Hazard * slope };
    }
}
