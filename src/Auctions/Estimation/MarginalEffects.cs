using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Effects on F(x'β): the derivative f(x'β) β_k, or for a 0/1 regressor the change from 0 to 1. Constants have none.</summary>
internal static class MarginalEffects
{
    public static Estimates Of(BinaryLink link, Estimates coefficients, Matrix<double> x, double[] trials, bool atMeans)
    {
        var columns = Enumerable.Range(0, x.ColumnCount)
            .Where(k => coefficients[k].Interval != IntervalKind.Fixed && x.Column(k).Minimum() < x.Column(k).Maximum())
            .Select(k => (Index: k, Dummy: x.Column(k).ForAll(value => value is 0 or 1)))
            .ToArray();
        var weights = Vector<double>.Build.Dense(trials) / trials.Sum();
        if (atMeans)
            (x, weights) = (x.TransposeThisAndMultiply(weights).ToRowMatrix(), Vector<double>.Build.Dense(1, 1.0));

        var beta = Vector<double>.Build.DenseOfEnumerable(coefficients.Values);
        var z = x * beta;
        double density = weights * z.Map(index => link.Density(index), Zeros.Include);
        var densitySlope = x.TransposeThisAndMultiply(weights.PointwiseMultiply(z.Map(index => link.DensitySlope(index))));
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

            var change = Vector<double>.Build.Dense(z.Count);
            double own = 0;
            for (int i = 0; i < z.Count; i++)
            {
                double off = z[i] - beta[k] * x.At(i, k), on = off + beta[k], densityOn = link.Density(on);
                effects[row] += weights[i] * (link.Probability(on) - link.Probability(off));
                change[i] = weights[i] * (densityOn - link.Density(off));
                own += weights[i] * densityOn;
            }

            jacobian.SetRow(row, x.TransposeThisAndMultiply(change));
            jacobian[row, k] = own;
        }

        var covariance = TallMatrix.TimesTransposed(TallMatrix.TimesTransposed(coefficients.CovarianceMatrix(), jacobian).Transpose(), jacobian);
        return new([.. columns.Select(column => coefficients[column.Index].Name)], effects, covariance);
    }
}
