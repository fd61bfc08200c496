using Auctions.Bidding;
using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace Auctions.Benchmarks.WinnersCurse;

/// <summary>
/// The baseline: the bid function by De Silva and Rosa's Appendix A. The cost when tied comes from 50 GHK draws at each of 100 signals, its
/// slope from a Hermite spline, and the markup from the equicorrelated order statistic. It uses the library's own normal functions.
/// </summary>
internal static class GhkRecipe
{
    private const int Draws = 50, Points = 100, HermiteNodes = 24;

    /// <summary>The bid as a function of the log signal less μ.</summary>
    public static IInterpolation Solve(SignalModel model, int bidders, long seed)
    {
        double[] grid = Generate.LinearSpaced(Points, -5 * model.SignalSd, 5 * model.SignalSd);
        var random = new SeededRandom(seed);
        double[] uniforms = [.. Enumerable.Range(0, Draws * (bidders - 2)).Select(_ => random.NextUniform())];
        double[] costs = [.. grid.Select(y => CostIfTied(model, bidders, y, uniforms))], hazards = [.. grid.Select(y => Hazard(model, bidders - 1, y))];
        var spline = CubicSpline.InterpolatePchipSorted(grid, costs);
        var hazard = CubicSpline.InterpolatePchipSorted(grid, hazards);

        // Equation 4, from the top down, by Simpson's rule on each step.
        var bids = (double[])costs.Clone();
        double markup = 0, step = grid[1] - grid[0];
        for (int i = Points - 2; i >= 0; i--)
        {
            double middle = grid[i] + step / 2;
            double half = Math.Exp(-hazard.Integrate(grid[i], middle)), whole = Math.Exp(-hazard.Integrate(grid[i], grid[i + 1]));
            markup = whole * markup
                + step / 6 * (spline.Differentiate(grid[i]) + 4 * half * spline.Differentiate(middle) + whole * spline.Differentiate(grid[i + 1]));
            bids[i] += markup;
        }

        return CubicSpline.InterpolatePchipSorted(grid, bids);
    }

    // Given j signals with sum Σ, the common part is normal with mean Σ σv² / (s² + j σv²) and variance s² σv² / (s² + j σv²).
    private static double CostIfTied(SignalModel model, int bidders, double y, double[] uniforms)
    {
        double common = model.CommonCostSd * model.CommonCostSd, own = model.OwnSd * model.OwnSd, k = model.PrivateCostSd * model.PrivateCostSd / own;
        double total = 0, weights = 0, gain = common / (own + bidders * common);
        for (int draw = 0, next = 0; draw < Draws; draw++)
        {
            double sum = 2 * y, weight = 1;
            for (int seen = 2; seen < bidders; seen++)
            {
                double shrink = common / (own + seen * common), mean = shrink * sum, sd = Math.Sqrt(own * (1 + shrink));
                double above = StandardNormal.Cdf((mean - y) / sd);
                weight *= above;
                sum += mean - sd * StandardNormal.Quantile(uniforms[next++] * above);
            }

            total += weight * Math.Exp(k * y + (1 - k) * gain * sum);
            weights += weight;
        }

        return total / weights * Math.Exp(model.LogCostMean + 0.5 * own * (k * (1 - k) + (1 - k) * (1 - k) * gain));
    }

    private static double Hazard(SignalModel model, int rivals, double y)
    {
        double rho = Math.Pow(model.CommonCostSd / model.SignalSd, 2), spread = model.OwnSd * Math.Sqrt(rho), density = 0, survival = 0;
        var rule = QuadratureRule.Normal(HermiteNodes);
        for (int i = 0; i < HermiteNodes; i++)
        {
            double u = (y * (1 - rho) - spread * rule.Nodes[i]) / model.OwnSd, above = StandardNormal.Cdf(-u), others = rule.Weights[i];
            for (int j = 1; j < rivals; j++)
                others *= above;
            density += others * rivals * StandardNormal.Density(u) / model.OwnSd;
            survival += others * above;
        }

        return density / survival;
    }
}
