using System.Collections.Immutable;
using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models;

/// <summary>Coefficients that were estimated on orthogonal columns, and the way back to those of the user's columns.</summary>
/// <param name="Start">The position of the first coefficient among all the parameters.</param>
/// <param name="Map">What multiplies the estimated coefficients to give the user's.</param>
internal sealed record BlockBasis(int Start, Matrix<double> Map)
{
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
