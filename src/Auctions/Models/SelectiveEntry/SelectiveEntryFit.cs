using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Entry.Thresholds;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using Policy = (string Name,
    System.Func<Auctions.Models.SelectiveEntry.SelectiveEntryProject, double, Auctions.Models.SelectiveEntry.SelectiveEntryProject> Change);

namespace Auctions.Models.SelectiveEntry;

/// <summary>An estimated <see cref="SelectiveEntryModel"/>, from which projects are built and policies priced.</summary>
public sealed record SelectiveEntryFit : ModelFit
{
    // Policies are priced on this many auctions by default.
    private const int Representative = 48;

    [JsonConstructor]
    internal SelectiveEntryFit()
    {
    }

    /// <summary>The options used, with every default settled.</summary>
    public required SelectiveEntryModel Model { get; init; }

    /// <summary>The estimates, by meaning.</summary>
    [JsonIgnore]
    public SelectiveEntryParameters Parameters => new(Estimates);

    /// <summary>The same estimates as they were searched over, each once and with shifters centred. The delta method uses these.</summary>
    [JsonInclude]
    internal Estimates WorkingEstimates { get; init; } = null!;

    /// <summary>The means of the shifters over potential bidders.</summary>
    [JsonInclude]
    internal ImmutableArray<double> ShifterMeans { get; init; } = [];

    /// <summary>The auctions that were used.</summary>
    public required ImmutableArray<SelectiveEntryTraits> Projects { get; init; }

    /// <summary>The test that signals say nothing; null if selection was not estimated.</summary>
    public SelectionTest? NoSelection { get; init; }

    /// <summary>Whether the signal correlation is too uncertain, or too near a limit, for normal intervals.</summary>
    public bool IsWeaklyIdentified { get; init; }

    /// <summary>Entry and bids against the number of potential bidders, in the data and in the model.</summary>
    [JsonInclude]
    internal ImmutableArray<Plot> FitPlots { get; init; } = [];

    /// <inheritdoc />
    protected override string Title => "Selective entry";

    private protected override IEnumerable<string> CoverageNotes => Parameters.SignalCorrelation is { Interval: IntervalKind.Normal, StandardError: > 0 }
        ? ["In simulated markets of 865 auctions the signal correlation's standard error was about a tenth too small, and its interval covered "
            + "92%. Ask for profile intervals if a conclusion rests on it."]
        : [];

    /// <summary>The auction with the median estimate among those with the median number of potential bidders, in money.</summary>
    public SelectiveEntryProject MedianProject()
    {
        int size = Projects.Select(auction => auction.PotentialBidders).Order().ElementAt(Projects.Length / 2);
        var typical = Projects.Where(auction => auction.PotentialBidders == size).OrderBy(auction => auction.Estimate).ToList();
        return Project(typical[typical.Count / 2]);
    }

    /// <summary>An auction, one of <see cref="Projects"/> or a new one, at the estimates and in money.</summary>
    public SelectiveEntryProject Project(SelectiveEntryTraits auction) =>
        new ParameterLayout(Model, ShifterMeans).Project(WorkingEstimates.Values, Require.NotNull(auction));

    /// <summary>
    /// Solves auctions as they are and under each policy, and averages their outcomes as shares of the estimate, with delta-method
    /// intervals.
    /// </summary>
    /// <param name="title">The heading of the result.</param>
    /// <param name="policies">Each policy's name, and what it makes of a project given the engineer's estimate.</param>
    /// <param name="auctions">By default 48 of those with two or more potential bidders, spread evenly over that number.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <example><c>fit.Compare("Far", [("1%", (p, estimate) => p.WithEntrySubsidy(0.01 * estimate, f => f.Distance > 50))])</c></example>
    public SelectiveEntryPolicies Compare(
        string title, IEnumerable<Policy> policies, IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        Policy[] all = [("As it is", (project, _) => project), .. Require.NotNull(policies)];
        SelectiveEntryTraits[] priced = [.. auctions ?? Spread()];
        if (priced.Length == 0)
            throw new ArgumentException("There is no auction to price the policies on.", nameof(auctions));
        var layout = new ParameterLayout(Model, ShifterMeans);
        SelectiveEntryOutcome[] Solve(double[] theta, SelectiveEntryOutcome[]? near) => Cores.Map(all.Length * priced.Length, at =>
        {
            var auction = priced[at % priced.Length];
            return ProjectSolver.Quickly(all[at / priced.Length].Change(layout.Project(theta, auction), auction.Estimate), near?[at]);
        }, cancellation);

        var outcomes = Solve([.. WorkingEstimates.Values], null);
        int width = SelectiveEntryMeasures.Count;
        var estimates = WorkingEstimates.Delta([.. Enumerable.Range(0, 2 * width * all.Length).Select(k => Text.Of($"{k}"))], theta =>
        {
            double[][] levels = [.. Solve(theta, outcomes).Chunk(priced.Length).Select(policy => SelectiveEntryMeasures.Average(policy, priced))];
            return [.. levels.SelectMany(level => level.Concat(level.Zip(levels[0], (after, before) => after - before)))];
        }, cancellation).Items;
        return new(Require.NotNull(title), priced.Length, [.. all.Select((policy, i) => new SelectiveEntryPolicy(
            policy.Name, SelectiveEntryMeasures.From(estimates.Slice(2 * i * width, width)),
                SelectiveEntryMeasures.From(estimates.Slice((2 * i + 1) * width, width))))])
        {
            Warnings = [.. Doubts(title, outcomes, cancellation)],
        };
    }

