namespace Auctions.Models.Competition;

/// <summary>One member of the general model's family. By default it is the simplest.</summary>
public sealed record CompetitionStructure
{
    /// <summary>
    /// Whether groups of firms differ in the level and spread of their costs, and in their entry costs.
    /// </summary>
    public bool Groups { get; init; }

    /// <summary>Whether log costs have free skew and tails. If not, costs are lognormal.</summary>
    public bool FlexibleCosts { get; init; }

    /// <summary>
    /// Whether projects differ in the spread of costs, with their covariates and with an unseen factor.
    /// </summary>
    public bool SpreadFactor { get; init; }

    /// <summary>Whether the projects that draw many bidders may be costlier or cheaper than others.</summary>
    public bool LevelMovesWithEntry { get; init; }

    /// <summary>Whether firms have a signal of their cost before they enter.</summary>
    public bool Selection { get; init; }

    /// <summary>Whether entrants know who else bids.</summary>
    public Rivals Rivals { get; init; }

    /// <summary>When an imagined rival limits bids, where no reserve does.</summary>
    public StandIn StandIn { get; init; }

    /// <summary>Whether costs have a common part, which firms see with noise.</summary>
    public bool CommonValues { get; init; }

    /// <summary>Whether bids depend on the chance of entry, and not on the lineup alone.</summary>
    internal bool BidsDependOnEntry => Selection || Rivals == Rivals.Unseen;

    /// <summary>Its features in words.</summary>
    public override string ToString() => string.Join(", ", new[]
    {
        Groups ? "groups" : "alike firms",
        FlexibleCosts ? "free skew and tails" : "lognormal",
        SpreadFactor ? "spread factor" : null,
        LevelMovesWithEntry ? "level moves with entry" : null,
        Selection ? "selection" : null,
        Rivals == Rivals.Unseen ? "unseen rivals" : null,
        StandIn == StandIn.Always ? "stand-in always" : null,
        CommonValues ? "common values" : null,
    }.OfType<string>());

    /// <summary>Why it cannot be solved under these rules, or null if it can.</summary>
    internal string? Obstacle(bool planHolders, bool reserve, bool sale)
    {
        string? ofEntry = Selection ? "selection" : Rivals == Rivals.Unseen ? "unseen rivals" : null;
        bool always = StandIn == StandIn.Always;
        (string? First, string? Second)[] clashes =
        [
            (ofEntry, planHolders ? null : "a model without plan holders"),
            (ofEntry ?? (CommonValues ? "common values" : always ? "a stand-in in every auction" : null),
                Groups ? "groups" : null),
            (always ? "a stand-in in every auction" : null, reserve ? "a reserve" : null),
            (CommonValues ? "common values" : null,
                ofEntry ?? (FlexibleCosts ? "free skew and tails" : reserve ? "a reserve" : sale ? "a sale" : null)),
        ];
        return clashes.Where(pair => pair is (not null, not null))
            .Select(pair => $"{pair.First} cannot be combined with {pair.Second}").FirstOrDefault();
    }
}
