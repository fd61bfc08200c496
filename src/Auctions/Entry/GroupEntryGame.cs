using System.Collections.Immutable;
using Auctions.Numerics;

namespace Auctions.Entry;

/// <summary>
/// Entry by several groups, p[k] = G[k](profit[k](p) + subsidy[k]), where profit[k] is what a firm of group k expects if it enters,
/// before its entry cost (Krasnokutskaya and Seim 2010, section 1.3). Firms of one group act alike.
/// </summary>
public sealed class GroupEntryGame
{
    private readonly Func<double[], IReadOnlyList<double>> profits;

    private GroupEntryGame(ImmutableArray<EntryGroup> groups, Func<double[], IReadOnlyList<double>> profits) => (Groups, this.profits) = (groups, profits);

    /// <summary>The groups.</summary>
    public ImmutableArray<EntryGroup> Groups { get; }

    /// <summary>A game whose entrants see who entered before they bid. Profits are tabulated once, in parallel.</summary>
    /// <param name="groups">The groups.</param>
    /// <param name="profitsByEntrants">From the entrants in each group, one entrant's profit in each group. A group with none is ignored.</param>
    /// <param name="cancellation">Stops the tabulation.</param>
    public static GroupEntryGame WithSeenRivals(
        IEnumerable<EntryGroup> groups, Func<IReadOnlyList<int>, IReadOnlyList<double>> profitsByEntrants, CancellationToken cancellation = default)
    {
        var list = Checked(groups);
        Require.NotNull(profitsByEntrants);
        var configurations = new Configurations(list.Select(group => group.PotentialBidders));
        double[][] table = Cores.Map(configurations.Count, index =>
        {
            int[] entrants = configurations.Entrants(index);
            return index == 0 ? new double[list.Length] : Checked(profitsByEntrants([.. entrants]), entrants);
        }, cancellation);

        return new(list, p =>
        {
            var expected = new double[list.Length];
            for (int k = 0; k < list.Length; k++)
            {
                double[] chances = list[k].PotentialBidders > 0 ? configurations.Chances(p, k) : [];
                for (int index = 0; index < chances.Length; index++)
                    expected[k] += chances[index] * table[index][k];
            }

            return expected;
        });
    }

    /// <summary>A game whose entrants bid knowing only the probabilities with which their rivals enter.</summary>
    /// <param name="groups">The groups.</param>
    /// <param name="expectedProfits">From each group's entry probability, which may be 0 or 1, the profit of a firm of each group that enters.</param>
    public static GroupEntryGame WithUnseenRivals(IEnumerable<EntryGroup> groups, Func<IReadOnlyList<double>, IReadOnlyList<double>> expectedProfits)
    {
        var list = Checked(groups);
        Require.NotNull(expectedProfits);
        int[] sizes = [.. list.Select(group => group.PotentialBidders)];
        return new(list, p => Checked(expectedProfits([.. p.Select((x, k) => sizes[k] > 0 ? x : 0)]), sizes));
    }

    /// <summary>The same profits with other entry costs or subsidies; nothing is tabulated again. The numbers of firms must stay.</summary>
    public GroupEntryGame WithGroups(IEnumerable<EntryGroup> groups)
    {
        var list = Checked(groups);
        return list.Select(group => group.PotentialBidders).SequenceEqual(Groups.Select(group => group.PotentialBidders))
            ? new(list, profits)
            : throw new ArgumentException("The new groups must have the same numbers of potential bidders as the old.", nameof(groups));
    }

    /// <summary>The profit that a firm of each group expects if it enters, before its entry cost and subsidy.</summary>
    public ImmutableArray<double> ExpectedProfits(IReadOnlyList<double> probabilities) => [.. profits(Point(probabilities))];

    /// <summary>Searches for the equilibria. <paramref name="start"/> is tried first.</summary>
    public EntryEquilibria Solve(EntrySolver? solver = null, IReadOnlyList<double>? start = null, CancellationToken cancellation = default) =>
        (solver ?? new()).Solve([.. Groups.Select(group => group.PotentialBidders)], Respond, start, cancellation);

    /// <summary>The equilibrium reached from <paramref name="start"/>, with no search for others.</summary>
    public EntryEquilibrium SolveFrom(IReadOnlyList<double> start, EntrySolver? solver = null, CancellationToken cancellation = default) =>
        (solver ?? new()).SolveFrom(Point(start), Respond, cancellation);

    /// <summary>
    /// A point on a group's participation schedule: its equilibrium entry when the other groups are held at <paramref name="probabilities"/>.
    /// The group's own element is ignored.
    /// </summary>
    public double Participation(int group, IReadOnlyList<double> probabilities, EntrySolver? solver = null)
    {
        Require.Between(group, 0, Groups.Length - 1);
        double[] p = Point(probabilities);
        return (solver ?? new() { Starts = 3 }).Solve([1], (own, response) =>
        {
            p[group] = own[0];
            response[0] = Response(group, profits(p)[group]);
        }, [p[group]]).Selected.Probabilities[0];
    }

    private void Respond(ReadOnlySpan<double> p, Span<double> response)
    {
        var expected = profits(p.ToArray());
        for (int k = 0; k < Groups.Length; k++)
            response[k] = Response(k, expected[k]);
    }

    private double Response(int k, double profit) => Groups[k].PotentialBidders > 0 ? Groups[k].EntryCosts.Cdf(profit + Groups[k].Subsidy) : 0;

    private double[] Point(IReadOnlyList<double> probabilities) => Require.NotNull(probabilities).Count == Groups.Length
        ? [.. probabilities.Select(p => Require.Between(p, 0, 1, nameof(probabilities)))]
        : throw new ArgumentException(
            Text.Of($"There are {probabilities.Count} probabilities for {Text.Count(Groups.Length, "group")}."), nameof(probabilities));

    private static ImmutableArray<EntryGroup> Checked(IEnumerable<EntryGroup> groups)
    {
        ImmutableArray<EntryGroup> list = [.. Require.NotNull(groups).Select(group => Require.NotNull(group, nameof(groups)))];
        return list.Length > 0 ? list : throw new ArgumentException("An entry game needs at least one group.", nameof(groups));
    }

    private static double[] Checked(IReadOnlyList<double> profits, int[] firms)
    {
        if (Require.NotNull(profits).Count != firms.Length)
        {
            throw new ArgumentException(
                Text.Of($"The profit function gave {profits.Count} profits for {Text.Count(firms.Length, "group")}."), nameof(profits));
        }

        return [.. profits.Select((profit, k) => firms[k] == 0 ? 0 : double.IsFinite(profit) ? profit
            : throw Require.OutOfRange(Text.Of($"The profit of group {k + 1} with ({string.Join(", ", firms)}) firms"), profit, "a finite number"))];
    }
}
