using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// The conditions h(Σ u) - h(Σ ū(θ)) = 0, where u are an auction's terms in the data, ū the model's, and h the statistics. An auction's
/// contribution is the linear part, ∇h (u - ū).
/// </summary>
internal sealed class MomentConditions
{
    private readonly AuctionSample sample;
    private readonly Matrix<double> observed, gradient;
    private readonly double[] target;
    private readonly ImmutableArray<int> order;

    public MomentConditions(AuctionSample sample, CostIndex index)
    {
        (this.sample, order) = (sample, sample.Data.OrderById());
        Statistics = new(sample);
        observed = Statistics.Observed(index.Bids);
        Sums = observed.ColumnSums().ToArray();
        target = Statistics.WeightedOf(Sums);
        gradient = GradientAt(Sums);

        if (index.Regression is { } regression)
        {
            // Differenced along orthogonal columns of z, since its own may be nearly collinear.
            var (columns, map) = sample.CostDesign.Orthogonal();
            double[] Moved(double[] by) => [.. index.Slopes.Zip(TallMatrix.Times(map, by), (slope, change) => slope + change)];
            double[] steps = [.. columns.ToMatrix().ColumnNorms(2).Select(length => 1e-2 * regression.ResidualSd / length)];
            var slopes =
                Slopes(by => Statistics.WeightedOf([.. Statistics.Observed(index.BidsAt(Moved(by))).ColumnSums()]),
                    new double[steps.Length], steps);
            FirstStep = regression.Influence.Through(map.Inverse()).Through(slopes);
        }
    }

    public AuctionStatistics Statistics { get; }

    /// <summary>The sums of the data's terms.</summary>
    public double[] Sums { get; }

    /// <summary>The influence of the error in γ on the data's moments; null without cost shifters.</summary>
    public Influence? FirstStep { get; }

    public ModelledAuctions At(double[] theta) => new(sample, Statistics, theta);

    /// <summary>The sums of the model's expected terms.</summary>
    public double[] ExpectedSums(ModelledAuctions model) => Sum(model.AddExpected);

    /// <summary>The data's moments less the model's exact ones.</summary>
    public double[] Gaps(double[] theta) => GapsTo(ExpectedSums(At(theta)));

    /// <summary>The data's moments less those that endless simulations would give.</summary>
    public double[] IntegratedGaps(double[] theta) => GapsTo(Sum(At(theta).AddIntegrated));

    /// <summary>The slopes of those, which stand in for the slopes of the simulated moments, since simulated entry makes a step function.</summary>
    public Matrix<double> IntegratedSlopes(double[] theta, Parameter[] parameters) => Differences.Jacobian(
        IntegratedGaps, theta, IntegratedGaps(theta), [.. parameters.Select(p => p.Fixed ? 0 : 1e-5 * p.Scale!.Value)],
        [.. parameters.Select(p => p.Lower)], [.. parameters.Select(p => p.Upper)]);

    public Matrix<double> ExactContributions(double[] theta) => Contributions(observed - Statistics.Rows(At(theta).AddExpected));

    public Matrix<double> SimulatedContributions(double[] theta, int simulations, long seed)
    {
        var model = At(theta);

        // In the order of the ids, so that an auction keeps its draws wherever its rows lie.
        var simulated = new SimulatedMoments
        {
            Observed = Matrix<double>.Build.DenseOfRowVectors(order.Select(observed.Row)),
            Simulate = (_, place, random, terms) => model.AddSimulated(order[place], random, terms),
            Simulations = simulations,
            Seed = seed,
        };
        var residuals = simulated.Contributions(theta);
        residuals.PermuteRows(new([.. order]));
        return Contributions(residuals);
    }

    /// <summary>The inverse of the moments' covariance in the model at θ, without the first step's small part; null if it is singular.</summary>
    public Matrix<double>? ModelWeight(double[] theta)
    {
        var model = At(theta);
        var covariance = TallMatrix.Gram(TallMatrix.TimesTransposed(model.Deviations(), GradientAt(ExpectedSums(model))));
        return Cholesky.Factor(covariance.RowCount, (i, j) => covariance[i, j] * (i == j ? 1 + 1e-6 : 1))?.Inverse();
    }

    private static Matrix<double> Slopes(Func<double[], double[]> f, double[] x, double[] steps) =>
        Differences.Jacobian(f, x, f(x), steps, [.. x.Select(_ => double.NegativeInfinity)], [.. x.Select(_ => double.PositiveInfinity)]);

    private Matrix<double> GradientAt(double[] sums) =>
        Slopes(Statistics.WeightedOf, sums, [.. observed.ColumnAbsoluteSums().Select(size => 1e-7 * size)]);

    private double[] Sum(Action<int, Span<double>> add)
    {
        var sums = new double[Statistics.Width];
        for (int a = 0; a < sample.Count; a++)
            add(a, sums);
        return sums;
    }

    private double[] GapsTo(double[] modelSums) => [.. target.Zip(Statistics.WeightedOf(modelSums), (data, model) => data - model)];

    // Shifted so that their mean is the exact gap, and not only its linear part.
    private Matrix<double> Contributions(Matrix<double> residuals)
    {
        var total = residuals.ColumnSums();
        var shift = Vector<double>.Build.Dense(GapsTo([.. Sums.Zip(total, (data, residual) => data - residual)])) - gradient * total;
        var rows = TallMatrix.TimesTransposed(residuals, gradient);
        rows.MapIndexedInplace((_, l, value) => sample.Count * value + shift[l], Zeros.Include);
        return rows;
    }
}
