using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>
/// Finds where a profiled chi-squared statistic reaches its 95% point on one side of estimate k. The statistic's root and the other parameters
/// are both nearly linear in that parameter, so the next value to hold and the start of its search come from secants.
/// </summary>
internal sealed class ProfileSearch
{
    private readonly Estimates estimates;
    private readonly int k;
    private readonly SearchSpace space;
    private readonly Func<double[], double> objective;
    private readonly Func<double[], Minimum> profile;

    // The held fits so far, with the root of the statistic less its critical value. The first is the estimate itself.
    private readonly List<(double[] Point, double Excess)> path;

    private ProfileSearch(Estimates estimates, int k, SearchSpace space, Func<double[], double> objective, Func<double[], Minimum> profile)
    {
        (this.estimates, this.k, this.space, this.objective, this.profile) = (estimates, k, space, objective, profile);
        path = [([.. estimates.Values], -Estimate.Critical)];
    }

    /// <summary>
    /// <paramref name="profile"/> minimises the statistic from a start, holding element k; <paramref name="objective"/> ranks starts.
    /// An end that the data do not set is the parameter's bound, which may be infinite; one that the search fails to locate is NaN.
    /// </summary>
    public static Estimate Interval(Estimates estimates, int k, SearchSpace space, Func<double[], double> objective, Func<double[], Minimum> profile)
    {
        double End(int side) => new ProfileSearch(estimates, k, space, objective, profile).End(side);
        return estimates[k].WithInterval(End(-1), End(1), IntervalKind.Profile);
    }

    private double End(int side)
    {
        double centre = estimates[k].Value, error = estimates[k].StandardError, size = space.Size(path[0].Point, k);
        double bound = side < 0 ? space.Lower[k] : space.Upper[k], inside = centre, atInside = -Estimate.Critical;
        double step = error > 0 ? Math.Min(Estimate.Critical * error, 2 * size) : 0.2 * size;
        for (int failures = 0, round = 0; failures < 10 && round < 100; round++)
        {
            if (inside == bound || Math.Abs(inside - centre) > 1e6 * (error > size ? error : size))
                return bound;
            double next = Math.Clamp(inside + side * step, space.Lower[k], space.Upper[k]), atNext = Excess(next), taken = Math.Abs(next - inside);
            if (atNext >= 0)
            {
                try
                {
                    return Polish(Roots.Between(Excess, inside, atInside, next, atNext, 1e-4 * taken));
                }
                catch (SolverException)
                {
                    return double.NaN;
                }
            }

            if (double.IsNaN(atNext))
            {
                (step, failures) = (taken / 2, failures + 1);
                continue;
            }

            // A little past the secant's root, as a profile that falls short of the normal interval is usually flattening.
            double ahead = atNext > atInside ? 1.1 * taken * atNext / (atInside - atNext) : double.PositiveInfinity;
            (inside, atInside, step) = (next, atNext, Math.Min(ahead, failures == 0 ? 2 * Math.Abs(next - centre) : taken));
        }

        // The model may be undefined on the bound itself, yet not rejected right up to it.
        return Math.Abs(bound - inside) < 0.02 * Math.Abs(bound - centre) ? bound : double.NaN;
    }

    // 0 when as near the end as the search's tolerance warrants. A search that stopped early overstates the statistic, so cannot reject.
    private double Excess(double value)
    {
        foreach (double[] start in Starts(value).OrderBy(objective))
        {
            var run = profile(start);
            double excess = Math.Sqrt(Math.Max(run.Value, 0)) - Estimate.Critical;
            if (excess < 0 || run.Converged)
            {
                path.Add(([.. run.Point], excess));
                return Math.Abs(excess) < Math.Min(0.05, Math.Sqrt(space.Options.Tolerance) / 3) ? 0 : excess;
            }
        }

        return double.NaN;
    }

    // Along the path, which leaves the estimate as the regression of the other parameters on this one; or from the nearest fit as it stands.
    private double[][] Starts(double value)
    {
        double[][] near = [.. path.Select(fit => fit.Point).DistinctBy(point => point[k]).OrderBy(point => Math.Abs(point[k] - value)).Take(2)];
        double Slope(int j) => near.Length == 1
            ? estimates.Covariance[j][k] / estimates.Covariance[k][k]
            : (near[1][j] - near[0][j]) / (near[1][k] - near[0][k]);
        double[] plain = [.. near[0]];
        double[] moved = space.Move(plain, [.. plain.Select((_, j) => Slope(j) is var slope && double.IsFinite(slope) ? slope * (value - plain[k]) : 0)]);
        moved[k] = plain[k] = value;
        return moved.SequenceEqual(plain) ? [plain] : [moved, plain];
    }

    // One more secant step, which costs no fit, unless it would go beyond a tenth of the way back to the estimate.
    private double Polish(double end)
    {
        var near = path.OrderBy(fit => Math.Abs(fit.Point[k] - end)).ToArray();
        double step = near[0].Excess * (near[1].Point[k] - near[0].Point[k]) / (near[0].Excess - near[1].Excess);
        return Math.Abs(near[0].Excess) < 0.05 && Math.Abs(step) < 0.1 * Math.Abs(end - estimates[k].Value)
            ? Math.Clamp(near[0].Point[k] + step, space.Lower[k], space.Upper[k])
            : end;
    }
}
