using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>What moves firms' states, apart from their bids.</summary>
/// <param name="AuctionsPerYear">The number of periods in a year.</param>
/// <param name="JobDays">The mean length of a small firm's job.</param>
/// <param name="BusyAvailability">How often a small firm appears while it has a job, relative to when it has none.</param>
/// <param name="Backlog">The moves of large firms' backlog.</param>
internal sealed record Timing(double AuctionsPerYear, double JobDays, double BusyAvailability, BacklogMoves Backlog);

/// <summary>
/// The value functions that fitted bids imply, and the costs that follow (the paper's section 4.3, and the same for small and new firms).
/// </summary>
/// <remarks>
/// Let U be the discounted value of next period's state, P(b) the chance of winning, h_j rival j's hazard and H their sum. The first-order
/// condition is <c>c = b - 1/H + U(win) - Σ (h_j / H) U(j wins)</c>. Put into the Bellman equation, it cancels the cost and U(win), and
/// leaves <c>V = E[P/H] + Σ E[P(j wins | b) + P h_j / H] U(j wins)</c>: the firm earns its static profit, and each of its wins counts as a
/// win of the rival who would have tied. That is linear in V. For a new or small firm U(j wins) is the same for every j, so its state never
/// moves by a win.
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
        double[] keep = [.. Enumerable.Range(0, states.Large(0)).Select(state => discount * Math.Exp(-ExitRate(state) * period))];
        double ends = 1 - Math.Exp(-FirmStates.DaysPerYear / timing.JobDays * period);
        for (int k = 0; k < sums.Types; k++)
        {
            for (int state = states.Large(0) - 1; state >= 0; state--)
            {
                double planRate = 1 / Mean(k, state, states.Kind(state), Sum.Years, Sum.Appearances);
                double flow = planRate * period * Mean(k, state, states.Kind(state), Sum.Net, Sum.Rows),
                    value = flow / (1 - keep[state]);

                // A job costs a small firm the profit that it forgoes in each period until the job ends.
                double busy = keep[state] * (1 - ends), forgone = (1 - timing.BusyAvailability) * flow * busy / (1 - busy);
                (values[k, state], winValues[k, state]) = (value,
                    state < states.Cap ? keep[state + 1] * values[k, state + 1] - keep[state] * value : -forgone);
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

    /// <summary>The value in a state, averaged over the time spent in its cells.</summary>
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

    // Plans are taken to be held at one rate whatever the backlog: in real data, firms are busy because they bid often, not the reverse.
    private void SolveLarge(int k, BacklogMoves moves)
    {
        int first = states.Large(0), size = states.Levels * FirmStates.Bands;
        double holds = period * sums.Of(k, FirmKind.OldLarge, Sum.Appearances) / sums.Of(k, FirmKind.OldLarge, Sum.Years);
        var identity = Matrix<double>.Build.DenseIdentity(size);
        var rivalWin = Matrix<double>.Build.DenseIdentity(states.Levels).KroneckerProduct(moves.RivalWin) - identity;
        var ownWin = moves.OwnWin.KroneckerProduct(Matrix<double>.Build.DenseIdentity(FirmStates.Bands)) - identity;
        var flows = Vector<double>.Build.Dense(size, x => holds * Mean(k, first + x, FirmKind.OldLarge, Sum.Net, Sum.Rows));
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
