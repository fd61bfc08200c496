using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>
/// The simulated method of moments, as contributions for <see cref="Gmm"/>: each observation's statistics less their mean over S simulations of
/// that observation. Simulation s of observation i has the same random stream at every θ (common random numbers). The simulations' noise is in
/// the contributions, so their covariance, and that of the estimates, carries the factor 1 + 1/S.
/// </summary>
/// <example><c>new Gmm { Parameters = ..., Moments = ..., Contributions = simulated.Contributions }.Estimate()</c></example>
public sealed record SimulatedMoments
{
    private const int MostSimulations = 1_000_000;

    /// <summary>The data's statistics: a row for each observation and a column for each moment.</summary>
    public required Matrix<double> Observed { get; init; }

    /// <summary>
    /// Given θ, an observation's index and a random stream, fills in the statistics of one simulation of it. It is called on several
    /// threads at once.
    /// </summary>
    public required Action<double[], int, SeededRandom, Span<double>> Simulate { get; init; }

    /// <summary>S, the simulations of each observation; at most 1,000,000.</summary>
    public int Simulations { get; init => field = Require.Count(value, 1, MostSimulations, nameof(Simulations)); } = 20;

    /// <summary>The seed of the simulations. Their streams differ from those that simulated data with the same seed would use.</summary>
    public long Seed { get; init; }

    /// <summary>The contributions at θ, computed in parallel.</summary>
    public Matrix<double> Contributions(double[] parameters)
    {
        Require.NotNull(Simulate);
        var rows = Matrix<double>.Build.DenseOfMatrix(Require.NotNull(Observed));
        var family = new SeededRandom(Seed, long.MinValue);
        Cores.For(rows.RowCount, i =>
        {
            var observation = family.Fork(i);
            double[] one = new double[rows.ColumnCount], sum = new double[rows.ColumnCount];
            for (int s = 0; s < Simulations; s++)
            {
                Array.Clear(one);
                Simulate(parameters, i, observation.Fork(s), one);
                TallMatrix.AddTo(sum, 1, one);
            }

            for (int l = 0; l < sum.Length; l++)
                rows.At(i, l, rows.At(i, l) - sum[l] / Simulations);
        });
        return rows;
    }
}
