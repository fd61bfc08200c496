using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>What an auction brings about, over the project's scale. In a sale, payments and costs are negative.</summary>
internal readonly record struct Award<T>(Dual<T> Payment, Dual<T> WinnerCost, Dual<T> SmallWins, Dual<T> SmallPayment)
    where T : unmanaged, ISlopes<T>
{
    /// <summary>This, plus another at a weight.</summary>
    public Award<T> Plus(in Dual<T> weight, in Award<T> other) => new(
        Payment + weight * other.Payment, WinnerCost + weight * other.WinnerCost,
        SmallWins + weight * other.SmallWins, SmallPayment + weight * other.SmallPayment);
}

/// <summary>How each lineup of bidders plays, for one kind of project and one set of rules. Answers are kept.</summary>
internal abstract class Bidding<T>
    where T : unmanaged, ISlopes<T>
{
    private readonly Cache<Lineup, BidSchedule<T>> schedules;
    private readonly Cache<Lineup, Award<T>> awards;

    protected Bidding() => (schedules, awards) = (new(SolveSchedule), new(SolveAward));

    /// <summary>What the solver said of the auctions solved so far.</summary>
    public virtual IEnumerable<Diagnostic> Faults => [];

    public BidSchedule<T> Schedule(Lineup bidders) => schedules[bidders];

    public Award<T> Award(Lineup bidders) => awards[bidders];

    /// <summary>The lineups that stand for one in a sum over lineups, with their weights.</summary>
    public virtual (Lineup Lineup, double Weight)[] StandIns(Lineup bidders) => [(bidders, 1)];

    protected abstract BidSchedule<T> SolveSchedule(Lineup bidders);

    protected abstract Award<T> SolveAward(Lineup bidders);
}

/// <summary>
/// Bidding that does not depend on how likely entry was: entry is unselective, and bidders see each other.
/// </summary>
internal interface ILineupProfits<T>
    where T : unmanaged, ISlopes<T>
{
    /// <summary>The chance that an entrant's cost is within the reserve.</summary>
    Dual<T> BidChance(int group);

    /// <summary>What one of the bidders expects to earn, before it learns its cost.</summary>
    Dual<T> Profit(Lineup bidders, int group);
}
