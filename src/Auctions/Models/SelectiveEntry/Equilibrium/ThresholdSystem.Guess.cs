using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

// Starting values.
internal sealed partial class ThresholdSystem
{
    /// <summary>Starts with every group at one cost, and the bids that would be right if the groups were alike.</summary>
    public void Guess(ThresholdGame game, ReadOnlySpan<double> thresholds, int elements)
    {
        Reset(game, thresholds, elements);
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

        GuessBids();
    }

    /// <summary>Starts from the current solution, on a mesh with more elements.</summary>
    public void Refine(int elements)
    {
        var (coarse, count) = (State, 3 * Elements);
        double[] levels = [.. points.Take(Groups * count).Select(point => point.Y)], places = new double[count];
        Reset(Game, coarse.Thresholds, elements);
        for (int j = 0; j < count; j++)
        {
            for (int k = 0; k < Groups; k++)
                heights[k] = levels[k * count + j];
            places[j] = Math.Max(mesh.Place(heights, byRemaining).Value, j > 0 ? places[j - 1] + 1e-9 : 1e-9);
        }

        for (int at = 0; at < Groups * elements; at++)
        {
            var (k, e) = Math.DivRem(at, elements);
            for (int i = 0; i < 3; i++)
            {
                // The finer mesh reaches further at both ends: y goes to 0 in a line, and what remains of it falls exponentially.
                double place = mesh.Targets(e)[i];
                int right = Array.FindIndex(places, other => other > place) is >= 0 and var next
                    ? next
                    : count - 1, left = Math.Max(right - (place > places[^1] ? 3 : 1), 0);
                double t = right == 0 ? 1 : (place - places[left]) / (places[right] - places[left]), least = 1e-14 * tops[k];
                double Falling(double from, double to) => from * Math.Pow(t > 1 ? Math.Min(to / from, 1) : to / from, t);
                double Gap(int j) => Game.Reserve - coarse.Costs[k * coarse.Elements + j / 3][j % 3];
                double Rest(int j) => Math.Max(tops[k] - levels[k * count + j], least);
                double height = right == 0 ? levels[k * count] * place / places[0] : tops[k] - Falling(Rest(left), Rest(right)),
                    gap = Falling(Gap(left), Gap(right));
                double unit = Math.Abs(right == 0 ? place
                    : Math.Min(places[right] - places[left], 1) * Math.Exp(-Math.Max(place - 7, 0))) * End / (Game.Firms * elements);
                aims[3 * e + i] = new(Game.Reserve - gap, height, 1e-3 * unit / gap, 1e-4 * unit, Game.Reserve - gap / 2);
            }

            if (e == elements - 1)
                FollowAims(k);
        }

        GuessBids();
    }

    // b' = (b - c_k) × the rivals' Y', averaged over the firms by their shares of the bids.
    private void GuessBids()
    {
        Differentiate();
        double after = 0;
        for (int e = Elements - 1; e >= 0; e--)
        {
            Stages facing = default, gain = default, all = default;
            for (int k = 0; k < Groups; k++)
            {
                Stages weight = Slopes(k, e).Abs() * Game.Groups[k].Count + new Stages(1e-100), part = weight * rivals[k * Elements + e].Abs();
                (facing, gain, all) = (facing + part, gain + part * (new Stages(Game.Reserve - after) - Costs(k, e)), all + weight);
            }

            bidSlopes[e] = ((StageMatrix.Diagonal(new(1)) + Upwind.Fall.ScaleRows(facing / all)).Inverse() * (gain / all))
                .Abs() + new Stages(1e-100);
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
        const int MostSteps = 80;
        double cost = Math.Min(below + stride, (below + Game.Reserve) / 2);
        var equation = new Placement(this, e, i);

        // A point that misses its place is still a start: the solver judges the residuals of the whole system.
        _ = Roots.TryNewton(ref equation, below, Game.Reserve, ref cost, mostSteps: MostSteps);
        return cost;
    }

    // Leaves every group's point at the last cost tried.
    private readonly struct Placement(ThresholdSystem system, int e, int i) : INewtonEquation
    {
        private readonly Stages targets = system.mesh.Targets(e);

        public static int BisectionPeriod => 4;

        public NewtonStep At(double cost)
        {
            for (int k = 0; k < system.Groups; k++)
                system.heights[k] = (system.points[3 * (k * system.Elements + e) + i] = system.entrants[k].At(cost)).Y;
            var (place, byLevel, _) = system.mesh.Place(system.heights, system.byRemaining);
            if (Math.Abs(place - targets[i]) <= 0.01 * (targets.C - targets.A))
                return NewtonStep.Root(cost);
            double slope = 0;
            for (int k = 0; k < system.Groups; k++)
                slope += system.Point(k, e, i).Hazard * (system.Game.Groups[k].Count * byLevel + system.byRemaining[k]);
            return new(place < targets[i] ? -1 : 1, cost - Math.Log(place / targets[i]) * place / slope, false);
        }
    }
}
