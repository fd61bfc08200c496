using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>Second-order finite differences that stay inside bounds, and turn one-sided where the function fails on one side.</summary>
internal static class Differences
{
    /// <summary>The function's value, or null where it is not finite or its solver fails.</summary>
    public static double[]? Try(Func<double[], double[]?> f, double[] x)
    {
        try
        {
            return f([.. x]) is { } values && Array.TrueForAll(values, double.IsFinite) ? values : null;
        }
        catch (SolverException)
        {
            return null;
        }
    }

    /// <summary>
    /// The Jacobian at x, where f is <paramref name="atX"/>. A step of 0 gives a column of 0; a column that cannot be had is NaN.
    /// </summary>
    public static Matrix<double> Jacobian(
        Func<double[], double[]?> f, double[] x, double[] atX, double[] steps, double[] lower, double[] upper,
        CancellationToken cancellation = default)
    {
        var jacobian = Matrix<double>.Build.Dense(atX.Length, x.Length);
        for (int k = 0; k < x.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            jacobian.SetColumn(k, Column(f, x, atX, k, steps[k], lower[k], upper[k]));
        }

        return jacobian;
    }

    /// <summary>The derivative of each element of f in x[k].</summary>
    public static double[] Column(Func<double[], double[]?> f, double[] x, double[] atX, int k, double step, double lower, double upper)
    {
        var slope = new double[atX.Length];
        step = Math.Min(step, (upper - lower) / 4);
        if (step == 0)
            return slope;

        double[]? At(double offset)
        {
            double[] point = [.. x];
            point[k] += offset;
            return point[k] >= lower && point[k] <= upper ? Try(f, point) : null;
        }

        for (int attempt = 0; attempt < 3; attempt++, step /= 16)
        {
            double h = (x[k] + step) - x[k];
            double[]? up = At(h), down = At(-h);
            if (up is not null && down is not null)
            {
                for (int i = 0; i < slope.Length; i++)
                    slope[i] = (up[i] - down[i]) / (2 * h);
                return slope;
            }

            h = up is null ? -h : h;
            if ((up ?? down) is { } near && At(2 * h) is { } far)
            {
                for (int i = 0; i < slope.Length; i++)
                    slope[i] = (4 * (near[i] - atX[i]) - (far[i] - atX[i])) / (2 * h);
                return slope;
            }
        }

        Array.Fill(slope, double.NaN);
        return slope;
    }
}
