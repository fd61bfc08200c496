using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Entry;

/// <summary>Solves p = R(p) for the entry probabilities of several groups or firms, and searches for several equilibria.</summary>
/// <remarks>
/// The indices of all equilibria, the signs of det(I - dR/dp), sum to 1. Where those found do not, the search is widened, and
/// warns if they still do not. A missed pair of opposite index cannot be detected, so raise <see cref="Starts"/> when in doubt.
/// </remarks>
public sealed record EntrySolver
{
    /// <summary>The largest |R(p) - p| accepted. It must exceed the noise in R.</summary>
    public double Tolerance { get; init => field = Require.Inside(value, 0, 0.01, nameof(Tolerance)); } = 1e-11;

    /// <summary>How many starting points the search tries: the centre, corners, then scattered points.</summary>
    public int Starts { get; init => field = Require.Count(value, 1, 100_000, nameof(Starts)); } = 16;

    /// <summary>The rule that chooses among several equilibria.</summary>
    public EntrySelection Selection { get; init; } = EntrySelection.MostEntry;

    /// <summary>Searches for every equilibrium.</summary>
    /// <param name="potentialBidders">
    /// The number of firms in each group, which weights its probability in a count of entrants; 1 for a single firm.
    /// </param>
    /// <param name="response">The best response R.</param>
    /// <param name="start">A point to try first, and the one that <see cref="EntrySelection.NearestToStart"/> measures from.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="SolverException">No start led to an equilibrium.</exception>
    public EntryEquilibria Solve(
        IReadOnlyList<int> potentialBidders, EntryResponse response, IReadOnlyList<double>? start = null, CancellationToken cancellation = default)
    {
        int dimension = Require.AtLeast(Require.NotNull(potentialBidders).Count, 1);
        foreach (int count in potentialBidders)
            Require.AtLeast(count, 0, nameof(potentialBidders));
        var search = new FixedPointSearch(dimension, Require.NotNull(response), Tolerance, cancellation);
        List<(EntryEquilibrium Equilibrium, int Index)> found = [];
        double apart = Math.Max(1e-5, Math.Sqrt(Tolerance));

        void Keep(double[]? p)
        {
            if (p is not null && found.All(known => known.Equilibrium.Probabilities.Where((x, k) => Math.Abs(x - p[k]) > apart).Any()))
                found.Add(search.Describe(p));
        }

        // A response that cannot be computed somewhere costs only the start that led there.
        SolverException? failure = null;
        void Try(IEnumerable<double[]> points, bool newton = true)
        {
            foreach (double[] point in points)
            {
                try
                {
                    Keep((newton ? search.Newton(point) : null) ?? search.Adjust(point));
                }
                catch (SolverException error)
                {
                    failure ??= error;
                }
            }
        }

        bool AddsUp() => found.Sum(known => known.Index) == 1 || found.Any(known => known.Index == 0);

        if (start is not null)
            Try([Checked(start, dimension)]);
        Try(Points(dimension).Take(Starts));

        // Newton's method can leap over a stable equilibrium that adjustment would reach, and a saddle lies between two stable ones.
        if (found.Count > 1 || !AddsUp())
        {
            Try(Points(dimension).Take(Starts), newton: false);
            var known = found.Select(item => item.Equilibrium.Probabilities).ToList();
            Try(known.SelectMany((a, i) => known.Take(i).Select(b => a.Zip(b, (x, y) => 0.5 * (x + y)).ToArray())).Take(8 * Starts));
        }

        Try(Points(dimension).Skip(Starts).Take(16 * Starts).TakeWhile(_ => !AddsUp()));
        if (found.Count == 0)
            throw failure ?? NotFound();

        List<Diagnostic> doubts = [];
        if (failure is not null)
        {
            doubts.Add(Diagnostic.Caution(DiagnosticCode.SolverFailed,
                $"Some starts of the search for entry equilibria failed, so one may be missing. {failure.Message}"));
        }

        if (!AddsUp())
        {
            doubts.Add(Diagnostic.Caution(DiagnosticCode.SeveralEquilibria,
                "The search missed at least one entry equilibrium, as the indices of those found do not sum to 1. Raise Starts."));
        }

        if (found.Any(known => known.Index == 0))
        {
            doubts.Add(Diagnostic.Caution(DiagnosticCode.UnstableEquilibrium,
                "An entry equilibrium is not isolated, or is about to vanish: "
                + "a small change in the game may move entry a long way."));
        }

        return EntryEquilibria.Choose(found.Select(known => known.Equilibrium), Selection, potentialBidders, start, doubts);
    }

    /// <summary>The equilibrium that local steps reach from <paramref name="start"/>, with no search: a warm start from a nearby game.</summary>
    /// <exception cref="SolverException">The steps did not reach one.</exception>
    public EntryEquilibrium SolveFrom(IReadOnlyList<double> start, EntryResponse response, CancellationToken cancellation = default)
    {
        double[] point = Checked(start, Require.AtLeast(Require.NotNull(start).Count, 1));
        var search = new FixedPointSearch(point.Length, Require.NotNull(response), Tolerance, cancellation);
        return search.Describe(search.Newton(point) ?? search.Adjust(point) ?? throw NotFound()).Equilibrium;
    }

    private SolverException NotFound() => new(
        Text.Of($"No entry equilibrium was found to within {Tolerance:G3}. ")
        + "The response may jump, as with entry costs that have no spread, or be noisier than the tolerance.");

    private static double[] Checked(IReadOnlyList<double> start, int dimension) => start.Count == dimension
        ? [.. start.Select(p => Require.Between(p, 0, 1, nameof(start)))]
        : throw new ArgumentException(Text.Of($"start has {start.Count} probabilities for {Text.Count(dimension, "group")}."), nameof(start));

    // The centre; nobody and everybody; each group alone, and all but each group; then scattered points, always the same.
    private static IEnumerable<double[]> Points(int dimension)
    {
        var groups = Enumerable.Range(0, dimension);
        foreach (double level in (double[])[0.5, 0, 1])
            yield return [.. groups.Select(_ => level)];
        for (int k = 0; dimension > 1 && k < dimension; k++)
            yield return [.. groups.Select(j => j == k ? 1.0 : 0)];
        for (int k = 0; dimension > 2 && k < dimension; k++)
            yield return [.. groups.Select(j => j == k ? 0 : 1.0)];
        for (var random = new SeededRandom(dimension); ;)
            yield return [.. groups.Select(_ => random.NextUniform())];
    }
}
