using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// The entry conditions Π_k = e_k with the bids eliminated: a dense system with a row for each group. A threshold stops at its corner, where
/// the condition is an inequality.
/// </summary>
internal sealed class ThresholdStep
{
    private const double LongestStep = 0.7;

    private ThresholdSystem system = null!;
    private bool[]? held;
    private double[] slopes = [], matrix = [], profits = [], gaps = [], scales = [], targets = [], last = [];
    private Lanes[] sides = [];
    private int[] free = [];
    private int groups;
    private double radius, length, drag;

    /// <summary>The thresholds chosen.</summary>
    public ReadOnlySpan<double> Targets => targets.AsSpan(0, groups);

    public double Slope(int k, int j) => slopes[k * groups + j];

    public void Begin(ThresholdSystem of, bool[]? fixedGroups)
    {
        (system, held, groups, radius, length) = (of, fixedGroups, of.Groups, LongestStep, 0);
        if (free.Length < groups)
        {
            (slopes, matrix, sides, free) = (new double[groups * groups], new double[groups * groups], new Lanes[groups], new int[groups]);
            (profits, gaps, scales, targets, last) = (new double[groups], new double[groups], new double[groups], new double[groups],
                new double[groups]);
        }

        Array.Clear(last);
    }

    /// <summary>Reads the profits after the bids' own step, and some columns of their slopes, from the system's last response.</summary>
    public void Record(int first, int count)
    {
        for (int k = 0; k < groups; k++)
        {
            var change = system.ProfitChange(k);
            profits[k] = system.Profit(k) + change[0];
            for (int j = 0; j < count; j++)
                slopes[k * groups + first + j] = change[j + 1];
        }
    }

    /// <summary>The current thresholds.</summary>
    public ReadOnlySpan<double> Stay()
    {
        for (int k = 0; k < groups; k++)
            targets[k] = system.EntrantsOf(k).Threshold;
        return Targets;
    }

    /// <summary>Makes the next step shorter than the last, unless that was already tiny.</summary>
    public bool Shorten()
    {
        Array.Clear(last);
        return (radius = Math.Min(radius, length) / 4) > 5e-3;
    }

    /// <summary>Whether the last step was a full Newton step, and small.</summary>
    public bool IsFinal(double tolerance) => length < tolerance && drag == 0;

    /// <summary>An implicit step of the adjustment, which turns into Newton's as the gaps close.</summary>
    public bool Choose(bool stable)
    {
        for (int k = 0; k < groups; k++)
        {
            // ln(Π / e), continued in a straight line where Π is next to nothing. Free entry is always worth while.
            double cost = system.Game.Groups[k].EntryCost, profit = Math.Max(profits[k], 0.01 * cost);
            (gaps[k], scales[k]) = cost > 0 ? (Math.Log(profit / cost) + profits[k] / profit - 1, 1 / profit) : (5, 0);
        }

        for (drag = 0; drag < 1e9; drag = Math.Max(2 * drag, 0.01))
        {
            if (!TryStep(stable))
                continue;
            double turn = 0, before = 0;
            for (int k = 0; k < groups; k++)
            {
                double move = targets[k] - system.EntrantsOf(k).Threshold;
                (turn, before, last[k]) = (turn + move * last[k], before + last[k] * last[k], move);
            }

            // A step that undoes most of the last one is a sign of cycling.
            radius = turn < -0.5 * before ? Math.Max(length / 2, 1e-4) : Math.Min(LongestStep, 1.5 * radius);
            return true;
        }

        return false;
    }

