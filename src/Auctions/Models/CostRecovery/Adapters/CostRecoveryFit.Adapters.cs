using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

// The comparison of release 0.1.0, which restates the engine's table.
public sealed partial record CostRecoveryFit
{
    /// <summary><see cref="PriceReserves"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ReserveCurve Reserves(
        double? noAwardCost = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        var table = PriceReserves(noAwardCost, progress, cancellation);
        var best = table.Policies[0];
        Estimate Total(PolicyRow row, string name) => InUsersSign(row[Measure.ProcurementCost].Level) with { Name = name };
        ReservePoint Point(PolicyRow row) => new(
            row[CostRecoveryProject.ReserveMeasure].Level.Value, Model.Sign * row[Measure.Payment].Level.Value,
            row[Measure.NoAward].Level.Value, Total(row, "total"));

        // Every warning of a curve calls for caution. That the lowest reserves seldom award is what its points show.
        bool Warns(Diagnostic item) =>
            item.Severity > Severity.Note && (item.Code != DiagnosticCode.NoAward || item.Subjects.Contains(best.Name));
        return new()
        {
            NoAwardCost = Stated(noAwardCost),
            WithoutReserve = Total(table.Baseline, "expectedPayment"),
            Points = [.. table.Policies[1..].Select(Point)],
            BestReserve = best[CostRecoveryProject.ReserveMeasure].Level,
            Gain = best[Measure.ProcurementCost].Difference.Negated() with { Name = "reserveGain" },
            Diagnostics = [.. table.Diagnostics.Where(Warns)],
        };
    }
}
