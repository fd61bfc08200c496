using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>Finds the cheapest policy of each kind that gives small firms a target share, with entry free.</summary>
internal sealed class PolicySearch(
    IEnumerable<(BidPreferenceProject Project, double Share, double MoneyShare)> members, double from, double to,
    IProgress<ProgressReport>? progress, CancellationToken cancellation, ShareOf shareOf = ShareOf.Awards)
{
    private readonly List<(ProjectSolver Solver, double Share, double MoneyShare)> projects =
        [.. members.Select(member => (new ProjectSolver(member.Project, cancellation), member.Share, member.MoneyShare))];
    private readonly Dictionary<PreferencePolicy, (double Cost, double Share)> tried = [];
    private readonly HashSet<double> discounts = [];

    public List<Diagnostic> Diagnostics { get; } = [];

    public string Describe(double target) =>
        Text.Of($"{100 * target:0.#}% of {(shareOf == ShareOf.Awards ? "projects" : "dollars")}");

    /// <summary>Each kind of policy that reaches the target, the cheapest first.</summary>
    public PreferencePolicy[] All(double target, double largestSubsidy)
    {
        PreferencePolicy setAside = new() { SetAside = true };
        var discount = Discount(target);
        var subsidies = Subsidies(0, target, largestSubsidy);

        double Cost(double d) => Subsidies(d, target, largestSubsidy) is { } policy ? Outcome(policy).Cost : Penalty(Extreme(d, largestSubsidy), target);
        double best = Minimize.Scalar(Cost, from, to, grid: 5, tolerance: 5e-3).Point;
        var both = new[] { Subsidies(best, target, largestSubsidy), discount, subsidies }.OfType<PreferencePolicy>().MinBy(policy => Outcome(policy).Cost);

        List<PreferencePolicy> reached = [];
        foreach (var (kind, policy) in new[]
        {
            ("discount", discount), ("entry subsidy or tax", subsidies), ("mix of a discount and subsidies", both),
                ("set-aside", Outcome(setAside).Share >= target ? setAside : null),
        })
        {
            if (policy is null)
                AtEdge($"No {kind} within the range searched gives small firms {Describe(target)}.");
            else
                reached.Add(policy);
        }

        CheckEdge(reached.SelectMany(policy => new[] { policy.SmallSubsidy, policy.LargeSubsidy }), largestSubsidy);
        return [.. reached.Distinct().OrderBy(policy => Outcome(policy).Cost)];
    }

    public PreferencePolicy? Discount(double target)
    {
        var policy = Cheapest(PreferencePolicy.Discount, from, to, target, grid: 11, tolerance: 1e-3);
        if (policy is not null && Math.Min(policy.Net - from, to - policy.Net) < 2e-3 * (to - from))
            AtEdge($"The cheapest discount, {policy}, is at the edge of the range searched: cost may fall further beyond it.");
        return policy;
    }

    /// <summary>The small firms' part of the subsidies that minimise cost without a discount.</summary>
    public double SmallSubsidy(double largestSubsidy)
    {
        double subsidy = Subsidies(0, 0, largestSubsidy)!.SmallSubsidy;
        CheckEdge([subsidy], largestSubsidy);
        return subsidy;
    }

    private static PreferencePolicy Policy(double discount, double small, double large) =>
        PreferencePolicy.Discount(discount) with { SmallSubsidy = small, LargeSubsidy = large, SubsidiesAreShares = true };

    private static PreferencePolicy Extreme(double discount, double limit) => Policy(discount, limit, -limit);

    private void AtEdge(string message) => Diagnostics.Add(Diagnostic.Caution(DiagnosticCode.EdgeOfSearch, message));

    private void CheckEdge(IEnumerable<double> subsidies, double limit)
    {
        if (subsidies.Any(subsidy => Math.Abs(subsidy) > 0.99 * limit))
        {
            AtEdge(Text.Of(
                $"A subsidy or tax is at the edge of the range searched, {100 * limit:0.#}% of the estimate."));
        }
    }

    // For each subsidy to large firms, the best subsidy to small firms that reaches the target.
    private PreferencePolicy? Subsidies(double discount, double target, double limit)
    {
        if (Outcome(Extreme(discount, limit)).Share < target)
            return null;
        PreferencePolicy? Best(double large) => Cheapest(small => Policy(discount, small, large), -limit, limit, target, grid: 5, tolerance: 2e-3 * limit);
        double Cost(double large) => Best(large) is { } policy ? Outcome(policy).Cost : Penalty(Policy(discount, limit, large), target);
        return Best(Minimize.Scalar(Cost, -limit, limit, grid: 7, tolerance: 2e-3 * limit).Point) ?? Extreme(discount, limit);
    }

    // The small firms' share rises with the instrument, so the target sets its lower end.
    private PreferencePolicy? Cheapest(Func<double, PreferencePolicy> policy, double low, double high, double target, int grid, double tolerance)
    {
        if (target > 0 && Outcome(policy(high)).Share < target)
            return null;
        if (target > 0 && Outcome(policy(low)).Share < target)
        {
            double step = 1e-3 * tolerance;
            low = Roots.Find(x => Outcome(policy(x)).Share - target, low, high, step);
            for (; Outcome(policy(low)).Share < target; step *= 4)
                low = Math.Min(high, low + step);
        }

        double best = high - low < tolerance ? low : Minimize.Scalar(x => Outcome(policy(x)).Cost, low, high, grid, tolerance).Point;
        return new[] { policy(low), policy(best), policy(high) }.Where(p => Outcome(p).Share >= target).MinBy(p => Outcome(p).Cost);
    }

    // Far above any real cost, and falling towards the target.
    private double Penalty(PreferencePolicy nearest, double target) => Math.Abs(Outcome(new()).Cost) * (100 + target - Outcome(nearest).Share);

    private (double Cost, double Share) Outcome(PreferencePolicy policy)
    {
        if (tried.TryGetValue(policy, out var known))
            return known;
        var totals = Cores.Map(projects.Count, i =>
            projects[i].Solver.Expect(policy, projects[i].Solver.Entry(policy, search: false), costOnly: true), cancellation);
        if (discounts.Add(policy.Net))
            progress?.Report(new("discounts tried", discounts.Count));
        double Mean(Measure measure) => projects.Select((project, i) =>
            (measure.Unit == MeasureUnit.Money ? project.MoneyShare : project.Share) * totals[i][measure]).Sum();
        double small = Mean(BidPreferenceMeasure.Revenue.Small);
        double share = shareOf == ShareOf.Awards ? Mean(BidPreferenceMeasure.WinShare.Small)
            : small > 0 ? small / (small + Mean(BidPreferenceMeasure.Revenue.Large))
            : 0;
        return tried[policy] = (Mean(Measure.ProcurementCost), share);
    }
}
