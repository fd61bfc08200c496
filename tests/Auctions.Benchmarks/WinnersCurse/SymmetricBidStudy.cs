using System.Diagnostics;
using Auctions.Bidding;
using Auctions.Models.WinnersCurse;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Auctions.Benchmarks.WinnersCurse;

/// <summary>The library's bid functions beside the paper's recipe, at the paper's estimates: speed, and error against brute force.</summary>
internal sealed class SymmetricBidStudy : IStudy
{
    private static readonly SignalModel Signals = new WinnersCurseMarket().Signals;

    public string Name => "symmetric-bids";

    public bool Run(string[] args)
    {
        Console.WriteLine("Entrants  Library us  Recipe us  Speed ratio  Library error  Recipe error  Accuracy ratio");
        bool met = true;
        foreach (int entrants in (int[])[2, 3, 4, 6, 12])
        {
            var (ours, theirs) = Time(() => Signals.Solve(entrants + 1), () => GhkRecipe.Solve(Signals, entrants + 1, 1));
            var exact = BruteForce(entrants);
            var equilibrium = Signals.Solve(entrants + 1);
            double Error(Func<double, double> bid) => exact.Max(point => Math.Abs(bid(point.Y) / point.Bid - 1));
            double error = Error(y => equilibrium.Bid(Math.Exp(Signals.LogCostMean + y)));
            double recipe = Enumerable.Range(1, 21).Select(seed => Error(GhkRecipe.Solve(Signals, entrants + 1, seed).Interpolate)).Order().ElementAt(10);
            Console.WriteLine($"{entrants,8}  {ours,10:F1}  {theirs,9:F1}  {theirs / ours,11:F1}  {error,13:E1}  {recipe,12:E1}  {recipe / error,14:E1}");
            met &= theirs / ours >= 5 && recipe / error >= 1000;
        }

        var (all, each) = Time(() => SignalBids.Solve(Signals, 1, 12),
            () => Enumerable.Range(2, 12).Select(bidders => GhkRecipe.Solve(Signals, bidders, 1)).ToList());
        Console.WriteLine($"1 to 12 entrants together, as an estimation needs them: {all:F0} us against {each:F0} us, a ratio of {each / all:F1}.");
        Console.WriteLine("Errors are the largest relative ones at signals within 3 standard deviations; the recipe's is its median over 21 seeds.");
        return met;
    }

    // The quickest of many alternating runs, so that both sides meet the same machine.
    private static (double First, double Second) Time(Func<object> first, Func<object> second)
    {
        double[] best = [double.MaxValue, double.MaxValue];
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 2;)
        {
            foreach (var (side, run) in new[] { first, second }.Index())
            {
                long start = Stopwatch.GetTimestamp();
                GC.KeepAlive(run());
                best[side] = Math.Min(best[side], Stopwatch.GetElapsedTime(start).TotalMicroseconds);
            }
        }

        return (best[0], best[1]);
    }

    // Shares nothing with either side: MathNet's normal, 1,201 values of the common part, and Runge-Kutta in 4,000 steps from 10 s.d. down.
    private static List<(double Y, double Bid)> BruteForce(int rivals)
    {
        double s = Signals.OwnSd, k = Math.Pow(Signals.PrivateCostSd / s, 2), sd = Signals.SignalSd, step = -13 * sd / 4000;
        (double Hazard, double Cost) At(double y)
        {
            double tied = 0, cost = 0, win = 0;
            foreach (double v in Generate.LinearSpaced(1201, -12 * Signals.CommonCostSd, 18 * Signals.CommonCostSd))
            {
                double density = Normal.PDF(v, s, y), above = Normal.CDF(y, s, v),
                    weight = Normal.PDF(0, Signals.CommonCostSd, v) * density * Math.Pow(above, rivals - 1);
                (tied, win) = (tied + weight * density, win + weight * above);
                cost += weight * density * Math.Exp(Signals.LogCostMean + v + k * (y - v) + 0.5 * k * Signals.SignalNoiseSd * Signals.SignalNoiseSd);
            }

            return (rivals * tied / win, cost / tied);
        }

        List<(double, double)> points = [];
        var top = At(10 * sd);
        double bid = top.Cost;
        for (int i = 1; i <= 4000; i++)
        {
            double y = 10 * sd + i * step;
            var (middle, end) = (At(y - step / 2), At(y));
            double a = top.Hazard * (bid - top.Cost), b = middle.Hazard * (bid + step / 2 * a - middle.Cost);
            double c = middle.Hazard * (bid + step / 2 * b - middle.Cost), d = end.Hazard * (bid + step * c - end.Cost);
            (bid, top) = (bid + step / 6 * (a + 2 * b + 2 * c + d), end);
            if (y <= 3 * sd)
                points.Add((y, bid));
        }

        return points;
    }
}
