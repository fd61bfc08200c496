using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>The result of <see cref="CompetitionModel"/>.</summary>
public sealed record CompetitionFit : ModelFit
{
    /// <summary>The options that it was estimated with.</summary>
    public required CompetitionModel Model { get; init; }

    /// <summary>The structures fitted: the chosen one, and then the others from the best.</summary>
    public required ImmutableArray<Alternative> Alternatives { get; init; }

    /// <summary>
    /// What the average bidder spent on entering, as a share of the estimate; null without plan holders.
    /// </summary>
    public required Estimate? EntryCost { get; init; }

    /// <summary>The structure chosen.</summary>
    public CompetitionStructure Structure => Specification.Structure;

    /// <summary>Whether small and large firms are told apart, as a preference or a set-aside needs.</summary>
    public bool HasSmallFirms => Specification.HasSmallFirms;

    /// <summary>Whether some auction had a preference.</summary>
    public bool HasPreference => Lettings.Any(letting => letting.Preference != 0);

    /// <summary>Whether entry is modelled from plan holders, so that it can respond to a policy.</summary>
    public bool HasEntry => Specification.HasEntry;

    [JsonInclude]
    internal Specification Specification { get; init; } = null!;

    /// <summary>The estimates as <see cref="Layout"/> has them.</summary>
    [JsonInclude]
    internal Estimates Searched { get; init; } = null!;

    [JsonInclude]
    internal BidderCounts? Counts { get; init; }

    [JsonInclude]
    internal ImmutableArray<Letting> Lettings { get; init; }

    [JsonInclude]
    internal ImmutableArray<FitCheck> Checks { get; init; }

    /// <inheritdoc />
    protected override string Title => $"Competition ({Structure})";

    /// <summary>
    /// The engine for the mean of the file's projects, or of those with the ids given. With plan holders, each also
    /// stands for those like it that drew no bid and so are not in the file.
    /// </summary>
    public Counterfactuals<CompetitionProject> Counterfactuals(params IEnumerable<string> auctions)
    {
        HashSet<string> ids = [.. Require.NotNull(auctions)];
        if (ids.Except(Lettings.Select(letting => letting.Id)).FirstOrDefault() is { } unknown)
            throw new ArgumentException($"The fit has no auction \"{unknown}\".", nameof(auctions));
        var (layout, lettings) = (new Layout(Specification),
            ids.Count == 0 ? Lettings : Lettings.RemoveAll(letting => !ids.Contains(letting.Id)));
        return new(this, Uncertainty.Delta(Searched), [new(theta => new CompetitionProject(layout, theta, lettings))])
        {
            Scope = $"The mean of {Text.Count(lettings.Length, "project")}.",
            Shown = HasSmallFirms ? [CompetitionMeasure.SmallShareOfAwards, CompetitionMeasure.SmallShareOfDollars] : [],
        };
    }

    /// <summary>Compares policies with the auctions as they are, for the mean of the file's projects.</summary>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<CompetitionProject, CompetitionProject> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <summary>
    /// The removal of the preference: first with entry fixed and then, where it is modelled, with entry free.
    /// </summary>
    public PolicyTable PriceRemoval(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        (string, Func<CompetitionProject, CompetitionProject>)
            held = ("No preference, entry fixed", p => p.WithPreference(0).WithFixedEntry()),
            free = ("No preference, entry free", p => p.WithPreference(0));
        return (Counterfactuals() with { Title = "The cost of the preference" })
            .Compare(HasEntry ? [held, free] : [held], progress, cancellation);
    }

    /// <summary>
    /// A preference, a set-aside, a subsidy, more competition, a reserve and second-price rules, as far as each
    /// applies.
    /// </summary>
    public PolicyTable PriceUsualPolicies(
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Counterfactuals().Compare(UsualPolicies.Of(this), progress, cancellation);

    /// <summary>
    /// Forecasts coming projects from a table with a row for each, and the columns of the data but for the bids.
    /// </summary>
    /// <exception cref="BidDataException">A project lacks a covariate, its estimate or its plan holders.</exception>
    public Forecasts Predict(
        Table projects, Columns? columns = null, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        new Forecaster(this, cancellation)
            .Run(Forecaster.AsData(Require.NotNull(projects), columns ?? new(), Specification), progress);

    /// <summary>
    /// Forecasts auctions that have been held, such as some left out of the estimation. Their bids are ignored.
    /// </summary>
    public Forecasts Predict(
        BidData auctions, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new Forecaster(this, cancellation).Run(Require.NotNull(auctions), progress);

    /// <summary>
    /// The expected cost behind each bid, with an interval. The data need not be those of the estimation.
    /// </summary>
    public BidCosts Costs(BidData data, CancellationToken cancellation = default) =>
        PosteriorCosts.Of(this, Require.NotNull(data), cancellation);

    /// <inheritdoc />
    protected override IEnumerable<Reportable> Details() => FitReport.Of(this);
}
