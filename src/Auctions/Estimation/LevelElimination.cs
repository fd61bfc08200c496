namespace Auctions.Estimation;

/// <summary>
/// A preconditioner for two thinly connected sets of effects. With one set's sign turned, their D'W D is the Laplacian
/// of the graph in which observations join levels. Levels with few neighbours are eliminated exactly, which solves
/// chains, bands and trees outright. What remains is well connected, and its diagonal serves for it.
/// </summary>
internal sealed class LevelElimination
{
    // Eliminating a level joins all its neighbours to each other, at a cost of their number squared.
    private const int MostNeighbours = 16;

    private readonly List<(int Level, KeyValuePair<int, double>[] Links)> eliminated = [];
    private readonly double[] pivots;
    private readonly double[] signs;

    /// <param name="first">Each observation's level in one set.</param>
    /// <param name="second">Its level in the other.</param>
    /// <param name="weights">Its weight.</param>
    /// <param name="mass">Each level's total weight, which is the pivot of the levels of any further set.</param>
    public LevelElimination(int[] first, int[] second, double[] weights, double[] mass)
    {
        (pivots, signs) = ([.. mass], [.. mass.Select(_ => 1.0)]);
        var links = new Dictionary<int, double>?[mass.Length];
        void Join(int a, int b, double weight)
        {
            var (ofA, ofB) = (links[a] ??= [], links[b] ??= []);
            ofA[b] = ofB[a] = ofA.GetValueOrDefault(b) + weight;
        }

        for (int i = 0; i < weights.Length; i++)
        {
            Join(first[i], second[i], weights[i]);
            signs[second[i]] = -1;
        }

        // Fewest neighbours first. A level is queued again whenever its neighbours change, and its older entries are
        // passed over.
        var queue = new PriorityQueue<int, int>(first.Concat(second).Distinct().Select(level => (level, links[level]!.Count)));
        while (queue.TryDequeue(out int level, out int count))
        {
            if (links[level] is not { } own || own.Count != count)
                continue;
            pivots[level] = own.Values.Sum();
            if (count > MostNeighbours)
                continue;
            var neighbours = own.ToArray();
            eliminated.Add((level, neighbours));
            links[level] = null;
            foreach (var (j, (neighbour, weight)) in neighbours.Index())
            {
                links[neighbour]!.Remove(level);
                foreach (var (other, otherWeight) in neighbours.AsSpan(0, j))
                    Join(neighbour, other, weight / pivots[level] * otherWeight);
            }

            foreach (var (neighbour, _) in neighbours)
                queue.Enqueue(neighbour, links[neighbour]!.Count);
        }
    }

    /// <summary>The approximate solution a of D'W D a = <paramref name="totals"/>.</summary>
    public double[] Solve(double[] totals)
    {
        double[] a = [.. totals.Select((total, level) => signs[level] * total)];
        foreach (var (level, links) in eliminated)
        {
            foreach (var (neighbour, weight) in links)
                a[neighbour] += weight / pivots[level] * a[level];
        }

        // The last level of a connected group has no pivot: its effect is the one that is set to 0.
        for (int level = 0; level < a.Length; level++)
            a[level] = pivots[level] > 0 ? a[level] / pivots[level] : 0;
        foreach (var (level, links) in Enumerable.Reverse(eliminated))
        {
            foreach (var (neighbour, weight) in links)
                a[level] += weight / pivots[level] * a[neighbour];
        }

        return [.. a.Select((effect, level) => signs[level] * effect)];
    }
}
