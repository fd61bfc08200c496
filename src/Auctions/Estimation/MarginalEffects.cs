using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Effects on F(x'β): the derivative f(x'β) β_k, or for a 0/1 regressor the change from 0 to 1. Constants have none.</summary>
internal static class MarginalEffects
{
    /// <summary>
    /// The effects, given the <paramref name="clustered"/> influence on the coefficients if their errors come from it.
    /// </summary>
    public static Estimates Of(
        BinaryLink link, Estimates coefficients, Matrix<double> x, double[] trials, bool atMeans, Influence? clustered)
    {
        var columns = Enumerable.Range(0, x.ColumnCount)
            .Where(k => coefficients[k].Interval != IntervalKind.Fixed && TallMatrix.Column(x, k).ContainsAnyExcept(x[0, k]))
            .Select(k => (Index: k, Dummy: !TallMatrix.Column(x, k).ContainsAnyExcept(0, 1)))
            .ToArray();
        double total = trials.Sum();
        double[] weights = Array.ConvertAll(trials, count => count / total);
        if (atMeans)
            (x, weights) = (TallMatrix.TransposedTimes(x, weights).ToRowMatrix(), [1]);

        var beta = Vector<double>.Build.DenseOfEnumerable(coefficients.Values);
        double[] z = TallMatrix.Times(x, beta);
        double density = TallMatrix.Dot(weights, Array.ConvertAll(z, index => link.Density(index)));
        var densitySlope = TallMatrix.TransposedTimes(x, [.. z.Select((index, i) => weights[i] * link.DensitySlope(index))]);
        var effects = new double[columns.Length];
        var jacobian = Matrix<double>.Build.Dense(columns.Length, beta.Count);
        foreach (var (row, (k, dummy)) in columns.Index())
        {
            if (!dummy)
            {
                effects[row] = density * beta[k];
                jacobian.SetRow(row, densitySlope * beta[k]);
                jacobian[row, k] += density;
                continue;
            }

            var change = new double[z.Length];
            double own = 0;
            for (int i = 0; i < z.Length; i++)
            {
                double off = z[i] - beta[k] * x.At(i, k), on = off + beta[k], densityOn = link.Density(on);
                effects[row] += weights[i] * (link.Probability(on) - link.Probability(off));
                change[i] = weights[i] * (densityOn - link.Density(off));
                own += weights[i] * densityOn;
            }

            jacobian.SetRow(row, TallMatrix.TransposedTimes(x, change));
            jacobian[row, k] = own;
        }

        var covariance = TallMatrix.TimesTransposed(TallMatrix.TimesTransposed(coefficients.CovarianceMatrix(), jacobian).Transpose(), jacobian);
        Estimates normal = new([.. columns.Select(column => coefficients[column.Index].Name)], effects, covariance);
        return clustered is null ? normal : FewClusters.Adjust(normal, clustered.Through(jacobian));
    }
}
