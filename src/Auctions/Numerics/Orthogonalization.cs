using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>
/// A = Q R by Gram-Schmidt done twice, taking the columns in order and setting aside each that the earlier ones span. Unlike a pivoted
/// factorisation, it keeps the columns that the user listed first, and can say which of them a dependent column is made of.
/// </summary>
internal sealed class Orthogonalization
{
    private readonly List<double[]> q = [];
    private readonly List<double[]> r = [];
    private readonly List<int> kept = [];
    private readonly List<(int Column, int[] Sources)> dependent = [];
    private readonly int rows;
    private readonly int width;

    /// <param name="a">The matrix.</param>
    /// <param name="tolerance">A column is dependent if less than this share of its length is left.</param>
    /// <param name="order">The columns to take, in order; all by default.</param>
    /// <param name="lengths">The lengths to compare with, where the columns have already been reduced.</param>
    public Orthogonalization(Matrix<double> a, double tolerance, IEnumerable<int>? order = null, double[]? lengths = null)
    {
        (rows, width) = (a.RowCount, a.ColumnCount);
        var own = new double[width];
        foreach (int k in order ?? Enumerable.Range(0, width))
        {
            double[] v = [.. TallMatrix.Column(a, k)];
            own[k] = Math.Sqrt(TallMatrix.Dot(v, v));
            double[] parts = Reduce(v);
            double left = Math.Sqrt(TallMatrix.Dot(v, v)), least = tolerance * (lengths?[k] ?? own[k]);
            if (left > least)
            {
                for (int i = 0; i < v.Length; i++)
                    v[i] /= left;
                q.Add(v);
                r.Add([.. parts, left]);
                kept.Add(k);
            }
            else
            {
                double[] weights = BackSubstitute(parts);
                dependent.Add((k, own[k] <= least
                    ? []
                    : [.. kept.Where((source, i) => Math.Abs(weights[i]) * own[source] > Math.Max(1e-6, 100 * tolerance) * own[k])]));
            }
        }
    }

    /// <summary>The independent columns.</summary>
    public IReadOnlyList<int> Kept => kept;

    /// <summary>Each other column, with the kept ones that it is a combination of: none for a column of zeros.</summary>
    public IReadOnlyList<(int Column, int[] Sources)> Dependent => dependent;

    /// <summary>The least-squares coefficients of y, 0 for columns not kept. y is left holding the residuals.</summary>
    public double[] Regress(double[] y) => Spread(BackSubstitute(Reduce(y)));

    /// <summary>
    /// R⁻ᵀ, with a row for each kept column and a column for each of A's: its Gram matrix is (A'A)⁻¹ on the kept columns, and 0 elsewhere.
    /// </summary>
    public Matrix<double> InverseRoot()
    {
        var root = Matrix<double>.Build.Dense(kept.Count, width);
        for (int i = 0; i < kept.Count; i++)
            root.SetRow(i, Spread(BackSubstitute([.. kept.Select((_, j) => i == j ? 1.0 : 0)])));
        return root;
    }

    /// <summary>A (A'A)⁻¹, as Q R⁻ᵀ: row i is how the coefficients respond to y_i.</summary>
    public Matrix<double> Sensitivity() =>
        TallMatrix.TimesTransposed(Matrix<double>.Build.Dense(rows, q.Count, (i, k) => q[k][i]), InverseRoot().Transpose());

    private double[] Reduce(double[] v)
    {
        var parts = new double[q.Count];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int j = 0; j < q.Count; j++)
            {
                double part = TallMatrix.Dot(q[j], v);
                TallMatrix.AddTo(v, -part, q[j]);
                parts[j] += part;
            }
        }

        return parts;
    }

    private double[] BackSubstitute(double[] b)
    {
        for (int j = b.Length - 1; j >= 0; j--)
            TallMatrix.AddTo(b.AsSpan(0, j), -(b[j] /= r[j][j]), r[j].AsSpan(0, j));
        return b;
    }

    private double[] Spread(double[] values)
    {
        var all = new double[width];
        for (int i = 0; i < values.Length; i++)
            all[kept[i]] = values[i];
        return all;
    }
}
