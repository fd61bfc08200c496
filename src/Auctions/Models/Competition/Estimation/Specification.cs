using System.Collections.Immutable;

namespace Auctions.Models.Competition;

/// <summary>All that defines the model on one file, apart from the parameters' values. A fit stores it.</summary>
internal sealed record Specification
{
    public required CompetitionStructure Structure { get; init; }

    /// <summary>1 in a procurement, and -1 in a sale.</summary>
    public required int Sign { get; init; }

    public required double Preference { get; init; }

    public required double? Reserve { get; init; }

    public required bool HasEstimates { get; init; }

    /// <summary>Whether plan holders' entry is modelled.</summary>
    public required bool HasEntry { get; init; }

    /// <summary>The fewest bids with which an auction is in the file: 0, 1 or 2.</summary>
    public required int FewestRecorded { get; init; }

    /// <summary>The column of the firms' classes, if there is one.</summary>
    public required string? ClassColumn { get; init; }

    /// <summary>Whether firms are told apart as small and large.</summary>
    public required bool BySize { get; init; }

    /// <summary>The file's groups, the baseline first. A structure of alike firms pools them.</summary>
    public required ImmutableArray<string> GroupNames { get; init; }

    public required ImmutableArray<bool> IsSmall { get; init; }

    public required Shifters Cost { get; init; }

    public required Shifters Spread { get; init; }

    /// <summary>The shifters of entry costs or, without plan holders, of the number of bidders.</summary>
    public required Shifters Entry { get; init; }

    /// <summary>The mean log estimate or, without estimates, the mean log bid. Levels are measured from it.</summary>
    public required double LogUnit { get; init; }

    /// <summary>A rough log profit of an entrant, over the project's scale. Entry costs are measured from it.</summary>
    public required double LogProfit { get; init; }

    /// <summary>The scale of a slip, in logs.</summary>
    public required double SlipScale { get; init; }

    public int Groups => Structure.Groups ? GroupNames.Length : 1;

    public bool HasSmallFirms => Structure.Groups && BySize;

    /// <summary>Whether derivatives need more room than two groups do.</summary>
    public bool IsWide => Groups > 2;

    public Lineup Lineup(ImmutableArray<int> byGroup) => Structure.Groups ? new(byGroup) : new(byGroup.Sum());

    public Game Game(Letting letting) =>
        new(Lineup(HasEntry ? letting.PlanHolders : letting.Bidders),
            new(Structure.Groups ? letting.Preference : 0, Reserve));
}

/// <summary>One project, with orthonormal shifters, and its firms by the file's groups.</summary>
internal sealed record Letting(
    string Id, double? Estimate, ImmutableArray<double> Cost, ImmutableArray<double> Spread, ImmutableArray<double> Entry,
    ImmutableArray<int> PlanHolders, ImmutableArray<int> Bidders, double Preference)
{
    /// <summary>
    /// The projects that it stands for: itself, and those like it that drew too few bids to be in the file.
    /// </summary>
    public double Weight { get; init; } = 1;
}
