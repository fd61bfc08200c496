namespace Auctions.Models.SelectiveEntry;

/// <summary>A project as a <see cref="ThresholdGame"/>: alike firms in one group, and amounts as they count.</summary>
internal sealed class FirmGrouping
{
    /// <summary>Further out than this many s.d., a normal's mass on the support underflows.</summary>
    public const double MostRemote = 25;

    private readonly int[] firstOf;

    /// <summary>Firms are kept apart unless <paramref name="role"/> is the same for them too.</summary>
    public FirmGrouping(SelectiveEntryProject project, Func<int, object>? role = null)
    {
        Require.Inside(project.HighestCost, project.LowestCost, double.PositiveInfinity, nameof(project.HighestCost));
        Require.Inside(project.Reserve, project.Firms.Min(firm => project.LowestCost / (1 + firm.Preference)), double.PositiveInfinity,
            nameof(project.Reserve));
        Require.Between(project.CostSd, 1e-4 * (project.HighestCost - project.LowestCost), 1e3 * (project.HighestCost - project.LowestCost),
            nameof(project.CostSd));
        foreach (var firm in project.Firms)
        {
            Require.Between(firm.Location, project.LowestCost - MostRemote * project.CostSd,
                project.HighestCost + MostRemote * project.CostSd, nameof(firm.Location));
        }

        var alike = project.Firms.Index().GroupBy(firm => (firm.Item with { Distance = null }, role?.Invoke(firm.Index))).ToList();
        (Project, firstOf, GroupOf) = (project, [.. alike.Select(group => group.First().Index)], new int[project.Firms.Length]);
        foreach (var (k, group) in alike.Index())
        {
            foreach (var firm in group)
                GroupOf[firm.Index] = k;
        }

        Game = GameOf([.. alike.Select(group => Counted(project, group.First().Item, group.Count()))],
            new(project.SignalCorrelation), project.Reserve);
    }

    public SelectiveEntryProject Project { get; }

    public ThresholdGame Game { get; }

    public int[] GroupOf { get; }

    /// <summary>The game of these groups. A lone firm is given a rival that never enters, as the equations need two firms.</summary>
    public static ThresholdGame GameOf(SignalGroup[] groups, Numerics.BivariateNormal signal, double reserve) =>
        new(groups is [{ Count: 1 } lone] ? [lone, lone with { EntryCost = 10 * (reserve - lone.Lower) }] : groups, signal, reserve);

    /// <summary>The groups' thresholds at which firms enter with these probabilities.</summary>
    public double[] Thresholds(Func<int, double> probabilityOfFirm) =>
        [.. Game.Groups.Select((_, k) => ThresholdSolver.ThresholdFor(Game, k, k < firstOf.Length ? probabilityOfFirm(firstOf[k]) : 0))];

    private static SignalGroup Counted(SelectiveEntryProject project, SelectiveFirm firm, int count) =>
        new SignalGroup(count, firm.Location, project.CostSd, project.LowestCost, project.HighestCost,
            firm.EntryCost - firm.Subsidy)
            .Counted(firm.Preference);
}
