namespace Auctions.Entry.Thresholds;

// Moves along the Newton step in the first lane of the last response.
internal sealed partial class ThresholdSystem
{
    private Stages[] bidSteps = [];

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
        Span<double> oldTops = stackalloc double[Groups], values = stackalloc double[3];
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
        {
            // The step is taken in y as a share of its value at the reserve, which keeps its relative accuracy in both tails.
            double growth = atReserve[k].Y / oldTops[k], drift = reserveChanges[k][0] / oldTops[k];
            for (int e = 0; e < Elements; e++)
            {
                Stages margins = blocks[k * Elements + e].Margins, widening = bidSteps[e] - CostChanges(k, e).Lane(0) * part;
                Stages y = Y(k, e), rise = (YChanges(k, e).Lane(0) - y * drift) * part;
                for (int i = 0; i < 3; i++)
                {
                    double bid = Game.Reserve - rooms[e][i],
                        margin = Math.Clamp(Positive(margins[i], widening[i]), 1e-14 * Game.Range, 3 * Game.Range);
                    double rest = Math.Max(oldTops[k] - y[i], 0);
                    double height = growth * (rise[i] < 0 ? Positive(Math.Max(y[i], 0), rise[i]) : oldTops[k] - Positive(rest, -rise[i]));
                    double needed = blocks[k * Elements + e].Needed[i], weight = 0.01 * needed / margins[i];
                    double slack = 0.02 * Math.Abs(rise[i]) + 1e-3 * needed / Game.Firms;
                    values[i] = Follow(k, e, i, bid - margin, height, weight, slack, bid - 0.5 * Math.Min(margin, margins[i]));
                }

                costs[k * Elements + e] = new(values[0], values[1], values[2]);
            }
        }

        Differentiate();
    }

    // value + step, bent smoothly away from 0 once it would more than halve.
    private static double Positive(double value, double step) => step >= -value / 2 ? value + step : value * value / (-4 * step);

    private Stages BidStep(int e) => (new Stages(roomChanges[e + 1][0]) + Upwind.Fall * bidSlopeChanges[e].Lane(0)) * -1;

    // Puts a point on the graph of y(c), at the height that the step asks for where the graph is steep and at the cost where it is flat. A
    // straight step in c would overshoot in the tails by orders of magnitude.
    private double Follow(int k, int e, int i, double wanted, double height, double weight, double slack, double above)
    {
        ref var point = ref points[3 * (k * Elements + e) + i];
        double below = Game.Reserve - 1.01 * Game.Range, cost = Math.Max(wanted, below);
        for (int attempt = 0; ; attempt++)
        {
            point = entrants[k].At(cost);
            double excess = point.Y - height + weight * (cost - wanted);
            if (Math.Abs(excess) <= slack || attempt == 30)
                return cost;
            (below, above) = excess > 0 ? (below, cost) : (cost, above);
            double next = cost - excess / (point.Hazard + weight);
            cost = next > below && next < above && attempt % 4 != 3 ? next : (below + above) / 2;
        }
    }
}
