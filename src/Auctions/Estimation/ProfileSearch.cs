using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>Finds where a profiled chi-squared statistic reaches its 95% point on each side of an estimate.</summary>
internal static class ProfileSearch
{
    /// <summary>
    /// <paramref name="profile"/> minimises the statistic from a start, holding element k. An end that the data do not set is the parameter's
    /// bound, which may be infinite; one that cannot be located because the search fails is NaN.
    /// </summary>
    public static Estimate Interval(Estimates estimates, int k, SearchSpace space, Func<double[], Minimum> profile) =>
        estimates[k].WithInterval(End(estimates, k, space, profile, -1), End(estimates, k, space, profile, 1), IntervalKind.Profile);

    private static double End(Estimates estimates, int k, SearchSpace space, Func<double[], Minimum> profile, int side)
    {
        double[] centre = [.. estimates.Values], warm = centre;
        double bound = side < 0 ? space.Lower[k] : space.Upper[k], size = space.Size(centre, k), error = estimates[k].StandardError;

        // The root of the statistic is nearly linear in the parameter. A search that stopped early overstates it, so cannot reject.
        double Excess(double value)
        {
            foreach (double[] from in new[] { warm, centre }.Distinct())
            {
                var run = profile([.. from.Select((x, j) => j == k ? value : x)]);
                double excess = Math.Sqrt(Math.Max(run.Value, 0)) - Estimate.Critical;
                if (excess < 0)
                    warm = [.. run.Point];
                if (excess < 0 || run.Converged)
                    return Math.Abs(excess) < 1e-3 ? 0 : excess;
            }

            return double.NaN;
        }

        double inside = centre[k], atInside = -Estimate.Critical, step = error > 0 ? Math.Min(Estimate.Critical * error, 2 * size) : 0.2 * size;
        for (int failures = 0, round = 0; failures < 10 && round < 100; round++)
        {
            if (inside == bound || Math.Abs(inside - centre[k]) > 1e6 * (error > size ? error : size))
                return bound;
            double next = Math.Clamp(inside + side * step, space.Lower[k], space.Upper[k]), atNext = Excess(next);
            if (atNext >= 0)
            {
                try
                {
                    return Roots.Between(Excess, inside, atInside, next, atNext, 1e-4 * Math.Abs(next - inside));
                }
                catch (SolverException)
                {
                    return double.NaN;
                }
            }

            if (double.IsNaN(atNext))
                (step, failures) = (Math.Abs(next - inside) / 2, failures + 1);
            else
                (inside, atInside, step) = (next, atNext, failures == 0 ? 2 * step : step);
        }

        // The model may be undefined on the bound itself, yet not rejected right up to it.
        return Math.Abs(bound - inside) < 0.02 * Math.Abs(bound - centre[k]) ? bound : double.NaN;
    }
}
