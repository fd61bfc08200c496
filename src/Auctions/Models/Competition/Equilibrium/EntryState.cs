using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>One group's entry.</summary>
/// <param name="Threshold">Its firms enter if their private normal draw is below this.</param>
/// <param name="Bids">The chance that one of them bids.</param>
/// <param name="Out">One less that.</param>
internal readonly record struct GroupEntry<T>(Dual<T> Threshold, Dual<T> Bids, Dual<T> Out)
    where T : unmanaged, ISlopes<T>
{
    /// <summary>Thresholds stay within this, where entry is as good as sure or ruled out.</summary>
    public const double Farthest = 5.5;
}

/// <summary>The equilibrium of one game, given the project's unseen factors.</summary>
internal sealed class EntryState<T>
    where T : unmanaged, ISlopes<T>
{
    // Lineups less likely than this are left out of expectations.
    private const double Negligible = 1e-10;

    private readonly Lineup firms;
    private readonly (Dual<T> In, Dual<T> Out)[] logs;

    public EntryState(Lineup firms, Bidding<T> bidding, GroupEntry<T>[] groups, int fewestRecorded)
    {
        (this.firms, Bidding, Groups) = (firms, bidding, groups);
        logs = Array.ConvertAll(groups, group => (group.Bids.AtLeast(1e-300).Log(), group.Out.AtLeast(1e-300).Log()));
        Dual<T> none = 1, one = 0;
        for (int k = 0; k < groups.Length; k++)
        {
            var allOut = groups[k].Out.Power(firms[k]);
            one = one * allOut + firms[k] * none * groups[k].Bids * groups[k].Out.Power(Math.Max(firms[k] - 1, 0));
            none *= allOut;
        }

        (NoBid, Recorded) = (none, 1 - (fewestRecorded > 0 ? none : 0) - (fewestRecorded > 1 ? one : 0));
    }

    public Bidding<T> Bidding { get; }

    public GroupEntry<T>[] Groups { get; }

    public Dual<T> NoBid { get; }

    /// <summary>The chance of enough bids for the auction to be in the file.</summary>
    public Dual<T> Recorded { get; }

    /// <summary>False if entry would run away from this equilibrium, in which case there are others.</summary>
    public bool IsStable { get; init; } = true;

    /// <summary>The log chance that a named set of firms, with this lineup, bids.</summary>
    public Dual<T> LogChance(Lineup bidders)
    {
        Dual<T> sum = 0;
        for (int k = 0; k < logs.Length; k++)
            sum += bidders[k] * logs[k].In + (firms[k] - bidders[k]) * logs[k].Out;
        return sum;
    }

    /// <summary>The expected award, counting no bid as 0, and with one more bidder of a group if one is given.</summary>
    public Award<T> MeanAward(int? extra)
    {
        var weights = Groups.Select((group, k) => Enumerable.Range(0, firms[k] + 1).Select(n =>
            MathNet.Numerics.SpecialFunctions.Binomial(firms[k], n)
                * group.Bids.Power(n) * group.Out.Power(firms[k] - n)).ToArray()).ToArray();
        var (counts, mean) = (new int[Groups.Length], default(Award<T>));
        void Add(int group, in Dual<T> chance)
        {
            if (chance.Value < Negligible)
                return;
            if (group < counts.Length)
            {
                for (counts[group] = 0; counts[group] <= firms[group]; counts[group]++)
                    Add(group + 1, chance * weights[group][counts[group]]);
            }
            else if (new Lineup(counts.Select((count, k) => k == extra ? count + 1 : count)) is { Total: > 0 } bidders)
            {
                foreach (var (lineup, weight) in Bidding.StandIns(bidders))
                    mean = mean.Plus(weight * chance, Bidding.Award(lineup));
            }
        }

        Add(0, 1);
        return mean;
    }
}
