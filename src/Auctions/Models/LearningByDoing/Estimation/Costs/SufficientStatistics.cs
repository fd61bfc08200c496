namespace Auctions.Models.LearningByDoing;

/// <summary>The sums, over the firms of one type in one cell, on which values and costs depend.</summary>
internal enum Sum
{
    /// <summary>Plan holders whose profit can be read.</summary>
    Rows,

    /// <summary>Their expected profits P(b) / H(b), net of entry costs.</summary>
    Net,

    /// <summary>
    /// Those profits before entry costs, times the chance of staying out: a firm that nearly always bids says little of its entry cost.
    /// </summary>
    Gross,

    /// <summary>The bidders' entry indices μ = gain / mean entry cost, times the same chance.</summary>
    EntryIndex,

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
