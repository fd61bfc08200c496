using Auctions.Estimation;

namespace Auctions.Models.IncompleteContracts;

/// <summary>An estimate of the surplus, the cost of changes and bargaining power.</summary>
internal interface IChangeEstimator
{
    /// <summary>The model, and the sample with the options that the estimator chose.</summary>
    ChangeLikelihood Likelihood { get; }

    /// <summary>The estimates, in the order of the likelihood's layout.</summary>
    LikelihoodFit Fit { get; }

    /// <summary>The estimates on a bootstrap sample; null if the search does not converge.</summary>
    double[]? Refit(ChangeLikelihood resampled, CancellationToken cancellation);
}
