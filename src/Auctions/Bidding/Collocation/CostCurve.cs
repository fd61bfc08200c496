using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Bidding.Collocation;

/// <summary>A stretch of costs with a smooth density, and the values of y at its ends.</summary>
internal readonly record struct Piece(double LowCost, double HighCost, double LowY, double HighY);

/// <summary>A point (c, y) of a cost curve, and the hazard dy/dc there.</summary>
internal readonly record struct CurvePoint(double Cost, double Y, double Hazard);

/// <summary>One group in a low-bid auction, as the curve y = H(c) = -ln(1 - p F(c)), with costs in the units in which bids count.</summary>
internal sealed class CostCurve
{
    /// <summary>
    /// The share of a cost by which scaling it and locating it on the curve may move it: some twenty roundings.
    /// </summary>
    public const double Rounding = 4e-15;

    private readonly double negligible;

    /// <summary>Stretches that hold less than <paramref name="negligible"/> of the probability are left out of <see cref="Pieces"/>.</summary>
    public CostCurve(Distribution costs, int bidders, double presence, double negligible = 0)
    {
        // What lies beyond a kink that is passed once in 1e13 auctions would only make the bids before it vanishingly close to costs.
        foreach (double kink in presence == 1 && negligible > 0 ? costs.Kinks : [])
            costs = kink < costs.Upper && costs.Survival(kink) < 1e-13 ? costs.Truncate(double.NegativeInfinity, kink) : costs;
        (Costs, Bidders, Presence, this.negligible) = (costs, bidders, presence, negligible);
        var pieces = new List<Piece>(1);
        var (from, level) = (costs.Lower, 0.0);

        // If the group may be absent its y has a ceiling, which a thin tail reaches to every digit at a finite cost.
        double top = presence < 1 && costs.Upper == double.PositiveInfinity ? costs.UpperQuantile(Math.Max(negligible, 1e-14)) : costs.Upper;
        foreach (double kink in costs.Kinks.Add(top))
        {
            double to = Math.Min(kink, top), next = to == costs.Upper ? -Elementary.Log1p(-presence) : At(to).Y;
            if (next > level + 1e-15 * level + negligible * presence)
                pieces.Add(new(from, to, level, next));
            (from, level) = (to, next);
        }

        Pieces = [.. pieces];
    }

    public Distribution Costs { get; }

    /// <summary>The curve before its <see cref="LowTail"/> was cut from it.</summary>
    public CostCurve Whole { get => field ?? this; private init; }

    /// <summary>What the cut tail adds to the profit of a potential bidder.</summary>
    public double TailProfit { get; private init; }

    public int Bidders { get; }

    public double Presence { get; }

    /// <summary>The smooth stretches that have probability, in order.</summary>
    public Piece[] Pieces { get; }

    /// <summary>The curve without its <see cref="LowTail"/>, if it has one.</summary>
    public CostCurve WithoutLowTail(double reserve) => LowTail.Of(Costs, reserve) is { } tail
        ? new(Costs.Truncate(tail.Cut, double.PositiveInfinity), Bidders, Presence, negligible)
        {
            Whole = this,
            TailProfit = Presence * tail.Surplus,
        }
        : this;

    public CurvePoint At(double cost)
    {
        var (cdf, survival, density) = Costs.At(cost);
        double share = Presence * cdf, left = share < 0.5 ? 1 - share : 1 - Presence + Presence * survival;
        return new(cost, share < 0.5 ? -Elementary.Log1p(-share) : -Math.Log(left), left > 0 ? Presence * density / left : double.PositiveInfinity);
    }

    /// <summary>The y that the pieces reach at a cost.</summary>
    public double Reach(double cost)
    {
        int last = Array.FindLastIndex(Pieces, piece => piece.LowCost < cost);
        return last < 0 ? 0 : Math.Min(At(cost).Y, Pieces[last].HighY);
    }

    /// <summary>The inverse of H.</summary>
    public double CostAt(double y)
    {
        double cdf = -Elementary.Expm1(-y) / Presence;
        return cdf <= 0.5 ? Costs.Quantile(Math.Max(cdf, 0)) : Costs.UpperQuantile(Math.Clamp((Math.Exp(-y) - (1 - Presence)) / Presence, 0, 1));
    }

