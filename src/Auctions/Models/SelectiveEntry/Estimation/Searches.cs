using Auctions.Estimation;
using Auctions.Numerics;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Where a search ended, with the likelihood that holds its equilibria.</summary>
internal sealed record Peak(double[] Theta, double LogLikelihood, bool Converged, SampleLikelihood Likelihood);

/// <summary>The searches of one sample's likelihood, with their tolerances and limits.</summary>
/// <param name="sample">The sample.</param>
/// <param name="parameters">The bounds and scales that all the searches share.</param>
/// <param name="cancellation">Stops any of them.</param>
internal sealed class Searches(EntrySample sample, Parameter[] parameters, CancellationToken cancellation)
{
    /// <summary>A loose search that ends within this of another's log-likelihood has found the same maximum.</summary>
    public const double SameMaximum = 0.5;

    // Newton steps for each auction: about five times what a search takes.
    private const int HeldWork = 1000;

    // The steps of the main search and of a loose one, unless the model sets MaxIterations.
    private const int UsualSteps = 100, LooseSteps = 25;

    // Gains in log-likelihood that end the main search, the same where it is rough, and a point of the reserve's
    // profile.
    private const double Tolerance = 1e-5, NoiseTolerance = 0.02, ProfileTolerance = 0.1;

    public EntrySample Sample => sample;

    public Parameter[] Parameters => parameters;

    public MinimizeOptions Loose => new() { Tolerance = 0.02, NoiseTolerance = 0.2, MaxIterations = Limit(LooseSteps) };

    /// <summary>
    /// A search can wander where equilibria are hard to find, so the work of all but the main one is limited.
    /// </summary>
    public long WorkLimit => (long)Limit(HeldWork) * Math.Max(sample.Auctions.Length, 200);

    public int Limit(int usual) =>
        (int)Math.Min(Math.Ceiling((double)usual * (sample.Model.MaxIterations ?? UsualSteps) / UsualSteps),
            int.MaxValue);

    /// <summary>The main search, with robust standard errors.</summary>
    public MaximumLikelihood Estimator(SampleLikelihood of, IEnumerable<double> start) => new()
    {
        Parameters = parameters.StartingAt(start),
        Contributions = theta => of.ContributionsNearby(theta),
        Scores = of.Scores,
        Search = new() { Tolerance = Tolerance, NoiseTolerance = NoiseTolerance, MaxIterations = Limit(UsualSteps) },
    };

    /// <summary>
    /// The main search, from a peak. A likelihood can be rough, as an equilibrium on the mesh can depend by 1e-4 on its
    /// start, or it can creep along a ridge. So one that fails is run again with fresh equilibria and the tolerance for
    /// noise.
    /// </summary>
    public (Peak Top, LikelihoodFit Fit) Finish(Peak from, IProgress<ProgressReport>? progress)
    {
        (Peak, LikelihoodFit) Run(SampleLikelihood likelihood, double[] start, double tolerance)
        {
            var estimator = Estimator(likelihood, start);
            var end = (estimator with { Search = estimator.Search with { Tolerance = tolerance } })
                .Estimate(progress, cancellation);
            return (new([.. end.Estimates.Values], end.LogLikelihood, end.Converged, likelihood), end);
        }

        var (top, fit) = Run(from.Likelihood.Fork(), from.Theta, from.Converged ? Tolerance : NoiseTolerance);
        try
        {
            return fit.Converged ? (top, fit) : Run(new(sample, cancellation), top.Theta, NoiseTolerance);
        }
        catch (SolverException)
        {
            return (top, fit);
        }
    }

    /// <summary>A loose search, whose equilibria start from those of a peak if one is given.</summary>
    /// <exception cref="SolverException">The likelihood cannot be computed at the start.</exception>
    public Peak Search(double[] start, Peak? near = null, int? held = null, IProgress<ProgressReport>? progress = null)
    {
        var likelihood = near?.Likelihood.Fork(WorkLimit) ?? new(sample, cancellation) { Allowance = WorkLimit };
        var estimator = Estimator(likelihood, start);
        var end = (estimator with
        {
            Parameters = [.. estimator.Parameters.Select((p, k) => k == held ? p with { Fixed = true } : p)],
            Search = held == Reserve ? Loose with { Tolerance = ProfileTolerance } : Loose,
            Errors = StandardErrors.OuterProduct,
        }).Estimate(progress, cancellation);
        return new([.. end.Estimates.Values], end.LogLikelihood, end.Converged, likelihood);
    }

    /// <summary>The same, or null if it cannot start.</summary>
    public Peak? Climb(double[] start, Peak? near = null, int? held = null)
    {
        try
        {
            return Search(start, near, held);
        }
        catch (SolverException)
        {
            return null;
        }
    }

    /// <summary>The maximum with the reserve or the signal correlation held at a value, from a peak near it.</summary>
    public Peak? Holding(Peak near, int held, double value) =>
        Climb(StartingValues.Moved(sample, near.Theta, held, value), near, held);

    /// <summary>The highest of some searches' ends, if any could start.</summary>
    public static Peak? Best(params IEnumerable<Peak?> peaks) => peaks.OfType<Peak>().MaxBy(peak => peak.LogLikelihood);
}
