using System.Collections.Immutable;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// Which moments make a J test fail. A block's C statistic (Eichenbaum, Hansen and Singleton, 1988) is the fall in J when its
/// moments are set free and the parameters move to suit the rest. A moment's own t-ratio can mislead, since the estimates
/// spread one block's misfit over all the moments that share its parameters.
/// </summary>
internal static class MomentBlocks
{
    // A block's moment adds a degree of freedom if more than this share of it is outside what the parameters can match.
    private const double Independent = 1e-6;

    /// <summary>A test for each block, in order of first appearance, after one Gauss-Newton step.</summary>
    /// <param name="root">A, where A'A is the inverse covariance of the mean moments.</param>
    /// <param name="means">The mean moments.</param>
    /// <param name="weightedJacobian">A times their Jacobian.</param>
    /// <param name="interior">The parameters that are free to move.</param>
    /// <param name="blocks">Each moment's block.</param>
    public static ImmutableArray<ChiSquaredTest> Tests(
        Matrix<double> root, IReadOnlyList<double> means, Matrix<double> weightedJacobian, IEnumerable<int> interior,
        IReadOnlyList<string> blocks)
    {
        var columns = weightedJacobian.Append(root);
        int[] parameters = [.. new Orthogonalization(weightedJacobian, 1e-9, interior).Kept];
        (double J, int Rank) Freeing(string? block)
        {
            var freed = Enumerable.Range(0, blocks.Count).Where(l => blocks[l] == block)
                .Select(l => weightedJacobian.ColumnCount + l);
            double[] lengths = [.. columns.EnumerateColumns().Select((column, k) =>
                column.L2Norm() * (k < weightedJacobian.ColumnCount ? 1e-3 : 1))];
            var basis = new Orthogonalization(columns, Independent, parameters.Concat(freed), lengths);
            double[] left = TallMatrix.Times(root, [.. means]);
            basis.Regress(left);
            return (TallMatrix.Dot(left, left), basis.Kept.Count);
        }

        var all = Freeing(null);
        return [.. blocks.Distinct().Select(block => (Name: block, Others: Freeing(block)))
            .Select(block =>
                new ChiSquaredTest(block.Name, Math.Max(0, all.J - block.Others.J), block.Others.Rank - all.Rank))];
    }

    /// <summary>A sentence that names the blocks without any one of which the rest would pass, or else the worst.</summary>
    public static string Blame(ChiSquaredTest whole, IReadOnlyList<ChiSquaredTest> blocks)
    {
        ChiSquaredTest Rest(ChiSquaredTest block) =>
            new("", whole.Statistic - block.Statistic, whole.DegreesOfFreedom - block.DegreesOfFreedom);

        // Without a block that takes part in every restriction nothing is left to test, so its C is J whatever is wrong.
        var failing = blocks.Where(block => block.PValue < 0.05).ToLookup(block => Rest(block).DegreesOfFreedom > 0);
        var ranked = failing[true]
            .OrderBy(block => block.PValue).ThenByDescending(block => block.Statistic / block.DegreesOfFreedom).ToList();
        if (ranked is not [var worst, ..])
        {
            string involved = string.Join(" and ", failing[false].Select(block => $"\"{block.Name}\""));
            return failing[false].Any()
                ? $"Every restriction involves {involved}, and they are too few to say more."
                : "No one block of moments accounts for it.";
        }

        string Named(ChiSquaredTest block) =>
            Text.Of($"\"{block.Name}\" (C = {block.Statistic:F1} on {block.DegreesOfFreedom} d.f.)");
        var enough = ranked.FindAll(block => !(Rest(block).PValue < 0.05));
        return enough switch
        {
            [] => $"The block of moments that fails most is {Named(worst)}, but the others fail without it too.",
            [var only] => $"The block of moments that fails is {Named(only)}: without it, the rest are not rejected.",
            _ => $"The data cannot say which block of moments fails: it may be {string.Join(" or ", enough.Select(Named))}.",
        };
    }

    public static ReportTable Table(IEnumerable<ChiSquaredTest> blocks) =>
        ChiSquaredTest.Table("The J test by block of moments", blocks) with
        {
            Notes = ["Each statistic is the fall in J when that block is left out and the parameters move to suit the rest."],
        };
}
