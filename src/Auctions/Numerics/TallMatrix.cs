using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Numerics;

/// <summary>
/// Products of long columns, on one thread. MathNet's managed products copy tall matrices row by row and start threads of their own.
/// </summary>
internal static class TallMatrix
{
    /// <summary>Σ a_i b_i, in four running sums whatever the processor's vector width, so that the rounding is the same everywhere.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var sums = Vector256<double>.Zero;
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
            sums += Vector256.Create(a[i..]) * Vector256.Create(b[i..]);
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>target += factor × source.</summary>
    public static void AddTo(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        int i = 0;
        for (; i + 4 <= target.Length; i += 4)
            (Vector256.Create<double>(target[i..]) + factor * Vector256.Create(source[i..])).CopyTo(target[i..]);
        for (; i < target.Length; i++)
            target[i] += factor * source[i];
    }

    /// <summary>Column k of a dense matrix, without a copy.</summary>
    public static ReadOnlySpan<double> Column(Matrix<double> a, int k) =>
        a.AsColumnMajorArray() is { } data ? data.AsSpan(k * a.RowCount, a.RowCount) : a.Column(k).ToArray();

    /// <summary>A v.</summary>
    public static double[] Times(Matrix<double> a, IEnumerable<double> v)
    {
        var product = new double[a.RowCount];
        foreach (var (k, factor) in v.Index())
            AddTo(product, factor, Column(a, k));
        return product;
    }

    /// <summary>A'v.</summary>
    public static Vector<double> TransposedTimes(Matrix<double> a, double[] v) =>
        Vector<double>.Build.Dense(a.ColumnCount, k => Dot(Column(a, k), v));

    /// <summary>diag(factors) A.</summary>
    public static Matrix<double> ScaleRows(Matrix<double> a, double[] factors)
    {
        var scaled = new double[a.RowCount * a.ColumnCount];
        for (int k = 0, at = 0; k < a.ColumnCount; k++)
        {
            var column = Column(a, k);
            for (int i = 0; i < column.Length; i++)
                scaled[at++] = factors[i] * column[i];
        }

        return Matrix<double>.Build.Dense(a.RowCount, a.ColumnCount, scaled);
    }

    /// <summary>A'A.</summary>
    public static Matrix<double> Gram(Matrix<double> a)
    {
        var gram = Matrix<double>.Build.Dense(a.ColumnCount, a.ColumnCount);
        for (int i = 0; i < a.ColumnCount; i++)
        {
            for (int j = 0; j <= i; j++)
                gram[i, j] = gram[j, i] = Dot(Column(a, i), Column(a, j));
        }

        return gram;
    }

    /// <summary>The sample covariance of these columns; NaN with fewer than two rows.</summary>
    public static Matrix<double> Covariance(IReadOnlyList<double[]> columns)
    {
        int rows = columns.Count == 0 ? 0 : columns[0].Length;
        if (rows < 2)
            return Matrix<double>.Build.Dense(columns.Count, columns.Count, double.NaN);
        double[] means = [.. columns.Select(ArrayStatistics.Mean)];
        return Gram(Matrix<double>.Build.Dense(rows, columns.Count, (i, k) => columns[k][i] - means[k])) / (rows - 1);
    }

    /// <summary>A B', for a tall A. A zero in B skips its column of A, even one of NaN.</summary>
    public static Matrix<double> TimesTransposed(Matrix<double> a, Matrix<double> b)
    {
        var product = new double[a.RowCount * b.RowCount];
        int n = a.RowCount;
        for (int i = 0; i < b.RowCount; i++)
        {
            for (int k = 0; k < b.ColumnCount; k++)
            {
                if (b[i, k] != 0)
                    AddTo(product.AsSpan(i * n, n), b[i, k], Column(a, k));
            }
        }

        return Matrix<double>.Build.Dense(n, b.RowCount, product);
    }
}
