using Auctions.Reporting;
using static Auctions.Models.BidPreference.BidPreferenceMeasure;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The paper's counterfactuals, for one project or a fit's whole sample. A policy replaces the one in force, and has two rows:
/// "NAME, entry fixed", and then "NAME", with entry free. Get one from <see cref="BidPreferenceFit.Policies(PolicyOptions?)"/>
/// or <see cref="BidPreferenceProject.Policies"/>.
/// </summary>
public sealed partial class PolicyAnalysis
{
    internal const string DiscountAxis = "Discount for small firms (negative: for large firms)";

    private readonly IEnumerable<(BidPreferenceProject Project, double Share, double MoneyShare)> projects;
    private readonly bool estimated;

    internal PolicyAnalysis(BidPreferenceProject project)
    {
        projects = [(project, 1, 1)];
        Engine = Described(new(project),
            $"A project with {project.Small.PotentialBidders} small and {project.Large.PotentialBidders} large plan holders.");
    }

    internal PolicyAnalysis(BidPreferenceFit fit, IReadOnlyList<BidPreferenceTraits> traits, PolicyOptions options)
    {
        var sample = new ProjectSample(fit, traits, options);
        projects = sample.Members.Select(member => (fit.Project(member.Project, options), member.Share, member.MoneyShare));
        (Engine, estimated) = (Described(new(fit, sample.Uncertainty, sample), sample.Description), true);
    }

    internal Counterfactuals<BidPreferenceProject> Engine { get; }

