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

    /// <summary>
    /// The best fit at each of several reserves, the estimate among them, from the lowest. Empty if the reserve was
    /// stated.
    /// </summary>
    [Stored(Since = 2)]
    public ImmutableArray<ProfiledReserve> ReserveProfile { get; init; } = [];

    /// <summary>Tests of the assumptions from which selection is learnt. A rejection marks it unreliable.</summary>
    [Stored(Since = 2)]
    public ImmutableArray<ChiSquaredTest> SpecificationTests { get; init; } = [];

    /// <summary>Whether the signal correlation is too uncertain, or too near a limit, for normal intervals.</summary>
    public bool IsWeaklyIdentified { get; init; }

    /// <summary>Entry and bids against the number of potential bidders, in the data and in the model.</summary>
    [JsonInclude]
    internal ImmutableArray<Plot> FitPlots { get; init; } = [];

    /// <inheritdoc />
    protected override string Title => "Selective entry";

    private protected override IEnumerable<string> CoverageNotes => Parameters.SignalCorrelation is { Interval: IntervalKind.Normal, StandardError: > 0 }
        ? ["In simulated markets of 865 auctions with a stated reserve the signal correlation's standard error was "
            + "about a tenth too small, and its interval covered 92%. "
            + "Ask for profile intervals if a conclusion rests on it."]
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
        var engine = Engine(priced, Uncertainty.Delta(WorkingEstimates), skipUnsolved: auctions is null);
        return !IsWeaklyIdentified ? engine : engine with
        {
            Diagnostics = [.. Caveats, Diagnostic.Caution(DiagnosticCode.RoughIntervals,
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
    /// A preference that is in the data is also removed.
    /// </summary>
    public PolicyTable PriceHelpForDistantFirms(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        var (title, policies) = UsualPolicies.Help(this);
        return (Counterfactuals(auctions) with { Title = title }).Compare(policies, null, cancellation);
    }

    /// <summary>
    /// Market power: each auction's firm with the lowest location is moved, removed, or given a neighbour. The table
    /// calls that power local, and that firm the nearest, only where the fitted costs follow distance.
    /// </summary>
    public PolicyTable PriceMarketPower(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        var (title, policies) = UsualPolicies.MarketPower(this);
        return (Counterfactuals(auctions?.Where(auction => auction.PotentialBidders > 1)) with { Title = title })
            .Compare(policies, null, cancellation);
    }

    /// <summary>
    /// Prices policies on the fit at each reserve of <see cref="ReserveProfile"/>, for 48 of the auctions.
    /// </summary>
    /// <param name="policies">
    /// By default those of <see cref="PriceHelpForDistantFirms"/> and <see cref="PriceMarketPower"/>.
    /// </param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InvalidOperationException">The reserve was stated, so there is no profile.</exception>
    public ReserveSensitivity PriceAcrossReserves(
        IEnumerable<Policy>? policies = null, CancellationToken cancellation = default)
    {
        if (ReserveProfile.IsEmpty)
        {
            throw new InvalidOperationException(
                "This fit has no profile of the reserve. Estimate it with Reserve unset.");
        }

        Policy[] all =
            [.. policies ?? UsualPolicies.Help(this).Policies.Concat(UsualPolicies.MarketPower(this).Policies)];
        var priced = Systematic.Sample(Contested(), Differentiated);
        return new(ReserveProfile, [.. ReserveProfile.Select(point =>
        {
            var engine = Engine(priced, Uncertainty.None(point.Working), skipUnsolved: true);
            string title = Text.Of($"Policies at a reserve of {point.Reserve:F3}");
            return (engine with { Title = title }).Compare(all, null, cancellation);
        })]);
    }

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details()
    {
        if (!ReserveProfile.IsEmpty)
            yield return ProfiledReserve.Table(ReserveProfile);
        if (NoSelection is not null)
            yield return NoSelection;
        if (!SpecificationTests.IsEmpty)
            yield return ChiSquaredTest.Table("Tests of the model", SpecificationTests);
        foreach (var plot in FitPlots)
            yield return plot;
    }

    private Counterfactuals<SelectiveEntryProject> Engine(
        SelectiveEntryTraits[] auctions, Uncertainty uncertainty, bool skipUnsolved)
    {
        if (auctions.Length == 0)
            throw new ArgumentException("There is no auction to price the policies on.", nameof(auctions));
        var (layout, mean) =
            (new ParameterLayout(Model, ShifterMeans), auctions.Average(auction => Require.Positive(auction.Estimate)));
        var all = auctions.Select(a => new WeightedProject<SelectiveEntryProject>(theta => layout.Project(theta, a))
        {
            Scale = mean / a.Estimate,
        });
        var set = new ProjectSet<SelectiveEntryProject>(
            [.. all], skipUnsolved, skipUnsolved ? Differentiated : auctions.Length);
        var winningBid = Fit.FirstOrDefault(row => row.Name == FitCheck.EquilibriumWinningBid);
        return new(this, uncertainty, set)
        {
            Scope = $"Means over {Text.Count(auctions.Length, "auction")}, with entry free, "
                + $"each restated at an estimate of {(Cell)mean}."
                + (winningBid is null ? ""
                    : Text.Of($" The mean winning bid in the data is {winningBid.Data:0.0%} of the estimate.")),
            Shown = [Measure.SocialCost, SelectiveEntryOutcome.InefficiencyMeasure,
                SelectiveEntryOutcome.NearestFirmMarkupMeasure],
        };
    }

    private IEnumerable<SelectiveEntryTraits> Ranked() =>
        Ranking.IsEmpty ? Projects.OrderBy(auction => auction.PotentialBidders) : Ranking.Select(a => Projects[a]);

    // A fit that was saved without a ranking keeps its answers, which are means over a sample.
    private SelectiveEntryTraits[] Contested() => Systematic.Sample(
        [.. Ranked().Where(auction => auction.PotentialBidders > 1)], Ranking.IsEmpty ? Differentiated : Projects.Length);
}
