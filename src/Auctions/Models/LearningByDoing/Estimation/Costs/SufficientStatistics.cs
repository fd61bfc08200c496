namespace Auctions.Models.LearningByDoing;

/// <summary>The sums, over the firms of one type in one cell, on which values and costs depend.</summary>
internal enum Sum
{
    /// <summary>Plan holders whose profit can be read.</summary>
    Rows,

    /// <summary>Their expected profits P(b) / H(b) against rivals, net of entry costs.</summary>
    Net,

    /// <summary>
    /// Those profits before entry costs, times the chance of staying out: a firm that nearly always bids says little of its entry cost.
    /// </summary>
    Gross,

    /// <summary>The bidders' entry indices μ = gain / mean entry cost, times the same chance.</summary>
    EntryIndex,

    /// <summary>Lone bids, each counted by the share of its profit that <see cref="Net"/> would take.</summary>
    Lone,

    /// <summary>Their amounts, counted likewise.</summary>
    LoneBids,

    /// <summary>Lone bids, each counted by the share of its profit that <see cref="Gross"/> would take.</summary>
    LoneGross,

    /// <summary>Bids with a rival, each counted by the chance that it is no outlier, as in the next four sums.</summary>
    Bids,

    /// <summary>Their static costs.</summary>
    Cost,

    /// <summary>The squares of those.</summary>
    CostSquared,

    /// <summary>Their markups.</summary>
    Markup,

    /// <summary>Their <see cref="StaticBid.Tie"/>.</summary>
    Tie,

    /// <summary>Every bid's chance of winning times its <see cref="StaticBid.Tie"/>.</summary>
    TiedWins,

    /// <summary>Appearances as a plan holder within <see cref="Years"/>.</summary>
    Appearances,

    /// <summary>Time available to hold plans.</summary>
    Years,

    /// <summary>Time in the market.</summary>
    Alive,

    /// <summary>Exits.</summary>
    Exits,

    /// <summary>The dates on which old small firms appear while they have a job.</summary>
    BusyVisits,

    /// <summary>Those that they would make in that time if they had none.</summary>
    BusyExpected,

    /// <summary>
    /// The appearances that firms' fitted rates predict. They are the weights of the next three sums.
    /// </summary>
    Expected,

    /// <summary>Those rates.</summary>
    Rate,

    /// <summary>The firms' <see cref="TurnoverLikelihood.Horizons"/> in their state.</summary>
    Horizon,

    /// <summary>The same firms' horizons with one more win.</summary>
    HorizonAfterWin,

    /// <summary>Wins, within <see cref="Years"/>, by other large firms whose backlog could rise.</summary>
    RivalWins,

    /// <summary>Winning bids that had a rival, over their own estimates.</summary>
    WinningBids,

    /// <summary>Their markups, over their own estimates.</summary>
    WinningMarkups,

    /// <summary>The factors that turn their money from the average project's into their own.</summary>
    WinningScales,

    /// <summary>Those factors times their <see cref="StaticBid.Tie"/>.</summary>
    WinningTies,

    /// <summary>Firms that were ever in the state. One that comes back after an absence counts again.</summary>
    Firms,
}

/// <summary>Every <see cref="Sum"/> for every type and cell, in one vector.</summary>
internal sealed class SufficientStatistics(FirmStates states, int types, Timing timing)
{
    private const int Sums = (int)Sum.Firms + 1;

    public double[] Values { get; } = new double[types * states.Cells * Sums];

    public FirmStates States => states;

    public int Types => types;

    public Timing Timing => timing;

    /// <summary>
    /// How often an old small firm appears while it has a job, relative to when it has none; at most 1.
    /// </summary>
    public double BusyAvailability => Of(null, states.Small, Sum.BusyExpected) is > 0 and var expected
        ? Math.Min(1, Of(null, states.Small, Sum.BusyVisits) / expected)
        : 1;

    public ref double this[int type, int cell, Sum sum] => ref Values[(type * states.Cells + cell) * Sums + (int)sum];

    /// <summary>The sum over a state's cells, for one type or for all.</summary>
    public double Of(int? type, int state, Sum sum)
    {
        double total = 0;
        for (int k = type ?? 0; k < (type + 1 ?? types); k++)
        {
            for (int cell = states.Cell(state, 0); cell <= states.Cell(state, FirmStates.Bands - 1); cell++)
                total += this[k, cell, sum];
        }

        return total;
    }

    /// <summary>The sum over a kind's states, for one type or for all.</summary>
    public double Of(int? type, FirmKind kind, Sum sum) =>
        Enumerable.Range(0, states.Count).Sum(state => states.Kind(state) == kind ? Of(type, state, sum) : 0);

    /// <summary>
    /// What lone bidders are paid beyond their myopic costs. A firm draws its cost after it enters, so a lone bidder's
    /// is on average that of the contested bids of its type and state.
    /// </summary>
    public double LoneProfit(int type, int cell) => Of(type, states.StateOf(cell), Sum.Bids) is var bids and >= 1
        ? this[type, cell, Sum.LoneBids] - this[type, cell, Sum.Lone] * Of(type, states.StateOf(cell), Sum.Cost) / bids
        : 0;

    /// <summary>Multiplies one of a state's sums, for every type.</summary>
    public void Scale(int state, Sum sum, double factor)
    {
        for (int k = 0; k < types; k++)
        {
            for (int cell = states.Cell(state, 0); cell <= states.Cell(state, FirmStates.Bands - 1); cell++)
                this[k, cell, sum] *= factor;
        }
    }
}