    /// <summary>
    /// The point of a piece with the same c + θ y as the given one, to within <paramref name="slack"/>. This holds c where the
    /// density is thin and y where it is steep, so neither troubles Newton's method. Beyond its ends the piece runs on at constant cost.
    /// </summary>
    public CurvePoint Locate(in Piece piece, double cost, double y, double theta, double slack)
    {
        if (cost - piece.HighCost >= theta * (piece.HighY - y))
            return new(piece.HighCost, y + (cost - piece.HighCost) / theta, double.PositiveInfinity);
        if (cost - piece.LowCost <= theta * (piece.LowY - y))
            return new(piece.LowCost, y + (cost - piece.LowCost) / theta, double.PositiveInfinity);
        if (!double.IsFinite(cost + y))
            return new(double.NaN, double.NaN, double.NaN);

        slack += 1e-15 * Math.Abs(cost);
        double start = Math.Clamp(cost, piece.LowCost, piece.HighCost);
        var point = At(start);
        double excess = start - cost + theta * (point.Y - y);
        if (Math.Abs(excess) <= slack && start == cost)
            return point;

        double other = Math.Clamp(CostAt(y + (cost - start) / theta), piece.LowCost, piece.HighCost);
        if (Math.Abs(other - start) <= slack)
            return new(other, y + (cost - start) / theta, other == piece.LowCost || other == piece.HighCost ? double.PositiveInfinity : At(other).Hazard);

        // Rounding in a valley can put the quantile on the wrong side, and then it bounds nothing.
        other = (other - start) * excess < 0 ? other : start - excess;
        var (low, high) = excess > 0 ? (Math.Max(other, start - excess), start) : (start, Math.Min(other, start - excess));
        var line = new Crossing(this, point, cost, y, theta, slack);
        double found = start, rounding = 4e-16 * Math.Min(Math.Abs(low), Math.Abs(high)) + 1e-30 * (high - low);
        if (!Roots.TryNewton(ref line, low, high, ref found, rounding))
            return new(double.NaN, double.NaN, double.NaN);

        // Where the curve is vertical to rounding, the bracket closes on the cost, and the line gives y.
        return line.IsMet ? line.Point : new(found, y + (cost - found) / theta, At(found).Hazard);
    }

    /// <summary>How far (c, y) lies from a piece, in units of y; any figure below <paramref name="enough"/> is a bound.</summary>
    public double Distance(in Piece piece, double cost, double y, double theta, double enough)
    {
        double inside = Math.Clamp(cost, piece.LowCost, piece.HighCost), distance = Math.Abs(At(inside).Y - y);
        return distance <= enough ? distance : Math.Min(distance, Math.Abs(Math.Clamp(CostAt(y), piece.LowCost, piece.HighCost) - cost) / theta);
    }

    // Where the curve crosses the line of constant c + θ y through (cost, y). The first point is already evaluated.
    private struct Crossing(CostCurve curve, CurvePoint first, double cost, double y, double theta, double slack)
        : INewtonEquation
    {
        // Further than this share of y from the line, a short step comes from a steep curve and not from a near root.
        private const double NearLine = 1e-10;

        public static int BisectionPeriod => 4;

        public CurvePoint Point { get; private set; } = first;

        public bool IsMet { get; private set; }

        public NewtonStep At(double c)
        {
            bool moved = c != Point.Cost;
            Point = moved ? curve.At(c) : Point;
            double excess = c - cost + theta * (Point.Y - y);
            IsMet = moved && Math.Abs(excess) <= slack;
            double step = excess / (1 + theta * Point.Hazard);

            // A large θ magnifies the rounding of y beyond a small slack, and no cost does better than this one.
            if (!IsMet && Math.Abs(step) <= 5e-16 * Math.Abs(c) && Math.Abs(excess) <= NearLine * theta * y)
                (Point, IsMet) = (Point with { Y = y + (cost - c) / theta }, true);
            return IsMet ? NewtonStep.Root(c) : new(excess, c - step, false);
        }
    }
}
