using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>
/// The engine for counterfactuals. It solves projects as they are and under each policy, and gives every measure's level,
/// difference and relative change with intervals. The fit's diagnostics go with them.
/// </summary>
/// <example><code>
/// var table = fit.Counterfactuals().Compare(("No preference", p => p.WithPreference(0)));
/// Estimate saving = table["No preference", Measure.ProcurementCost].RelativeChange;
/// </code></example>
public sealed record Counterfactuals<TProject>
    where TProject : IProject
{
    private readonly Uncertainty uncertainty;

    /// <summary>For a project that is taken as known. There are no intervals.</summary>
    public Counterfactuals(TProject project)
        : this(null, Uncertainty.None(), new ProjectSet<TProject>([new(_ => project)], skipUnsolved: false)) =>
        ArgumentNullException.ThrowIfNull(project);

    /// <summary>
    /// For one project, built from a vector like the fit's <see cref="ModelFit.Estimates"/>, by the delta method.
    /// </summary>
    public Counterfactuals(ModelFit fit, Func<double[], TProject> project)
        : this(fit, Uncertainty.Delta(Require.NotNull(fit).Estimates), [new(Require.NotNull(project))])
    {
    }

    /// <summary>For the mean over some projects.</summary>
    /// <param name="fit">The fit, whose diagnostics are carried along.</param>
    /// <param name="uncertainty">The parameters from which the projects are built, with their sampling error.</param>
    /// <param name="projects">The projects.</param>
    /// <param name="skipUnsolved">
    /// Whether a project that cannot be solved under some policy is left out of all, with a diagnostic. By default it
    /// is an error.
    /// </param>
    public Counterfactuals(
        ModelFit fit, Uncertainty uncertainty, IEnumerable<WeightedProject<TProject>> projects, bool skipUnsolved = false)
        : this(Require.NotNull(fit), Require.NotNull(uncertainty), new ProjectSet<TProject>(Checked(projects), skipUnsolved))
    {
    }

    internal Counterfactuals(ModelFit? fit, Uncertainty uncertainty, IProjectSet<TProject> projects) =>
        (Diagnostics, this.uncertainty, Projects) = (fit?.Caveats ?? [], uncertainty, projects);

    /// <summary>The heading of a comparison.</summary>
    public string Title { get; init => field = Require.NotNull(value, nameof(Title)); } = "Policies";

    /// <summary>Which projects the results are for, as a note under the table.</summary>
    public string Scope { get; init => field = Require.NotNull(value, nameof(Scope)); } = "";

    /// <summary>The measures that the table shows after those that every table has.</summary>
    public ImmutableArray<Measure> Shown { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>A change made to the project as it is, and so before every policy, such as another cost of no award.</summary>
    public Func<TProject, TProject>? Baseline { get; init; }

    /// <summary>What goes with every comparison: at first, the fit's diagnostics.</summary>
    public DiagnosticList Diagnostics { get; init => field = Require.NotNull(value, nameof(Diagnostics)); }

    private IProjectSet<TProject> Projects { get; }

    /// <summary>Compares policies, each a name and what it makes of a project, with the project as it is.</summary>
    /// <exception cref="SolverException">A project could not be solved at the estimates.</exception>
    public PolicyTable Compare(params IEnumerable<(string Name, Func<TProject, TProject> Change)> policies) =>
        Compare(policies, null);

    /// <summary>The same, telling of each project solved, and able to be stopped.</summary>
    /// <exception cref="SolverException">A project could not be solved at the estimates.</exception>
    public PolicyTable Compare(
        IEnumerable<(string Name, Func<TProject, TProject> Change)> policies, IProgress<ProgressReport>? progress,
        CancellationToken cancellation = default)
    {
        (string Name, Func<TProject, TProject> Change)[] all =
            [(PolicyTable.AsItIs, project => project), .. Require.NotNull(policies)];
        if (all.Any(policy => policy.Name is null || policy.Change is null))
            throw new ArgumentException("Every policy needs a name and a change.", nameof(policies));

        var comparison = new Comparison([.. all.Select(policy => policy.Name)]);
        (double[], IOutcome[]) Solve(TProject project, IOutcome[]? atEstimates)
        {
            project = Baseline is null ? project : Baseline(project);
            var outcomes = new IOutcome[all.Length];
            for (int i = 0; i < all.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                outcomes[i] = all[i].Change(project).Solve(new(outcomes[0], atEstimates?[i], cancellation));
            }

            return (comparison.Record(outcomes, atEstimates is null), outcomes);
        }

        var mean = Projects.Mean(Solve, comparison.IsMoney, [.. uncertainty.Point], progress, cancellation);
        var (rows, found) = comparison.Summarise(mean, uncertainty, cancellation);
        return new(rows, [.. Diagnostics, .. found]) { Title = Title, Scope = Scope, Shown = Shown };
    }

    private static WeightedProject<TProject>[] Checked(IEnumerable<WeightedProject<TProject>> projects)
    {
        WeightedProject<TProject>[] all = [.. Require.NotNull(projects)];
        foreach (var project in all)
        {
            Require.NotNull(Require.NotNull(project).At);
            Require.Positive(project.Weight);
            Require.Positive(project.Scale);
        }

        return all.Length > 0
            ? all
            : throw new ArgumentException("There is no auction to price the policies on.", nameof(projects));
    }
}
