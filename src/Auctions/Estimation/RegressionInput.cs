using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>The checks and the bookkeeping that the regressions share.</summary>
internal static class RegressionInput
{
    /// <summary>A regressor is collinear when less than this share of its length is its own.</summary>
    public const double Collinear = 1e-9;

    /// <summary>The factorisation by which these rows serve as regressors, for least squares without inference.</summary>
    public static Orthogonalization Basis(IEnumerable<double[]> rows) =>
        new(Matrix<double>.Build.DenseOfRowArrays(rows), Collinear);

    public static void Check(IReadOnlyList<double> outcome, Matrix<double> regressors, IReadOnlyList<string> names)
    {
        if (Require.NotNull(regressors).RowCount != Require.NotNull(outcome).Count || regressors.ColumnCount != Require.NotNull(names).Count)
        {
            throw new ArgumentException($"The regressors are {regressors.RowCount} by {regressors.ColumnCount}, "
                + $"for {outcome.Count} outcomes and {names.Count} names.", nameof(regressors));
        }

        if (outcome.Count == 0)
            throw new BidDataException("The regression has no observations.");
        for (int k = -1; k < names.Count; k++)
        {
            for (int i = 0; i < outcome.Count; i++)
            {
                if ((k < 0 ? outcome[i] : regressors.At(i, k)) is var value && !double.IsFinite(value))
                {
                    throw new BidDataException(
                        Text.Of($"{(k < 0 ? "The outcome" : $"The regressor {names[k]}")} is {value} in observation {i + 1}."));
                }
            }
        }
    }

    public static void CheckLength<T>(IReadOnlyList<T>? list, int observations, string name)
    {
        if (list is not null && list.Count != observations)
            throw new ArgumentException($"{name} has {list.Count} entries for {observations} observations.", name);
    }

    /// <summary>Names each collinear regressor: in a warning if it may be left out, and otherwise in an error.</summary>
    public static List<Diagnostic> NameCollinear(
        Orthogonalization basis, IReadOnlyList<string> names, bool omit, bool absorbed)
    {
        List<string> found = [.. basis.Dependent.Select(column => column.Sources.Length > 0
            ? $"The regressor {names[column.Column]} is collinear with "
                + $"{string.Join(", ", column.Sources.Select(k => names[k]))}{(absorbed ? " and the fixed effects" : "")}"
            : $"The regressor {names[column.Column]} is {(absorbed ? "collinear with the fixed effects" : "always 0")}")];
        return omit || found.Count == 0
            ? [.. found.Zip(basis.Dependent, (text, column) => Diagnostic.Caution(
                DiagnosticCode.Collinear, text + ", and was left out: its coefficient is fixed at 0.", names[column.Column]))]
            : throw new BidDataException(string.Join(". ", found) + ". Leave such a regressor out.");
    }

    /// <summary>The coefficients, with those left out marked as fixed.</summary>
    public static Estimates Coefficients(IReadOnlyList<string> names, double[] values, Matrix<double> covariance, Orthogonalization basis) =>
        basis.Dependent.Aggregate(
            new Estimates(names, values, covariance), (all, column) => all.With(all[column.Column] with { Interval = IntervalKind.Fixed }));
}
