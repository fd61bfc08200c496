using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models;

/// <summary>Coefficients that were estimated on orthogonal columns, and the way back to those of the user's columns.</summary>
/// <param name="Start">The position of the first coefficient among all the parameters.</param>
/// <param name="Map">What multiplies the estimated coefficients to give the user's.</param>
internal sealed record BlockBasis(int Start, Matrix<double> Map)
{
    /// <summary>
    /// The map of columns that are orthogonal in order and have mean square 1: with rows X = Q R, it is √n R⁻¹. They do
    /// not change when a covariate is shifted or rescaled.
    /// </summary>
    /// <param name="rows">The user's rows, each with the constant first.</param>
    /// <param name="describe">Names a column, as the subject of a sentence.</param>
    /// <exception cref="BidDataException">A column is collinear.</exception>
    public static Matrix<double> Orthonormal(IReadOnlyCollection<double[]> rows, Func<int, string> describe)
    {
        var basis = RegressionInput.Basis(rows);
        if (basis.Dependent is [var (column, _), ..])
        {
            throw new BidDataException(
                $"{describe(column)} does not vary apart from the other terms. Leave it out; \"1\" means no shifters.");
        }

        var map = Math.Sqrt(rows.Count) * basis.InverseRoot().Transpose();
        // The constant stays exactly 1.
        map[0, 0] = 1;
        return map;
    }

    /// <summary>The parameters with several blocks restated.</summary>
    public static double[] Restate(IEnumerable<BlockBasis> bases, double[] values) =>
        bases.Aggregate(values, (sofar, basis) => basis.Restate(sofar));

    /// <summary>The same for estimates.</summary>
    public static Estimates Restate(IEnumerable<BlockBasis> bases, Estimates estimates) =>
        bases.Aggregate(estimates, (sofar, basis) => basis.Restate(sofar));

    /// <summary>The way from the user's coefficients to the estimated ones.</summary>
    public BlockBasis Inverse() => this with { Map = Map.Inverse() };

    /// <summary>A row of the user's columns, in the orthogonal ones.</summary>
    public ImmutableArray<double> Row(IEnumerable<double> row) => [.. TallMatrix.TransposedTimes(Map, [.. row])];

    /// <summary>The parameters with the block restated. A NaN reaches only the coefficients that depend on it.</summary>
    public double[] Restate(IReadOnlyList<double> values) =>
        [.. values.Select((_, k) => Weights(k).Sum(source => source.Weight * values[source.Position]))];

    /// <summary>The same for estimates. One that the map leaves alone keeps its interval and bounds.</summary>
    public Estimates Restate(Estimates estimates)
    {
        double[] values = Restate(estimates.Values);
        double[][] half = [.. estimates.Covariance.Select(row => Restate(row))];
        ImmutableArray<ImmutableArray<double>> covariance =
            [.. values.Select((_, k) => Restate(Array.ConvertAll(half, row => row[k])).ToImmutableArray())];
        return new(
            [.. estimates.Items.Select((item, k) =>
                Weights(k).SequenceEqual([(k, 1)]) ? item : new(item.Name, values[k], Math.Sqrt(covariance[k][k])))],
            covariance);
    }

    private IEnumerable<(int Position, double Weight)> Weights(int k) => k < Start || k >= Start + Map.RowCount
        ? [(k, 1)]
        : Map.Row(k - Start).Select((weight, j) => (Start + j, weight)).Where(source => source.weight != 0);
}
