using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Entry;

/// <summary>The equilibria found for an entry game, and the one that a stated rule selects.</summary>
public sealed record EntryEquilibria : Reportable
{
    /// <summary>Every equilibrium found, from the most expected entrants to the fewest.</summary>
    public required ImmutableArray<EntryEquilibrium> All { get; init; }

    /// <summary>The position in <see cref="All"/> of the one that <see cref="Rule"/> selects.</summary>
    public required int SelectedIndex { get; init; }

    /// <summary>The rule that made the choice.</summary>
    public required EntrySelection Rule { get; init; }

    /// <summary>Says so if there are several equilibria, if none is stable, or if the search is known to have missed one.</summary>
    [Stored(Since = 2)]
    public DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>The messages of <see cref="Diagnostics"/>.</summary>
    [Stored(Until = 1)]
    public ImmutableArray<string> Warnings
    {
        get => Diagnostics.Messages;
        init => Diagnostics = Diagnostics.WithMessages(value);
    }

    /// <summary>The equilibrium that <see cref="Rule"/> selects.</summary>
    public EntryEquilibrium Selected => All[SelectedIndex];

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, new ReportTable(
        "Entry equilibria",
        ["Equilibrium", .. Selected.Probabilities.Select((_, k) => Text.Of($"p{k + 1}")), "Stable", "Largest eigenvalue", "Residual", "Selected"],
        All.Select((e, i) => (Cell[])
            [i + 1, .. e.Probabilities.Select(p => Cell.Fixed(p, 6)), e.IsStable ? "yes" : "no", e.LargestEigenvalue, e.Residual, i == SelectedIndex
                ? "yes" : ""])));

    /// <summary>Orders the equilibria and applies the rule. Equal totals are ordered by the first group's entry, then the second's.</summary>
    internal static EntryEquilibria Choose(
        IEnumerable<EntryEquilibrium> found,
        EntrySelection rule,
        IReadOnlyList<int> sizes,
        IReadOnlyList<double>? start,
        params IEnumerable<Diagnostic> doubts)
    {
        if (!Enum.IsDefined(rule))
            throw Require.OutOfRange(nameof(rule), (int)rule, "MostEntry, LeastEntry or NearestToStart");
        if (rule == EntrySelection.NearestToStart && start is null)
            throw new ArgumentException("The rule NearestToStart needs a start.", nameof(start));

        // Rounded, so that mirror-image equilibria tie whatever their last digits.
        var ordered = found.OrderByDescending(e => Math.Round(e.Probabilities.Select((p, k) => p * sizes[k]).Sum(), 7));
        foreach (int k in Enumerable.Range(0, sizes.Count))
            ordered = ordered.ThenByDescending(e => Math.Round(e.Probabilities[k], 7));
        ImmutableArray<EntryEquilibrium> all = [.. ordered];

        bool anyStable = all.Any(e => e.IsStable);
        var candidates = Enumerable.Range(0, all.Length).Where(i => all[i].IsStable || !anyStable).ToList();
        int selected = rule switch
        {
            EntrySelection.MostEntry => candidates[0],
            EntrySelection.LeastEntry => candidates[^1],
            _ => candidates.MinBy(i => all[i].Probabilities.Select((p, k) => (p - start![k]) * (p - start[k])).Sum()),
        };

        List<Diagnostic> notes = [.. doubts];
        if (all.Length > 1)
        {
            notes.Insert(0, Diagnostic.Caution(DiagnosticCode.SeveralEquilibria, Text.Of(
                $"The entry game has {all.Length} equilibria, {all.Count(e => e.IsStable)} of them stable. The rule {rule} chose among them.")));
        }

        if (!anyStable)
        {
            notes.Add(Diagnostic.Caution(DiagnosticCode.UnstableEquilibrium,
                "No entry equilibrium that was found is stable: gradual adjustment would not settle on the one selected."));
        }

        return new() { All = all, SelectedIndex = selected, Rule = rule, Diagnostics = [.. notes] };
    }
}
