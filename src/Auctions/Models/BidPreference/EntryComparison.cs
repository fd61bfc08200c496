using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>The entry probabilities of one class of projects.</summary>
/// <param name="Name">The class.</param>
/// <param name="Projects">How many of its projects were solved.</param>
/// <param name="Estimation">In the estimator, from the profits that the fitted bids imply.</param>
/// <param name="Solved">In the equilibrium solved from the recovered costs.</param>
public sealed record EntryComparisonRow(string Name, int Projects, SmallAndLarge<double> Estimation, SmallAndLarge<double> Solved);

/// <summary>Entry in the estimator and in the solved equilibrium, under the preference in force.</summary>
/// <param name="Rows">One row for each class of project size.</param>
public sealed record EntryComparison(ImmutableArray<EntryComparisonRow> Rows) : Reportable
{
    /// <inheritdoc />
    public override Report ToReport() => new ReportTable(
        "Entry probabilities in estimation and in the solved equilibrium",
        ["Class", "Projects solved", "Small, estimation", "Small, solved", "Large, estimation", "Large, solved"],
        Rows.Select(row => new Cell[] { row.Name, row.Projects, row.Estimation.Small, row.Solved.Small, row.Estimation.Large, row.Solved.Large }),
        "Policies are compared with the solved baseline, so the gap between the columns is not counted as a policy's effect.").ToReport();
}
