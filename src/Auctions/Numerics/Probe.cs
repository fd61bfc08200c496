using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>
/// Checks that a point with no gradient is a minimum. An objective that depends on σ through σ² has no slope at σ = 0 whether or not that is
/// its minimum, so variables on a bound or without a slope are tried at a distance, and so is any direction of negative curvature.
/// </summary>
internal static class Probe
{
    private static readonly double[] Distances = [1e-3, 2e-2, 0.3];

    /// <summary>A point lower by more than the tolerance, if one is found; and whether the objective did not respond to any variable.</summary>
    public static (Trial? Lower, bool Flat) Around(Objective objective, Trial at, Slope slope, Matrix<double>? hessian, double tolerance)
    {
        var space = objective.Space;
        var directions = new List<double[]>();
        for (int k = 0; k < space.Count; k++)
        {
            double size = space.Size(at.X, k), gap = Math.Min(at.X[k] - space.Lower[k], space.Upper[k] - at.X[k]);
            bool numb = objective.HasCurvature ? slope.Curvature[k, k] * size * size <= tolerance : slope.Gradient[k] == 0;
            if (space.IsFree(k) && (numb || gap <= 1e-4 * size))
                directions.Add([.. at.X.Select((_, j) => j == k ? size : 0)]);
        }

        if (hessian is not null && NegativeCurvature(hessian, Movable(space, at.X, slope.Gradient)) is { } bend)
        {
            double longest = bend.Select((d, k) => Math.Abs(d) / space.Size(at.X, k)).Max();
            directions.Add([.. bend.Select(d => d / longest)]);
        }

        var best = at;
        bool flat = slope.Jacobian.ForAll(d => d == 0);
        foreach (double[] direction in directions)
        {
            foreach (double distance in Distances.SelectMany(d => new[] { d, -d }))
            {
                double[] x = space.Move(at.X, [.. direction.Select(d => distance * d)]);
                if (x.SequenceEqual(at.X) || objective.At(x) is not { Failed: false } trial)
                    continue;
                flat &= trial.Value == at.Value;
                best = trial.Value < best.Value ? trial : best;
            }
        }

        return (best.Value < at.Value - tolerance ? best : null, flat);
    }

    /// <summary>
    /// What an error in supplied derivatives is worth, as a fall in the objective, along one direction that moves every interior variable.
    /// </summary>
    public static double HiddenGain(Objective objective, Trial at, Slope slope, Matrix<double> curvature)
    {
        var space = objective.Space;
        double[] step = [.. space.WideSteps(at.X, at.Value, curvature)
            .Select((h, k) => at.X[k] - h > space.Lower[k] && at.X[k] + h < space.Upper[k] ? h * Math.Cos(2.4 * k) / 4 : 0)];
        double up = objective.At(space.Move(at.X, step)).Value, down = objective.At(space.Move(at.X, [.. step.Select(h => -h)])).Value;
        var d = Vector<double>.Build.Dense(step);
        double error = (up - down) / 2 - slope.Gradient * d, bend = Math.Max(curvature * d * d, Math.Abs(up + down - 2 * at.Value));
        return double.IsFinite(error) && Math.Abs(error) > 1e-13 * Math.Abs(at.Value) && bend > 0 ? error * error / (2 * bend) : 0;
    }

    /// <summary>A clearly lower point, if the Hessian has negative curvature and one is found.</summary>
    public static Trial? BelowSaddle(Objective objective, Trial at, Slope slope, Matrix<double> hessian) =>
        NegativeCurvature(hessian, Movable(objective.Space, at.X, slope.Gradient)) is null
            ? null
            : Around(objective, at, slope, hessian, Math.Max(objective.Space.Options.NoiseTolerance, objective.Space.Options.Tolerance)).Lower;

    /// <summary>The variables that are neither fixed nor pressed against a bound.</summary>
    public static int[] Movable(SearchSpace space, double[] x, Vector<double> gradient) =>
        [.. Enumerable.Range(0, x.Length)
            .Where(k => !(x[k] == space.Lower[k] && gradient[k] >= 0) && !(x[k] == space.Upper[k] && gradient[k] <= 0))];

    /// <summary>The Hessian with the eigenvalues of its movable block made positive, and only the diagonal kept of the rest.</summary>
    public static Matrix<double> MadePositive(Matrix<double> hessian, int[] movable)
    {
        var result = Matrix<double>.Build.DenseOfDiagonalVector(hessian.Diagonal().PointwiseAbs());
        if (movable.Length == 0)
            return result;
        var (values, vectors, scale) = Scaled(hessian, movable);
        var block = vectors * Matrix<double>.Build.DenseOfDiagonalArray(
            [.. values.Select(value => Math.Max(Math.Abs(value), 1e-11))]) * vectors.Transpose();
        for (int i = 0; i < movable.Length; i++)
        {
            for (int j = 0; j <= i; j++)
                result[movable[i], movable[j]] = result[movable[j], movable[i]] = block[i, j] * scale[i] * scale[j];
        }

        return result;
    }

    private static double[]? NegativeCurvature(Matrix<double> hessian, int[] movable)
    {
        if (movable.Length == 0)
            return null;
        var (values, vectors, scale) = Scaled(hessian, movable);
        int least = Array.IndexOf(values, values.Min());
        var direction = new double[hessian.RowCount];
        for (int i = 0; i < movable.Length; i++)
            direction[movable[i]] = vectors[i, least] / scale[i];
        return values[least] < -1e-7 ? direction : null;
    }

    // The eigensystem of the block scaled to a unit diagonal. A zero on the diagonal takes its scale from the rest of its row.
    private static (double[] Values, Matrix<double> Vectors, double[] Scale) Scaled(Matrix<double> hessian, int[] movable)
    {
        double[] scale = [.. movable.Select(
            k => Math.Sqrt(hessian[k, k] != 0 ? Math.Abs(hessian[k, k]) : Math.Max(movable.Max(j => Math.Abs(hessian[k, j])), 1e-100)))];
        var eigen = Matrix<double>.Build.Dense(
            movable.Length, movable.Length, (i, j) => hessian[movable[i], movable[j]] / (scale[i] * scale[j])).Evd(Symmetricity.Symmetric);
        return ([.. eigen.EigenValues.Select(value => value.Real)], eigen.EigenVectors, scale);
    }
}