    /// <summary>
    /// Prices some policies. Subsidies and set-asides add little time, as only a new discount changes the auctions.
    /// </summary>
    public PolicyTable Price(
        IEnumerable<PreferencePolicy> policies, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        Price(Given(policies), progress, cancellation);

    /// <summary>Prices treating the groups alike. What that saves is the cost of the policy in force.</summary>
    public PolicyTable PriceRemoval(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Price(Removal(), progress, cancellation);

    /// <summary>Evenly spaced discounts, with their curves. A negative one is for large firms.</summary>
    public PolicyTable PriceDiscounts(
        double from = -0.25, double to = 0.25, int points = 21, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default)
    {
        var table = Price(Discounts(from, to, points), progress, cancellation);
        var curves = new Curves(table, Grid(from, to, points));
        return table with
        {
            Plots =
            [
                new("Procurement cost by discount", DiscountAxis, "Change in cost, as a share",
                    curves.Of("Entry free", true, row => row[Measure.ProcurementCost].RelativeChange),
                    curves.Of("Entry fixed", false,
                        row => row[Measure.ProcurementCost].RelativeChange, PlotStyle.Dashed)),
                curves.Entry("Entry and awards by discount", DiscountAxis),
            ],
        };
    }

    /// <summary>
    /// Evenly spaced subsidies to large entrants, with no discount, and their curves (Figure A-5 of the appendix). All
    /// are shares of the estimate, and a negative one is a tax.
    /// </summary>
    /// <param name="from">The lowest subsidy to large entrants.</param>
    /// <param name="to">The highest.</param>
    /// <param name="points">How many.</param>
    /// <param name="smallSubsidy">
    /// The subsidy to small entrants throughout. By default it is theirs in the cheapest pair of subsidies, of which
    /// neither is further from 0 than the ends are.
    /// </param>
    /// <param name="progress">Told of each project solved.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PolicyTable PriceSubsidies(
        double from = -0.1, double to = 0.1, int points = 21, double? smallSubsidy = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        double[] subsidies = Grid(from, to, points);
        var search = new PolicySearch(projects, 0, 0, progress, cancellation);
        var held = new PreferencePolicy
        {
            SmallSubsidy = smallSubsidy ?? search.SmallSubsidy(Math.Max(-from, to)),
            SubsidiesAreShares = true,
        };
        var table = Price(
            new Menu("Subsidies", [.. subsidies.Select(large => held with { LargeSubsidy = large })],
                [.. search.Diagnostics]),
            progress, cancellation);
        var curves = new Curves(table, subsidies);
        const string axis = "Subsidy to large entrants, as a share of the estimate (negative: a tax)";
        return table with
        {
            Plots =
            [
                new("Procurement cost by subsidy", axis, "Money",
                    curves.Level(Measure.ProcurementCost), curves.Level(Measure.WinningBid, PlotStyle.Dashed)),
                curves.Entry("Entry and awards by subsidy", axis),
            ],
        };
    }

    /// <summary>
    /// The discount, for either group, that minimises cost with entry free. Intervals take that discount as given.
    /// </summary>
    public PolicyTable PriceCheapestDiscount(
        double from = -0.5, double to = 0.5, IProgress<ProgressReport>? progress = null,
            CancellationToken cancellation = default) =>
        Price(Cheapest(from, to, progress, cancellation), progress, cancellation);

    /// <summary>
    /// The cheapest ways to have small firms win at least <paramref name="smallShare"/> of the projects, with entry free: by a
    /// discount, by entry subsidies and taxes, by both, and by a set-aside. Those that reach it are listed, the
    /// cheapest first.
    /// </summary>
    /// <param name="smallShare">The target. At 0, the result is the cheapest policy of each kind.</param>
    /// <param name="largestDiscount">The largest discount tried, for either group.</param>
    /// <param name="largestSubsidy">The largest subsidy or tax tried, as a share of the estimate.</param>
    /// <param name="progress">Told of each discount tried.</param>
    /// <param name="cancellation">Stops the search.</param>
    public PolicyTable PriceCheapestPolicies(
        double smallShare, double largestDiscount = 0.5, double largestSubsidy = 0.1, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        PriceCheapestPolicies(ShareOf.Awards, smallShare, largestDiscount, largestSubsidy, progress, cancellation);

    /// <summary>The same, where the target is a share of awards or of dollars.</summary>
    public PolicyTable PriceCheapestPolicies(
        ShareOf shareOf, double smallShare, double largestDiscount = 0.5, double largestSubsidy = 0.1,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var menu = Reaching(shareOf, smallShare, largestDiscount, largestSubsidy, progress, cancellation);
        var table = Price(menu, progress, cancellation);
        return shareOf == ShareOf.Dollars ? table with { Shown = table.Shown.Add(DollarShare.Small) } : table;
    }

    internal static double[] Grid(double from, double to, int points)
    {
        RequireRange(from, to);
        return [.. Enumerable.Range(0, Require.Between(points, 2, 1001))
            .Select(i => Math.Round(from + (to - from) * i / (points - 1), 12))];
    }

    private static Counterfactuals<BidPreferenceProject> Described(
        Counterfactuals<BidPreferenceProject> engine, string scope) =>
        engine with { Scope = scope, Shown = [WinShare.Small] };

    private static void RequireRange(double from, double to) => Require.Inside(to, Require.Inside(from, -10, 10), 10);

    private static Menu Given(IEnumerable<PreferencePolicy> policies) =>
        new("Policies", [.. Require.NotNull(policies).Select(policy => Require.NotNull(policy, nameof(policies)))], []);

    private static Menu Discounts(double from, double to, int points) =>
        new("Discounts", [.. Grid(from, to, points).Select(PreferencePolicy.Discount)], []);

    private Menu Removal() => new("Removing the preference", [new()], !estimated ? [] :
    [
        Diagnostic.Note(DiagnosticCode.Approximation,
            "Intervals for the cost of the preference leave out the error of treating "
            + "bids as lognormal, which can be as large as the cost itself where that is a few tenths of a percent."),
    ]);

    private Menu Cheapest(double from, double to, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        RequireRange(from, to);
        var search = new PolicySearch(projects, from, to, progress, cancellation);
        return new("The discount that minimises cost", [search.Discount(0)!], [.. search.Diagnostics]);
    }

    private Menu Reaching(
        ShareOf shareOf, double smallShare, double largestDiscount, double largestSubsidy,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        if (!Enum.IsDefined(shareOf))
            throw Require.OutOfRange(nameof(shareOf), (int)shareOf, "Awards or Dollars");
        var search = new PolicySearch(
            projects, -Require.Inside(largestDiscount, 0, 10), largestDiscount, progress, cancellation, shareOf);
        string title =
            $"The cheapest policies that give small firms {search.Describe(Require.Between(smallShare, 0, 1))}";
        return new(title, search.All(smallShare, Require.Inside(largestSubsidy, 0, 10)), [.. search.Diagnostics]);
    }

    private PolicyTable Price(Menu menu, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var rows = menu.Policies.SelectMany(policy => new (string, Func<BidPreferenceProject, BidPreferenceProject>)[]
        {
            ($"{policy}, entry fixed", project => project.WithFixedEntry() with { Policy = policy }),
            (policy.ToString(), project => project with { Policy = policy }),
        });
        return (Engine with { Title = menu.Title, Diagnostics = [.. Engine.Diagnostics, .. menu.Diagnostics] })
            .Compare(rows, progress, cancellation);
    }

    // Policies to price, with what was noticed in choosing them.
    private sealed record Menu(string Title, PreferencePolicy[] Policies, DiagnosticList Diagnostics);

    // A table's policies along an axis.
    private sealed record Curves(PolicyTable Table, double[] Axis)
    {
        public PlotSeries Of(
            string name, bool free, Func<PolicyRow, Estimation.Estimate> value, PlotStyle style = PlotStyle.Line) =>
            Curve.Of(name, Axis, Table.Policies.Chunk(2).Select(pair => value(pair[free ? 1 : 0])), style);

        public PlotSeries Level(Measure measure, PlotStyle style = PlotStyle.Line) =>
            Of(measure.Label, true, row => row[measure].Level, style);

        public Plot Entry(string title, string axis) => new(title, axis, "Probability",
            Level(EntryRate.Small), Level(EntryRate.Large), Level(WinShare.Small, PlotStyle.Dashed));
    }
}
