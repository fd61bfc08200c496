using Auctions.Reporting;

namespace Auctions.Models.SelectiveEntry;

/// <summary>Takes a project to the threshold solver, and its solutions back.</summary>
internal static class ProjectSolver
{
    private const double WorstError = 1e-3;

    // Up to this many firms, the search lets every firm differ from its likes; beyond it, one firm of each kind.
    private const int MostApart = 6;

    public static SelectiveEntryOutcome Solve(SelectiveEntryProject project, SelectiveEntryOptions options, CancellationToken cancellation)
    {
        var start = options.Start;
        if (start is not null && start.Count != project.Firms.Length)
        {
            throw new ArgumentException(
                $"Start has {start.Count} entry probabilities for {Text.Count(project.Firms.Length, "firm")}.", nameof(options));
        }

        var grouping = new FirmGrouping(project, start is null ? null : k => Require.Between(start[k], 0, 1, nameof(options.Start)));
        var rough = start is null ? ThresholdSearch.Solve(grouping.Game) : From(grouping, k => start[k]) ?? ThresholdSearch.Solve(grouping.Game);
        var (found, error) = ThresholdSearch.Refine(rough, options.Tolerance, cancellation);
        if (error > WorstError)
        {
            throw new SolverException(
                Text.Of($"An equilibrium was found only roughly: on the finest mesh that could be solved it still moved by {error:G2}."));
        }

        List<Diagnostic> diagnostics = error <= options.Tolerance ? [] : [Diagnostic.Caution(DiagnosticCode.SolverAccuracy,
            Text.Of($"The equilibrium is accurate to about {error:G2}, not to the {options.Tolerance:G2} asked for."))];
        var outcome = new SelectiveEntryOutcome(grouping, found, () => error);
        List<SelectiveEquilibrium> all = options.SearchForOthers
            ? Search(grouping, outcome, cancellation)
            : [new(outcome.EntryProbabilities, found.IsStable())];
        if (all.Count > 1)
        {
            string which = start is null ? "reached from even entry, with alike firms acting alike" : "nearest to the start";
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.SeveralEquilibria,
                Text.Of($"The entry game has at least {all.Count} equilibria, ")
                + Text.Of($"{all.Count(other => other.IsStable)} of them stable, apart from swaps of alike firms. ")
                + $"The one reported is {which}; give another's probabilities as Start to solve for it."));
        }

        if (!all[0].IsStable)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.UnstableEquilibrium,
                "The equilibrium reported is not stable: gradual adjustment of entry would lead away from it."));
        }

        return outcome with { Equilibria = [.. all], Diagnostics = [.. diagnostics] };
    }

    /// <summary>The outcome on a mesh that moves smoothly with the parameters, for a comparison and its derivatives.</summary>
    public static SelectiveEntryOutcome OnBaseMesh(
        SelectiveEntryProject project, SelectiveEntryOutcome? near = null, bool search = false)
    {
        var (grouping, start) = (new FirmGrouping(project), near?.Solution.State);
        var found =
            ThresholdSearch.Solve(grouping.Game, start?.Thresholds.Length == grouping.Game.Groups.Length ? start : null);
        return new(grouping, found, () => ThresholdSearch.Refine(found, WorstError, default).Error)
        {
            Diagnostics = search && ThresholdSearch.HasOther(found, fromEven: false) ? [Diagnostic.Caution(
                DiagnosticCode.SeveralEquilibria,
                "There is another stable equilibrium. The one reached from even entry is used.")] : [],
        };
    }

    private static ThresholdEquilibrium? From(FirmGrouping grouping, Func<int, double> probability) =>
        ThresholdSolver.Shared.TrySolveFrom(grouping.Game, grouping.Thresholds(probability), ThresholdMode.Nearest)
            ? new(ThresholdSolver.Shared)
            : null;

    private static List<SelectiveEquilibrium> Search(FirmGrouping alike, SelectiveEntryOutcome outcome, CancellationToken cancellation)
    {
        var project = alike.Project;
        var apart = new FirmGrouping(project, k =>
            (alike.GroupOf[k], project.Firms.Length <= MostApart || Array.IndexOf(alike.GroupOf, alike.GroupOf[k]) == k ? k : -1));
        var own = From(apart, k => outcome.EntryProbabilities[k]);
        List<SelectiveEquilibrium> all = [new(outcome.EntryProbabilities, (own ?? outcome.Solution).IsStable())];
        var kinds = new FirmGrouping(project).GroupOf;
        IEnumerable<double> Sorted(IEnumerable<double> probabilities) =>
            probabilities.Index().OrderBy(p => kinds[p.Index]).ThenBy(p => p.Item).Select(p => p.Item);
        bool IsNew(ThresholdEquilibrium other) => all.TrueForAll(known =>
            Sorted(known.EntryProbabilities).Zip(Sorted(apart.GroupOf.Select(k => other.Groups[k].Entry)))
                .Any(pair => Math.Abs(pair.First - pair.Second) > ThresholdSearch.Same));

        // An equilibrium counts only if a finer mesh confirms it.
        foreach (var other in ThresholdSearch.All(apart.Game, own is null ? [] : [own], cancellation).Where(IsNew))
        {
            if (ThresholdSearch.Refine(other, 1e-4, cancellation) is (var finer, <= WorstError) && IsNew(finer))
                all.Add(new([.. apart.GroupOf.Select(k => finer.Groups[k].Entry)], finer.IsStable()));
        }

        return all;
    }
}
