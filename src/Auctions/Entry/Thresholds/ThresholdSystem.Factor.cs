using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Auctions.Entry.Thresholds;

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
        {
            // The rows are Σ n_k y_k' = Y' ("sum"), T = its target ("place") and the far condition; the columns Y' ("total"), b' and the room.
            ref var pivot = ref pivots[e];
            var byLevel = Locate(e);
            StageMatrix sumByTotal = Upwind.Rise.ScaleRows(new(-1)), sumByBid = default, placeByTotal = default, placeByBid = default;
            Stages sumByAfter = default, placeByAfter = default, farByTotal = default, farByBid = e == Elements - 1
                ? Upwind.Weights * mesh.Beyond
                : default;
            double farByAfter = -1;
            for (int k = 0; k < Groups; k++)
            {
                // The slope in the margin is the rivals' Y', which equals b' / margin at a solution; the larger of the two is always positive.
                ref var block = ref blocks[k * Elements + e];
                Stages count = new(Game.Groups[k].Count), margins = Margins(k, e),
                    needed = Stages.Max(bidSlopes[e] / margins, rivals[k * Elements + e]);
                Stages hazards = new(Point(k, e, 0).Hazard, Point(k, e, 1).Hazard, Point(k, e, 2).Hazard);
                if (cautious)
                    hazards += needed * (1 / (Game.Range * Game.Firms));
                Stages thinning = new(byRemaining[k], byRemaining[Groups + k], byRemaining[2 * Groups + k]), place = byLevel * count + thinning;
                (block.Margins, block.Needed, block.Hazards, block.Residuals) = (margins, needed, hazards,
                    margins * rivals[k * Elements + e] - bidSlopes[e]);
                (block.PlaceByY, block.PlaceByTop, block.Pull) = (place, thinning * -1, pulls[k]);
                block.Inverse = (StageMatrix.Diagonal(needed) + Upwind.Forward.ScaleRows(margins).ScaleColumns(hazards)).Inverse();

                // δy_k in each unknown.
                StageMatrix passed = block.Inverse.ScaleRows(hazards), byTotal = passed.ScaleColumns(margins);
                var byBid = passed * (StageMatrix.Diagonal(new(-1)) - Upwind.Fall.ScaleRows(needed));
                Stages byAfter = passed * needed * -1, byBefore = byTotal * Upwind.FromBefore, far = Upwind.End * block.Pull;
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

            // Eliminates b' by the sum, then Y' by the place, then the room by the far condition.
            pivot.BidBySum = sumByBid.Inverse();
            (pivot.BidByTotal, pivot.BidByAfter) = (pivot.BidBySum * sumByTotal, pivot.BidBySum * sumByAfter);
            pivot.TotalByPlace = (placeByTotal - placeByBid * pivot.BidByTotal).Inverse();
            pivot.TotalByBid = pivot.TotalByPlace * placeByBid;
            pivot.TotalByAfter = pivot.TotalByPlace * (placeByAfter - placeByBid * pivot.BidByAfter);
            (pivot.FarByBid, pivot.FarByTotal) = (farByBid, farByTotal - pivot.BidByTotal.Left(farByBid));
            pivot.AfterByFar = 1 / (farByAfter - farByBid.Dot(pivot.BidByAfter) - pivot.FarByTotal.Dot(pivot.TotalByAfter));

            // The same steps transposed give how the room at the element's start answers to each right-hand side.
            var onTotal = pivot.BidByTotal.Left(Upwind.Weights) * -1;
            double onFar = (1 - Upwind.Weights.Dot(pivot.BidByAfter) - onTotal.Dot(pivot.TotalByAfter)) * pivot.AfterByFar;
            onTotal -= pivot.FarByTotal * onFar;
            Stages onPlace = pivot.TotalByPlace.Left(onTotal),
                onSum = pivot.BidBySum.Left(Upwind.Weights - farByBid * onFar - pivot.TotalByBid.Left(onTotal));
            for (int k = 0; k < Groups; k++)
            {
                ref var block = ref blocks[k * Elements + e];
                pulls[k] = -onSum.Dot(block.SumByBefore) - onPlace.Dot(block.PlaceByBefore) - onFar * block.FarByBefore;
            }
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
