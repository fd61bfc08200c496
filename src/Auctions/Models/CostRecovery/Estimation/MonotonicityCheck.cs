using Auctions.Bidding;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Each cell's ranks from 5% to 95% are cut into blocks, and the mean cost over each window of blocks is compared with that over every
/// later window. The critical value is the bootstrap's, over the comparisons that are not clearly slack (Andrews and Soares's moment selection).
/// </summary>
internal sealed class MonotonicityCheck(BidCells cells, RankedBids[] ranked)
{
    private const int BlockCount = 12, MostCells = 24, FewestInWindow = 15;
    private const double First = 0.05, Step = (1 - 2 * First) / BlockCount;
    private static readonly int[] Widths = [1, 2, 4];

    private readonly int[] tested = [.. Enumerable.Range(0, ranked.Length)
        .Where(cell => ranked[cell].Count * Step * Widths[^1] >= FewestInWindow).OrderByDescending(cell => ranked[cell].Count).Take(MostCells)];

    /// <summary>The mean cost, before rearrangement, in each block of each tested cell.</summary>
    public IEnumerable<double> Blocks(List<CostCurve> curves) => tested.SelectMany(cell =>
    {
        double[] sums = new double[BlockCount], weights = new double[BlockCount];
        foreach (var curve in curves.Where(curve => curve.Cell == cell))
        {
            for (int i = 0; i < curve.RawCosts.Length; i++)
            {
                int block = (int)Math.Floor(((i + 0.5) / curve.RawCosts.Length - First) / Step);
                if (block is >= 0 and < BlockCount)
                    (sums[block], weights[block]) = (sums[block] + curve.Weight * curve.RawCosts[i], weights[block] + curve.Weight);
            }
        }

        return sums.Select((sum, block) => sum / weights[block]);
    });

    /// <summary>The test, where the blocks begin at <paramref name="offset"/> among the statistics.</summary>
    public EquilibriumTest Run(Inference inference, int offset)
    {
        var (largest, where) = (double.NegativeInfinity, "");
        double[] maxima = [.. Enumerable.Repeat(double.NegativeInfinity, inference.Replicates)];
        foreach (var (index, cell) in tested.Index())
        {
            foreach (var (width, early, late) in Comparisons(ranked[cell].Count))
            {
                int start = offset + index * BlockCount;
                double Fall(Func<int, double> value) => Enumerable.Range(start, width).Sum(i => value(i + early) - value(i + late));
                double fall = Fall(i => inference.Centre[i]);
                double[] draws = [.. maxima.Select((_, r) => Fall(i => inference.Draws[i][r]))];
                var (mean, error) = ArrayStatistics.MeanStandardDeviation(draws);
                if (!(error > 0))
                    continue;
                if (fall / error > largest)
                {
                    largest = fall / error;
                    double from = First + (early + width / 2.0) * Step, to = First + (late + width / 2.0) * Step;
                    where = Text.Of($"{cells.DescribeCell(cell)}, from rank {from:F2} to {to:F2}");
                }

                for (int r = 0; r < maxima.Length && fall / error > -Math.Sqrt(Math.Log(ranked[cell].Count)); r++)
                    maxima[r] = Math.Max(maxima[r], (draws[r] - mean) / error);
            }
        }

        return where.Length == 0
            ? new(double.NaN, double.NaN, "")
            : new(largest, largest <= 0 ? 1 : (1.0 + maxima.Count(maximum => maximum >= largest)) / (1 + maxima.Length), where);
    }

    private static IEnumerable<(int Width, int Early, int Late)> Comparisons(int bids) =>
        from width in Widths
        where bids * Step * width >= FewestInWindow
        from early in Enumerable.Range(0, BlockCount)
        from late in Enumerable.Range(0, BlockCount - width + 1)
        where late >= early + width
        select (width, early, late);
}
