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

    /// <summary>
    /// Sums one row for each observation within <paramref name="clusters"/>; without them, observation i is cluster i.
    /// The label -1 is missing, and each observation that has it is a cluster of its own.
    /// </summary>
    public Influence(Matrix<double> observations, IReadOnlyList<int>? clusters = null)
        : this(observations, clusters, k => ClusterSupport.Presence(observations, k))
    {
    }

    /// <summary>The same, given each observation's <paramref name="information"/> on statistic k.</summary>
    internal Influence(Matrix<double> observations, IReadOnlyList<int>? clusters, Func<int, double[]> information)
    {
        int count = Require.NotNull(observations).RowCount;
        if (clusters is null)
        {
            (Clusters, rows) = ([.. Enumerable.Range(0, count)], observations.Clone());
            Support = [.. rows.EnumerateColumns()
                .Select(column => new ClusterSupport(double.PositiveInfinity, column * column))];
            return;
        }

        if (clusters.Count != count)
            throw new ArgumentException($"There are {clusters.Count} cluster labels for {count} observations.", nameof(clusters));
        int[] labels = GroupLabels.Separated(clusters);
        Clusters = [.. labels.Distinct().Order()];
        rows = Matrix<double>.Build.Dense(Clusters.Length, observations.ColumnCount);
        int[] clusterOf = AddRows(observations, labels, 0);

        (Support, Sizes) = (new ClusterSupport[Width], new double[Clusters.Length]);
        var informative = new bool[count];
        for (int k = 0; k < Width; k++)
        {
            double[] amounts = information(k);
            Support[k] = ClusterSupport.Of(TallMatrix.Column(observations, k), amounts, clusterOf, Clusters.Length);
            for (int i = 0; i < count; i++)
                informative[i] |= amounts[i] > 0;
        }

        for (int i = 0; i < count; i++)
            Sizes[clusterOf[i]] += informative[i] ? 1 : 0;
    }

    private Influence(ImmutableArray<int> clusters, Matrix<double> rows, IEnumerable<ClusterSupport> support) =>
        (Clusters, this.rows, Support) = (clusters, rows, [.. support]);

    /// <summary>The cluster labels, increasing: one for each row.</summary>
    public ImmutableArray<int> Clusters { get; }

    /// <summary>The number of statistics: one for each column.</summary>
    public int Width => rows.ColumnCount;

    /// <summary>
    /// For each statistic, the clusters that it rests on. Observations that were not clustered count as infinitely
    /// many.
    /// </summary>
    internal ClusterSupport[] Support { get; }

    /// <summary>
    /// Each cluster's observations that carry information. Empty without clusters, and after a join or a Jacobian.
    /// </summary>
    internal double[] Sizes { get; private init; } = [];

    /// <summary>Several steps' statistics side by side, in the order given.</summary>
    public static Influence Join(params IReadOnlyList<Influence> parts)
    {
        var joined = Zero(Require.NotNull(parts), [.. parts.SelectMany(part => part.Support)]);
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
        var sum = Zero([this, other],
            [.. Support.Zip(other.Support, (a, b) => ClusterSupport.Combine([a, b], _ => 1))], Sizes);
        sum.AddRows(rows, Clusters, 0);
        sum.AddRows(other.rows, other.Clusters, 0);
        return sum;
    }

    /// <summary>The influence of functions of these statistics, whose <paramref name="jacobian"/> has a row for each function.</summary>
    public Influence Through(Matrix<double> jacobian) =>
        Require.NotNull(jacobian).ColumnCount == Width
            ? new(Clusters, TallMatrix.TimesTransposed(rows, jacobian),
                Enumerable.Range(0, jacobian.RowCount).Select(i => ClusterSupport.Combine(Support, k => jacobian.At(i, k))))
            : throw new ArgumentException($"The Jacobian has {jacobian.ColumnCount} columns for {Width} statistics.", nameof(jacobian));

    /// <summary>Σ_g ψ_g ψ_g'.</summary>
    public Matrix<double> Covariance() => TallMatrix.Gram(rows);

    /// <summary>A copy of the rows ψ_g, in the order of <see cref="Clusters"/>.</summary>
    public Matrix<double> ToMatrix() => rows.Clone();

    private static Influence Zero(IEnumerable<Influence> parts, ClusterSupport[] support, double[]? sizes = null)
    {
        ImmutableArray<int> clusters = [.. parts.SelectMany(part => part.Clusters).Distinct().Order()];
        return new(clusters, Matrix<double>.Build.Dense(clusters.Length, support.Length), support) { Sizes = sizes ?? [] };
    }

    // Returns the row that each of the source's was added to.
    private int[] AddRows(Matrix<double> source, IReadOnlyList<int> labels, int offset)
    {
        int[] target = [.. labels.Select(label => Clusters.BinarySearch(label))];
        for (int k = 0; k < source.ColumnCount; k++)
        {
            for (int i = 0; i < target.Length; i++)
                rows.At(target[i], offset + k, rows.At(target[i], offset + k) + source.At(i, k));
        }

        return target;
    }
}
