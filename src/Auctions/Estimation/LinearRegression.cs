using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Least squares, y = X β + fixed effects + e. No constant is added: give a column of ones, unless there are fixed effects.</summary>
/// <example><c>new LinearRegression { Clusters = auctionOfBid }.Estimate(logBids, x, ["constant", "log(Estimate)"])</c></example>
public sealed record LinearRegression
{
    /// <summary>Robust by default, with the factor N / (N - K), or G / (G - 1) × (N - 1) / (N - K) for G clusters.</summary>
    public StandardErrors Errors { get; init; }

    /// <summary>Each observation's cluster, by any labels but -1, which is missing; by default each is its own.</summary>
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>The sets of fixed effects to absorb, each as a label for every observation; -1 is missing.</summary>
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
        diagnostics.AddRange(FixedEffects.SelectMany((set, s) => GroupLabels.NameMissing(
            set, Text.Of($"fixed effect {s + 1}"), "Each has an effect of its own, and so no part in the estimates.")));
        int freedom = n - basis.Kept.Count - effects.DegreesOfFreedom(null);
        if (freedom < 1)
            throw TooFew(n, n - freedom);

        double[] residuals = Prepared([.. outcome]), coefficients = basis.Regress(residuals);
        double squares = TallMatrix.Dot(residuals, residuals), mean = TallMatrix.Dot(weights, [.. outcome]) / weights.Sum();
        var sensitivity = basis.Sensitivity();
        var influence = new Influence(TallMatrix.ScaleRows(sensitivity, residuals),
            Clusters, k => ClusterSupport.Leverage(sensitivity, k));
        var covariance = Errors == StandardErrors.Classical ? TallMatrix.Gram(basis.InverseRoot()) * (squares / freedom)
            : Clusters is null ? influence.Covariance() * ((double)effects.RowsWithoutSingletons().Length / freedom)
            : influence.Covariance() * FewClusters.Factor(influence)
            * SizeFactor(effects, Clusters, influence, basis.Kept.Count);
        var estimates = RegressionInput.Coefficients(names, coefficients, covariance, basis);
        if (Errors == StandardErrors.Robust)
            estimates = FewClusters.Summarise(estimates, influence, influence, Clusters, diagnostics);
        return new()
        {
            Estimates = estimates,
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

    // (N - 1) / (N - K). With few clusters, singletons of the fixed effects count in neither N nor K, as they count in
    // no cluster.
    private static double SizeFactor(AbsorbedEffects effects, IReadOnlyList<int> clusters, Influence influence, int slopes)
    {
        int[] labels = GroupLabels.Separated(clusters);
        if (FewClusters.In(influence))
        {
            int[] rows = effects.RowsWithoutSingletons();
            (effects, labels) = (effects.Select(rows), [.. rows.Select(i => labels[i])]);
        }

        return (labels.Length - 1.0) / (labels.Length - slopes - effects.DegreesOfFreedom(labels));
    }

    private static BidDataException TooFew(int observations, int parameters) =>
        new($"The regression has {Text.Count(observations, "observation")} for {Text.Count(parameters, "parameter")}, "
            + "and needs more observations than parameters.");
}
