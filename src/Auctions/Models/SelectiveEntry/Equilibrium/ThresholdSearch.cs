namespace Auctions.Models.SelectiveEntry;

/// <summary>Solves a <see cref="ThresholdGame"/> to a tolerance, and looks for its other equilibria.</summary>
internal static class ThresholdSearch
{
    /// <summary>Equilibria closer than this are one and the same, seen on different meshes.</summary>
    public const double Same = 0.01;

    private const int MostStarts = 12;

    /// <summary>The equilibrium on the base mesh: the one near a start, or else the one reached from even entry.</summary>
    public static ThresholdEquilibrium Solve(ThresholdGame game, ThresholdState? start = null)
    {
        var solver = ThresholdSolver.Shared;
        if (solver.TrySolve(game, start))
            return new(solver);

        // When two firms always enter, nobody bids above the highest cost, which then serves as the reserve.
        double highest = game.Groups.Max(group => group.Upper);
        return game.Reserve > highest && solver.TrySolve(new(game.Groups, game.Signal, highest), null)
            && new ThresholdEquilibrium(solver) is var capped
            && game.Groups.Where((group, k) => group.Upper == highest && capped.Groups[k].Entry > 1 - 1e-6).Sum(group => group.Count) > 1
            ? capped
            : throw Failure(game);
    }

    public static SolverException Failure(ThresholdGame game) => new(
        $"No equilibrium of entry and bidding was found for {Text.Count(game.Firms, "firm")} with cost locations "
        + Text.Of($"from {game.Groups.Min(g => g.Location):G4} to {game.Groups.Max(g => g.Location):G4}, ")
        + Text.Of($"cost s.d. {game.Groups[0].Sd:G4} and signal correlation {game.Signal.Correlation:G4}. ")
        + "This can happen when firms' costs barely overlap; leave out the firms that cannot win.");

    /// <summary>Doubles the mesh until the solution moves by less than the tolerance, and returns it with that last move.</summary>
    public static (ThresholdEquilibrium Equilibrium, double Error) Refine(
        ThresholdEquilibrium found, double tolerance, CancellationToken cancellation)
    {
        var (solver, error, coarsest) = (ThresholdSolver.Shared, double.PositiveInfinity, found.State.Elements);
        for (int elements = 2 * found.State.Elements; elements <= Math.Max(ThresholdSolver.MostElements, 2 * coarsest)
            && error > tolerance; elements *= 2)
        {
            cancellation.ThrowIfCancellationRequested();
            if (solver.TryRefine(found.Game, found.State, elements))
            {
                var finer = new ThresholdEquilibrium(solver);
                (found, error) = (finer, finer.DistanceTo(found));
            }
        }

        return (found, error);
    }

    /// <summary>
    /// The distinct equilibria reached from starts that favour one group, or all but one, and by Newton's method from between two that were
    /// found, where an unstable one lies. The search can miss some.
    /// </summary>
    public static List<ThresholdEquilibrium> All(ThresholdGame game, IEnumerable<ThresholdEquilibrium> known, CancellationToken cancellation)
    {
        List<ThresholdEquilibrium> found = [.. known];
        void Try(double[] thresholds, ThresholdMode mode)
        {
            cancellation.ThrowIfCancellationRequested();
            if (ThresholdSolver.Shared.TrySolveFrom(game, thresholds, mode)
                && new ThresholdEquilibrium(ThresholdSolver.Shared) is var reached && found.TrueForAll(other => other.DistanceTo(reached) > Same))
            {
                found.Add(reached);
            }
        }

        int groups = game.Groups.Length;
        double even = Math.Min(0.5, 2.0 / game.Firms);
        double[] At(Func<int, double> probability) =>
            [.. Enumerable.Range(0, groups).Select(k => ThresholdSolver.ThresholdFor(game, k, probability(k)))];

        // The weakest groups come first, as an equilibrium that favours them is the least like the one from even entry.
        foreach (int favoured in Enumerable.Range(0, groups).OrderByDescending(k => game.Groups[k].Location).Take(groups > 1 ? MostStarts : 0))
            Try(At(k => k == favoured ? 0.95 : even / 4), ThresholdMode.Stable);
        if (groups > 2)
            Try(Contrary(game), ThresholdMode.Stable);
        foreach (var other in found.Skip(1).Take(MostStarts).ToList())
            Try(At(k => Math.Clamp((found[0].Groups[k].Entry + other.Groups[k].Entry) / 2, 0.01, 0.99)), ThresholdMode.Nearest);
        return found;
    }

    /// <summary>A quick look for another stable equilibrium: from a start that favours the weaker groups, and perhaps from even entry.</summary>
    public static bool HasOther(ThresholdEquilibrium found, bool fromEven)
    {
        var (game, solver) = (found.Game, ThresholdSolver.Shared);
        bool Differs(double[] start) =>
            solver.TrySolveFrom(game, start, ThresholdMode.Stable) && new ThresholdEquilibrium(solver).DistanceTo(found) > Same;
        return game.Groups.Length > 1 && (Differs(Contrary(game)) || (fromEven && Differs(ThresholdSolver.EvenThresholds(game))));
    }

    // Thresholds at which the weaker half of the groups nearly always enter, and the stronger half seldom do.
    private static double[] Contrary(ThresholdGame game)
    {
        double middle = game.Groups.Select(group => group.Location).Order().ElementAt(game.Groups.Length / 2);
        return [.. game.Groups.Select(
            (group, k) => ThresholdSolver.ThresholdFor(game, k, Math.Min(0.9, 6.0 / game.Firms) * (group.Location >= middle ? 1 : 0.1)))];
    }
}
