using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>What moves firms' states, apart from their bids.</summary>
/// <param name="AuctionsPerYear">The number of periods in a year.</param>
/// <param name="JobDays">The mean length of a small firm's job.</param>
/// <param name="Backlog">The moves of large firms' backlog.</param>
internal sealed record Timing(double AuctionsPerYear, double JobDays, BacklogMoves Backlog);

/// <summary>
/// The value functions that fitted bids imply, and the costs that follow (the paper's section 4.3, and the same for small and new firms).
/// </summary>
/// <remarks>
/// Let U be the discounted value of next period's state, P(b) the chance of winning, h_j rival j's hazard and H their sum. The first-order
/// condition is <c>c = b - 1/H + U(win) - Σ (h_j / H) U(j wins)</c>. Put into the Bellman equation, it cancels the cost and U(win), and
/// leaves <c>V = E[P/H] + Σ E[P(j wins | b) + P h_j / H] U(j wins)</c>: the firm earns its static profit, and each of its wins counts as a
/// win of the rival who would have tied. That is linear in V. For a new or small firm U(j wins) is the same for every j, so its state never
/// moves by a win. Such firms differ in their rates of appearance and exit, so the value of a win compares the same
/// firms, those that bid in a state, with and without it.
/// </remarks>
internal sealed class ValueFunctions
{
    private readonly SufficientStatistics sums;
    private readonly FirmStates states;
    private readonly double period, discount;
    private readonly double[,] values, winValues, tieValues;

    public ValueFunctions(SufficientStatistics sums, double discountFactor)
    {
        var timing = sums.Timing;
        (this.sums, states, period) = (sums, sums.States, 1 / timing.AuctionsPerYear);
        discount = Math.Pow(discountFactor, period);
        int cells = states.Cells;
        (values, winValues, tieValues) =
            (new double[sums.Types, cells], new double[sums.Types, cells], new double[sums.Types, cells]);
        double ends = 1 - Math.Exp(-FirmStates.DaysPerYear / timing.JobDays * period);
        for (int k = 0; k < sums.Types; k++)
        {
            double[] profits = [.. Profits(k, FirmKind.New), .. Profits(k, FirmKind.OldSmall)];
            for (int state = 0; state < profits.Length; state++)
            {
                // A type's appearances in a state are held to those seen, whatever the fitted rates predict.
                profits[state] *= (sums[k, state, Sum.Appearances] + 1) / (sums[k, state, Sum.Expected] + 1);
            }

            for (int state = 0; state < profits.Length; state++)
            {
                double flow = profits[state] * period * AmongBidders(k, state, Sum.Rate);
                double stay = profits[state] * AmongBidders(k, state, Sum.Horizon);

                // A job costs a small firm the profit that it forgoes in each period until the job ends.
                double busy = discount * Math.Exp(-ExitRate(state) * period) * (1 - ends);
                values[k, state] = flow + stay;
                winValues[k, state] = state < states.Cap
                    ? profits[state + 1] * AmongBidders(k, state, Sum.HorizonAfterWin) - stay
                    : -(1 - sums.BusyAvailability) * flow * busy / (1 - busy);
            }

            if (sums.Of(k, FirmKind.OldLarge, Sum.Years) > 0)
                SolveLarge(k, timing.Backlog);
        }
    }

    /// <summary>
    /// What a win adds to the continuation value, against losing to the rival who would have tied. The cost is the static cost plus this.
    /// </summary>
    public double WinValue(int type, int cell, double tie) => winValues[type, cell] + tie * tieValues[type, cell];

    public double Value(int type, int cell) => values[type, cell];

    /// <summary>
    /// The value in a state, averaged over its firms' appearances or, for a large firm, the time in its cells.
    /// </summary>
    public double MeanValue(int type, int state) => state < states.Large(0)
        ? values[type, state]
        : states.CellsOf(state)
            .Sum(cell => sums[type, cell, Sum.Years] * values[type, cell]) / sums.Of(type, state, Sum.Years);

