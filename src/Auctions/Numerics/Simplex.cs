namespace Auctions.Numerics;

/// <summary>
/// Nelder and Mead's search, with coefficients adapted to the dimension and trial points cut to the bounds. A simplex can collapse away from a
/// minimum, so convergence is claimed only when a fresh one, started from the best point, finds nothing better.
/// </summary>
internal static class Simplex
{
    public static Minimum Run(Objective objective, double[] start)
    {
        var space = objective.Space;
        var best = objective.At(start);
        if (best.Failed)
            return Descent.FailedStart(objective, start);
        int[] free = [.. Enumerable.Range(0, space.Count).Where(space.IsFree)];
        long limit = (long)space.Options.MaxIterations * free.Length;
        int iterations = 0;
        double units = best.Value == 0 ? 1 : Math.Min(1, Math.Abs(best.Value));
        Minimum Stop(bool converged, string reason) => new([.. best.X], best.Value, converged, reason, iterations, objective.Evaluations);
        if (free.Length == 0)
            return Stop(true, "every variable is fixed");

        for (int round = 0; ; round++)
        {
            var origin = best;
            Trial[] points = [origin, .. free.Select(k => Vertex(objective, origin.X, k, round % 2 == 0 ? 0.25 : -0.1))];
            if (round == 0 && points.All(point => point.Failed || point.Value == origin.Value))
                return Stop(false, "the objective is flat or undefined all around the starting values");
            double tolerance;
            while (true)
            {
                points = [.. points.OrderBy(point => point.Value)];
                best = points[0];
                tolerance = space.Options.Tolerance * units + 1e-15 * Math.Abs(best.Value);
                bool collapsed = points.All(point => free.All(k => Math.Abs(point.X[k] - points[0].X[k]) <= 1e-10 * space.Size(points[0].X, k)));
                if (collapsed || points[^1].Value - best.Value <= tolerance)
                    break;
                if (iterations >= limit)
                {
                    return Stop(false,
                        Text.Of($"the limit of {Text.Count(iterations, "iteration")} was reached; MaxIterations raises it"));
                }

                Step(objective, points);
                iterations++;
                space.Report?.Invoke(iterations, best.Value);
            }

            if (round > 0 && origin.Value - best.Value <= Math.Max(10 * tolerance, 1e-2 * space.Options.NoiseTolerance * units))
                return Stop(true, "a fresh simplex found no better point");
            if (iterations++ >= limit)
            {
                return Stop(false,
                    Text.Of($"the limit of {Text.Count(limit, "iteration")} was reached; MaxIterations raises it"));
            }
        }
    }

    private static Trial Vertex(Objective objective, double[] x, int k, double share)
    {
        var space = objective.Space;
        double step = share * Math.Min(space.Size(x, k), space.Upper[k] - space.Lower[k]);
        step = x[k] + step > space.Upper[k] || x[k] + step < space.Lower[k] ? -step : step;
        return objective.At(space.Move(x, [.. x.Select((_, j) => j == k ? step : 0)]));
    }

    // The points are in order of value.
    private static void Step(Objective objective, Trial[] points)
    {
        double n = Math.Max(2, points.Length - 1);
        var worst = points[^1];
        double[] centre = [.. worst.X.Select((_, k) => points[..^1].Average(point => point.X[k]))];
        Trial Along(double[] from, double[] to, double length) =>
            objective.At(objective.Space.Move(from, [.. from.Select((x, k) => length * (to[k] - x))]));

        var reflected = Along(centre, worst.X, -1);
        if (reflected.Value < points[^2].Value)
        {
            var expanded = reflected.Value < points[0].Value ? Along(centre, worst.X, -1 - 2 / n) : reflected;
            points[^1] = expanded.Value < reflected.Value ? expanded : reflected;
            return;
        }

        var contracted = Along(centre, worst.X, (reflected.Value < worst.Value ? -1 : 1) * (0.75 - 0.5 / n));
        if (contracted.Value < Math.Min(reflected.Value, worst.Value))
        {
            points[^1] = contracted;
            return;
        }

        points[^1] = reflected.Value < worst.Value ? reflected : worst;
        for (int i = 1; i < points.Length; i++)
            points[i] = Along(points[0].X, points[i].X, 1 - 1 / n);
    }
}
