using System.Collections.Immutable;

namespace Auctions.Estimation;

/// <summary>The result of <see cref="MaximumLikelihood"/>.</summary>
public sealed record LikelihoodFit : EstimatorFit
{
    /// <summary>The log-likelihood at the estimates.</summary>
    public required double LogLikelihood { get; init; }

    /// <summary>The steps taken from the start that did best.</summary>
    public required int Iterations { get; init; }

    /// <summary>
    /// Each parameter's variance over the one that the Hessian implies. Far from 1, it points to clustering or a wrong likelihood.
    /// </summary>
    public required ImmutableArray<double> DesignEffects { get; init; }

    /// <summary>
    /// The likelihood-ratio test of a fit to the same data with fewer free parameters. It assumes that the likelihood is right, and is
    /// conservative where one parameter is restricted to its bound. The statistic is NaN unless both fits converged, the restricted one no higher.
    /// </summary>
    public ChiSquaredTest LikelihoodRatioTest(LikelihoodFit restricted, string name = "Likelihood ratio")
    {
        static int Free(LikelihoodFit fit) => fit.Estimates.Items.Count(item => item.Interval != IntervalKind.Fixed);
        if (Require.NotNull(restricted).Observations != Observations || Free(restricted) >= Free(this))
            throw new ArgumentException("The restricted fit must have the same observations and fewer free parameters.", nameof(restricted));
        double statistic = 2 * (LogLikelihood - restricted.LogLikelihood);
        bool valid = Converged && restricted.Converged && statistic > -1e-3;
        return new(name, valid ? Math.Max(statistic, 0) : double.NaN, Free(this) - Free(restricted));
    }

    private protected override string Summary() => Text.Of($"Log-likelihood {LogLikelihood:F4}.");
}
