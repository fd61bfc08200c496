using Auctions.Numerics;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// Alike firms whose costs are normal before truncation to [Lower, Upper]. Under a bid preference all amounts are as they count.
/// </summary>
internal readonly record struct SignalGroup(
    int Count, double Location, double Sd, double Lower, double Upper, double EntryCost)
{
    /// <summary>The same firms, with their amounts as they count under a preference.</summary>
    public SignalGroup Counted(double preference)
    {
        double unit = 1 + preference;
        return new(Count, Location / unit, Sd / unit, Lower / unit, Upper / unit, EntryCost / unit);
    }
}

/// <summary>
/// A low-bid auction that each firm enters if its signal is below a threshold, and in which entrants bid without seeing who else did. The
/// standardised signal and the standardised cost before truncation are the pair <paramref name="Signal"/>.
/// </summary>
internal sealed record ThresholdGame(SignalGroup[] Groups, BivariateNormal Signal, double Reserve)
{
    public int Firms { get; } = Groups.Sum(group => group.Count);

    /// <summary>The distance from the lowest cost to the reserve, which bounds every margin.</summary>
    public double Range { get; } = Reserve - Groups.Min(group => group.Lower);

    /// <summary>The size against which a change of cost or bid is large or small.</summary>
    public double Scale => Math.Min(Groups[0].Sd, Range / 3);

    /// <summary>The entrants of a group at a threshold, which is moved to the nearest one that makes a difference.</summary>
    public Entrants EntrantsOf(int group, double threshold) => new(this, Groups[group], threshold);
}

/// <summary>The unknowns of a <see cref="ThresholdSystem"/>: a solution, or a start.</summary>
/// <param name="Thresholds">Each group's threshold, for the standardised signal.</param>
/// <param name="Costs">For each group in turn and each element, the costs that make the bids.</param>
/// <param name="BidSlopes">For each element, the rise of the bid.</param>
internal sealed record ThresholdState(double[] Thresholds, Stages[] Costs, Stages[] BidSlopes)
{
    public int Elements => BidSlopes.Length;
}
