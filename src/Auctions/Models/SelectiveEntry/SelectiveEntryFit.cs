using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using Auctions.Reporting;
using Policy = (string Name, System.Func<
    Auctions.Models.SelectiveEntry.SelectiveEntryProject, Auctions.Models.SelectiveEntry.SelectiveEntryProject> Change);

namespace Auctions.Models.SelectiveEntry;

/// <summary>An estimated <see cref="SelectiveEntryModel"/>, from which projects are built and policies priced.</summary>
public sealed partial record SelectiveEntryFit : ModelFit
{
    // The slopes behind policies' intervals are taken on this many auctions, as each slope solves them all again.
    private const int Differentiated = 48;

    [JsonConstructor]
    internal SelectiveEntryFit()
    {
    }

    /// <summary>The options used, with every default settled.</summary>
    public required SelectiveEntryModel Model { get; init; }

    /// <summary>The estimates, by meaning.</summary>
    [JsonIgnore]
    public SelectiveEntryParameters Parameters => new(Estimates);

    /// <summary>
    /// The same estimates in the layout of the search, each once and with shifters centred. The delta method uses
    /// these.
    /// </summary>
    [JsonInclude]
    internal Estimates WorkingEstimates { get; init; } = null!;

    /// <summary>The means of the shifters over potential bidders.</summary>
    [JsonInclude]
    internal ImmutableArray<double> ShifterMeans { get; init; } = [];

    /// <summary>The auctions that were used.</summary>
    public required ImmutableArray<SelectiveEntryTraits> Projects { get; init; }