    /// <summary>Winners' static markups less the values of their wins, which leaves their profits, over their bids.</summary>
    public double WinnersMargin()
    {
        var cells = from k in Enumerable.Range(0, sums.Types) from cell in Enumerable.Range(0, states.Cells) select (k, cell);
        double Profit(int k, int cell) => sums[k, cell, Sum.WinningMarkups]
            - sums[k, cell, Sum.WinningScales] * winValues[k, cell] - sums[k, cell, Sum.WinningTies] * tieValues[k, cell];
        return cells.Sum(at => Profit(at.k, at.cell)) / cells.Sum(at => sums[at.k, at.cell, Sum.WinningBids]);
    }

    /// <summary>The sum of the costs of a state's bids.</summary>
    public double CostSum(int type, int state) => states.CellsOf(state).Sum(cell =>
        sums[type, cell, Sum.Cost] + sums[type, cell, Sum.Bids] * winValues[type, cell]
            + sums[type, cell, Sum.Tie] * tieValues[type, cell]);

    /// <summary>
    /// The posterior mean under a gamma prior of half an exit at the kind's rate, so that no state lasts for ever.
    /// </summary>
    public double ExitRate(int state)
    {
        double usual =
            (sums.Of(null, states.Kind(state), Sum.Exits) + 0.5) / Math.Max(sums.Of(null, states.Kind(state), Sum.Alive), 1);
        return (sums.Of(null, state, Sum.Exits) + 0.5) / (sums.Of(null, state, Sum.Alive) + 0.5 / usual);
    }

    // Shrinkage towards the kind's mean, with the weight of one observation, which fills the empty cells.
    private double Mean(int type, int cell, FirmKind kind, Sum of, Sum per)
    {
        double all = sums.Of(null, kind, of) / Math.Max(sums.Of(null, kind, per), 1);
        double usual = (sums.Of(type, kind, of) + all) / (sums.Of(type, kind, per) + 1);
        return (sums[type, cell, of] + usual) / (sums[type, cell, per] + 1);
    }

    // The mean over a state's appearances, shrunk likewise towards that of all types.
    private double AmongBidders(int type, int state, Sum of) =>
        (sums[type, state, of] + sums.Of(null, state, of) / Math.Max(sums.Of(null, state, Sum.Expected), 1e-9))
        / (sums[type, state, Sum.Expected] + 1);

    // A plan holder's expected profit in each cell of a kind. Lone bidders' part is not shrunk, as it is often 0.
    private double[] Profits(int type, FirmKind kind) =>
    [
        .. Enumerable.Range(0, states.Cells).Where(cell => states.Kind(states.StateOf(cell)) == kind).Select(cell =>
            Mean(type, cell, kind, Sum.Net, Sum.Rows) + sums.LoneProfit(type, cell) / (sums[type, cell, Sum.Rows] + 1)),
    ];

    // Plans are taken to be held at one rate whatever the backlog: in real data, firms are busy because they bid often, not the reverse.
    private void SolveLarge(int k, BacklogMoves moves)
    {
        int first = states.Large(0), size = states.Levels * FirmStates.Bands;
        double holds = period * sums.Of(k, FirmKind.OldLarge, Sum.Appearances) / sums.Of(k, FirmKind.OldLarge, Sum.Years);
        var identity = Matrix<double>.Build.DenseIdentity(size);
        var rivalWin = Matrix<double>.Build.DenseIdentity(states.Levels).KroneckerProduct(moves.RivalWin) - identity;
        var ownWin = moves.OwnWin.KroneckerProduct(Matrix<double>.Build.DenseIdentity(FirmStates.Bands)) - identity;
        var flows = holds * Vector<double>.Build.Dense(Profits(k, FirmKind.OldLarge));
        var rivalWins = Vector<double>.Build.Dense(size, x =>
            period * Mean(k, first + x, FirmKind.OldLarge, Sum.RivalWins, Sum.Years)
                + holds * Mean(k, first + x, FirmKind.OldLarge, Sum.TiedWins, Sum.Rows));
        var value = (identity - discount * (identity + Matrix<double>.Build.DenseOfDiagonalVector(rivalWins) * rivalWin) * moves.Time)
            .Solve(flows);
        var next = discount * (moves.Time * value);
        var (ofWinning, ofTying) = (ownWin * next, -(rivalWin * next));
        for (int x = 0; x < size; x++)
            (values[k, first + x], winValues[k, first + x], tieValues[k, first + x]) = (value[x], ofWinning[x], ofTying[x]);
    }
}
