using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Estimation;

/// <summary>Maximises Σ ℓ_i(θ) within bounds, by damped BHHH steps with a secant correction.</summary>
/// <example><code>
/// new MaximumLikelihood
/// {
///     Parameters = [new("mean", 0), new("sd", 1) { Lower = 0 }],
///     Contributions = p => [.. y.Select(v => StandardNormal.LogDensity((v - p[0]) / p[1]) - Math.Log(p[1]))],
/// }.Estimate();
/// </code></example>
public sealed record MaximumLikelihood : ExtremumEstimator
{
    private const int MaxSaddles = 5;

    /// <summary>Each observation's log-likelihood ℓ_i(θ).</summary>
    public required Func<double[], double[]> Contributions { get; init; }

    /// <summary>The derivatives of ℓ_i, a row for each observation and a column for each parameter. By default they are numerical.</summary>
    public Func<double[], Matrix<double>>? Scores { get; init; }

    /// <summary>
    /// The sandwich by default. Its Hessian costs 2 K calls of <see cref="Scores"/>, or K (K + 1) of <see cref="Contributions"/>.
    /// </summary>
    public StandardErrors Errors { get; init; }

    /// <summary>At θ, the influence of earlier steps' estimates on the summed score. It needs robust errors and the same cluster labels.</summary>
    public Func<double[], Influence>? FirstStep { get; init; }

    /// <summary>Maximises the likelihood from every start.</summary>
    /// <exception cref="SolverException">The likelihood cannot be computed at any start.</exception>
    public LikelihoodFit Estimate(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        if (FirstStep is not null && Errors != StandardErrors.Robust)
            throw new ArgumentException("A first step's influence can be added only to robust standard errors.");
        var space = Space(cancellation);
        var objective = Objective(Reporting(space, progress, "maximum likelihood", -1));
        var optima = Minimise(objective, AllStarts(space), "log-likelihood");
        var (local, basis, best, slope, hessian) = Examine(objective, optima[0], progress);

        // The scores' outer product cannot tell a saddle from a maximum, as where a mixture starts with equal components. The Hessian can.
        for (int round = 0; optima[0].Converged && hessian is not null
            && Probe.BelowSaddle(local, best, slope!, hessian) is { } lower; round++)
        {
            optima[0] = round < MaxSaddles
                ? Minimise(objective, basis?.ToVariables(lower.X) ?? lower.X)
                : optima[0] with { Converged = false, StopReason = "the search keeps ending at saddle points" };
            (local, basis, best, slope, hessian) = Examine(objective, optima[0], progress);
        }

        var diagnostics = SearchDiagnostics(optima, "log-likelihood");
        var scores = slope?.Jacobian ?? Matrix<double>.Build.Dense(best.Terms.Length, space.Count);
        var identification = new Identification(Parameters, best.X, local.Space, scores, basis);
        var inverse = hessian is null ? null : identification.Invert(hessian);
        var bread = inverse ?? identification.Inverse;
        if (inverse is null && Errors != StandardErrors.OuterProduct)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                "The Hessian is not negative definite at the estimate, or cannot be computed. "
                + "The standard errors use the scores' outer product instead."));
        }

        var total = new Influence(scores, Clusters);
        var earlier = FirstStep?.Invoke([.. optima[0].Point]);
        if (earlier is not null && basis is not null)
            earlier = earlier.Through(basis.Directions.Transpose());
        var influence = (earlier is null ? total : total.Plus(earlier)).Through(bread);
        var covariance = Errors == StandardErrors.Robust
            ? influence.Covariance() * (Clusters is null ? 1 : FewClusters.Factor(total))
            : bread;
        var estimates = identification.Summarise(optima[0].Point, covariance, diagnostics);
        if (Errors == StandardErrors.Robust)
            estimates = FewClusters.Summarise(estimates, identification.InParameters(influence), total, Clusters, diagnostics);
        return new()
        {
            Estimates = estimates,
            Influence = identification.Marked(influence),
            Converged = optima[0].Converged,
            StopReason = optima[0].Converged ? "the likelihood is at its maximum" : optima[0].StopReason,
            Observations = best.Terms.Length,
            Diagnostics = [.. diagnostics],
            LogLikelihood = -best.Value,
            Iterations = optima[0].Iterations,
            DesignEffects = [.. Identification.DesignEffects(estimates, identification.InParameters(bread))],
        };
    }

    /// <summary>
    /// The estimate with the interval of values that a likelihood-ratio test does not reject. It holds better than the normal one near a bound
    /// or where the likelihood is skewed. With robust errors the ratio is scaled to agree with them. An end that cannot be located is NaN.
    /// </summary>
    public Estimate ProfileInterval(LikelihoodFit fit, string name, CancellationToken cancellation = default) =>
        Profile(Require.NotNull(fit).Estimates, name, Space(cancellation), Objective, 2 / fit.DesignEffects[fit.Estimates.IndexOf(name)]);

    // The derivatives at an optimum, in a basis of its own where the parameters are nearly collinear.
    private (Objective Local, SearchBasis? Basis, Trial Best, Slope? Slope, Matrix<double>? Hessian) Examine(
        Objective objective, Minimum optimum, IProgress<ProgressReport>? progress)
    {
        progress?.Report(new("standard errors", 0));
        var best = objective.At([.. optimum.Point]);
        if (best.Failed)
        {
            throw new SolverException($"The log-likelihood fails at a point where it succeeded before ({objective.WhyFailed(best.X)}). "
                + "It must depend on the parameters alone.");
        }

        RegressionInput.CheckLength(Clusters, best.Terms.Length, nameof(Clusters));
        var slope = objective.SlopeAt(best, null);
        var basis = SearchBasis.Find(objective, best, slope);
        if (basis is not null)
        {
            (objective, best) = (basis.Restate(objective), best with { X = basis.FromVariables(best.X) });
            slope = objective.SlopeAt(best, null);
        }

        var hessian = slope is null || Errors == StandardErrors.OuterProduct
            ? null
            : objective.HessianAt(best, slope, slope.Curvature);
        return (objective, basis, best, slope, hessian);
    }

    private Objective Objective(SearchSpace space) => new(ObjectiveForm.Likelihood, Require.NotNull(Contributions), Scores, space);
}
