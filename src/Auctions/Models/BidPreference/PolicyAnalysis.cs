using System.Collections.Concurrent;
using Auctions.Estimation;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Counterfactuals on the solved equilibrium, for one project or a fit's whole sample. Each policy is compared with the one in force, with
/// entry fixed and with entry free. Get one from <see cref="BidPreferenceFit.Policies(PolicyOptions?)"/> or <see cref="BidPreferenceProject.Policies"/>.
/// </summary>
public sealed class PolicyAnalysis
{
    private readonly BidPreferenceProject? known;
    private readonly (BidPreferenceFit Fit, ProjectSample Sample, PolicyOptions Options)? estimated;

    internal PolicyAnalysis(BidPreferenceProject project) => known = project;

    internal PolicyAnalysis(BidPreferenceFit fit, IReadOnlyList<BidPreferenceTraits> projects, PolicyOptions options) =>
        estimated = (fit, new(fit, projects, options), options);

    /// <summary>The effects of one policy.</summary>
    public PolicyComparison Compare(PreferencePolicy policy, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Compare([Require.NotNull(policy)], progress, cancellation);

    /// <summary>The effects of several policies. Subsidies and set-asides add little time, as only a new discount changes the auctions.</summary>
    public PolicyComparison Compare(IEnumerable<PreferencePolicy> policies, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        Compare("Policies", [.. Require.NotNull(policies).Select(policy => Require.NotNull(policy, nameof(policies)))], [], progress, cancellation);

    /// <summary>What the policy in force costs, against no preference.</summary>
    public PreferenceCost CostOfPreference(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new(Compare("The cost of the preference", [new()], [], progress, cancellation));

    /// <summary>Evenly spaced discounts. A negative one is for large firms.</summary>
    public DiscountCurve DiscountCurve(
        double from = -0.25, double to = 0.25, int points = 21, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        RequireRange(from, to);
        Require.Between(points, 2, 1001);
        PreferencePolicy[] policies =
            [.. Enumerable.Range(0, points).Select(i => PreferencePolicy.Discount(Math.Round(from + (to - from) * i / (points - 1), 12)))];
        return new(Compare("Discounts", policies, [], progress, cancellation));
    }

    /// <summary>The discount, for either group, that minimises the government's cost with entry free. Intervals take that discount as given.</summary>
    public PolicyComparison CheapestDiscount(double from = -0.5, double to = 0.5, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default)
    {
        RequireRange(from, to);
        var search = Search(from, to, progress, cancellation);
        return Compare("The discount that minimises cost", [search.Discount(0)!], search.Warnings, progress, cancellation);
    }

    /// <summary>
    /// The cheapest ways to have small firms win at least <paramref name="smallShare"/> of the projects, with entry free: by a discount, by entry
    /// subsidies and taxes, by both, and by a set-aside. Those that reach the target are listed, the cheapest first.
    /// </summary>
    /// <param name="smallShare">The target. At 0, the result is the cheapest policy of each kind.</param>
    /// <param name="largestDiscount">The largest discount tried, for either group.</param>
    /// <param name="largestSubsidy">The largest subsidy or tax tried, as a share of the estimate.</param>
    /// <param name="progress">Told of each discount tried.</param>
    /// <param name="cancellation">Stops the search.</param>
    public PolicyComparison CheapestPolicy(
        double smallShare, double largestDiscount = 0.5, double largestSubsidy = 0.1, IProgress<ProgressReport>? progress = null,
            CancellationToken cancellation = default)
    {
        Require.Between(smallShare, 0, 1);
        var search = Search(-Require.Inside(largestDiscount, 0, 10), largestDiscount, progress, cancellation);
        var policies = search.All(smallShare, Require.Inside(largestSubsidy, 0, 10));
        string title = Text.Of($"The cheapest policies that give small firms {100 * smallShare:0.#}% of projects");
        return Compare(title, policies, search.Warnings, progress, cancellation);
    }

    private static void RequireRange(double from, double to) => Require.Inside(to, Require.Inside(from, -10, 10), 10);

    // The totals in force, then each policy's with entry fixed and with entry free.
    private static double[] Evaluate(ProjectSolver solver, BidPreferenceProject project, PreferencePolicy[] policies, bool search) =>
    [
        .. solver.Expect(project.Policy, solver.EntryInForce),
        .. policies.SelectMany(policy => solver.Expect(policy, solver.HeldEntry(policy)).Concat(solver.Expect(policy, solver.Entry(policy, search)))),
    ];

    // The baseline's measures; then, for each response, its levels, its changes and its relative cost.
    private static double[] Derive(double[] totals)
    {
        double[][] measures = [.. totals.Chunk(Totals.Count).Select(chunk => Totals.Measures(chunk))];
        double[] baseline = measures[0];
        return [.. baseline,
            .. measures.Skip(1).SelectMany(level => (double[])[.. level, .. level.Zip(baseline, (a, b) => a - b), level[0] / baseline[0] - 1])];
    }

    private PolicySearch Search(double from, double to, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        ProjectSolver Solver(BidPreferenceProject project) => new(project, cancellation);
        List<(ProjectSolver, double, double)> projects = estimated is var (fit, sample, options)
            ? [.. sample.Members.Select(member => (Solver(fit.Project(member.Project, options)), member.Share, member.MoneyShare))]
            : [(Solver(known!), 1, 1)];
        return new(projects, from, to, progress, cancellation);
    }

    private PolicyComparison Compare(
        string title, PreferencePolicy[] policies, IEnumerable<string> notes, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var warnings = new ConcurrentBag<string>();
        (ProjectSolver Solver, double[] Totals) Solve(BidPreferenceProject project)
        {
            var solver = new ProjectSolver(project, cancellation);
            double[] totals = Evaluate(solver, project, policies, search: true);
            solver.Warnings.ToList().ForEach(warnings.Add);
            return (solver, totals);
        }

        Estimate[] results = estimated is not var (fit, sample, options)
            ? ProjectSample.Known(Derive(Solve(known!).Totals)) : sample.Estimate((traits, indices) =>
        {
            var costs = new ImpliedCosts(traits, indices);
            var project = fit.Project(traits, indices, costs.Both(), options);
            var (solver, totals) = Solve(project);
            return (totals, (moved, index) =>
            {
                var other = fit.Project(traits, moved, index != Indices.Heterogeneity
                    ? costs.At(moved).Both() : new(project.Small.Costs, project.Large.Costs), options);
                return Evaluate(new(other, cancellation, solver), other, policies, search: false);
            }
            );
        }, Totals.IsMoney, Derive, progress, cancellation);

        int width = Totals.Labels.Length;
        PreferenceMeasures<Estimate> Measures(int at, bool levels = true) => Totals.Named<Estimate>([.. Totals.Labels.Select((label, m) =>
        {
            var result = results[at + m];
            bool bounded = levels && Totals.IsShare(m) && result.Value is >= 0 and <= 1;
            return (bounded ? result.Within(0, 1) : result) with { Name = label };
        })]);
        PolicyResponse Response(int number)
        {
            int at = width + number * (2 * width + 1);
            var relativeCost = results[at + 2 * width] with { Name = "Relative change in the government's cost" };
            return new(Measures(at), Measures(at + width, levels: false), relativeCost);
        }

        return new()
        {
            Title = title,
            Scope = estimated?.Sample.Description
                ?? $"A project with {known!.Small.PotentialBidders} small and {known.Large.PotentialBidders} large plan holders.",
            Baseline = Measures(0),
            Policies = [.. policies.Select((policy, i) => new PolicyEffect(policy, Response(2 * i), Response(2 * i + 1)))],
            Warnings = [.. notes, .. warnings.Distinct().Order(StringComparer.Ordinal), .. estimated?.Fit.Converged == false
                ? ["These results come from a fit that did not converge."] : Array.Empty<string>()],
        };
    }
}
