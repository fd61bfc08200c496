using Auctions.Bidding;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>A project's outcome, from amounts that are signed already: negative in a sale.</summary>
internal sealed class CostRecoveryOutcome(
    CostRecoveryProject project, int sign,
    (double Payment, double WinnerCost, double NoAward) mean, Equilibrium? solved = null)
    : IOutcome
{
    public MeasureValues Values { get; } = new MeasureValues(
        mean.Payment, mean.WinnerCost, Entrants(project), mean.NoAward, sign * project.NoAwardCost)
        .With((CostRecoveryProject.ReserveMeasure, project.Reserve ?? double.NaN));

    public double SolverError => solved?.MaxRegret ?? 0;

    public DiagnosticList Diagnostics => solved?.Faults ?? [];

    private static double Entrants(CostRecoveryProject project) =>
        project.Lineups.Sum(lineup => (double)lineup.Auctions * lineup.Bidders.Sum())
            / project.Lineups.Sum(lineup => lineup.Auctions);
}
