using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The changes per contract that a policy brings, in money.</summary>
/// <param name="Specification">In the specification announced.</param>
/// <param name="Price">In the winning bid.</param>
/// <param name="HoldUp">In the expected hold-up.</param>
/// <param name="ProcurerSurplus">In the procurer's expected surplus, whose level is not identified.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record ContractChanges(Estimate Specification, Estimate Price, Estimate HoldUp, Estimate ProcurerSurplus);

/// <summary>What another bargaining power would change.</summary>
/// <param name="Policy">Its name.</param>
/// <param name="SameSpecifications">
/// Averaged over the observed contracts. Bidders compete the hold-up away, so the price moves against it and the procurer's surplus stays.
/// </param>
/// <param name="NewEquilibrium">For the median project, once the procurer has chosen its specifications anew; null where that cannot be solved.</param>
/// <param name="Warnings">Why it could not, and then what the reader must know of the fit.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record ContractCounterfactual(
    string Policy, ContractChanges SameSpecifications, ContractChanges? NewEquilibrium, ImmutableArray<string> Warnings) : Reportable
{
    internal DiagnosticList Diagnostics { get; init; } = [];

    /// <summary>Several policies as one table.</summary>
    public static Report Compare(params IEnumerable<ContractCounterfactual> policies)
    {
        ContractCounterfactual[] all = [.. Require.NotNull(policies)];

        // None of these policies has a price ceiling, so every project is awarded.
        static Cell[][] Row(string policy, string kind, ContractChanges? c) => c is null ? [] :
            [[policy, kind, .. new[] { c.Specification, c.Price, c.HoldUp, c.ProcurerSurplus }.SelectMany(e =>
                new Cell[] { e.Value, e.Interval == IntervalKind.Fixed ? Cell.Empty : e.StandardError }), Cell.Percent(0, 2)]];
        var table = new ReportTable(
            "Changes per contract",
            ["Policy", "Specifications", "Size", "Size s.e.", "Price", "Price s.e.",
                "Hold-up", "Hold-up s.e.", "Procurer's surplus", "Surplus s.e.",
                Measure.NoAward.Label],
            all.SelectMany(p => (Cell[][])[.. Row(p.Policy, "as observed", p.SameSpecifications), .. Row(p.Policy, "chosen anew", p.NewEquilibrium)]),
            "As observed, bids pass the whole hold-up back to the procurer. Chosen anew is for the median kind of job, over the observed range of sizes.");
        return Report.Of([.. all.SelectMany(policy => policy.Diagnostics.WithMessages(policy.Warnings)).Distinct()], table);
    }

    /// <inheritdoc />
    public override Report ToReport() => Compare(this);
}
