using Auctions.Data;

namespace Auctions.Models.Competition;

/// <summary>
/// The general model: equilibrium bids and entry from the primitives of costs, by maximum likelihood. Give it the rules
/// of the auctions. Each feature left null is chosen by Akaike's criterion, among those that the file can support.
/// </summary>
/// <example><code>
/// var fit = new CompetitionModel { Preference = 0.05 }.Estimate(data);
/// Console.WriteLine(fit.Compare(("No preference", p => p.WithPreference(0))));
/// </code></example>
public sealed record CompetitionModel : IModel<CompetitionFit>
{
    /// <summary>
    /// The role that gives each auction's preference. Where it is absent or empty, <see cref="Preference"/> holds.
    /// </summary>
    public const string PreferenceRole = EstimationSample.PreferenceRole;

    /// <summary>The shifters of the level of log costs. By default, the log of the estimate.</summary>
    public Formula? CostShifters { get; init; }

    /// <summary>The shifters of the log of the spread of costs, with the same default.</summary>
    public Formula? SpreadShifters { get; init; }

    /// <summary>
    /// The shifters of log entry costs or, without plan holders, of the number of bidders, with the same default.
    /// </summary>
    public Formula? EntryShifters { get; init; }

    /// <summary>
    /// A column that sorts firms into classes with their own costs. By default the groups are small and large firms.
    /// </summary>
    public string? ClassColumn { get; init; }

    /// <summary>
    /// The preference δ in the data: a small firm's bid counts as bid / (1 + δ), or in a sale as bid × (1 + δ).
    /// </summary>
    public double Preference { get; init => field = Require.Inside(value, -0.5, 1, nameof(Preference)); }

    /// <summary>
    /// The reserve in the data, as a multiple of the estimate times the project factor. Without one, a stand-in limits
    /// a lone bid.
    /// </summary>
    public double? Reserve
    {
        get;
        init => field = value is { } multiple ? Require.Positive(multiple, nameof(Reserve)) : null;
    }

    /// <summary>Whether the auctions are sales. Costs are then values, and the highest bid wins.</summary>
    public bool HighBidWins { get; init; }

    /// <summary>Whether entry is modelled from plan holders. By default it is, wherever it can be.</summary>
    public bool? Entry { get; init; }

    /// <inheritdoc cref="CompetitionStructure.Groups"/>
    public bool? Groups { get; init; }

    /// <inheritdoc cref="CompetitionStructure.FlexibleCosts"/>
    public bool? FlexibleCosts { get; init; }

    /// <inheritdoc cref="CompetitionStructure.SpreadFactor"/>
    public bool? SpreadFactor { get; init; }

    /// <inheritdoc cref="CompetitionStructure.LevelMovesWithEntry"/>
    public bool? LevelMovesWithEntry { get; init; }

    /// <inheritdoc cref="CompetitionStructure.Selection"/>
    public bool? Selection { get; init; }

    /// <inheritdoc cref="CompetitionStructure.Rivals"/>
    public Rivals? Rivals { get; init; }

    /// <inheritdoc cref="CompetitionStructure.StandIn"/>
    public StandIn? StandIn { get; init; }

    /// <inheritdoc cref="CompetitionStructure.CommonValues"/>
    public bool? CommonValues { get; init; }

    /// <summary>The most steps of each search: by default 150.</summary>
    public int? MaxIterations { get; init => field = Require.Limit(value, nameof(MaxIterations)); }

    /// <inheritdoc />
    /// <exception cref="ArgumentException">The options ask for a combination that cannot be solved.</exception>
    public CompetitionFit Estimate(
        BidData data, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        CompetitionEstimator.Run(this, Require.NotNull(data), progress, cancellation);
}
