using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

// The Jacobian of the bidding conditions. Groups meet only through an element's Y', b' and the room r - b at its end, and the far condition is
// one linear constraint, δroom = Σ pull_k δy_k + offset, that is carried backwards. So a solve is stable, and its cost is linear in groups
// and in elements.
internal sealed partial class ThresholdSystem
{
    private GroupBlock[] blocks = [];
    private ElementBlock[] pivots = [];
    private double[] pulls = [], heights = [], byRemaining = [];

    /// <summary>Factors the Jacobian at the current unknowns. A cautious one gives every group some density everywhere.</summary>
    public void Factor(bool cautious = false)
    {
        Grow(ref blocks, Groups * Elements);
        Grow(ref pivots, Elements);
        Grow(ref pulls, Groups);
        Array.Clear(pulls);
        for (int e = Elements - 1; e >= 0; e--)
            Pivot(e, EliminateGroups(e, cautious));
    }

    // Each group's costs in terms of the element's own unknowns, and what that leaves of the element's conditions.
    private ElementRows EliminateGroups(int e, bool cautious)
    {
        var byLevel = Locate(e);
        StageMatrix sumByTotal = Upwind.Rise.ScaleRows(new(-1)), sumByBid = default, placeByTotal = default, placeByBid = default;
        Stages sumByAfter = default, placeByAfter = default, farByTotal = default;
        var farByBid = e == Elements - 1 ? Upwind.Weights * mesh.Beyond : default;
        double farByAfter = -1;
        for (int k = 0; k < Groups; k++)
        {
            ref var block = ref Invert(k, e, cautious);
            Stages count = new(Game.Groups[k].Count), thinning = new(byRemaining[k], byRemaining[Groups + k], byRemaining[2 * Groups + k]);
            Stages place = byLevel * count + thinning;
            (block.PlaceByY, block.PlaceByTop, block.Pull) = (place, thinning * -1, pulls[k]);

            // δy_k in each unknown.
            StageMatrix passed = block.Inverse.ScaleRows(block.Hazards), byTotal = passed.ScaleColumns(block.Margins);
            var byBid = passed * (StageMatrix.Diagonal(new(-1)) - Upwind.Fall.ScaleRows(block.Needed));
            Stages byAfter = passed * block.Needed * -1, byBefore = byTotal * Upwind.FromBefore, far = Upwind.End * block.Pull;
            (block.SumByBefore, block.PlaceByBefore, block.FarByBefore) = (count * byBefore - count, place * byBefore, far.Dot(byBefore));
            sumByTotal += byTotal.ScaleRows(count);
            sumByBid += byBid.ScaleRows(count);
            placeByTotal += byTotal.ScaleRows(place);
            placeByBid += byBid.ScaleRows(place);
            sumByAfter += byAfter * count;
            placeByAfter += byAfter * place;
            farByTotal += byTotal.Left(far);
            farByBid += byBid.Left(far);
            farByAfter += byAfter.Dot(far);
        }

        return new(sumByTotal, sumByBid, sumByAfter, placeByTotal, placeByBid, placeByAfter, farByTotal, farByBid, farByAfter);
    }

    // The slope in the margin is the rivals' Y', which equals b' / margin at a solution; the larger of the two is always positive.
    private ref GroupBlock Invert(int k, int e, bool cautious)
    {
        ref var block = ref blocks[k * Elements + e];
        Stages margins = Margins(k, e), rivalSlopes = rivals[k * Elements + e], needed = Stages.Max(bidSlopes[e] / margins, rivalSlopes);
        Stages hazards = new(Point(k, e, 0).Hazard, Point(k, e, 1).Hazard, Point(k, e, 2).Hazard);
        if (cautious)
            hazards += needed * (1 / (Game.Range * Game.Firms));
        (block.Margins, block.Needed, block.Hazards, block.Residuals) = (margins, needed, hazards, margins * rivalSlopes - bidSlopes[e]);
        block.Inverse = (StageMatrix.Diagonal(needed) + Upwind.Forward.ScaleRows(margins).ScaleColumns(hazards)).Inverse();
        return ref block;
    }

