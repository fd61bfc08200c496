using System.Collections.Immutable;

namespace Auctions.Estimation;

/// <summary>The result of a <see cref="LinearRegression"/>.</summary>
public sealed record LinearFit : EstimatorFit
{
    /// <summary>The outcome less the regressors' part and the fixed effects.</summary>
    public required ImmutableArray<double> Residuals { get; init; }

    /// <summary>The root of the (weighted) sum of squared residuals over their degrees of freedom.</summary>
    public required double ResidualSd { get; init; }

    /// <summary>The share of the outcome's variance about its mean that is explained, by the fixed effects too.</summary>
    public required double RSquared { get; init; }

    /// <summary>The observations less the coefficients and the fixed effects.</summary>
    public required int DegreesOfFreedom { get; init; }

    private protected override string Summary() => Text.Of($"R-squared {RSquared:F4}, residual s.d. {ResidualSd:G5}.");
}
