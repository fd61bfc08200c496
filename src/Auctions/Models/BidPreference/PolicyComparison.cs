using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>A policy's results under one assumption about entry.</summary>
/// <param name="Level">The measures under the policy.</param>
/// <param name="Change">Their changes from the policy in force.</param>
/// <param name="RelativeCost">The change in the government's cost, as a share of its cost under the policy in force.</param>
public sealed record PolicyResponse(PreferenceMeasures<Estimate> Level, PreferenceMeasures<Estimate> Change, Estimate RelativeCost);

/// <summary>What a policy would bring.</summary>
/// <param name="Policy">The policy.</param>
/// <param name="EntryFixed">With each firm's chance of entry, at each u, as under the policy in force.</param>
/// <param name="EntryFree">With entry in equilibrium.</param>
public sealed record PolicyEffect(PreferencePolicy Policy, PolicyResponse EntryFixed, PolicyResponse EntryFree);

/// <summary>Policies beside the one in force. A standard error is NaN where no intervals were asked for, or none can be had.</summary>
public record PolicyComparison : Reportable
{
    /// <summary>The heading.</summary>
    public required string Title { get; init; }

    /// <summary>Which projects the results are for.</summary>
    public required string Scope { get; init; }

    /// <summary>The measures under the policy in force.</summary>
    public required PreferenceMeasures<Estimate> Baseline { get; init; }

    /// <summary>The other policies.</summary>
    public required ImmutableArray<PolicyEffect> Policies { get; init; }

    /// <summary>Several entry equilibria, an optimum at the edge of its range, or a target out of reach.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    private protected bool HasIntervals => double.IsFinite(Baseline.ProcurementCost.StandardError);

    /// <summary>The policies side by side, one row each.</summary>
    public ReportTable Summary()
    {
        string[] Heads(string name) => HasIntervals ? [name, "95% from", "to"] : [name];
        Cell[] Cells(Estimate? share) =>
            [.. new[] { share?.Value, share?.Lower, share?.Upper }.Take(HasIntervals ? 3 : 1).Select(value => Cell.Percent(value, 2))];
        Cell[] Row(string name, PreferenceMeasures<Estimate> level, PolicyEffect? effect) =>
        [
            name, level.ProcurementCost.Value, .. Cells(effect?.EntryFixed.RelativeCost), .. Cells(effect?.EntryFree.RelativeCost),
            .. new[] { level.EntryProbabilities.Small, level.EntryProbabilities.Large, level.WinShares.Small }.Select(share => Cell.Fixed(share.Value, 3)),
        ];
        return new(
            Title,
            ["Policy", "Cost", .. Heads("Entry fixed"), .. Heads("Entry free"), "Small entry", "Large entry", "Small wins"],
            [Row("in force", Baseline, null), .. Policies.Select(effect => Row(effect.Policy.ToString(), effect.EntryFree.Level, effect))],
            Scope + " Each policy replaces the one in force. Percentages are changes in the government's cost; the other columns have entry free.");
    }

    /// <inheritdoc />
    public override Report ToReport() => new("", [Summary(), .. Policies.Select(Details)], Warnings);

    private protected ReportTable Details(PolicyEffect effect)
    {
        string[] Heads(string name) => HasIntervals ? [name, "95% from", "to"] : [name];
        Cell[] Cells(Estimate change) => HasIntervals ? [change.Value, change.Lower, change.Upper] : [change.Value];
        var (held, free) = (effect.EntryFixed.Change.ToArray(), effect.EntryFree.Change.ToArray());
        return new(
            $"Changes with {effect.Policy}",
            ["Measure", "In force", .. Heads("Entry fixed"), .. Heads("Entry free")],
            Baseline.ToArray().Select((level, m) => (Cell[])[Totals.Labels[m], level.Value, .. Cells(held[m]), .. Cells(free[m])]),
            Scope);
    }
}
