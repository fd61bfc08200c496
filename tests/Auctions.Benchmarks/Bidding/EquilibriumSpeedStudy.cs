using System.Diagnostics;
using Auctions.Bidding;
using Auctions.Bidding.Collocation;
using Auctions.Distributions;

namespace Auctions.Benchmarks.Bidding;

/// <summary>The solver at a tolerance of 1e-6: against shooting, warm against cold, 30 groups against 3, and allocation in its loop.</summary>
internal sealed class EquilibriumSpeedStudy : IStudy
{
    private const double Accuracy = 1e-6;
    private static readonly EquilibriumOptions Cold = new() { Tolerance = Accuracy };

    public string Name => "equilibrium-speed";

    public bool Run(string[] args)
    {
        FirstPriceAuction three = Normals(3), thirty = Normals(30), nearby = Normals(3, firstMean: 4.004), further = Normals(3, firstMean: 4.04);
        Distribution[] costs = [.. three.Groups.Select(group => group.Costs)];
        double exact = three.Solve(new() { Tolerance = 1e-10 }).BestBid;

        // Shooting gets the fewest steps at which it, and every finer choice tried, has the lowest bid right.
        int steps = 4000;
        while (Math.Abs(Shooting.LowestBid(costs, steps * 9 / 10, Accuracy) - exact) < Accuracy)
            steps = steps * 9 / 10;
        EquilibriumOptions warm = Cold with { WarmStart = nearby.Solve(Cold) }, lukewarm = Cold with { WarmStart = further.Solve(Cold) };
        double[] times = Times(
            () => Shooting.LowestBid(costs, steps, Accuracy), () => three.Solve(Cold).ExpectedPayment, () => three.Solve(warm).ExpectedPayment,
            () => three.Solve(lukewarm).ExpectedPayment, () => thirty.Solve(Cold).ExpectedPayment, () => three.Solve().ExpectedPayment);
        double error = Math.Max(Math.Abs(three.Solve(Cold).BestBid - exact), Math.Abs(three.Solve(warm).BestBid - exact));
        long allocated = AllocatedInLoop(three.Solve(Cold).Path.Contest);

        Console.WriteLine($"Shooting, {steps} RK4 steps       {times[0],8:F3} ms");
        Console.WriteLine($"Cold solve                     {times[1],8:F3} ms   {times[0] / times[1]:F1} times as fast (target 5); error {error:G2}");
        Console.WriteLine($"Warm, one mean moved by 0.1%   {times[2],8:F3} ms   {times[1] / times[2]:F1} times as fast as cold (target 3)");
        Console.WriteLine($"Warm, one mean moved by 1%     {times[3],8:F3} ms   {times[1] / times[3]:F1} times as fast as cold");
        Console.WriteLine($"30 groups                      {times[4],8:F3} ms   {times[4] / times[1]:F1} times the time of 3 (target at most 15)");
        Console.WriteLine($"Cold, default tolerance        {times[5],8:F3} ms");
        Console.WriteLine($"Allocated in the Newton loop   {allocated,8} bytes");
        return error < Accuracy && times[0] >= 5 * times[1] && times[1] >= 3 * times[2] && times[4] <= 15 * times[1] && allocated == 0;
    }

    private static FirstPriceAuction Normals(int groups, double firstMean = 4) => new(Enumerable.Range(0, groups)
        .Select(k => new BidderGroup(1, Distribution.TruncatedNormal(k == 0 ? firstMean : 4 + 2.0 * k / (groups - 1), 1.5, 2, 8))));

    // The tasks take turns, and each keeps its best time: that is the one least disturbed by other work and by compilation.
    private static double[] Times(params Func<double>[] tasks)
    {
        double[] best = [.. tasks.Select(_ => double.PositiveInfinity)];
        for (int round = 0; round < 400; round++)
        {
            for (int call = 0; call < 2 * tasks.Length; call++)
            {
                long start = Stopwatch.GetTimestamp();
                tasks[call / 2]();
                best[call / 2] = Math.Min(best[call / 2], Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            }
        }

        return best;
    }

    private static long AllocatedInLoop(Contest contest)
    {
        var solver = new Solver(contest.Groups.Length);
        long allocated = 0;
        for (int run = 0; run < 2; run++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            allocated = solver.IterateCold(contest, Accuracy, 1e-3, CancellationToken.None) ? GC.GetAllocatedBytesForCurrentThread() - before : -1;
        }

        return allocated;
    }
}
