using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>Entry into one project, with one number of potential bidders and one level of cost uncertainty.</summary>
/// <param name="PotentialBidders">N.</param>
/// <param name="Uncertainty">The factor by which σe is multiplied.</param>
/// <param name="Profit">An entrant's expected profit, before its entry cost.</param>
/// <param name="ProfitChange">Its relative change from the estimated σe, at the same N.</param>
/// <param name="EntryProbability">The chance that a potential bidder enters.</param>
/// <param name="EntryChange">Its relative change from the estimated σe, at the same N.</param>
public sealed record EntryIncentive(
    int PotentialBidders, double Uncertainty, Estimate Profit, Estimate ProfitChange, Estimate EntryProbability,
    Estimate EntryChange);

/// <summary>The paper's Table 7, from <see cref="WinnersCurseFit.EntryByPotentialBidders"/>.</summary>
/// <param name="Rows">For the estimated σe, then none, then twice as much: each number of potential bidders.</param>
/// <param name="Diagnostics">Those of the fit.</param>
public sealed record EntryIncentives(ImmutableArray<EntryIncentive> Rows, DiagnosticList Diagnostics) : Reportable
{
    /// <inheritdoc />
    public override Report ToReport()
    {
        static Cell[] Cells(EntryIncentive row)
        {
            IEnumerable<Cell> Change(Estimate change) => new[] { change.Value, change.Lower, change.Upper }
                .Select(share => Cell.Percent(row.Uncertainty == 1 ? null : share, 2));
            return
            [
                row.Uncertainty switch { 1 => "As it is", 0 => "None", var factor => Text.Of($"{factor:G2} x") },
                row.PotentialBidders, row.Profit.Value, .. Change(row.ProfitChange),
                Cell.Fixed(row.EntryProbability.Value, 3), .. Change(row.EntryChange),
            ];
        }

        string[] change = ["Change", "95% from", "to"];
        DiagnosticList marks = [.. Diagnostics.Where(item => item.Severity == Severity.Unreliable)];
        return Report.Of(Diagnostics, new ReportTable(
            "Entry by the number of potential bidders",
            ["Uncertainty", "Potential bidders", "Profit per entrant", .. change, "Entry probability", .. change],
            Rows.Select(Cells), "Changes are from the estimated uncertainty, with as many potential bidders.")
            .WithCaveats(Rows.Select(_ => marks)));
    }
}
