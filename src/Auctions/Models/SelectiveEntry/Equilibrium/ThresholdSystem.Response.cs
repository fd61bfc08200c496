using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

// Solves the linearised bidding conditions along four directions at once.
internal sealed partial class ThresholdSystem
{
    private StageLanes[] costChanges = [], yChanges = [], slopeChanges = [], bidSlopeChanges = [], levelChanges = [], totalSlopeChanges = [];
    private Lanes[] roomChanges = [], reserveChanges = [], profitChanges = [], lastChanges = [];

    /// <summary>The change of <see cref="End"/> in the last <see cref="Respond"/>.</summary>
    public Lanes EndChange { get; private set; }

    public Lanes ProfitChange(int k) => profitChanges[k];

    /// <summary>The change of y_k at the reserve.</summary>
    public Lanes ReserveChange(int k) => reserveChanges[k];

    public Lanes LastChange(int k) => lastChanges[k];

    public Lanes EdgeRoomChange(int e) => roomChanges[e];

    public ref readonly StageLanes BidSlopeChanges(int e) => ref bidSlopeChanges[e];

    public ref readonly StageLanes CostChanges(int k, int e) => ref costChanges[k * Elements + e];

    public ref readonly StageLanes YChanges(int k, int e) => ref yChanges[k * Elements + e];

    public ref readonly StageLanes SlopeChanges(int k, int e) => ref slopeChanges[k * Elements + e];

    /// <summary>
    /// Finds how costs, bids and profits change along the directions when bids stay best responses. It needs <see cref="Factor"/>.
    /// </summary>
    public void Respond(Directions along)
    {
        Grow(ref costChanges, Groups * Elements);
        Grow(ref yChanges, Groups * Elements);
        Grow(ref slopeChanges, Groups * Elements);
        Grow(ref bidSlopeChanges, Elements);
        Grow(ref levelChanges, Elements);
        Grow(ref totalSlopeChanges, Elements);
        Grow(ref roomChanges, Elements + 1);
        Grow(ref reserveChanges, Groups);
        Grow(ref profitChanges, Groups);
        Grow(ref lastChanges, Groups);
        EndChange = Lanes.Zero;
        for (int k = 0; k < Groups; k++)
        {
            reserveChanges[k] = Shift(k, atReserve[k], along) + atReserve[k].Hazard * along.Reserve;
            EndChange += reserveChanges[k] * Game.Groups[k].Count;
        }

        SweepBackwards(along);
        SweepForwards();
        for (int k = 0; k < Groups; k++)
            profitChanges[k] = ChangeOfProfit(k, along);
    }

    private Lanes Shift(int k, in CostPoint point, Directions along) =>
        entrants[k].ChangeOfY(point, along.Thresholds[k], along.Locations[k], along.LogSd, along.Correlation);

    private StageLanes Shifts(int k, int e, Directions along) =>
        new(Shift(k, Point(k, e, 0), along), Shift(k, Point(k, e, 1), along), Shift(k, Point(k, e, 2), along));

    // Solves each element as if nothing changed before it.
    private void SweepBackwards(Directions along)
    {
        Lanes offset = Lanes.Zero, origin = Lanes.Zero;
        for (int k = 0; k < Groups; k++)
            origin += mesh.OriginByTop(k) * reserveChanges[k];
        for (int e = Elements - 1; e >= 0; e--)
        {
            ref var pivot = ref pivots[e];
            StageLanes sum = default, place = pivot.Misplaced * along.Residual - pivot.PlaceByEnd * EndChange - new Stages(1) * origin;
            var far = -offset;
            for (int k = 0; k < Groups; k++)
            {
                int at = k * Elements + e;
                ref var block = ref blocks[at];
                var byThreshold = new Stages(points[3 * at].YByThreshold, points[3 * at + 1].YByThreshold, points[3 * at + 2].YByThreshold);
                var shift = along.MovesParameters ? Shifts(k, e, along) : byThreshold * along.Thresholds[k];
                costChanges[at] = block.Inverse * (block.Residuals * along.Residual + block.Needed * along.Reserve
                    - block.Margins * (Upwind.Forward * shift));
                var y = yChanges[at] = block.Hazards * costChanges[at] + shift;
                sum -= new Stages(Game.Groups[k].Count) * y;
                place -= block.PlaceByY * y + block.PlaceByTop * reserveChanges[k];
                far -= (Upwind.End * block.Pull).Dot(y);
            }

            (totalSlopeChanges[e], bidSlopeChanges[e], roomChanges[e + 1]) = pivot.Solve(sum, place, far);
            offset = roomChanges[e + 1] + Upwind.Weights.Dot(bidSlopeChanges[e]);
        }

        roomChanges[0] = offset;
    }

