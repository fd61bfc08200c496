using Auctions.Bidding;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>An outcome that has nothing to report but its values, and the accuracy of any auction solved for them.</summary>
internal sealed record PlainOutcome(MeasureValues Values, Equilibrium? Solved = null) : IOutcome
{
    public double SolverError => Solved?.MaxRegret ?? 0;

    public DiagnosticList Diagnostics => Solved?.Faults ?? [];
}
