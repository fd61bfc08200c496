using System.Collections.Immutable;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>One group's recovered costs. Amounts are shares of the estimate, averaged over u and over the projects where the group holds plans.</summary>
/// <param name="MeanCost">A firm's mean cost of the work.</param>
/// <param name="CostSd">The s.d. of that cost among firms, given u.</param>
/// <param name="Markup">The mean of (bid - cost) / bid over its bids.</param>
/// <param name="WinningMarkup">The profit in its winning bids, as a share of those bids.</param>
/// <param name="MeanEntryCost">The mean entry cost of a plan holder. It extrapolates to firms that never enter,
/// and is NaN where a lognormal's tail puts it above the estimate.</param>
/// <param name="EntryCostPaid">The mean entry cost of those that enter.</param>
public sealed record GroupCosts(
    Estimate MeanCost, Estimate CostSd, Estimate Markup, Estimate WinningMarkup, Estimate MeanEntryCost, Estimate EntryCostPaid)
{
    internal static readonly string[] Labels =
        ["mean cost", "s.d. of cost", "markup, all bids", "markup, winning bids", "mean entry cost", "entry cost paid by entrants"];

    private static readonly string[] Members =
        [nameof(MeanCost), nameof(CostSd), nameof(Markup), nameof(WinningMarkup), nameof(MeanEntryCost),
            nameof(EntryCostPaid)];

    /// <summary>The names of these members' estimates in both groups, by which a diagnostic marks them.</summary>
    internal static IEnumerable<string> Names(params string[] members) => Groups.Names.ToArray()
        .SelectMany(group => members.Select(member => $"{group}: {Labels[Array.IndexOf(Members, member)]}"));

    internal Estimate[] ToArray() => [MeanCost, CostSd, Markup, WinningMarkup, MeanEntryCost, EntryCostPaid];
}

/// <summary>The costs, markups and entry costs that a fit implies, read from its bid distributions.</summary>
/// <param name="Small">The small firms'.</param>
/// <param name="Large">The large firms'.</param>
/// <param name="Scope">Which projects they are for.</param>
public sealed record CostSummary(GroupCosts Small, GroupCosts Large, string Scope) : Reportable
{
    // For each group: whether it holds plans; its mean cost and s.d.; total markup, profit and revenue; mean entry cost; entrants, their
    // entry costs; and bids.
    private const int Width = 10;

    /// <summary>The fit's diagnostics.</summary>
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, new ReportTable(
        "Costs, markups and entry costs",
        ["", "Estimate", "95% from", "to"],
        Small.ToArray().Concat(Large.ToArray()).Select(item =>
            new Cell[] { item.Name, Cell.Percent(item.Value, 2), Cell.Percent(item.Lower, 2), Cell.Percent(item.Upper, 2) }),
        Scope + " Markups are shares of the bid, and the rest of the estimate.")
        .WithCaveats(Small.ToArray().Concat(Large.ToArray()).Select(item => Diagnostics.About(item.Name))));

    internal static CostSummary Of(BidPreferenceFit fit, ProjectSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var mean = sample.Mean((project, indices) =>
        {
            var costs = new ImpliedCosts(project, indices);
            return (Sums(project, indices, costs, fit.Model.Nodes), (moved, _) => Sums(project, moved, costs.At(moved), fit.Model.Nodes));
        }, _ => false, progress, cancellation);

        // Each result is a ratio a / b of sums. It is linearised here, so that its error does not depend on the delta
        // method's steps.
        static IEnumerable<(double Top, double Bottom)> Parts(double[] sums) => sums.Chunk(Width).SelectMany(s =>
            new[] { (s[1], s[0]), (s[2], s[0]), (s[3], s[9]), (s[4], s[5]), (s[6], s[0]), (s[8], s[7]) });
        double[] Ratios(double[] sums) => [.. Parts(mean.AtEstimates).Zip(Parts(sums), (at, moved) =>
            (moved.Top - at.Top / at.Bottom * (moved.Bottom - at.Bottom)) / at.Bottom)];
        var results = sample.Uncertainty.Of(Ratios(mean.AtEstimates), theta => Ratios(mean.At(theta)), [], cancellation);
        bool logs = fit.Model.EntryCostFamily == EntryCostFamily.LogNormal;
        var groups = Groups.Each(k =>
        {
            ImmutableArray<Estimate> e =
                [.. GroupCosts.Labels.Select((label, i) => Positive(results[k * GroupCosts.Labels.Length + i], $"{Groups.Names[k]}: {label}"))];
            return new GroupCosts(e[0], e[1], Share(e[2]), Share(e[3]),
                logs && !(e[4].Value <= 1) ? new(e[4].Name, double.NaN, double.NaN) : e[4], e[5]);
        });
        var tail = Diagnostic.Caution(DiagnosticCode.Extrapolation,
            "The mean of lognormal entry costs rests on their far tail, among firms that never enter. "
            + "It is left out where it exceeds the whole estimate.",
            GroupCosts.Names(nameof(GroupCosts.MeanEntryCost)));
        return new(groups.Small, groups.Large, sample.Description)
        {
            Diagnostics = logs ? [.. fit.Caveats, tail] : fit.Caveats,
        };
    }

    private static Estimate Positive(Estimate estimate, string name) =>
        (estimate.StandardError / estimate.Value >= 0 ? estimate.OnLogScale() : estimate) with { Name = name };

    // A markup is under the whole bid wherever costs are positive.
    private static Estimate Share(Estimate markup) =>
        markup.Value < 1 && markup.Upper > 1 ? markup with { Upper = 1 } : markup;

    private static double[] Sums(BidPreferenceTraits project, Indices indices, ImpliedCosts costs, int order)
    {
        var nodes = HeterogeneityNodes.Quadrature(order);
        double[] p = new ProjectEntry(project, indices).Solve(nodes.Scores);
        double meanU = Math.Exp(0.5 * indices.HeterogeneitySd * indices.HeterogeneitySd);
        return [.. Enumerable.Range(0, 2).SelectMany(k =>
        {
            if (project.PotentialBidders[k] == 0)
                return new double[Width];
            var (mean, sd, bids, markup, profit, revenue) = costs.Moments(k);
            var entryCosts = indices.EntryCosts(k);
            double Mean(Func<double, double> ofEntry) =>
                project.PotentialBidders[k] * nodes.Weights.Select((weight, q) => weight * ofEntry(p[2 * q + k])).Sum();
            return [1, meanU * mean, meanU * sd, markup, profit, revenue, indices.MeanEntryCost(k), Mean(entry => entry),
                Mean(entry => entryCosts.LowerPartialMean(entry)), bids];
        })];
    }
}
