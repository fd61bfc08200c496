namespace Auctions.Entry.Thresholds;

// Starting values.
internal sealed partial class ThresholdSystem
{
    /// <summary>Starts with every group at one cost, and the bids that would be right if the groups were alike.</summary>
    public void Guess(ThresholdGame game, ReadOnlySpan<double> thresholds, int elements)
    {
        Reset(game, thresholds, elements);
        Grow(ref heights, Groups);
        Grow(ref byRemaining, Groups);
        Span<double> cost = stackalloc double[3];
        double below = game.Reserve - game.Range, stride = game.Scale;
        for (int e = 0; e < elements; e++)
        {
            for (int i = 0; i < 3; i++)
            {
                cost[i] = CommonCost(e, i, below, stride);
                (below, stride) = (cost[i], Math.Min(cost[i] - below, game.Scale));
            }

            for (int k = 0; k < Groups; k++)
                costs[k * elements + e] = new(cost[0], cost[1], cost[2]);
        }

        // b' = (b - c) × the rivals' Y', averaged over the firms by their shares of the bids.
        Differentiate();
        double after = 0;
        for (int e = elements - 1; e >= 0; e--)
        {
            Stages facing = default, all = default;
            for (int k = 0; k < Groups; k++)
            {
                var weight = Slopes(k, e).Abs() * game.Groups[k].Count + new Stages(1e-100);
                (facing, all) = (facing + weight * rivals[k * elements + e].Abs(), all + weight);
            }

            facing /= all;
            var bidSlope = (StageMatrix.Diagonal(new(1)) + Upwind.Fall.ScaleRows(facing)).Inverse() * (facing * (new Stages(game.Reserve - after) - Costs(0, e)));
            bidSlopes[e] = bidSlope.Abs() + new Stages(1e-100);
            after += Upwind.Weights.Dot(bidSlopes[e]);
        }

        PlaceBids();
        KeepMarginsPositive();
        Differentiate();
    }

    private void KeepMarginsPositive()
    {
        for (int at = 0; at < Groups * Elements; at++)
        {
            var (k, e) = Math.DivRem(at, Elements);
            Stages old = costs[at], most = new Stages(Game.Reserve) - rooms[e] * (1 + 1e-4);
            costs[at] = new(Math.Min(old.A, most.A), Math.Min(old.B, most.B), Math.Min(old.C, most.C));
            for (int i = 0; i < 3; i++)
            {
                if (costs[at][i] != old[i])
                    points[3 * at + i] = entrants[k].At(costs[at][i]);
            }
        }
    }

    // The cost that puts a point at its place when every group has it, by Newton's method on ln T inside a bracket.
    private double CommonCost(int e, int i, double below, double stride)
    {
        Stages targets = mesh.Targets(e);
        double above = Game.Reserve, cost = Math.Min(below + stride, (below + above) / 2);
        for (int attempt = 0; ; attempt++)
        {
            for (int k = 0; k < Groups; k++)
                heights[k] = (points[3 * (k * Elements + e) + i] = entrants[k].At(cost)).Y;
            var (place, byLevel, _) = mesh.Place(heights, byRemaining);
            if (Math.Abs(place - targets[i]) <= 0.01 * (targets.C - targets.A) || attempt == 80)
                return cost;
            double slope = 0;
            for (int k = 0; k < Groups; k++)
                slope += Point(k, e, i).Hazard * (Game.Groups[k].Count * byLevel + byRemaining[k]);
            (below, above) = place < targets[i] ? (cost, above) : (below, cost);
            double next = cost - Math.Log(place / targets[i]) * place / slope;
            cost = next > below && next < above && attempt % 4 != 3 ? next : (below + above) / 2;
        }
    }
}
