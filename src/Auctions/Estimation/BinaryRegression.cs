using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Probit or logit, P(y = 1) = F(x'β), by Newton's method. No constant is added: give a column of ones.</summary>
public sealed record BinaryRegression
{
    private const int MaxIterations = 200;

    /// <summary>Probit by default.</summary>
    public BinaryLink Link { get; init; }

    /// <summary>By default the inverse Hessian; with <see cref="Clusters"/>, the sandwich with the factor G / (G - 1).</summary>
    public StandardErrors? Errors { get; init; }

    /// <summary>Each observation's cluster, by any labels but -1, which is missing; by default each is its own.</summary>
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>For grouped data, each observation's number of trials, such as potential bidders. The outcome then counts the successes.</summary>
    public IReadOnlyList<int>? Trials { get; init; }

    /// <summary>Whether a collinear regressor is fixed at 0 with a warning. By default it is an error. Either way it is named.</summary>
    public bool OmitCollinear { get; init; }

    /// <summary>Fits the model. Where some regressors separate the outcomes no maximum exists: the fit is not converged, and names them.</summary>
    /// <exception cref="BidDataException">A value is not finite or out of range, the outcome never varies, or a regressor is collinear.</exception>
    public BinaryFit Estimate(
        IReadOnlyList<double> outcome, Matrix<double> regressors, IReadOnlyList<string> names, CancellationToken cancellation = default)
    {
        RegressionInput.Check(outcome, regressors, names);
        RegressionInput.CheckLength(Clusters, outcome.Count, nameof(Clusters));
        double[] trials = CheckedTrials(outcome);
        var basis = new Orthogonalization(TallMatrix.ScaleRows(regressors, Array.ConvertAll(trials, Math.Sqrt)), RegressionInput.Collinear);
        var diagnostics = RegressionInput.NameCollinear(basis, names, OmitCollinear, absorbed: false);
        var likelihood = new BinaryLikelihood(Link, [.. outcome], trials, regressors, basis.Kept);

        var beta = Vector<double>.Build.Dense(names.Count);
        double value = likelihood.Value(beta);
        var newton = likelihood.Newton(beta);
        int[] separating = [];
        bool converged = false;
        for (int iteration = 0; iteration < MaxIterations && newton.Basis.Dependent.Count == 0; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (newton.Decrement < 1e-8 && (separating = likelihood.Separating(newton.Step)).Length > 0)
                break;

            // The log-likelihood is concave, so halving finds a rise unless rounding hides it.
            double length = 1, next;
            while ((next = likelihood.Value(beta + length * newton.Step)) < value - 1e-12 * Math.Abs(value) && length > 1e-10)
                length /= 2;
            converged = newton.Decrement < 1e-14;
            (beta, value) = (beta + length * newton.Step, next);
            newton = likelihood.Newton(beta);
            if (converged)
                break;
        }

        var bread = TallMatrix.Gram(newton.Basis.InverseRoot());
        var scores = TallMatrix.ScaleRows(regressors, newton.Scores);
        var sensitivity = Clusters is null ? null : newton.Basis.Sensitivity();
        var influence = new Influence(TallMatrix.TimesTransposed(scores, bread),
            Clusters, k => ClusterSupport.Leverage(sensitivity!, k));
        var errors = Errors ?? (Clusters is null ? StandardErrors.Classical : StandardErrors.Robust);
        bool clustered = Clusters is not null && errors == StandardErrors.Robust;
        var covariance = errors switch
        {
            StandardErrors.Classical => bread,
            StandardErrors.Robust => influence.Covariance() * (clustered ? FewClusters.Factor(influence) : 1),
            _ => TallMatrix.Gram(
                new Orthogonalization(new Influence(scores, Clusters).ToMatrix(), 0, basis.Kept).InverseRoot()),
        };
        int[] unknown = converged ? [] : separating.Length > 0 ? separating : [.. basis.Kept];
        covariance.MapIndexedInplace((i, j, entry) => unknown.Contains(i) || unknown.Contains(j) ? double.NaN : entry, Zeros.Include);
        string reason = converged ? "the likelihood is at its maximum"
            : separating.Length > 0 ? "some outcomes are predicted perfectly (separation) by "
                + $"{string.Join(", ", separating.Select(k => names[k]))}, so no finite estimate exists. "
                + "Leave out the regressor or those observations"
            : "Newton's method did not settle, as happens when the regressors all but separate the outcomes";
        if (!converged)
            diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.NotConverged, $"Not converged: {reason}."));

        var estimates = RegressionInput.Coefficients(names, beta.ToArray(), covariance, basis);
        Estimates Effects(bool atMeans) =>
            MarginalEffects.Of(Link, estimates, regressors, trials, atMeans, clustered ? influence : null);
        double share = outcome.Sum() / trials.Sum();
        return new()
        {
            Estimates = clustered ? FewClusters.Summarise(estimates, influence, influence, Clusters, diagnostics) : estimates,
            Influence = influence,
            Converged = converged,
            StopReason = reason,
            Observations = outcome.Count,
            Diagnostics = [.. diagnostics],
            Link = Link,
            LogLikelihood = value,
            PseudoRSquared = 1 - value / (trials.Sum() * (share * Math.Log(share) + (1 - share) * Math.Log(1 - share))),
            Probabilities = [.. TallMatrix.Times(regressors, beta).Select(z => Link.Probability(z))],
            MarginalEffects = Effects(atMeans: false),
            MarginalEffectsAtMeans = Effects(atMeans: true),
        };
    }

    private double[] CheckedTrials(IReadOnlyList<double> outcome)
    {
        RegressionInput.CheckLength(Trials, outcome.Count, nameof(Trials));
        double[] trials = [.. outcome.Select((_, i) => (double)(Trials?[i] ?? 1))];
        for (int i = 0; i < trials.Length; i++)
        {
            if (outcome[i] < 0 || outcome[i] > trials[i] || !double.IsInteger(outcome[i]))
            {
                throw new BidDataException(
                    Text.Of($"The outcome is {outcome[i]} in observation {i + 1}, but must be a whole number from 0 to {trials[i]}."));
            }
        }

        return outcome.Sum() is var successes && (successes == 0 || successes == trials.Sum())
            ? throw new BidDataException($"The outcome never varies: every trial is a {(successes == 0 ? "failure" : "success")}.")
            : trials;
    }
}
