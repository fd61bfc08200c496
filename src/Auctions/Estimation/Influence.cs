using System.Collections.Immutable;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// What each independent cluster (usually an auction) adds to the error of some statistics: estimate - truth ≈ Σ_g ψ_g, so that their
/// covariance is Σ_g ψ_g ψ_g'. Steps of an estimator are stacked by joining and adding influences, which are matched by cluster label;
/// a cluster that one step did not use counts as 0 there.
/// </summary>
public sealed class Influence
{
    private readonly Matrix<double> rows;

    /// <summary>Sums one row for each observation within <paramref name="clusters"/>; without them, observation i is cluster i.</summary>
    public Influence(Matrix<double> observations, IReadOnlyList<int>? clusters = null)
    {
        int count = Require.NotNull(observations).RowCount;
        if (clusters is null)
        {
            (Clusters, rows) = ([.. Enumerable.Range(0, count)], observations.Clone());
            return;
        }

        if (clusters.Count != count)
            throw new ArgumentException($"There are {clusters.Count} cluster labels for {count} observations.", nameof(clusters));
        Clusters = [.. clusters.Distinct().Order()];
        rows = Matrix<double>.Build.Dense(Clusters.Length, observations.ColumnCount);
        AddRows(observations, clusters, 0);
    }

    private Influence(ImmutableArray<int> clusters, Matrix<double> rows) => (Clusters, this.rows) = (clusters, rows);

    /// <summary>The cluster labels, increasing: one for each row.</summary>
    public ImmutableArray<int> Clusters { get; }

    /// <summary>The number of statistics: one for each column.</summary>
    public int Width => rows.ColumnCount;

    /// <summary>Several steps' statistics side by side, in the order given.</summary>
    public static Influence Join(params IReadOnlyList<Influence> parts)
    {
        var joined = Zero(Require.NotNull(parts), parts.Sum(part => part.Width));
        int offset = 0;
        foreach (var part in parts)
        {
            joined.AddRows(part.rows, part.Clusters, offset);
            offset += part.Width;
        }

        return joined;
    }

    /// <summary>The influence of the sum of these statistics and <paramref name="other"/>'s.</summary>
    public Influence Plus(Influence other)
    {
        if (Require.NotNull(other).Width != Width)
            throw new ArgumentException($"The influences are of {Width} and of {other.Width} statistics, so cannot be added.", nameof(other));
        var sum = Zero([this, other], Width);
        sum.AddRows(rows, Clusters, 0);
        sum.AddRows(other.rows, other.Clusters, 0);
        return sum;
    }

    /// <summary>The influence of functions of these statistics, whose <paramref name="jacobian"/> has a row for each function.</summary>
    public Influence Through(Matrix<double> jacobian) =>
        Require.NotNull(jacobian).ColumnCount == Width
            ? new(Clusters, TallMatrix.TimesTransposed(rows, jacobian))
            : throw new ArgumentException($"The Jacobian has {jacobian.ColumnCount} columns for {Width} statistics.", nameof(jacobian));

    /// <summary>Σ_g ψ_g ψ_g'.</summary>
    public Matrix<double> Covariance() => TallMatrix.Gram(rows);

    /// <summary>A copy of the rows ψ_g, in the order of <see cref="Clusters"/>.</summary>
    public Matrix<double> ToMatrix() => rows.Clone();

    private static Influence Zero(IEnumerable<Influence> parts, int width)
    {
        ImmutableArray<int> clusters = [.. parts.SelectMany(part => part.Clusters).Distinct().Order()];
        return new(clusters, Matrix<double>.Build.Dense(clusters.Length, width));
    }

    private void AddRows(Matrix<double> source, IReadOnlyList<int> labels, int offset)
    {
        int[] target = [.. labels.Select(label => Clusters.BinarySearch(label))];
        for (int k = 0; k < source.ColumnCount; k++)
        {
            for (int i = 0; i < target.Length; i++)
                rows.At(target[i], offset + k, rows.At(target[i], offset + k) + source.At(i, k));
        }
    }
}