    /// <summary>
    /// Entry subsidies and bid preferences for distant firms: those beyond the median distance in the data or, without distances, those whose cost
    /// location is above the lowest in their auction. The subsidies are a quarter and a half of the mean entry cost.
    /// </summary>
    public SelectiveEntryPolicies CompareHelpForDistantFirms(IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        double[] distances = [.. Projects.SelectMany(auction => auction.Firms).SelectMany(firm => firm.Distances).Where(double.IsFinite).Order()];
        double? median = distances.Length > 0 ? distances[distances.Length / 2] : null;
        bool alike = median is null && Projects.All(auction => auction.Firms.Length == 1);
        Func<SelectiveFirm, bool> Distant(SelectiveEntryProject project) => firm =>
            alike || (median is null ? firm.Location > project.Firms.Min(other => other.Location) : firm.Distance > median);
        return Compare(
            alike ? "Help for all firms, which are alike" : median is null
                ? "Help for firms with higher costs"
                : Text.Of($"Help for firms more than {median:G3} away"),
            [
                .. ((double[])[0.25, 0.5]).Select(part => part * Parameters.MeanEntryCost.Value).Select(share =>
                    new Policy(Text.Of($"Entry subsidy, {share:0.00%} of estimate"), (project, estimate) =>
                        project.WithEntrySubsidy(share * estimate, Distant(project)))),
                .. (alike ? [] : (double[])[0.02, 0.05]).Select(preference =>
                    new Policy(Text.Of($"Bid preference, {preference:0%}"), (project, _) =>
                        project.WithPreference(preference, Distant(project)))),
            ],
            auctions, cancellation);
    }

    /// <summary>
    /// Local market power: each auction's nearest firm, the one with the lowest location, is moved, removed, or given a neighbour.
    /// </summary>
    public SelectiveEntryPolicies CompareMarketPower(IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        static int Rank(SelectiveEntryProject project, Index place) =>
            project.Firms.Index().OrderBy(firm => firm.Item.Location).Select(firm => firm.Index).ElementAt(place);
        static SelectiveEntryProject Move(SelectiveEntryProject project, Index from, Index to) =>
            project.WithFirmAt(Rank(project, from), project.Firms[Rank(project, to)].Location);
        Policy[] moves = [("Second firm moved beside the nearest", (project, _) => Move(project, 1, 0)),
            ("Nearest firm moved beside the farthest", (project, _) => Move(project, 0, ^1))];
        return Compare(
            "Local market power",
            [
                .. Projects.All(auction => auction.Firms.Length == 1) ? [] : moves,
                ("Nearest firm removed", (project, _) => project.WithoutFirm(Rank(project, 0))),
                ("Farthest firm removed", (project, _) => project.WithoutFirm(Rank(project, ^1))),
            ],
            auctions?.Where(auction => auction.PotentialBidders > 1), cancellation);
    }

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() => [.. NoSelection is null ? [] : (Reportable[])[NoSelection], .. FitPlots];

    private IEnumerable<string> Doubts(string title, SelectiveEntryOutcome[] outcomes, CancellationToken cancellation)
    {
        if (!Converged)
            yield return "The policies are priced at a fit that did not converge.";
        if (IsWeaklyIdentified)
            yield return "Selection is weakly identified, so the policies' intervals, which come from the standard errors, may be too narrow.";
        int several = Cores.Map(outcomes.Length, at => ThresholdSearch.HasOther(outcomes[at].Solution, fromEven: false), cancellation)
            .Count(found => found);
        if (several > 0)
        {
            yield return $"{title}: {several} of the {outcomes.Length} games solved have another stable equilibrium. "
                + "The one reached from even entry is used.";
        }
    }

    private IEnumerable<SelectiveEntryTraits> Spread()
    {
        var contested = Projects.Where(auction => auction.PotentialBidders > 1).OrderBy(auction => auction.PotentialBidders).ToList();
        int count = Math.Min(Representative, contested.Count);
        return Enumerable.Range(0, count).Select(j => contested[(int)((j + 0.5) * contested.Count / count)]);
    }
}
