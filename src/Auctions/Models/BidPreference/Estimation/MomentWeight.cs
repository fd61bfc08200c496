using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>The moments' weight: the inverse of their covariance in the model, widened where the data are plainly noisier than that.</summary>
/// <remarks>
/// A weight from the sample alone shares the noise of the fourth powers that it weights, which biases the estimates. One from the model alone
/// lets a few wild bids steer the fit through those powers.
/// </remarks>
internal static class MomentWeight
{
    // Where the model holds, no combination of moments has much over three times its variance in a sample of several hundred.
    private const double Allowance = 2;
    private const double Anchor = 4;

    /// <summary>The moments that others do not imply: with at most three plan holders, say, n^4 is a combination of n, n² and n³.</summary>
    public static int[] Independent(Matrix<double> covariance)
    {
        if (!covariance.ForAll(double.IsFinite))
            throw new SolverException("The model gives the moments no finite covariance at these parameters.");
        int[] kept = [];
        for (int m = 0; m < covariance.RowCount; m++)
        {
            int[] set = [.. kept, m];
            if (covariance[m, m] > 1e-20 && Cholesky.Factor(set.Length, (i, j) =>
                covariance[set[i], set[j]] * (i == j && set[i] == m ? 1 - 1e-8 : 1)) is not null)
            {
                kept = set;
            }
        }

        return kept;
    }

    /// <summary>A root A of the weight A'A under which the criterion is J.</summary>
    public static Matrix<double> EfficientRoot(Matrix<double> modelCovariance, int[] kept, Matrix<double> contributions)
    {
        // In coordinates where the model's covariance is I, an eigenvalue λ of the sample's is replaced by max(1, λ - Allowance).
        var whiten = Cholesky.Factor(kept.Length, (i, j) => modelCovariance[kept[i], kept[j]])!.Upper().Inverse();
        var means = contributions.ColumnSums() / contributions.RowCount;
        var sample = whiten.TransposeThisAndMultiply(TallMatrix.Gram(contributions) / contributions.RowCount - means.OuterProduct(means)) * whiten;
        if (!sample.ForAll(double.IsFinite))
            throw new SolverException("The moments are not finite at these parameters.");
        var eigen = ((sample + sample.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        return (whiten * eigen.EigenVectors)
            .MapIndexed((_, j, value) => value / Math.Sqrt(Math.Max(1, eigen.EigenValues[j].Real - Allowance)))
            .Transpose();
    }

    /// <summary>
    /// The weight that is minimised, which holds each group's mean bid and total entry closer. Where the model is right, the efficient estimate all but
    /// matches those levels anyway. Where it is not, policies should still start from the bids and entry that are seen.
    /// </summary>
    public static Matrix<double> Anchored(Matrix<double> root, IReadOnlyList<Moment> moments)
    {
        var weight = root.TransposeThisAndMultiply(root);
        foreach (var group in moments.Where(moment => moment.IsLevel).GroupBy(moment => moment.Residual))
        {
            var total = Vector<double>.Build.Dense(moments.Count, m => group.Contains(moments[m]) ? 1 : 0);
            var scaled = root.Transpose().Solve(total);
            weight += Anchor / (scaled * scaled) * total.OuterProduct(total);
        }

        return weight;
    }
}
