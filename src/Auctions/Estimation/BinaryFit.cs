using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>The result of a <see cref="BinaryRegression"/>.</summary>
public sealed record BinaryFit : EstimatorFit
{
    /// <summary>Probit or logit.</summary>
    public required BinaryLink Link { get; init; }

    /// <summary>The log-likelihood. Grouped data give that of their single trials, without binomial coefficients.</summary>
    public required double LogLikelihood { get; init; }

    /// <summary>McFadden's: one less the ratio of the log-likelihood to that with a constant alone.</summary>
    public required double PseudoRSquared { get; init; }

    /// <summary>Each observation's fitted probability.</summary>
    public required ImmutableArray<double> Probabilities { get; init; }

    /// <summary>
    /// Each regressor's effect on the probability, averaged over the trials: a derivative, or the change from 0 to 1 for a dummy. Each column
    /// moves alone, even one that is a power of another.
    /// </summary>
    public required Estimates MarginalEffects { get; init; }

    /// <summary>The same effects at the regressors' means.</summary>
    public required Estimates MarginalEffectsAtMeans { get; init; }

    /// <inheritdoc />
    public override Report ToReport() =>
        Report.Of(Diagnostics, ToTable(Link.ToString()), MarginalEffects.ToTable("Average marginal effects"));

    private protected override string Summary() => Text.Of($"Log-likelihood {LogLikelihood:F4}, pseudo R-squared {PseudoRSquared:F4}.");
}
