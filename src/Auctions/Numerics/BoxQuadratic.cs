using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Numerics;

/// <summary>Minimises g'd + d'(B + diag(ridge))d / 2 over lower ≤ d ≤ upper, where the box holds 0, by the primal active-set method.</summary>
internal static class BoxQuadratic
{
    /// <summary>The step, or null if the matrix is not positive definite on the variables that move.</summary>
    public static double[]? Solve(Matrix<double> b, double[] ridge, Vector<double> g, double[] lower, double[] upper)
    {
        int n = g.Count;
        var d = new double[n];
        bool[] held = [.. Enumerable.Range(0, n)
            .Select(k => (lower[k] == 0 && g[k] >= 0) || (upper[k] == 0 && g[k] <= 0) || (g[k] == 0 && b[k, k] == 0))];
        double SlopeOf(int k)
        {
            double slope = g[k] + ridge[k] * d[k];
            for (int j = 0; j < n; j++)
                slope += b.At(k, j) * d[j];
            return slope;
        }

        for (int round = 0; round < 10 + 5 * n; round++)
        {
            int[] free = [.. Enumerable.Range(0, n).Where(k => !held[k])];
            if (Cholesky.Factor(free.Length, (i, j) => b.At(free[i], free[j]) + (i == j ? ridge[free[i]] : 0)) is not { } factor)
                return null;
            double[] move = factor.Solve([.. free.Select(k => -SlopeOf(k))]);

            double length = 1;
            int blocking = -1;
            for (int i = 0; i < free.Length; i++)
            {
                double room = ((move[i] > 0 ? upper : lower)[free[i]] - d[free[i]]) / move[i];
                if (move[i] != 0 && room < length)
                    (length, blocking) = (Math.Max(room, 0), i);
            }

            for (int i = 0; i < free.Length; i++)
                d[free[i]] = i == blocking ? (move[i] > 0 ? upper : lower)[free[i]] : d[free[i]] + length * move[i];
            int change = blocking >= 0
                ? free[blocking]
                : Enumerable.Range(0, n)
                    .FirstOrDefault(k => held[k] && (SlopeOf(k) is var s && s < 0 ? d[k] < upper[k] : s > 0 && d[k] > lower[k]), -1);
            if (change < 0)
                break;
            held[change] = !held[change];
        }

        return Array.TrueForAll(d, double.IsFinite) ? d : null;
    }

    /// <summary>The fall in the objective that the model with curvature <paramref name="b"/> predicts for a step.</summary>
    public static double Gain(Matrix<double> b, Vector<double> g, double[] step)
    {
        var d = Vector<double>.Build.Dense(step);
        return -(g * d + 0.5 * (b * d * d));
    }
}
