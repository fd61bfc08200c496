using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>The results of a fit at one tail cut.</summary>
/// <param name="TailCut">The share of bids cut.</param>
/// <param name="Converged">Whether that fit converged.</param>
/// <param name="Costs">Its costs, markups and entry costs, without intervals.</param>
/// <param name="LowestCost">The median project's lowest recovered cost, as a share of its estimate.</param>
/// <param name="PreferenceCostFixed">The preference's share of that project's cost, with entry fixed; null where its costs reach 0.</param>
/// <param name="PreferenceCostFree">The same with entry free.</param>
public sealed record TailCutRow(double TailCut, bool Converged, CostSummary Costs, double LowestCost, double? PreferenceCostFixed,
    double? PreferenceCostFree);

/// <summary>How the results move with the tail cut, which the data cannot choose.</summary>
/// <param name="Rows">One row for each cut.</param>
public sealed record TailCutSensitivity(ImmutableArray<TailCutRow> Rows) : Reportable
{
    /// <summary>What is unreliable in the fit, which another cut does not mend.</summary>
    internal DiagnosticList Marks { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport()
    {
        Cell[] Line(string name, Func<TailCutRow, double?> value) => [name, .. Rows.Select(row => Cell.Percent(value(row), 2))];
        var costs = Enumerable.Range(0, 2).SelectMany(k => GroupCosts.Labels.Select((label, i) =>
            Line($"{Groups.Names[k]}: {label}", row => (k == 0 ? row.Costs.Small : row.Costs.Large).ToArray()[i].Value)));
        var stopped = Rows.Where(row => !row.Converged).Select(row => Diagnostic.Caution(
            DiagnosticCode.NotConverged, Text.Of($"The fit at a tail cut of {100 * row.TailCut:0.#}% did not converge.")));
        return Report.Of([.. Marks, .. stopped], new ReportTable(
            "Results by tail cut",
            ["Share of bids cut", .. Rows.Select(row => Text.Of($"{100 * row.TailCut:0.#}%"))],
            [
                .. costs, Line("median project: lowest cost", row => row.LowestCost),
                Line("median project: cost of preference, entry fixed", row => row.PreferenceCostFixed),
                Line("median project: cost of preference, entry free", row => row.PreferenceCostFree),
            ],
            "The model is estimated anew at each cut. No policy is solved where the lowest cost is near or below 0."));
    }
}
