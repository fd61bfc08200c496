using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>How many clusters one statistic rests on.</summary>
/// <param name="Clusters">
/// The effective number (Σ γ_g)² / Σ γ_g², where γ_g is cluster g's expected part of the variance.
/// </param>
/// <param name="Variance">
/// The statistic's weight in a combination. A clustered variance may be 0 by construction, so is not used.
/// </param>
internal readonly record struct ClusterSupport(double Clusters, double Variance)
{
    // Below this share of the mean square, an entry is what rounding leaves of a swept singleton.
    private const double Negligible = 1e-16;

    // Among many clusters, uneven leverage counts only if it leaves fewer than this, where a normal interval covers under 92%.
    private const int Handful = 10;

    /// <summary>
    /// γ_g = s_g (1 + (n_g - 1) ρ), where s_g is the cluster's information, n_g its observations that have any, and ρ the
    /// correlation of the influence within clusters. Equal clusters give their number, whatever ρ is.
    /// </summary>
    /// <param name="influence">Each observation's influence on the statistic.</param>
    /// <param name="information">Each observation's information: its expected squared influence, up to a factor.</param>
    /// <param name="clusterOf">Each observation's cluster, from 0.</param>
    /// <param name="count">The number of clusters.</param>
    public static ClusterSupport Of(ReadOnlySpan<double> influence, double[] information, int[] clusterOf, int count)
    {
        double[] sizes = new double[count], parts = new double[count], sums = new double[count], squares = new double[count];
        for (int i = 0; i < clusterOf.Length; i++)
        {
            int g = clusterOf[i];
            sizes[g] += information[i] > 0 ? 1 : 0;
            parts[g] += information[i];
            sums[g] += influence[i];
            squares[g] += influence[i] * influence[i];
        }

        double variance = squares.Sum(), most = TallMatrix.Dot(sizes, squares) - variance;
        double correlation = most > 0 ? Math.Clamp((TallMatrix.Dot(sums, sums) - variance) / most, 0, 1) : 0;
        double Count(double[] amounts) =>
            Effective([.. amounts.Select((amount, g) => amount * (1 + (sizes[g] - 1) * correlation))]);
        double byInformation = Count(parts), bySize = Count(sizes);
        return new(bySize >= FewClusters.Many && byInformation >= Handful ? bySize : byInformation, variance);
    }

    /// <summary>The information in a regression: the square of each outcome's weight in coefficient k.</summary>
    public static double[] Leverage(Matrix<double> sensitivity, int k)
    {
        double[] squares = [.. sensitivity.Column(k).Select(weight => weight * weight)];
        double least = Negligible * squares.Average();
        return Array.ConvertAll(squares, square => square > least ? square : 0);
    }

    /// <summary>
    /// The information where there is no design to judge by: 1 for each observation that contributes to column k.
    /// </summary>
    public static double[] Presence(Matrix<double> contributions, int k) =>
        [.. contributions.Column(k).Select(value => value == 0 ? 0.0 : 1)];

    /// <summary>(Σ γ)² / Σ γ², or infinity for a statistic that does not vary.</summary>
    public static double Effective(double[] parts) =>
        parts.Sum() is > 0 and var total ? 1 / parts.Sum(part => part / total * (part / total)) : double.PositiveInfinity;

    /// <summary>
    /// Of a linear combination: the harmonic mean of the terms' numbers, weighted by their variances. The terms come
    /// from the same clusters, so their numbers do not add up.
    /// </summary>
    public static ClusterSupport Combine(IEnumerable<ClusterSupport> terms, Func<int, double> slope)
    {
        double variance = 0, concentration = 0;
        foreach (var (k, term) in terms.Index())
        {
            if (slope(k) * slope(k) * term.Variance is > 0 and var part)
                (variance, concentration) = (variance + part, concentration + part / term.Clusters);
        }

        return new(concentration > 0 ? variance / concentration : double.PositiveInfinity, variance);
    }
}
