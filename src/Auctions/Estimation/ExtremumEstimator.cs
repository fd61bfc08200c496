using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>
/// What maximum likelihood and GMM share: the parameters, the clusters and the search. Their functions take the whole parameter vector, fixed
/// entries included, and may return NaN or throw <see cref="SolverException"/> where the model cannot be solved.
/// </summary>
public abstract record ExtremumEstimator
{
    // Optima whose objectives differ by less than this are taken for the same one.
    private const double SameOptimum = 1e-3;

    private const int MostRandomStarts = 100_000;

    private protected ExtremumEstimator()
    {
    }

    /// <summary>The parameters, with their starts and bounds.</summary>
    public required IReadOnlyList<Parameter> Parameters { get; init; }

    /// <summary>
    /// Each observation's cluster, by any labels but -1, which is missing; by default observation i is cluster i.
    /// </summary>
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>More points to start from, each a whole parameter vector. The best optimum is kept.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Starts { get; init; } = [];

    /// <summary>The number of further starts, drawn around the parameters' own; at most 100,000.</summary>
    public int RandomStarts { get; init => field = Require.Count(value, 0, MostRandomStarts, nameof(RandomStarts)); }

    /// <summary>The seed of the random starts.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// Whether to search by Nelder-Mead, for an objective that is not smooth. Standard errors then need a wide
    /// <see cref="MinimizeOptions.DerivativeStep"/>.
    /// </summary>
    public bool DerivativeFree { get; init; }

    /// <summary>Tolerances, limits and derivative steps.</summary>
    public MinimizeOptions Search { get; init; } = new();

    private protected SearchSpace Space(CancellationToken cancellation)
    {
        if (Require.NotNull(Parameters).Count == 0)
            throw new ArgumentException("There are no parameters to estimate.");
        if (Parameters.GroupBy(p => p.Name).FirstOrDefault(group => group.Count() > 1) is { } repeated)
            throw new ArgumentException($"The parameter name \"{repeated.Key}\" is used twice.");
        foreach (var p in Parameters)
            Require.Between(Require.Finite(p.Start, p.Name), p.Lower, p.Upper, p.Name);
        return new(
            [.. Parameters.Select(p => p.Fixed ? p.Start : p.Lower)],
            [.. Parameters.Select(p => p.Fixed ? p.Start : p.Upper)],
            [.. Parameters.Select(p => p.Scale is { } scale
                ? Require.Positive(scale, $"The scale of {p.Name}")
                : SearchSpace.TypicalSize(p.Start, p.Lower, p.Upper))],
            Require.NotNull(Search),
            cancellation)
        {
            Guessed = [.. Enumerable.Range(0, Parameters.Count).Where(k => Parameters[k].Scale is null)],
        };
    }

    private protected static SearchSpace Reporting(SearchSpace space, IProgress<ProgressReport>? progress, string stage, int sign = 1) =>
        progress is null ? space : space with { Report = (iteration, value) => progress.Report(new(stage, iteration, null, sign * value)) };

    private protected List<double[]> AllStarts(SearchSpace space)
    {
        List<double[]> starts = [[.. Parameters.Select(p => p.Start)]];
        foreach (var start in Require.NotNull(Starts))
        {
            if (start.Count != Parameters.Count)
                throw new ArgumentException($"A start has {start.Count} values for {Parameters.Count} parameters.");
            starts.Add([.. Parameters.Select(
                (p, k) => p.Fixed ? p.Start : Require.Between(Require.Finite(start[k], p.Name), p.Lower, p.Upper, p.Name))]);
        }

        for (int s = 0; s < RandomStarts; s++)
        {
            var random = new SeededRandom(Seed, s);
            starts.Add([.. Parameters.Select((p, k) =>
            {
                double low = Math.Max(space.Lower[k], p.Start - 2 * space.Typical[k]),
                    high = Math.Min(space.Upper[k], p.Start + 2 * space.Typical[k]);
                return low + (high - low) * random.NextUniform();
            })]);
        }

        return starts;
    }

    private protected Minimum Minimise(Objective objective, double[] start) =>
        InvariantSearch.Run(objective, start, DerivativeFree);

    /// <summary>The distinct optima reached from the starts, the best first.</summary>
    private protected List<Minimum> Minimise(Objective objective, IReadOnlyList<double[]> starts, string what)
    {
        List<Minimum> runs = [.. starts.Select(start => Minimise(objective, start))];
        if (runs.TrueForAll(run => double.IsNaN(run.Value)))
            throw BadStart(what, starts, objective.WhyFailed(starts[0]));
        List<Minimum> distinct = [];
        foreach (var run in runs.Where(run => !double.IsNaN(run.Value)).OrderBy(run => run.Value))
        {
            if (distinct.Count == 0 || run.Value > distinct[^1].Value + SameOptimum)
                distinct.Add(run);
            else if (run.Converged && !distinct[^1].Converged)
                distinct[^1] = run;
        }

        return distinct;
    }

    private protected SolverException BadStart(string what, IReadOnlyList<double[]> starts, string why) =>
        new($"The {what} cannot be computed at the starting values "
            + $"({string.Join(", ", Parameters.Select((p, k) => Text.Of($"{p.Name} = {starts[0][k]:G6}")))})"
            + $"{(starts.Count > 1 ? " or at any other start" : "")}: {why}. Give other starting values.");

    private protected static List<Diagnostic> SearchDiagnostics(List<Minimum> optima, string what)
    {
        List<Diagnostic> diagnostics = optima[0].Converged ? [] : [NotConverged(optima[0].StopReason)];
        if (optima.Skip(1).FirstOrDefault(run => run.Converged) is { } other)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.SeveralOptima, "The starts led to different optima. "
                + Text.Of($"The best is reported; the {what} of the next is worse by {other.Value - optima[0].Value:G3}.")));
        }

        return diagnostics;
    }

    internal static Diagnostic NotConverged(string reason) => Diagnostic.Unreliable(
        DiagnosticCode.NotConverged, $"Not converged: {reason.TrimEnd('.')}. The estimates are the best point reached.");

    /// <summary>The profile interval, where <paramref name="toChiSquared"/> times a rise in the objective is chi-squared.</summary>
    private protected Estimate Profile(
        Estimates estimates, string name, SearchSpace space, Func<SearchSpace, Objective> objective, double toChiSquared)
    {
        if (!estimates.Names.SequenceEqual(Parameters.Select(p => p.Name)))
            throw new ArgumentException("The fit is not of this estimator's parameters.", nameof(estimates));
        int k = estimates.IndexOf(name);
        if (!space.IsFree(k))
            return estimates[k];

        // With few clusters the statistic's root is Student's, and is rescaled to reach the normal critical value at
        // the same point.
        toChiSquared *= Math.Pow(Estimate.Critical / estimates[k].CriticalValue, 2);

        // An end is wanted only to about a hundredth of a standard error.
        var loose = Search with { Tolerance = Math.Max(Search.Tolerance, 1e-5), NoiseTolerance = Math.Max(Search.NoiseTolerance, 1e-2) };
        space = space with { Options = loose };
        var whole = objective(space);
        double least = whole.At([.. estimates.Values]).Value;
        return ProfileSearch.Interval(estimates, k, space, point => whole.At(point).Value, start =>
        {
            var run = Minimise(objective(space.Holding(k, start[k])), start);
            return run with { Value = toChiSquared * (run.Value - least) };
        });
    }
}
