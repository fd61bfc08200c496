using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>The delta method for a change of parameters whose slopes are known.</summary>
internal static class LinearMap
{
    /// <summary>The values under the same names, with covariance J V J' and normal intervals.</summary>
    public static Estimates Apply(Estimates from, IReadOnlyList<double> values, Matrix<double> slopes)
    {
        // Term by term, so that a parameter without a variance spoils only what depends on it.
        int[][] used = [.. slopes.EnumerateRows().Select(row => Enumerable.Range(0, row.Count).Where(i => row[i] != 0).ToArray())];
        return new(from.Names, values, Matrix<double>.Build.Dense(from.Count, from.Count, (int a, int b) =>
            used[a].Sum(
                double (int i) => used[b].Sum(double (int j) => slopes[a, i] * from.Covariance[i][j] * slopes[b, j]))));
    }
}
