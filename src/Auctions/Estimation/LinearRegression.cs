using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Least squares, y = X β + fixed effects + e. No constant is added: give a column of ones, unless there are fixed effects.</summary>
/// <example><c>new LinearRegression { Clusters = auctionOfBid }.Estimate(logBids, x, ["constant", "log(Estimate)"])</c></example>
public sealed record LinearRegression
{
    /// <summary>Robust by default, with the factor N / (N - K), or G / (G - 1) × (N - 1) / (N - K) for G clusters.</summary>
    public StandardErrors Errors { get; init; }

    /// <summary>Each observation's cluster, by any labels; by default each is its own.</summary>
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>The sets of fixed effects to absorb, each as a label for every observation.</summary>
    public IReadOnlyList<IReadOnlyList<int>> FixedEffects { get; init; } = [];

    /// <summary>Positive weights on the squared residuals; equal by default.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    /// <summary>Whether a collinear regressor is fixed at 0 with a warning. By default it is an error. Either way it is named.</summary>
    public bool OmitCollinear { get; init; }

    /// <summary>Regresses the outcome on the columns of <paramref name="regressors"/>.</summary>
    /// <exception cref="BidDataException">A value is not finite, a regressor is collinear, or there are too few observations.</exception>
    public LinearFit Estimate(IReadOnlyList<double> outcome, Matrix<double> regressors, IReadOnlyList<string> names)
    {
        RegressionInput.Check(outcome, regressors, names);
        int n = outcome.Count;
        RegressionInput.CheckLength(Clusters, n, nameof(Clusters));
        RegressionInput.CheckLength(Weights, n, nameof(Weights));
        if (Errors == StandardErrors.OuterProduct)
            throw new ArgumentException("Outer-product standard errors need a likelihood: choose Robust or Classical.");
        double[] weights = [.. Weights?.Select(weight => Require.Positive(weight)) ?? Enumerable.Repeat(1.0, n)],
            roots = [.. weights.Select(Math.Sqrt)];

        var effects = new AbsorbedEffects(Require.NotNull(FixedEffects), weights);
        var lengths = new double[names.Count];
        double[] Prepared(double[] v)
        {
            effects.Sweep(v);
            for (int i = 0; i < n; i++)
                v[i] *= roots[i];
            return v;
        }

        var x = Matrix<double>.Build.Dense(n, names.Count);
        for (int k = 0; k < names.Count; k++)
        {
            double[] column = regressors.Column(k).ToArray();
            lengths[k] = Math.Sqrt(column.Select((value, i) => weights[i] * value * value).Sum());
            x.SetColumn(k, Prepared(column));
        }

        if (n <= names.Count && !OmitCollinear)
            throw TooFew(n, names.Count);
        var basis = new Orthogonalization(x, RegressionInput.Collinear, lengths: lengths);
        var diagnostics = RegressionInput.NameCollinear(basis, names, OmitCollinear, FixedEffects.Count > 0);
        int freedom = n - basis.Kept.Count - effects.DegreesOfFreedom(null);
        if (freedom < 1)
            throw TooFew(n, n - freedom);

        double[] residuals = Prepared([.. outcome]), coefficients = basis.Regress(residuals);
        double squares = TallMatrix.Dot(residuals, residuals), mean = TallMatrix.Dot(weights, [.. outcome]) / weights.Sum();
        var influence = new Influence(TallMatrix.ScaleRows(basis.Sensitivity(), residuals), Clusters);
        var covariance = Errors == StandardErrors.Classical ? TallMatrix.Gram(basis.InverseRoot()) * (squares / freedom)
            : Clusters is null ? influence.Covariance() * ((double)n / freedom)
            : influence.Covariance() * RegressionInput.ClusterFactor(influence, diagnostics)
                * ((n - 1.0) / (n - basis.Kept.Count - effects.DegreesOfFreedom(Clusters)));
        return new()
        {
            Estimates = RegressionInput.Coefficients(names, coefficients, covariance, basis),
            Influence = influence,
            Converged = true,
            StopReason = "least squares needs no search",
            Observations = n,
            Diagnostics = [.. diagnostics],
            Residuals = [.. residuals.Select((e, i) => e / roots[i])],
            ResidualSd = Math.Sqrt(squares / freedom),
            RSquared = 1 - squares / outcome.Select((y, i) => weights[i] * (y - mean) * (y - mean)).Sum(),
            DegreesOfFreedom = freedom,
        };
    }

    private static BidDataException TooFew(int observations, int parameters) =>
        new($"The regression has {Text.Count(observations, "observation")} for {Text.Count(parameters, "parameter")}, "
            + "and needs more observations than parameters.");
}
