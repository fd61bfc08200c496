using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// The normal scores at which a solver's bids are read, and the finer grid to which they are interpolated.
/// </summary>
internal static class ScoreGrid
{
    /// <summary>Beyond these scores lie 3 costs in 10 million.</summary>
    public const double Lowest = -5, Highest = 5.5;

    private const int Intervals = 42, Refinement = 3;

    public static readonly double[] Coarse = Even(Intervals), Fine = Even(Intervals * Refinement);

    /// <summary>The probability of each point of the fine grid.</summary>
    public static readonly double[] Masses =
        [.. Fine.Select(z => StandardNormal.Density(z) / Fine.Sum(other => StandardNormal.Density(other)))];

    /// <summary>Values on the fine grid from those on the coarse one, by the cubic through the four nearest.</summary>
    public static Dual<T>[] Refine<T>(Dual<T>[] coarse)
        where T : unmanaged, ISlopes<T>
    {
        var fine = new Dual<T>[Fine.Length];
        for (int g = 0; g < fine.Length; g++)
        {
            int first = Math.Clamp(g / Refinement - 1, 0, Intervals - 3);
            double x = (double)g / Refinement - first;
            fine[g] = -(x - 1) * (x - 2) * (x - 3) / 6 * coarse[first] + x * (x - 2) * (x - 3) / 2 * coarse[first + 1]
                - x * (x - 1) * (x - 3) / 2 * coarse[first + 2] + x * (x - 1) * (x - 2) / 6 * coarse[first + 3];
        }

        return fine;
    }

    /// <summary>A group's types, from its log bids and its cost shares on the coarse grid.</summary>
    public static TypeGrid<T> Types<T>(Dual<T>[] logBids, Func<int, double> costShare)
        where T : unmanaged, ISlopes<T> => new(
            Refine(logBids), Array.ConvertAll(Masses, mass => (Dual<T>)mass),
            () => [.. Refine([.. Coarse.Select((_, g) => (Dual<NoSlopes>)costShare(g))]).Select(share => share.Value)]);

    private static double[] Even(int intervals) =>
        [.. Enumerable.Range(0, intervals + 1).Select(g => double.Lerp(Lowest, Highest, (double)g / intervals))];
}
