using System.Collections.Immutable;
using Auctions.Entry;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>Each group's entry when the other group's is held fixed (Figure A-2 of the appendix). The schedules cross at the equilibria.</summary>
public sealed record ParticipationSchedules : Reportable
{
    /// <summary>The other group's entry probabilities, from 0 to 1.</summary>
    public required ImmutableArray<double> RivalEntry { get; init; }

    /// <summary>Each group's entry probability at those points.</summary>
    public required SmallAndLarge<ImmutableArray<double>> Entry { get; init; }

    /// <summary>What a firm of each group then expects if it enters, before its entry cost.</summary>
    public required SmallAndLarge<ImmutableArray<double>> Profits { get; init; }

    /// <summary>The equilibria.</summary>
    public required EntryEquilibria Equilibria { get; init; }

    /// <inheritdoc />
    public override Report ToReport()
    {
        var crossing = Equilibria.Selected.Probabilities;
        var table = new ReportTable(
            "Participation schedules, at u = 1",
            ["Other group's entry", "Small entry", "Small profit", "Large entry", "Large profit"],
            RivalEntry.Select((p, i) => new Cell[] { Cell.Fixed(p, 2), Entry.Small[i], Profits.Small[i], Entry.Large[i], Profits.Large[i] }),
            Text.Of($"They cross at small entry {crossing[0]:F4} and large entry {crossing[1]:F4}."));
        var equilibria = new PlotSeries(
            "Equilibrium", Equilibria.All.Select(e => e.Probabilities[0]), Equilibria.All.Select(e => e.Probabilities[1]), PlotStyle.Points);
        return Report.Of(Equilibria.Diagnostics, table) with
        {
            Plots =
            [
                new("Participation schedules", "Small firms' entry probability", "Large firms' entry probability",
                    new("Small firms' schedule", Entry.Small, RivalEntry), new("Large firms' schedule", RivalEntry, Entry.Large), equilibria),
                new("Profit along the participation schedules", "Other group's entry probability", "Profit if a firm enters",
                    new("Small firms", RivalEntry, Profits.Small), new("Large firms", RivalEntry, Profits.Large)),
            ],
        };
    }

    internal static ParticipationSchedules Of(GroupEntryGame game, int points, EntrySelection rule)
    {
        ImmutableArray<double> rival = [.. Enumerable.Range(0, points).Select(i => i / (points - 1.0))];
        var entry = Groups.Each<ImmutableArray<double>>(k => [.. rival.Select(p => game.Participation(k, [p, p]))]);
        return new()
        {
            RivalEntry = rival,
            Entry = entry,
            Profits = Groups.Each<ImmutableArray<double>>(k =>
                [.. rival.Zip(entry[k], (other, own) => game.ExpectedProfits(k == 0 ? [own, other] : [other, own])[k])]),
            Equilibria = game.Solve(new() { Selection = rule }, [0.5, 0.5]),
        };
    }
}
