using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>A policy's results under one assumption about entry.</summary>
/// <param name="Level">The measures under the policy.</param>
/// <param name="Change">Their changes from the policy in force.</param>
/// <param name="RelativeCost">The change in the government's cost, as a share of its cost under the policy in force.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record PolicyResponse(
    PreferenceMeasures<Estimate> Level, PreferenceMeasures<Estimate> Change, Estimate RelativeCost)
{
    internal double NoAward { get; private init; } = double.NaN;

    internal static PolicyResponse From(PolicyRow row)
    {
        PreferenceMeasures<Estimate> Each(Func<PolicyMeasure, Estimate> part) =>
            BidPreferenceMeasure.Each(measure => part(row[measure]) with
            {
                Name = measure == Measure.ProcurementCost ? "Government's cost"
                : measure == Measure.Transfers ? "Subsidies less taxes" : measure.Label,
            });
        var relative = row[Measure.ProcurementCost].RelativeChange with { Name = "Relative change in the government's cost" };
        return new(Each(item => item.Level), Each(item => item.Difference), relative)
        {
            NoAward = row[Measure.NoAward].Level.Value,
        };
    }
}

/// <summary>What a policy would bring.</summary>
/// <param name="Policy">The policy.</param>
/// <param name="EntryFixed">With each firm's chance of entry, at each u, as under the policy in force.</param>
/// <param name="EntryFree">With entry in equilibrium.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record PolicyEffect(PreferencePolicy Policy, PolicyResponse EntryFixed, PolicyResponse EntryFree);

/// <summary>
/// A <see cref="PolicyTable"/> in the form of release 0.1.0. A standard error is NaN where no intervals were asked for,
/// or none can be had.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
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

    /// <summary>
    /// Several entry equilibria, an optimum at the edge of its range, a target out of reach, and the fit's own.
    /// </summary>
    public ImmutableArray<string> Warnings { get => Diagnostics.Messages; init => Diagnostics = Diagnostics.WithMessages(value); }

    internal DiagnosticList Diagnostics { get; init; } = [];

    internal double BaselineNoAward { get; init; } = double.NaN;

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
            Cell.Percent(effect?.EntryFree.NoAward ?? BaselineNoAward, 2),
        ];
        return new(
            Title,
            ["Policy", "Cost", .. Heads("Entry fixed"), .. Heads("Entry free"),
                "Small entry", "Large entry", "Small wins", Measure.NoAward.Label],
            [Row("in force", Baseline, null), .. Policies.Select(effect => Row(effect.Policy.ToString(), effect.EntryFree.Level, effect))],
            Scope + " Each policy replaces the one in force. Percentages are changes in the government's cost; the other columns have entry free.");
    }

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, [Summary(), .. Policies.Select(Details)]);

    private protected ReportTable Details(PolicyEffect effect)
    {
        string[] Heads(string name) => HasIntervals ? [name, "95% from", "to"] : [name];
        Cell[] Cells(Estimate change) => HasIntervals ? [change.Value, change.Lower, change.Upper] : [change.Value];
        var (held, free) = (effect.EntryFixed.Change.ToArray(), effect.EntryFree.Change.ToArray());
        return new(
            $"Changes with {effect.Policy}",
            ["Measure", "In force", .. Heads("Entry fixed"), .. Heads("Entry free")],
            Baseline.ToArray().Select((level, m) => (Cell[])[level.Name, level.Value, .. Cells(held[m]), .. Cells(free[m])]),
            Scope, NoAwardNote(effect));
    }

    private protected string NoAwardNote(PolicyEffect effect) =>
        Text.Of($"The chance of no award is {BaselineNoAward:0.00%} in force, and with {effect.Policy} {effect.EntryFixed.NoAward:0.00%} ")
        + Text.Of($"if entry is fixed and {effect.EntryFree.NoAward:0.00%} if it is free.");
}