    /// <summary>
    /// The positions of <see cref="Projects"/> in the order of <see cref="EntrySample.Ranking"/>; empty for their own
    /// order.
    /// </summary>
    [JsonInclude, Stored(Since = 2)]
    internal ImmutableArray<int> Ranking { get; init; } = [];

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
        var typical = Ranked().Where(auction => auction.PotentialBidders == size)
            .OrderBy(auction => auction.Estimate).ToList();
        return Project(typical[typical.Count / 2]);
    }

    /// <summary>An auction, one of <see cref="Projects"/> or a new one, at the estimates and in money.</summary>
    public SelectiveEntryProject Project(SelectiveEntryTraits auction) =>
        new ParameterLayout(Model, ShifterMeans).Project(WorkingEstimates.Values, Require.NotNull(auction));

    /// <summary>The engine for some auctions, each restated at their mean estimate, with delta-method intervals.</summary>
    /// <param name="auctions">
    /// By default all with two or more potential bidders. The slopes in the parameters then come from 48 of them, and one that
    /// cannot be solved is left out, with a diagnostic.
    /// </param>
    public Counterfactuals<SelectiveEntryProject> Counterfactuals(IEnumerable<SelectiveEntryTraits>? auctions = null)
    {
        SelectiveEntryTraits[] priced = [.. auctions ?? Contested()];
        if (priced.Length == 0)
            throw new ArgumentException("There is no auction to price the policies on.", nameof(auctions));
        var (layout, mean) =
            (new ParameterLayout(Model, ShifterMeans), priced.Average(auction => Require.Positive(auction.Estimate)));
        var projects = priced.Select(a =>
            new WeightedProject<SelectiveEntryProject>(theta => layout.Project(theta, a)) { Scale = mean / a.Estimate });
        var set = new ProjectSet<SelectiveEntryProject>(
            [.. projects], skipUnsolved: auctions is null, auctions is null ? Differentiated : priced.Length);
        return new(this, Uncertainty.Delta(WorkingEstimates), set)
        {
            Scope = $"Means over {Text.Count(priced.Length, "auction")}, with entry free, "
                + $"each restated at an estimate of {(Cell)mean}.",
            Shown = [Measure.SocialCost, SelectiveEntryOutcome.InefficiencyMeasure,
                SelectiveEntryOutcome.NearestFirmMarkupMeasure],
            Diagnostics = !IsWeaklyIdentified ? Caveats : [.. Caveats, Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                "Selection is weakly identified, so the policies' intervals, "
                + "which come from the standard errors, may be too narrow.")],
        };
    }

    /// <summary>Compares policies on the default auctions of <see cref="Counterfactuals"/>.</summary>
    /// <example><c>fit.Compare(("1%", p => p.WithEntrySubsidy(0.01 * p.Estimate!.Value, f => f.Distance > 50)))</c></example>
    public PolicyTable Compare(params IEnumerable<Policy> policies) => Counterfactuals().Compare(policies);

    /// <summary>
    /// Entry subsidies and bid preferences for distant firms: those beyond the median distance in the data or, without distances, those whose cost
    /// location is above the lowest in their auction. The subsidies are a quarter and a half of the mean entry cost.
    /// </summary>
    public PolicyTable PriceHelpForDistantFirms(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        double[] distances = [.. Projects.SelectMany(auction => auction.Firms).SelectMany(firm => firm.Distances).Where(double.IsFinite).Order()];
        double? median = distances.Length > 0 ? distances[distances.Length / 2] : null;
        bool alike = median is null && Projects.All(auction => auction.Firms.Length == 1);
        Func<SelectiveFirm, bool> Distant(SelectiveEntryProject project) => firm =>
            alike || (median is null ? firm.Location > project.Firms.Min(other => other.Location) : firm.Distance > median);
        Policy Subsidy(double share) => (Text.Of($"Entry subsidy, {share:0.00%} of estimate"),
            project => project.WithEntrySubsidy(share * (project.Estimate ?? double.NaN), Distant(project)));
        Policy Preference(double rate) =>
            (Text.Of($"Bid preference, {rate:0%}"), project => project.WithPreference(rate, Distant(project)));
        double entryCost = Parameters.MeanEntryCost.Value;
        Policy[] subsidies = [Subsidy(0.25 * entryCost), Subsidy(0.5 * entryCost)];
        Policy[] preferences = [Preference(0.02), Preference(0.05)];
        string who = alike ? "all firms, which are alike"
            : median is null ? "firms with higher costs" : Text.Of($"firms more than {median:G3} away");
        return (Counterfactuals(auctions) with { Title = $"Help for {who}" })
            .Compare([.. subsidies, .. alike ? [] : preferences], null, cancellation);
    }

    /// <summary>
    /// Local market power: each auction's nearest firm, the one with the lowest location, is moved, removed, or given a neighbour.
    /// </summary>
    public PolicyTable PriceMarketPower(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        static int Rank(SelectiveEntryProject project, Index place) =>
            project.Firms.Index().OrderBy(firm => firm.Item.Location).Select(firm => firm.Index).ElementAt(place);
        static SelectiveEntryProject Move(SelectiveEntryProject project, Index from, Index to) =>
            project.WithFirmAt(Rank(project, from), project.Firms[Rank(project, to)].Location);
        Policy[] moves = Projects.All(auction => auction.Firms.Length == 1) ? [] :
            [("Second firm moved beside the nearest", p => Move(p, 1, 0)),
                ("Nearest firm moved beside the farthest", p => Move(p, 0, ^1))];
        Policy[] removals =
            [("Nearest firm removed", p => p.WithoutFirm(Rank(p, 0))),
                ("Farthest firm removed", p => p.WithoutFirm(Rank(p, ^1)))];
        var engine =
            Counterfactuals(auctions?.Where(auction => auction.PotentialBidders > 1)) with { Title = "Local market power" };
        return engine.Compare([.. moves, .. removals], null, cancellation);
    }

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() => [.. NoSelection is null ? [] : (Reportable[])[NoSelection], .. FitPlots];

    private IEnumerable<SelectiveEntryTraits> Ranked() =>
        Ranking.IsEmpty ? Projects.OrderBy(auction => auction.PotentialBidders) : Ranking.Select(a => Projects[a]);

    // A fit that was saved without a ranking keeps its answers, which are means over a sample.
    private SelectiveEntryTraits[] Contested() => Systematic.Sample(
        [.. Ranked().Where(auction => auction.PotentialBidders > 1)], Ranking.IsEmpty ? Differentiated : Projects.Length);
}
