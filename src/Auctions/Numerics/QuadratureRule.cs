using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>Gaussian nodes and weights to full precision at any order, computed once and shared. The weights sum to 1.</summary>
public sealed class QuadratureRule
{
    private static readonly ConcurrentDictionary<int, QuadratureRule> LegendreRules = new();
    private static readonly ConcurrentDictionary<int, QuadratureRule> NormalRules = new();
    private readonly double[] nodes;
    private readonly double[] weights;

    // The orthonormal polynomials of a symmetric weight obey x p[k] = b(k + 1) p[k + 1] + b(k) p[k - 1]. The nodes are the
    // eigenvalues of that recurrence, polished by Newton's method; a weight is 1 / (sum of p[k]^2), which keeps tiny ones exact.
    private QuadratureRule(int order, Func<int, double> b, double shift, double scale)
    {
        var jacobi = Matrix<double>.Build.Dense(order, order, (i, j) => Math.Abs(i - j) == 1 ? b(Math.Max(i, j)) : 0);
        nodes = [.. jacobi.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
        weights = new double[order];
        for (int i = 0; i < order; i++)
        {
            double x = nodes[i];
            for (int step = 0; step < 3; step++)
            {
                double p = 1, pBefore = 0, slope = 0, slopeBefore = 0, squares = 0;
                for (int k = 0; k < order; k++)
                {
                    squares += p * p;
                    double below = k == 0 ? 0 : b(k), above = b(k + 1);
                    (slope, slopeBefore) = ((p + x * slope - below * slopeBefore) / above, slope);
                    (p, pBefore) = ((x * p - below * pBefore) / above, p);
                }

                weights[i] = 1 / squares;
                x -= p / slope;
            }

            nodes[i] = shift + scale * x;
        }
    }

    /// <summary>The nodes, increasing.</summary>
    public ReadOnlySpan<double> Nodes => nodes;

    /// <summary>The weights.</summary>
    public ReadOnlySpan<double> Weights => weights;

    /// <summary>The number of nodes.</summary>
    public int Order => nodes.Length;

    /// <summary>Gauss-Legendre on [0, 1]: the integral of f over [a, b] is (b - a) times the sum of w f(a + (b - a) x).</summary>
    public static QuadratureRule Legendre(int order) =>
        LegendreRules.GetOrAdd(Require.Between(order, 1, 512), n => new(n, k => k / Math.Sqrt(4.0 * k * k - 1), 0.5, 0.5));

    /// <summary>Gauss-Hermite for a standard normal Z: E f(Z) is the sum of w f(x).</summary>
    public static QuadratureRule Normal(int order) =>
        NormalRules.GetOrAdd(Require.Between(order, 1, 256), n => new(n, k => Math.Sqrt(k), 0, 1));

    /// <summary>The sum of w f(x) over the rule.</summary>
    public double Average(Func<double, double> f)
    {
        Require.NotNull(f);
        double sum = 0;
        for (int i = 0; i < nodes.Length; i++)
            sum += weights[i] * f(nodes[i]);
        return sum;
    }
}
