using System.Collections.Immutable;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Data;

/// <summary>An immutable design matrix with named columns, built by <see cref="Formula.Build"/>.</summary>
public sealed class Design
{
    /// <summary>The name of the column of ones, which comes first.</summary>
    public const string Constant = "constant";

    private readonly double[] values;

    internal Design(
        Formula formula, ImmutableArray<string> names, bool hasConstant, int rowCount, double[] values, ImmutableArray<int> incompleteRows) =>
        (Formula, Names, HasConstant, RowCount, this.values, IncompleteRows) = (formula, names, hasConstant, rowCount, values, incompleteRows);

    /// <summary>
    /// The formula with the levels and polynomials that were found. A fit keeps this one, to build the same columns on
    /// new rows.
    /// </summary>
    public Formula Formula { get; }

    /// <summary>The columns' names, such as "constant", "log(estimate)" and "C(district)[4]".</summary>
    public ImmutableArray<string> Names { get; }

    /// <summary>Whether the first column is the constant.</summary>
    public bool HasConstant { get; }

    /// <summary>The number of rows, which is the table's.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount => Names.Length;

    /// <summary>The indices of the rows in which a variable is missing or not finite. They hold NaN: leave them out, and say so.</summary>
    public ImmutableArray<int> IncompleteRows { get; }

    /// <summary>One entry.</summary>
    public double this[int row, int column] => Row(row)[column];

    /// <summary>One row.</summary>
    public ReadOnlySpan<double> Row(int row) => values.AsSpan(Require.Between(row, 0, RowCount - 1) * ColumnCount, ColumnCount);

    /// <summary>Each row times the coefficients: x'beta.</summary>
    public double[] Times(ReadOnlySpan<double> coefficients)
    {
        Require.Between(coefficients.Length, ColumnCount, ColumnCount);
        var products = new double[RowCount];
        for (int row = 0, at = 0; row < RowCount; row++)
        {
            foreach (double coefficient in coefficients)
                products[row] += values[at++] * coefficient;
        }
        return products;
    }

    /// <summary>Each column's mean.</summary>
    public double[] Means() =>
        [.. Names.Select((_, column) => Enumerable.Range(0, RowCount).Average(row => values[row * ColumnCount + column]))];

    /// <summary>
    /// The same span in columns that do not depend on how the covariates are shifted: each is what is left of its own after
    /// regression on a constant and the columns before it. A column that those explain wholly becomes 0.
    /// </summary>
    /// <returns>
    /// The new design, and the matrix M with which it is (this one less its means) × M. Coefficients on it, times M, are
    /// those on this one, apart from the constant.
    /// </returns>
    public (Design Design, Matrix<double> Map) Orthogonal()
    {
        // Less than this share of a column's length is rounding.
        const double collinear = 1e-11;
        double[] means = Means();
        int first = HasConstant ? 1 : 0;
        var columns = ToMatrix().EnumerateColumns().Select((column, k) => k < first ? column : column - means[k]).ToArray();
        var map = Matrix<double>.Build.DenseIdentity(ColumnCount);
        for (int k = first; k < ColumnCount; k++)
        {
            double length = double.Hypot(columns[k].L2Norm(), means[k] * Math.Sqrt(RowCount));

            // Twice, as once leaves rounding in proportion to what was removed.
            for (int pass = 0; pass < 2; pass++)
            {
                foreach (int j in Enumerable.Range(first, k - first).Where(j => columns[j].L2Norm() > 0))
                {
                    double weight = columns[j] * columns[k] / (columns[j] * columns[j]);
                    columns[k] -= weight * columns[j];
                    map.SetColumn(k, map.Column(k) - weight * map.Column(j));
                }
            }

            if (columns[k].L2Norm() <= collinear * length)
                columns[k].Clear();
        }

        double[] rows = [.. values.Select((_, at) => columns[at % ColumnCount][at / ColumnCount])];
        return (new(Formula, Names, HasConstant, RowCount, rows, IncompleteRows), map);
    }

    /// <summary>A copy as a matrix.</summary>
    public Matrix<double> ToMatrix() => Matrix<double>.Build.Dense(RowCount, ColumnCount, (row, column) => values[row * ColumnCount + column]);

    /// <summary>The other columns, for a model that has its own constant. Categorical variables still omit their base level.</summary>
    public Design WithoutConstant() =>
        HasConstant
            ? new(Formula, Names.RemoveAt(0), false, RowCount, [.. values.Where((_, at) => at % ColumnCount != 0)], IncompleteRows)
            : this;
}
