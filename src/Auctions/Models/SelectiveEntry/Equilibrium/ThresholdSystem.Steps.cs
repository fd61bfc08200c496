using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

// Moves along the Newton step in the first lane of the last response.
internal sealed partial class ThresholdSystem
{
    private Stages[] bidSteps = [];
    private Aim[] aims = [];

    private double LeastCost => Game.Reserve - 1.01 * Game.Range;

    /// <summary>The size of the step: a root mean square over the bids, relative to the game's scale.</summary>
    public double StepSize()
    {
        double sum = 0, all = 0;
        for (int e = 0; e < Elements; e++)
        {
            var weights = Upwind.Weights * (totalSlopes[e].Abs() * (1 / End) + bidSlopes[e] * (1 / edgeRooms[0]));
            var bid = BidStep(e);
            double most = weights.Dot(bid * bid);
            for (int k = 0; k < Groups; k++)
            {
                var cost = CostChanges(k, e).Lane(0);
                most = Math.Max(most, weights.Dot(cost * cost));
            }

            (sum, all) = (sum + most, all + weights.Dot(new Stages(1)));
        }

        // When hardly anyone has a rival the bids are all but at the reserve, and only their relative change shows an error.
        return Math.Max(Math.Sqrt(sum / all) / Game.Scale, Math.Abs(roomChanges[0][0]) / edgeRooms[0] / 2);
    }

    /// <summary>What the step does to the lowest bid and to the profits, relative to their sizes.</summary>
    public double StepEffect()
    {
        double most = Math.Abs(roomChanges[0][0]) / edgeRooms[0];
        for (int k = 0; k < Groups; k++)
            most = Math.Max(most, Math.Abs(profitChanges[k][0]) / Math.Max(Math.Max(profits[k], Game.Groups[k].EntryCost), 1e-3 * Game.Scale));
        return most;
    }

    /// <summary>
    /// Takes a part of the step, to the thresholds given. Bids stay increasing and margins positive, which rules out spurious roots.
    /// </summary>
    public void Move(double part, ReadOnlySpan<double> thresholds)
    {
        Span<double> oldTops = stackalloc double[Groups];
        for (int k = 0; k < Groups; k++)
        {
            oldTops[k] = atReserve[k].Y;
            if (thresholds[k] != entrants[k].Threshold)
                SetThreshold(k, thresholds[k]);
        }

        Grow(ref bidSteps, Elements);
        for (int e = 0; e < Elements; e++)
        {
            Stages step = bidSlopeChanges[e].Lane(0) * part, old = bidSlopes[e];
            (bidSteps[e], bidSlopes[e]) = (BidStep(e) * part, new(Positive(old.A, step.A), Positive(old.B, step.B), Positive(old.C, step.C)));
        }

        mesh.Set(Game, tops, Elements);
        PlaceBids();
        for (int k = 0; k < Groups; k++)
            MoveCosts(k, part, oldTops[k]);
        Differentiate();
    }

    // The step is taken in y as a share of its value at the reserve, which keeps its relative accuracy in both tails.
    private void MoveCosts(int k, double part, double oldTop)
    {
        double growth = atReserve[k].Y / oldTop, drift = reserveChanges[k][0] / oldTop, range = Game.Range, perFirm = 1e-3 / Game.Firms;
        for (int e = 0; e < Elements; e++)
        {
            ref var block = ref blocks[k * Elements + e];
            Stages widening = bidSteps[e] - CostChanges(k, e).Lane(0) * part, y = Y(k, e), rises = (YChanges(k, e).Lane(0) - y * drift) * part;
            for (int i = 0; i < 3; i++)
            {
                double bid = Game.Reserve - rooms[e][i], old = block.Margins[i], needed = block.Needed[i], rise = rises[i];
                double margin = Math.Clamp(Positive(old, widening[i]), 1e-14 * range, 3 * range);
                double height = rise < 0 ? Positive(Math.Max(y[i], 0), rise) : oldTop - Positive(Math.Max(oldTop - y[i], 0), -rise);
                aims[3 * e + i] = new(
                    bid - margin, growth * height, 0.01 * needed / old, 0.02 * Math.Abs(rise) + perFirm * needed, bid - 0.5 * Math.Min(margin, old));
            }
        }

        FollowAims(k);
    }

    // Most points are near enough at their first cost, so all are evaluated there together.
    private void FollowAims(int k)
    {
        for (int e = 0; e < Elements; e++)
            costs[k * Elements + e] = Stages.Max(new(aims[3 * e].Cost, aims[3 * e + 1].Cost, aims[3 * e + 2].Cost), new(LeastCost));
        EvaluateGroup(k);
        for (int e = 0; e < Elements; e++)
            costs[k * Elements + e] = new(Follow(k, e, 0), Follow(k, e, 1), Follow(k, e, 2));
    }

    // value + step, bent smoothly away from 0 once it would more than halve.
    private static double Positive(double value, double step) => step >= -value / 2 ? value + step : value * value / (-4 * step);

    private Stages BidStep(int e) => (new Stages(roomChanges[e + 1][0]) + Upwind.Fall * bidSlopeChanges[e].Lane(0)) * -1;

    // Puts a point on the graph of y(c), at the height that the step asks for where the graph is steep and at the cost where it is flat. A
    // straight step in c would overshoot in the tails by orders of magnitude.
    private double Follow(int k, int e, int i)
    {
        const int MostSteps = 30;
        double cost = Costs(k, e)[i];
        ref var point = ref points[3 * (k * Elements + e) + i];
        ref readonly var aim = ref aims[3 * e + i];

        // Most points need no search, and this is the solver's innermost loop.
        if (Math.Abs(aim.Excess(cost, point.Y)) <= aim.Slack)
            return cost;
        var equation = new Approach(in entrants[k], ref point, aim);

        // A point that misses its aim is still on the graph: the solver judges the residuals of the whole system.
        _ = Roots.TryNewton(ref equation, LeastCost, aim.Above, ref cost, mostSteps: MostSteps);
        return cost;
    }

    // Keeps the point at the last cost tried. It is already evaluated at the first.
    private ref struct Approach(ref readonly Entrants entrants, ref CostPoint point, Aim aim) : INewtonEquation
    {
        private readonly ref readonly Entrants entrants = ref entrants;
        private readonly ref CostPoint point = ref point;
        private bool moved;

        public static int BisectionPeriod => 4;

        public NewtonStep At(double cost)
        {
            if (moved)
                point = entrants.At(cost);
            moved = true;
            double excess = aim.Excess(cost, point.Y);
            return Math.Abs(excess) <= aim.Slack
                ? NewtonStep.Root(cost)
                : new(excess, cost - excess / (point.Hazard + aim.Weight), false);
        }
    }

    // Where a step sends a point: to within Slack of the line y + Weight × c through (Cost, Height), at a cost no higher than Above.
    private readonly record struct Aim(double Cost, double Height, double Weight, double Slack, double Above)
    {
        public double Excess(double cost, double y) => y - Height + Weight * (cost - Cost);
    }
}
