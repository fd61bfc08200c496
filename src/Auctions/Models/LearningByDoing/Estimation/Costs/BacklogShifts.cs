using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// The restriction of step 1(b) of the paper's section 5: backlog z shifts a large firm's distribution of costs by an
/// amount that is the same for every type. It is imposed on the recovered costs by minimum distance.
/// </summary>
internal static class BacklogShifts
{
    /// <summary>
    /// The shift at each level above 0, and the Wald test of the restriction. Empty if they are not identified.
    /// </summary>
    /// <param name="cells">Large firms' types and levels, with their numbers of bids, which are the weights.</param>
    /// <param name="moments">The cells' mean costs, and then the standard deviations of their costs.</param>
    /// <param name="draws">The bootstrap replicates of those.</param>
    public static (ImmutableArray<Estimate> Shifts, ChiSquaredTest? Test) Fit(
        (int Type, int Level, double Bids)[] cells, double[] moments, double[][] draws)
    {
        int[] types = [.. cells.Select(cell => cell.Type).Distinct()];
        int[] levels = [.. cells.Select(cell => cell.Level).Where(level => level > 0).Distinct().Order()];
        if (levels.Length == 0 || draws.Length < 2)
            return ([], null);
        var design = Matrix<double>.Build.Dense(cells.Length, types.Length + levels.Length,
            (i, j) =>
                (j < types.Length ? cells[i].Type == types[j] : cells[i].Level == levels[j - types.Length]) ? 1 : 0);
        if (design.Rank() < design.ColumnCount)
            return ([], null);
        var weighted = TallMatrix.ScaleRows(design, [.. cells.Select(cell => cell.Bids)]).Transpose();
        var leastSquares = (weighted * design).Solve(weighted);
        Estimate Shift(int level, int j)
        {
            double[] row = [.. leastSquares.Row(types.Length + j)];
            double Of(double[] values) => TallMatrix.Dot(row, values.AsSpan(0, cells.Length));
            return new(Text.Of($"backlogShift: level {level}"), Of(moments), draws.Select(Of).StandardDeviation());
        }

        // A shift leaves no interaction of type and level in the means, and no effect of the level in the spreads.
        var restrictions =
            design.DiagonalStack(design.SubMatrix(0, cells.Length, 0, types.Length)).Transpose().Kernel();
        double[] Gaps(double[] values) => [.. restrictions.Select(gap => gap * Vector<double>.Build.Dense(values))];
        double[][] drawn = Array.ConvertAll(draws, Gaps);
        var factor = Cholesky.Factor(restrictions.Length,
            (i, j) => drawn.Select(gaps => gaps[i]).Covariance(drawn.Select(gaps => gaps[j])));
        return ([.. levels.Select(Shift)],
            factor is null ? null : new("Backlog shifts costs alike, and leaves their spread",
            TallMatrix.Dot(Gaps(moments), factor.Solve(Gaps(moments))), restrictions.Length));
    }
}
