using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// Unselective entry by one or two groups. Each threshold solves mean_k + σ z_k = ln(Π_k(z) + subsidy_k), where Π_k is
/// the profit that an entrant expects over its rivals' lineups. Derivatives follow by the implicit function theorem.
/// </summary>
internal sealed class LineupEntry<T>
    where T : unmanaged, ISlopes<T>
{
    private const double Farthest = GroupEntry<T>.Farthest, LeastProfit = 1e-12, Tolerance = 1e-10;
    private const int MostSteps = 40;

    private readonly Primitives<T> primitives;
    private readonly Game game;
    private readonly Dual<T>[] bidChances, subsidies;

    // By group, then by the number of rivals of group 0 and of group 1.
    private readonly Dual<T>[][,] profits;
    private readonly double[][,] values;
    private readonly double[] z = new double[2];

    public LineupEntry(Primitives<T> primitives, ILineupProfits<T> bidding, Game game)
    {
        (this.primitives, this.game) = (primitives, game);
        int groups = game.Firms.Groups;
        bidChances = [bidding.BidChance(0), groups > 1 ? bidding.BidChance(1) : 0];
        subsidies = [game.SubsidyOf(0) * primitives.EstimateOverScale, game.SubsidyOf(1) * primitives.EstimateOverScale];
        (profits, values) = (new Dual<T>[2][,], new double[2][,]);
        for (int k = 0; k < 2; k++)
        {
            var (rows, columns) = game.Firms[k] > 0 ? (game.Firms[0] + k, game.Firms[1] + 1 - k) : (0, 0);
            (profits[k], values[k]) = (new Dual<T>[rows, columns], new double[rows, columns]);
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < columns; j++)
                {
                    profits[k][i, j] = bidding.Profit(groups > 1 ? new(i + 1 - k, j + k) : new(i + 1), k);
                    values[k][i, j] = profits[k][i, j].Value;
                }
            }
        }
    }

    /// <summary>The thresholds at a node of the entry shock. Each search starts where the last ended.</summary>
    public (Dual<T>[] Thresholds, bool IsStable) Solve(double entryNode)
    {
        Dual<T>[] means = [primitives.EntryMean(0, entryNode), primitives.EntryMean(1, entryNode)];
        if (!TryNewton(means))
        {
            double Residual(int k, double at)
            {
                z[k] = at;
                if (k == 1)
                    z[0] = Threshold.Find(inner => Residual(0, inner));
                return Equation(k, means[k].Value).Residual;
            }

            Residual(1, Threshold.Find(outer => Residual(1, outer)));
        }

        var (first, second) = (Equation(0, means[0].Value), Equation(1, means[1].Value));
        var (a, b) = (Held(0, first), Held(1, second));
        double determinant = a.In0 * b.In1 - a.In1 * b.In0;
        Dual<T> f = a.IsHeld ? 0 : Moving(0, means[0], a), g = b.IsHeld ? 0 : Moving(1, means[1], b);
        return ([
            ((Dual<T>)z[0]).MovingWith(f, -b.In1 / determinant).MovingWith(g, a.In1 / determinant),
            ((Dual<T>)z[1]).MovingWith(f, b.In0 / determinant).MovingWith(g, -a.In0 / determinant),
        ], determinant > 0);
    }

    // The binomial weights of so many firms, and their derivatives in the chance.
    private static void Weights(double chance, Span<double> weights, Span<double> slopes)
    {
        int firms = weights.Length - 1;
        slopes.Clear();
        if (firms > 0)
        {
            Binomial.Fill(chance, weights[..firms]);
            for (int n = 0; n < firms; n++)
                (slopes[n], slopes[n + 1]) = (slopes[n] - firms * weights[n], firms * weights[n]);
        }

        Binomial.Fill(chance, weights);
    }

    private bool TryNewton(Dual<T>[] means)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            var (a, b) = (Held(0, Equation(0, means[0].Value)), Held(1, Equation(1, means[1].Value)));
            double determinant = a.In0 * b.In1 - a.In1 * b.In0;
            if (!(determinant > 0))
                return false;
            double first = (b.Residual * a.In1 - a.Residual * b.In1) / determinant;
            double second = (a.Residual * b.In0 - b.Residual * a.In0) / determinant;
            double length = Math.Max(Math.Abs(first), Math.Abs(second));
            z[0] = Math.Clamp(z[0] + first / Math.Max(1, length), -Farthest, Farthest);
            z[1] = Math.Clamp(z[1] + second / Math.Max(1, length), -Farthest, Farthest);
            if (length * length < Tolerance)
                return true;
        }

        return false;
    }

    // The threshold of an absent group, or one pressed against its limit, stays where it is.
    private Row Held(int k, Row row) => game.Firms[k] == 0 || (Math.Abs(z[k]) == Farthest && row.Residual * z[k] <= 0)
        ? new(0, 1 - k, k, 0, 0, 0) { IsHeld = true }
        : row;

    private Row Equation(int k, double mean)
    {
        if (game.Firms[k] == 0)
            return new(z[k], 1 - k, k, 0, 0, 0);
        var table = values[k];
        int rows = table.GetLength(0), columns = table.GetLength(1);
        Span<double> across = stackalloc double[2 * rows], down = stackalloc double[2 * columns];
        var ((density0, enters0), (density1, enters1)) =
            (StandardNormal.DensityAndCdf(z[0]), StandardNormal.DensityAndCdf(z[1]));
        Weights(enters0 * bidChances[0].Value, across[..rows], across[rows..]);
        Weights(enters1 * bidChances[1].Value, down[..columns], down[columns..]);
        double profit = 0, in0 = 0, in1 = 0;
        for (int i = 0; i < rows; i++)
        {
            double level = 0, slope = 0;
            for (int j = 0; j < columns; j++)
                (level, slope) = (level + down[j] * table[i, j], slope + down[columns + j] * table[i, j]);
            (profit, in0, in1) = (profit + across[i] * level, in0 + across[rows + i] * level, in1 + across[i] * slope);
        }

        double own = bidChances[k].Value, gain = own * profit + subsidies[k].Value,
            sd = primitives[Input.EntryLogSd].Value;
        double weight = gain > LeastProfit ? own / gain : 0;
        return new(
            mean + sd * z[k] - Math.Log(Math.Max(gain, LeastProfit)),
            (1 - k) * sd - weight * in0 * density0 * bidChances[0].Value,
            k * sd - weight * in1 * density1 * bidChances[1].Value,
            profit, in0 * enters0, in1 * enters1);
    }

    // The residual's derivatives in the inputs, with the thresholds held.
    private Dual<T> Moving(int k, in Dual<T> mean, Row row)
    {
        if (T.Count == 0)
            return 0;
        int rows = profits[k].GetLength(0), columns = profits[k].GetLength(1);
        Span<double> across = stackalloc double[rows], down = stackalloc double[columns];
        Binomial.Fill(StandardNormal.Cdf(z[0]) * bidChances[0].Value, across);
        Binomial.Fill(StandardNormal.Cdf(z[1]) * bidChances[1].Value, down);
        var profit = ((Dual<T>)row.Profit).MovingWith(bidChances[0], row.PerChance0)
            .MovingWith(bidChances[1], row.PerChance1);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                profit = profit.MovingWith(profits[k][i, j], across[i] * down[j]);
        }

        return mean + z[k] * primitives[Input.EntryLogSd]
            - (bidChances[k] * profit + subsidies[k]).AtLeast(LeastProfit).Log();
    }

    // One group's equation with its slopes in the two thresholds; and its profit, with slopes in the two bid chances.
    private readonly record struct Row(
        double Residual, double In0, double In1, double Profit, double PerChance0, double PerChance1)
    {
        public bool IsHeld { get; init; }
    }
}
