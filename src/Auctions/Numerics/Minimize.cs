using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>
/// Local minimisation within bounds. Each method returns the best point that it reached, takes NaN or a <see cref="SolverException"/> at a trial
/// point as a step to reject, and never calls the function outside the bounds. Equal bounds fix a variable.
/// </summary>
public static class Minimize
{
    /// <summary>Minimises a smooth function by damped BFGS steps. Convergence is verified with a numerical Hessian.</summary>
    public static Minimum QuasiNewton(
        Func<double[], double> f, IReadOnlyList<double> start, IReadOnlyList<double>? lower = null, IReadOnlyList<double>? upper = null,
        Func<double[], double[]>? gradient = null, MinimizeOptions? options = null, CancellationToken cancellation = default)
    {
        Require.NotNull(f);
        var space = SearchSpace.Around(start, lower, upper, options, cancellation);
        Matrix<double> Row(double[] x) => Matrix<double>.Build.DenseOfRowArrays(gradient(x));
        return Descent.Run(new(ObjectiveForm.Plain, x => [f(x)], gradient is null ? null : Row, space), [.. start]);
    }

    /// <summary>Minimises a sum of squares by Levenberg and Marquardt's method, with a secant correction for large residuals.</summary>
    public static Minimum LeastSquares(
        Func<double[], double[]> residuals, IReadOnlyList<double> start, IReadOnlyList<double>? lower = null, IReadOnlyList<double>? upper = null,
        Func<double[], Matrix<double>>? jacobian = null, MinimizeOptions? options = null, CancellationToken cancellation = default) =>
        Descent.Run(new(ObjectiveForm.SumOfSquares, Require.NotNull(residuals), jacobian,
            SearchSpace.Around(start, lower, upper, options, cancellation)), [.. start]);

    /// <summary>Minimises a function that need not be smooth, by Nelder and Mead's simplex with restarts.</summary>
    public static Minimum NelderMead(
        Func<double[], double> f, IReadOnlyList<double> start, IReadOnlyList<double>? lower = null, IReadOnlyList<double>? upper = null,
        MinimizeOptions? options = null, CancellationToken cancellation = default)
    {
        Require.NotNull(f);
        return Simplex.Run(
            new(ObjectiveForm.Plain, x => [f(x)], null, SearchSpace.Around(start, lower, upper, options, cancellation)), [.. start]);
    }

    /// <summary>
    /// Minimises a function of one variable: the best of <paramref name="grid"/> evenly spaced points, ends included, refined by parabolas and
    /// golden sections to <paramref name="tolerance"/> times the length of the interval. Points where f fails are passed over.
    /// </summary>
    /// <exception cref="SolverException">f fails at every point of the grid.</exception>
    public static (double Point, double Value) Scalar(Func<double, double> f, double lower, double upper, int grid = 9, double tolerance = 1e-7)
    {
        Require.NotNull(f);
        Require.Count(grid, 3, 1_000_000);
        double length = Require.NonNegative(Require.Finite(upper) - Require.Finite(lower), "upper - lower");
        double least = Math.Max(Require.Positive(tolerance) * length, 1e-15 * Math.Max(Math.Abs(lower), Math.Abs(upper)));
        (double X, double F) At(double x) => (x, Differences.Try(point => [f(point[0])], [x])?[0] ?? double.PositiveInfinity);
        var points = Enumerable.Range(0, grid).Select(i => At(i == grid - 1 ? upper : lower + (upper - lower) * i / (grid - 1))).ToArray();
        int index = Enumerable.Range(0, grid).MinBy(i => points[i].F);
        var (a, b, c) = (points[Math.Max(index - 1, 0)], points[index], points[Math.Min(index + 1, grid - 1)]);
        if (double.IsInfinity(b.F))
            throw new SolverException(Text.Of($"The function to minimise cannot be computed at any of {grid} points from {lower} to {upper}."));

        for (double last = double.PositiveInfinity, beforeLast = last; c.X - a.X > 3 * least;)
        {
            double left = b.X - a.X, right = c.X - b.X, p = left * (c.F - b.F), q = right * (a.F - b.F);
            double step = (right * q - left * p) / (2 * (p + q)), wider = right > left ? right : -left;

            // The parabola is trusted while the bracket halves every two steps. A best point at an end needs only its neighbour tried.
            if (left == 0 || right == 0 || Math.Abs(step) < least)
                step = Math.CopySign(least, wider);
            else if (!(step > least - left && step < right - least) || left + right > beforeLast / 2)
                step = 0.3819660112501051 * wider;
            (beforeLast, last) = (last, left + right);
            var next = At(b.X + step);
            (a, b, c) = next.F < b.F ? (step > 0 ? (b, next, c) : (a, next, b)) : step > 0 ? (a, b, next) : (next, b, c);
        }

        return b;
    }
}
