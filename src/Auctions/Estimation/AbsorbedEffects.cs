using Auctions.Numerics;

namespace Auctions.Estimation;

/// <summary>Sweeps sets of fixed effects out of columns without forming their dummies D, by conjugate gradients on D'W D a = D'W v.</summary>
internal sealed class AbsorbedEffects
{
    // The sweep ends when the effects explain less than this share of a column's length. Rounding alone leaves about 1e-16.
    private const double Tolerance = 1e-13;

    // Well-connected effects take a few dozen steps. Beyond this it pays to eliminate the thin parts.
    private const int PlainSteps = 100;
    private const int MaxSteps = 20_000;

    // For each set, each observation's level, numbered on from the previous set's.
    private readonly int[][] levels;
    private readonly int[] counts;
    private readonly double[] mass;
    private readonly double[] weights;
    private LevelElimination? elimination;

    public AbsorbedEffects(IReadOnlyList<IReadOnlyList<int>> sets, double[] weights)
    {
        this.weights = weights;
        (levels, counts) = (new int[sets.Count][], new int[sets.Count]);
        for (int s = 0, first = 0; s < sets.Count; first += counts[s++])
        {
            RegressionInput.CheckLength(Require.NotNull(sets[s], "FixedEffects"), weights.Length, "FixedEffects");
            var numbers = new Dictionary<int, int>();
            levels[s] = [.. GroupLabels.Separated(sets[s])
                .Select(label => numbers.TryGetValue(label, out int level) ? level : numbers[label] = first + numbers.Count)];
            counts[s] = numbers.Count;
        }

        mass = new double[counts.Sum()];
        Totals([.. weights.Select(_ => 1.0)], mass);
    }

    /// <summary>
    /// The parameters that the effects use up: exact for two sets, and an upper bound for more. A set nested in the clusters costs none but the
    /// constant, as the cluster factor already allows for it.
    /// </summary>
    public int DegreesOfFreedom(IReadOnlyList<int>? clusters)
    {
        int[] counted = [.. Enumerable.Range(0, levels.Length)
            .Where(s => clusters is null || levels[s].Zip(clusters).Distinct().Count() > counts[s])];
        return counted.Length == 0
            ? Math.Min(levels.Length, 1)
            : counted.Select((s, i) => counts[s] - counted[..i].Select(earlier => Components(earlier, s)).DefaultIfEmpty(0).Max()).Sum();
    }

    /// <summary>
    /// The rows left when each that is alone in a level, and so fitted exactly, is dropped, until none is alone.
    /// </summary>
    public int[] RowsWithoutSingletons()
    {
        // The exclusive or of a level's rows is the row itself once only one is left.
        int[] sizes = new int[mass.Length], members = new int[mass.Length];
        void Count(int row, int change)
        {
            foreach (int[] set in levels)
                (sizes[set[row]], members[set[row]]) = (sizes[set[row]] + change, members[set[row]] ^ row);
        }

        for (int i = 0; i < weights.Length; i++)
            Count(i, 1);
        var dropped = new bool[weights.Length];
        var waiting = new Stack<int>(Enumerable.Range(0, mass.Length));
        while (waiting.TryPop(out int level))
        {
            if (sizes[level] != 1)
                continue;
            int row = members[level];
            dropped[row] = true;
            Count(row, -1);
            foreach (int[] set in levels)
                waiting.Push(set[row]);
        }

        return [.. Enumerable.Range(0, weights.Length).Where(i => !dropped[i])];
    }

    /// <summary>The same effects on some of the rows.</summary>
    public AbsorbedEffects Select(int[] rows) =>
        new([.. levels.Select(set => Array.ConvertAll(rows, i => set[i]))], Array.ConvertAll(rows, i => weights[i]));

    /// <summary>Replaces a column by its residual from the effects, or by 0 if they absorb it wholly.</summary>
    public void Sweep(double[] v)
    {
        if (levels.Length == 0)
            return;
        double negligible = Tolerance * Tolerance * Product(v, v);
        if (elimination is null && Descend(v, negligible, PlainSteps))
            return;
        if (elimination is null && levels.Length > 1)
        {
            int[][] largest = [.. levels.Index().OrderByDescending(set => counts[set.Index]).Select(set => set.Item)];
            elimination = new(largest[0], largest[1], weights, mass);
        }

        if (!Descend(v, negligible, MaxSteps))
        {
            throw new SolverException(
                Text.Of($"The fixed effects could not be swept out in {MaxSteps:N0} steps: their groups are too thinly connected."));
        }
    }

    // Whether the steps sufficed. A sum of squares under the negligible one is what rounding leaves of an absorbed column.
    private bool Descend(double[] v, double negligible, int steps)
    {
        double[] gradient = new double[mass.Length], direction = new double[mass.Length], change = new double[v.Length];
        double previous = double.PositiveInfinity;
        for (int step = 0; step < steps; step++)
        {
            double left = Product(v, v);
            if (left <= negligible)
            {
                Array.Clear(v);
                return true;
            }

            Totals(v, gradient);
            double[] effects = elimination?.Solve(gradient) ?? [.. gradient.Select((total, l) => total / mass[l])];
            double size = TallMatrix.Dot(gradient, effects);
            if (size <= Tolerance * Tolerance * left)
                return true;

            for (int l = 0; l < mass.Length; l++)
                direction[l] = effects[l] + size / previous * direction[l];
            Array.Clear(change);
            foreach (int[] set in levels)
            {
                for (int i = 0; i < v.Length; i++)
                    change[i] += direction[set[i]];
            }

            // The exact minimum along the direction, so that no step can lengthen the column once rounding has spoilt
            // conjugacy.
            TallMatrix.AddTo(v, -TallMatrix.Dot(gradient, direction) / Product(change, change), change);
            previous = size;
        }

        return false;
    }

    private double Product(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += weights[i] * a[i] * b[i];
        return sum;
    }

    // Each addition's rounding error is kept (Knuth's two-sum). In a plain sum of a sorted dummy the errors share a
    // sign, and in a level of some 10,000 rows they exceed the tolerance.
    private void Totals(double[] v, double[] totals)
    {
        Array.Clear(totals);
        var lost = new double[totals.Length];
        foreach (int[] set in levels)
        {
            for (int i = 0; i < v.Length; i++)
            {
                double before = totals[set[i]], term = weights[i] * v[i], sum = before + term, added = sum - before;
                lost[set[i]] += (before - (sum - added)) + (term - added);
                totals[set[i]] = sum;
            }
        }

        TallMatrix.AddTo(totals, 1, lost);
    }

    // Each connected group of two sets' levels makes one dummy redundant.
    private int Components(int a, int b)
    {
        int[] parent = [.. Enumerable.Range(0, mass.Length)];
        int Root(int level)
        {
            while (parent[level] != level)
                level = parent[level] = parent[parent[level]];
            return level;
        }

        int components = counts[a] + counts[b];
        for (int i = 0; i < weights.Length; i++)
        {
            int first = Root(levels[a][i]), second = Root(levels[b][i]);
            components -= first == second ? 0 : 1;
            parent[first] = second;
        }

        return components;
    }
}
