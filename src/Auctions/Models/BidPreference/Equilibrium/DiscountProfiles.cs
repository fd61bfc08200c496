using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// A project's cost by discount, with the bidders held at given numbers and with entry free (Figure A-1).
/// </summary>
internal static class DiscountProfiles
{
    // As many as the figure has.
    private const int MostLineups = 6;

    public static Plot Of(BidPreferenceProject project, PreferencePolicy[] discounts, CancellationToken cancellation)
    {
        var solver = new ProjectSolver(project with { EntryAsIn = null }, cancellation);
        double[] axis = [.. discounts.Select(policy => policy.Net)];
        var free = discounts.Select(policy =>
            solver.Expect(policy, solver.Entry(policy, search: false), costOnly: true)[Measure.ProcurementCost]);

        // A discount matters where both groups bid.
        var lineups = solver.Lineups().Where(lineup => lineup.Entrants.Small * lineup.Entrants.Large > 0)
            .OrderByDescending(lineup => lineup.Chance).Take(MostLineups).Select(lineup => lineup.Entrants)
            .OrderBy(n => n.Large).ThenBy(n => n.Small);
        return new("Procurement cost by discount and bidders", PolicyAnalysis.DiscountAxis,
            Measure.ProcurementCost.Label,
        [
            new("Entry free", axis, free),
            .. lineups.Select(n => new PlotSeries(Text.Of($"{n.Small} small, {n.Large} large"), axis,
                discounts.Select(policy => solver.CostGiven(policy, n)), PlotStyle.Dashed)),
        ]);
    }
}
