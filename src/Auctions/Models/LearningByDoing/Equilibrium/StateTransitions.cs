using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>How one firm's state moves in a period: first the auction, then the passage of time, in which it may finish a job or leave.</summary>
internal sealed class StateTransitions
{
    private readonly LearningByDoingMarket market;
    private readonly FirmStates states;
    private readonly Matrix<double> identity, onWin, time;

    public StateTransitions(LearningByDoingMarket market)
    {
        (this.market, states) = (market, market.States);
        double period = 1 / market.AuctionsPerYear, jobs = FirmStates.DaysPerYear / market.JobDays * period;
        Discount = Math.Pow(market.DiscountFactor, period);
        identity = Matrix<double>.Build.DenseIdentity(states.Count);
        (onWin, time) = (identity.Clone(), identity.Clone());
        for (int x = 0; x < states.Count; x++)
        {
            bool large = states.Kind(x) == FirmKind.OldLarge;
            double rise = x == states.Busy || x == states.Count - 1 ? 0 : large ? 1 / market.JobsPerLevel : 1;
            double fall = 1 - Math.Exp(-jobs * (x == states.Busy ? 1 : states.Level(x))), stay = Math.Exp(-market.ExitRate(x) * period);
            (onWin[x, x], time[x, x]) = (1 - rise, stay * (1 - fall));
            if (rise > 0)
                onWin[x, x + 1] = rise;
            if (fall > 0)
                time[x, x - 1] = stay * fall;
        }
    }

    /// <summary>The discount factor for one period.</summary>
    public double Discount { get; }

    /// <summary>The transitions of a whole period, given each state's chance of winning in it. What a row lacks of 1 is exit.</summary>
    public Matrix<double> Step(double[] wins) =>
        Matrix<double>.Build.Dense(states.Count, states.Count, (x, y) => wins[x] * onWin[x, y] + (x == y ? 1 - wins[x] : 0)) * time;

    /// <summary>The value of each state, V = profit + δ P V, and what a win adds to the continuation value.</summary>
    public (double[] Values, double[] WinValues) Evaluate(Matrix<double> step, double[] profits)
    {
        var values = (identity - Discount * step).Solve(Vector<double>.Build.Dense(profits));
        var next = Discount * (time * values);
        return (values.ToArray(), (onWin * next - next).ToArray());
    }

    /// <summary>The stationary number of firms of one type in each state.</summary>
    public double[] Population(Matrix<double> step, int type)
    {
        // m = m P + arrivals. Large firms never leave, so one of their equations gives way to their number.
        var system = (identity - step).Transpose();
        var given = Vector<double>.Build.Dense(states.Count);
        given[0] = market.ArrivalsPerYear / market.AuctionsPerYear * market.EntrantShares[type];
        given[states.Large(0)] = market.LargeFirms[type];
        for (int x = 0; x < states.Count; x++)
            system[states.Large(0), x] = x >= states.Large(0) ? 1 : 0;
        return [.. system.Solve(given).Select(firms => Math.Max(firms, 0))];
    }
}