    // Eliminates b' by the sum, then Y' by the place, then the room by the far condition.
    private void Pivot(int e, in ElementRows rows)
    {
        ref var pivot = ref pivots[e];
        pivot.BidBySum = rows.SumByBid.Inverse();
        (pivot.BidByTotal, pivot.BidByAfter) = (pivot.BidBySum * rows.SumByTotal, pivot.BidBySum * rows.SumByAfter);
        pivot.TotalByPlace = (rows.PlaceByTotal - rows.PlaceByBid * pivot.BidByTotal).Inverse();
        pivot.TotalByBid = pivot.TotalByPlace * rows.PlaceByBid;
        pivot.TotalByAfter = pivot.TotalByPlace * (rows.PlaceByAfter - rows.PlaceByBid * pivot.BidByAfter);
        (pivot.FarByBid, pivot.FarByTotal) = (rows.FarByBid, rows.FarByTotal - pivot.BidByTotal.Left(rows.FarByBid));
        pivot.AfterByFar = 1 / (rows.FarByAfter - rows.FarByBid.Dot(pivot.BidByAfter) - pivot.FarByTotal.Dot(pivot.TotalByAfter));

        // The same steps transposed give how the room at the element's start answers to each right-hand side.
        var onTotal = pivot.BidByTotal.Left(Upwind.Weights) * -1;
        double onFar = (1 - Upwind.Weights.Dot(pivot.BidByAfter) - onTotal.Dot(pivot.TotalByAfter)) * pivot.AfterByFar;
        onTotal -= pivot.FarByTotal * onFar;
        Stages onPlace = pivot.TotalByPlace.Left(onTotal),
            onSum = pivot.BidBySum.Left(Upwind.Weights - pivot.FarByBid * onFar - pivot.TotalByBid.Left(onTotal));
        for (int k = 0; k < Groups; k++)
        {
            ref var block = ref blocks[k * Elements + e];
            pulls[k] = -onSum.Dot(block.SumByBefore) - onPlace.Dot(block.PlaceByBefore) - onFar * block.FarByBefore;
        }
    }

    // Finds how far an element's points are from their places, and returns the slopes of T in Y.
    private Stages Locate(int e)
    {
        (double Value, double ByLevel, double ByEnd) At(int i)
        {
            for (int k = 0; k < Groups; k++)
                heights[k] = Point(k, e, i).Y;
            return mesh.Place(heights, byRemaining.AsSpan(i * Groups));
        }

        var (a, b, c) = (At(0), At(1), At(2));
        (pivots[e].Misplaced, pivots[e].PlaceByEnd) = (mesh.Targets(e) - new Stages(a.Value, b.Value, c.Value), new(a.ByEnd, b.ByEnd, c.ByEnd));
        return new(a.ByLevel, b.ByLevel, c.ByLevel);
    }

    // The rows are Σ n_k y_k' = Y' ("sum"), T = its target ("place") and the far condition; the columns Y' ("total"), b' and the room ("after").
    private readonly record struct ElementRows(
        StageMatrix SumByTotal, StageMatrix SumByBid, Stages SumByAfter, StageMatrix PlaceByTotal, StageMatrix PlaceByBid, Stages PlaceByAfter,
        Stages FarByTotal, Stages FarByBid, double FarByAfter);

    private struct GroupBlock
    {
        public StageMatrix Inverse;
        public Stages Hazards, Margins, Needed, Residuals, PlaceByY, PlaceByTop, SumByBefore, PlaceByBefore;
        public double Pull, FarByBefore;
    }

    private struct ElementBlock
    {
        public StageMatrix BidBySum, BidByTotal, TotalByPlace, TotalByBid;
        public Stages BidByAfter, TotalByAfter, FarByBid, FarByTotal, Misplaced, PlaceByEnd;
        public double AfterByFar;

        public readonly (StageLanes Total, StageLanes Bid, Lanes After) Solve(in StageLanes sum, in StageLanes place, Lanes far)
        {
            var bid = BidBySum * sum;
            var total = TotalByPlace * place - TotalByBid * bid;
            var after = (far - FarByBid.Dot(bid) - FarByTotal.Dot(total)) * AfterByFar;
            total -= TotalByAfter * after;
            return (total, bid - BidByTotal * total - BidByAfter * after, after);
        }
    }
}
