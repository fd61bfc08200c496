using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Entry;

/// <summary>
/// The two-group game of <see cref="GroupEntryGame"/> for use inside an estimator: Newton's method with exact slopes, from the last
/// solution, and the implicit derivatives of that solution. One instance serves one thread.
/// </summary>
internal sealed class TwoGroupEntry
{
    private const double Tolerance = 1e-12;
    private readonly int[] sizes;
    private readonly double[][] profits;
    private readonly Distribution[] costs;

    // For each group, the chances of its count among N and among N - 1 firms, and their slopes in p.
    private readonly double[][] all, rivals, allSlopes, rivalSlopes;
    private readonly double[] p = [0.5, 0.5], gap = new double[2], thresholds = new double[2], densities = new double[2];
    private readonly double[] slopes = new double[4];
    private double perDeterminant;

    /// <summary>Takes, for each group, an entrant's profit at position n1 + (N1 + 1) n2.</summary>
    public TwoGroupEntry(int[] sizes, double[][] profits, Distribution[] costs)
    {
        (this.sizes, this.profits, this.costs) = (sizes, profits, costs);
        double[][] Rows() => [new double[sizes[0] + 1], new double[sizes[1] + 1]];
        (all, rivals, allSlopes, rivalSlopes) = (Rows(), Rows(), Rows(), Rows());
    }

    public ReadOnlySpan<double> Probabilities => p;

    /// <summary>Each group's expected profit, which is the entry cost of its marginal entrant.</summary>
    public ReadOnlySpan<double> Thresholds => thresholds;

    /// <summary>The density of each group's entry cost at its threshold.</summary>
    public ReadOnlySpan<double> Densities => densities;

    /// <summary>The chances that 0, 1, ... firms of <paramref name="group"/> bid, as an entrant of group <paramref name="entrant"/> sees them.</summary>
    public ReadOnlySpan<double> Chances(int group, int entrant) => group == entrant ? rivals[group] : all[group];

    /// <summary>Solves the game with profits multiplied by <paramref name="scale"/>.</summary>
    public void Solve(double scale)
    {
        double size = Evaluate(scale);
        for (int iteration = 0; iteration < 30 && size > Tolerance; iteration++)
        {
            var (step0, step1) = Propagate(gap[0], gap[1]);
            double from0 = p[0], from1 = p[1], before = size;
            for (double length = 1; length > 0.01 && !(size < before) && double.IsFinite(step0 + step1); length /= 2)
            {
                (p[0], p[1]) = (Math.Clamp(from0 + length * step0, 0, 1), Math.Clamp(from1 + length * step1, 0, 1));
                size = Evaluate(scale);
            }

            if (!(size < before))
                break;
        }

        if (size <= Tolerance && perDeterminant is > 0 and < double.PositiveInfinity)
            return;
        new EntrySolver { Starts = 5 }.Solve(sizes, (point, response) =>
        {
            point.CopyTo(p);
            Evaluate(scale);
            (response[0], response[1]) = (p[0] + gap[0], p[1] + gap[1]);
        }).Selected.Probabilities.CopyTo(p);
        Evaluate(scale);
    }

    /// <summary>Solves from each group alone in turn, between which rivals' equilibria lie, and says whether both lead to one point.</summary>
    public bool SolveFromCorners(double scale)
    {
        (p[0], p[1]) = (1, 0);
        Solve(scale);
        double first = p[0], second = p[1];
        (p[0], p[1]) = (0, 1);
        Solve(scale);
        return Math.Abs(p[0] - first) + Math.Abs(p[1] - second) < 1e-7;
    }

    /// <summary>The change in the equilibrium when the responses shift by these amounts: (I - dR/dp)^-1 times them.</summary>
    public (double First, double Second) Propagate(double first, double second) =>
        (((1 - slopes[3]) * first + slopes[1] * second) * perDeterminant, (slopes[2] * first + (1 - slopes[0]) * second) * perDeterminant);

    private double Evaluate(double scale)
    {
        for (int k = 0; k < 2; k++)
        {
            if (sizes[k] == 0)
            {
                all[k][0] = 1;
                continue;
            }

            rivals[k][1] = 1;
            if (sizes[k] > 1)
            {
                // "all" briefly holds the chances among N - 2 firms.
                Span<double> fewer = all[k].AsSpan(0, sizes[k] - 1);
                Binomial.Fill(p[k], fewer);
                AddFirm(fewer, p[k], rivals[k].AsSpan(1), rivalSlopes[k].AsSpan(1));
            }

            AddFirm(rivals[k].AsSpan(1), p[k], all[k], allSlopes[k]);
        }

        for (int k = 0; k < 2; k++)
        {
            double[] rowWeights = k == 0 ? rivals[0] : all[0], rowSlopes = k == 0 ? rivalSlopes[0] : allSlopes[0];
            double[] weights = k == 1 ? rivals[1] : all[1], weightSlopes = k == 1 ? rivalSlopes[1] : allSlopes[1];
            double profit = 0, inFirst = 0, inSecond = 0;
            for (int second = 0; second < weights.Length; second++)
            {
                ReadOnlySpan<double> row = profits[k].AsSpan(second * rowWeights.Length, rowWeights.Length);
                double level = 0, slope = 0;
                for (int first = 0; first < row.Length; first++)
                {
                    level += rowWeights[first] * row[first];
                    slope += rowSlopes[first] * row[first];
                }

                profit += weights[second] * level;
                inFirst += weights[second] * slope;
                inSecond += weightSlopes[second] * level;
            }

            thresholds[k] = scale * profit;
            (double response, _, densities[k]) = sizes[k] > 0 ? costs[k].At(thresholds[k]) : default;
            gap[k] = response - p[k];
            (slopes[2 * k], slopes[2 * k + 1]) = (densities[k] * scale * inFirst, densities[k] * scale * inSecond);
        }

        perDeterminant = 1 / ((1 - slopes[0]) * (1 - slopes[3]) - slopes[1] * slopes[2]);
        return Math.Sqrt(gap[0] * gap[0] + gap[1] * gap[1]);
    }

    // Pascal's rule, and d Binomial(n; N, p)/dp = N (Binomial(n - 1; N - 1, p) - Binomial(n; N - 1, p)).
    private static void AddFirm(ReadOnlySpan<double> fewer, double p, Span<double> chances, Span<double> slopes)
    {
        for (int n = 0; n <= fewer.Length; n++)
        {
            double below = n > 0 ? fewer[n - 1] : 0, same = n < fewer.Length ? fewer[n] : 0;
            chances[n] = p * below + (1 - p) * same;
            slopes[n] = fewer.Length * (below - same);
        }
    }
}