    /// <summary>Replaces changes of Π - e by the changes of the thresholds that undo them. A threshold at a corner stays.</summary>
    public bool Offset(Span<Lanes> changes)
    {
        int count = 0;
        for (int k = 0; k < groups; k++)
        {
            ref readonly var group = ref system.EntrantsOf(k);
            if (group.Threshold > group.Least && group.Threshold < group.Most)
                (sides[count], free[count++]) = (changes[k], k);
            changes[k] = Lanes.Zero;
        }

        for (int at = 0; at < count * count; at++)
            matrix[at] = -Slope(free[at / count], free[at % count]);
        if (!Eliminate(count, false))
            return false;
        for (int i = 0; i < count; i++)
            changes[free[i]] = sides[i];
        return true;
    }

    private bool TryStep(bool stable)
    {
        int count = 0;
        Stay();
        for (int k = 0; k < groups; k++)
        {
            if (held?[k] != true && targets[k] != (gaps[k] > 0 ? system.EntrantsOf(k).Most : system.EntrantsOf(k).Least))
                free[count++] = k;
        }

        for (int before = -1; count != before;)
        {
            for (int i = 0; i < count; i++)
            {
                int k = free[i];
                double gap = gaps[k];
                targets[k] = system.EntrantsOf(k).Threshold;
                for (int j = 0; j < count; j++)
                    matrix[i * count + j] = -scales[k] * Slope(k, free[j]);
                matrix[i * count + i] += drag + Math.Abs(gap) * Math.Min(1, 10 * Math.Abs(gap)) * 0.5 + 1e-12;
            }

            for (int i = 0; i < count; i++)
            {
                double side = gaps[free[i]];
                for (int j = 0; j < groups; j++)
                    side += scales[free[i]] * Slope(free[i], j) * (targets[j] - system.EntrantsOf(j).Threshold);
                sides[i] = Vector256.Create(side);
            }

            if (!Eliminate(count, stable))
                return false;

            // Those that would pass a corner stop there, and the rest are solved again.
            (before, count) = (count, 0);
            for (int i = 0; i < before; i++)
            {
                ref readonly var group = ref system.EntrantsOf(free[i]);
                double target = targets[free[i]] = Math.Clamp(group.Threshold + sides[i][0], group.Least, group.Most);
                if (target > group.Least && target < group.Most)
                    free[count++] = free[i];
            }
        }

        length = 0;
        for (int k = 0; k < groups; k++)
            length = Math.Max(length, Math.Abs(targets[k] - system.EntrantsOf(k).Threshold) * Importance(k));
        return length <= radius;
    }

    // Far out, a threshold moves next to nobody, so it may take longer steps.
    private double Importance(int k)
    {
        ref readonly var group = ref system.EntrantsOf(k);
        double from = group.Threshold - group.Centre, to = targets[k] - group.Centre;
        return from * to > 0 && Math.Min(Math.Abs(from), Math.Abs(to)) > 2.5 ? 0.4 : 1;
    }

    // Gaussian elimination. With positive = true it does not pivot, and fails unless every leading minor is positive: the sign of stability.
    private bool Eliminate(int n, bool positive)
    {
        for (int p = 0; p < n; p++)
        {
            int best = p;
            for (int i = p + 1; i < n && !positive; i++)
                best = Math.Abs(matrix[i * n + p]) > Math.Abs(matrix[best * n + p]) ? i : best;
            for (int j = p; j < n && best != p; j++)
                (matrix[p * n + j], matrix[best * n + j]) = (matrix[best * n + j], matrix[p * n + j]);
            (sides[p], sides[best]) = (sides[best], sides[p]);
            double pivot = matrix[p * n + p];
            if (!((positive ? pivot : Math.Abs(pivot)) > 0))
                return false;
            for (int i = p + 1; i < n; i++)
            {
                double factor = matrix[i * n + p] / pivot;
                for (int j = p + 1; j < n; j++)
                    matrix[i * n + j] -= factor * matrix[p * n + j];
                sides[i] -= factor * sides[p];
            }
        }

        for (int i = n - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < n; j++)
                sides[i] -= matrix[i * n + j] * sides[j];
            sides[i] /= matrix[i * n + i];
        }

        return true;
    }
}
