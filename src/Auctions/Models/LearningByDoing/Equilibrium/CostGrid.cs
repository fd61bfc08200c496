using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// What a bid yields in auctions with a rival: its chance of winning, its profit over the effective cost, and that cost times winning.
/// </summary>
internal readonly record struct Payoff(double Win, double Profit, double WinningCost)
{
    public static Payoff operator +(Payoff a, Payoff b) => new(a.Win + b.Win, a.Profit + b.Profit, a.WinningCost + b.WinningCost);

    public static Payoff operator *(double weight, Payoff a) => new(weight * a.Win, weight * a.Profit, weight * a.WinningCost);
}

/// <summary>
/// Each state's effective cost, the cost less the value of a win, as it counts under the preference, on one even grid. The trapezoid rule on it
/// gives payoffs under the second-price rule, which need no bid functions. States are numbered type × count + state.
/// </summary>
internal sealed class CostGrid
{
    public const int Points = 128;
    private const double Reach = 6;
    private readonly double[] factors;
    private readonly double[][] densities;
    private readonly double start, step;

    public CostGrid(LearningByDoingMarket market, double[] winValues)
    {
        int count = market.States.Count;
        double sd = market.CostLogSd;
        double[] medians = [.. winValues.Select((_, x) => market.MedianCost(x))];
        factors = [.. winValues.Select((_, x) => 1 + market.PreferenceOf(x % count))];
        IEnumerable<double> At(double z) => medians.Select((median, x) => (median * Math.Exp(sd * z) - winValues[x]) / factors[x]);
        start = At(-Reach).Min();
        step = (At(Reach - 1).Max() - start) / (Points - 1);
        (Cdfs, densities) = (new double[medians.Length][], new double[medians.Length][]);
        for (int x = 0; x < medians.Length; x++)
        {
            (Cdfs[x], densities[x]) = (new double[Points], new double[Points]);
            for (int i = 0; i < Points; i++)
            {
                double cost = (start + i * step) * factors[x] + winValues[x];
                if (cost <= 0)
                    continue;
                double z = Math.Log(cost / medians[x]) / sd;
                (Cdfs[x][i], densities[x][i]) = (StandardNormal.Cdf(z), StandardNormal.Density(z) * factors[x] / (sd * cost));
            }
        }
    }

    public double[][] Cdfs { get; }

    /// <summary>The payoff of state x, given at each point the chance that there are rivals and that all of them lie above it.</summary>
    public Payoff SecondPrice(int x, double[] rivalsAbove)
    {
        double win = 0, profit = 0, cost = 0;
        for (int i = 0; i < Points; i++)
        {
            win += densities[x][i] * rivalsAbove[i];
            cost += densities[x][i] * rivalsAbove[i] * (start + i * step);
            profit += Cdfs[x][i] * rivalsAbove[i];
        }

        return step * new Payoff(win, factors[x] * profit, factors[x] * cost);
    }
}