    // Adds the effect of what did change before each element.
    private void SweepForwards()
    {
        Array.Clear(lastChanges, 0, Groups);
        for (int e = 0; e < Elements; e++)
        {
            StageLanes sum = default, place = default, level = default;
            var far = Lanes.Zero;
            for (int k = 0; k < Groups; k++)
            {
                ref var block = ref blocks[k * Elements + e];
                sum -= block.SumByBefore * lastChanges[k];
                place -= block.PlaceByBefore * lastChanges[k];
                far -= block.FarByBefore * lastChanges[k];
            }

            var (total, bid, after) = pivots[e].Solve(sum, place, far);
            (total, bid, after) = (totalSlopeChanges[e] += total, bidSlopeChanges[e] += bid, roomChanges[e + 1] += after);
            var room = new Stages(1) * after + Upwind.Fall * bid;
            for (int k = 0; k < Groups; k++)
            {
                int at = k * Elements + e;
                ref var block = ref blocks[at];
                var inflow = Upwind.FromBefore * lastChanges[k];
                var more = block.Inverse * (block.Margins * (total + inflow) - bid - block.Needed * room);
                costChanges[at] += more;
                var y = yChanges[at] += block.Hazards * more;
                slopeChanges[at] = Upwind.Forward * y - inflow;
                lastChanges[k] = Upwind.End.Dot(y);
                level += new Stages(Game.Groups[k].Count) * y;
            }

            levelChanges[e] = level;
        }
    }

    private Lanes ChangeOfProfit(int k, Directions along)
    {
        ref readonly var top = ref atReserve[k];
        double alone = Math.Exp(lasts[k] - reached), byMean = alone * top.ShortfallByMean, bySd = alone * top.ShortfallBySd;
        var change = alone * (LastShortfall(k) * (lastChanges[k] - Upwind.End.Dot(levelChanges[Elements - 1]))
            + top.Posterior * (along.Reserve - roomChanges[Elements]));
        for (int e = 0; e < Elements; e++)
        {
            int at = k * Elements + e;
            ref readonly CostPoint a = ref points[3 * at], b = ref points[3 * at + 1], c = ref points[3 * at + 2];
            Stages weights = Upwind.Weights * unbeaten[e] / Survival(k, e), ties = weights * rivals[at], shortfalls = Shortfalls(k, e);
            change += (ties * new Stages(a.Posterior, b.Posterior, c.Posterior)).Dot(costChanges[at])
                + (ties * shortfalls).Dot(yChanges[at] - levelChanges[e]) + (weights * shortfalls).Dot(totalSlopeChanges[e] - slopeChanges[at]);
            byMean += ties.Dot(new Stages(a.ShortfallByMean, b.ShortfallByMean, c.ShortfallByMean));
            bySd += ties.Dot(new Stages(a.ShortfallBySd, b.ShortfallBySd, c.ShortfallBySd));
        }

        var (mean, sd) = entrants[k].ChangeOfPosterior(
            along.Thresholds[k], along.Locations[k], along.LogSd, along.Correlation);
        return change + byMean * mean + bySd * sd;
    }
}
