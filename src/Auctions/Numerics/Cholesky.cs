using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>A = L L' for a small matrix. MathNet's throws where A is not positive definite, which in a search is routine.</summary>
internal sealed class Cholesky
{
    private readonly double[][] l;

    private Cholesky(double[][] l) => this.l = l;

    /// <summary>The factor, or null if the matrix is not positive definite.</summary>
    public static Cholesky? Factor(int size, Func<int, int, double> entry)
    {
        var l = new double[size][];
        for (int i = 0; i < size; i++)
        {
            l[i] = new double[i + 1];
            for (int j = 0; j <= i; j++)
            {
                double rest = entry(i, j) - TallMatrix.Dot(l[i].AsSpan(0, j), l[j].AsSpan(0, j));
                if (i == j && !(rest > 0 && double.IsFinite(rest)))
                    return null;
                l[i][j] = i == j ? Math.Sqrt(rest) : rest / l[j][j];
            }
        }

        return new(l);
    }

    /// <summary>A⁻¹ b.</summary>
    public double[] Solve(double[] b)
    {
        double[] x = [.. b];
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - TallMatrix.Dot(l[i].AsSpan(0, i), x.AsSpan(0, i))) / l[i][i];
        for (int i = x.Length - 1; i >= 0; i--)
            TallMatrix.AddTo(x.AsSpan(0, i), -(x[i] /= l[i][i]), l[i].AsSpan(0, i));
        return x;
    }

    /// <summary>A⁻¹.</summary>
    public Matrix<double> Inverse()
    {
        double[][] columns = [.. l.Select((_, k) => Solve([.. l.Select((_, i) => i == k ? 1.0 : 0)]))];
        return Matrix<double>.Build.Dense(l.Length, l.Length, (i, j) => columns[Math.Min(i, j)][Math.Max(i, j)]);
    }

    /// <summary>L'.</summary>
    public Matrix<double> Upper() => Matrix<double>.Build.Dense(l.Length, l.Length, (i, j) => i <= j ? l[j][i] : 0);
}
