using System.Collections.Concurrent;
using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Like bidders under a reserve r, whether or not they know their number. The winner has the lowest cost, and on average is
/// paid the lesser of r and the second lowest. In a sale, the costs and r are minus the values and the reserve.
/// </summary>
/// <param name="sign">1, or -1 in a sale.</param>
/// <param name="survival">The share of costs above r.</param>
/// <param name="cappedLowest">E min(r, the lowest of n costs), given n and r.</param>
/// <param name="range">Where the costs lie.</param>
internal sealed class RevenueEquivalence(
    int sign, Func<double, double> survival, Func<int, double, double> cappedLowest, (double Lower, double Upper) range)
{
    /// <summary>For the cost quantiles at <see cref="RecoveredCosts.Ranks"/>, which are symmetric about 1/2.</summary>
    public static RevenueEquivalence Tabulated(IEnumerable<double> quantiles, int sign)
    {
        // A fit saved in format 1 may hold negative costs.
        double[] costs = [.. quantiles.Select(cost => sign * Math.Max(cost, 0)).Order()];
        var atNodes = new ConcurrentDictionary<int, double[]>();
        static double Above(double position) => 1 - Polyline.At(RecoveredCosts.Ranks.AsSpan(), position);

        // ∫ P(all n costs exceed t) dt by Simpson's rule, from a node to a fractional index in its segment.
        double Integral(int n, int from, double to) => to == from ? 0 : (Polyline.At(costs, to) - costs[from])
            * (Math.Pow(Above(from), n) + 4 * Math.Pow(Above((from + to) / 2), n) + Math.Pow(Above(to), n)) / 6;
        Func<int, double[]> cumulate = n =>
        {
            double[] sums = [.. costs];
            for (int i = 1; i < sums.Length; i++)
                sums[i] = sums[i - 1] + Integral(n, i - 1, i);
            return sums;
        };
        double CappedLowest(int n, double reserve)
        {
            double position = Polyline.Position(costs, reserve);
            return atNodes.GetOrAdd(n, cumulate)[(int)position] + Integral(n, (int)position, position);
        }

        return new(sign, reserve => Above(Polyline.Position(costs, reserve)), CappedLowest, (costs[0], costs[^1]));
    }

    /// <summary>For Weibull costs, of which the lowest of n is Weibull too.</summary>
    public static RevenueEquivalence Weibull(double mean, double shape)
    {
        // Beyond this cumulative hazard, neither costs nor their mean have any weight left.
        const double LastHazard = 100;
        double a = 1 / shape, scale = mean / MathNet.Numerics.SpecialFunctions.Gamma(1 + a);
        double Hazard(double reserve) => Math.Pow(reserve / scale, shape);
        double Survival(double reserve) => Math.Exp(-Hazard(reserve));
        double CappedLowest(int n, double reserve) => reserve * Math.Pow(Survival(reserve), n)
            + mean * Math.Pow(n, -a) * MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(1 + a, n * Hazard(reserve));
        return new(1, Survival, CappedLowest, (0, scale * Math.Pow(LastHazard, a)));
    }

    public IOutcome Solve(CostRecoveryProject project, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var (payment, winnerCost, noAward) = At(project, project.Reserve);
        return new PlainOutcome(project.Values(sign, payment, winnerCost, noAward));
    }

    /// <summary>The reserve at which the buyer's whole cost is least, sought around the best of those given.</summary>
    public double BestReserve(CostRecoveryProject project, IReadOnlyList<double> reserves)
    {
        double Total(double signed)
        {
            var (payment, _, noAward) = At(project, sign * signed);
            return payment + noAward * sign * project.NoAwardCost;
        }

        double[] grid = [.. reserves.Select(reserve => sign * reserve).Order()];
        int best = Enumerable.Range(0, grid.Length).MinBy(i => Total(grid[i]));
        double from = grid[Math.Max(best - 1, 0)], to = grid[Math.Min(best + 1, grid.Length - 1)];
        return sign * (to > from ? Minimize.Scalar(Total, from, to, tolerance: 1e-4).Point : from);
    }

    private (double Payment, double WinnerCost, double NoAward) At(CostRecoveryProject project, double? reserve)
    {
        double r = Math.Clamp(sign * reserve ?? range.Upper, range.Lower, range.Upper),
            above = reserve is null ? 0 : survival(r);
        double payment = 0, cost = 0, noAward = 0, total = 0;
        foreach (var (bidders, auctions) in project.Lineups)
        {
            int n = bidders[0];
            double fails = Math.Pow(above, n), lowest = cappedLowest(n, r);
            payment += auctions * (n * cappedLowest(n - 1, r) - (n - 1) * lowest - r * fails);
            cost += auctions * (lowest - r * fails);
            noAward += auctions * fails;
            total += auctions;
        }

        return (payment / total, cost / total, noAward / total);
    }
}
