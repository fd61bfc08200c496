using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.IncompleteContracts;

// The comparisons of release 0.1.0, which restate the engine's tables.
public sealed partial record IncompleteContractsFit
{
    /// <summary>Both tables of <see cref="PriceBargainingPower"/>, in the form of release 0.1.0.</summary>
    /// <exception cref="InvalidOperationException">The data do not identify bargaining power.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ContractCounterfactual CompareBargainingPower(double power, CancellationToken cancellation = default) =>
        Restate(Text.Of($"Bargaining power {Require.Between(power, 0, 1)}"), power, cancellation);

    /// <summary>The same at a power of 0, under which each worthwhile change is made at cost.</summary>
    /// <exception cref="InvalidOperationException">The data do not identify bargaining power.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ContractCounterfactual CompareCompleteContract(CancellationToken cancellation = default) =>
        Restate("Complete contract", 0, cancellation);

    private static ContractChanges Differences(PolicyTable table)
    {
        var row = table.Policies[0];
        return new(
            row[ContractOutcome.SpecificationMeasure].Difference, row[Measure.Payment].Difference with { Name = "price" },
            row[ContractOutcome.HoldUpMeasure].Difference, row[ContractOutcome.ProcurerSurplusMeasure].Difference);
    }

    private ContractCounterfactual Restate(string policy, double power, CancellationToken cancellation)
    {
        var observed = PriceBargainingPower([power], chosenAnew: false, cancellation);
        var same = Differences(observed);
        same = same with
        {
            Specification = same.Specification with { Interval = IntervalKind.Fixed },
            ProcurerSurplus = same.ProcurerSurplus with { Interval = IntervalKind.Fixed },
        };
        ContractCounterfactual Result(ContractChanges? anew, DiagnosticList diagnostics) =>
            new(policy, same, anew, diagnostics.Messages) { Diagnostics = diagnostics };
        ContractCounterfactual Unsolved(string why) => Result(null,
        [
            Diagnostic.Caution(
                DiagnosticCode.NotComputed, $"{policy}: the procurer's new choice of specification is not reported. {why}"),
            .. observed.Diagnostics,
        ]);
        if (!Converged)
            return Unsolved("The fit has NOT CONVERGED, so the changes at the observed specifications are not to be trusted either.");
        if (!Model.UseProcurerCondition)
            return Unsolved("It rests on the procurer's first-order condition, which this fit does not use.");
        try
        {
            var table = PriceBargainingPower([power], chosenAnew: true, cancellation);
            return Result(Differences(table), table.Diagnostics);
        }
        catch (SolverException error)
        {
            return Unsolved(error.Message);
        }
    }
}
