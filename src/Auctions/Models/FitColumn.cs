using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>What <see cref="SideBySideTable"/> shows of one result, whatever its type.</summary>
internal sealed record FitColumn(
    string Heading, Reportable Fit, Estimates Estimates, DiagnosticList Diagnostics, bool Converged)
{
    /// <summary>The mark of an unreliable number or column.</summary>
    public const string Mark = "†";

    // Student's critical value is this many times the normal one at about 12 degrees of freedom.
    private const double FarFromNormal = 1.1;

    /// <summary>Whether none of its numbers is to be used.</summary>
    public bool IsUnreliable =>
        !Converged || Diagnostics.Any(item => item is { Severity: Severity.Unreliable, Subjects.IsEmpty: true });

    /// <summary>
    /// Hansen's test, where there is something to test. It is found by its name, so that any model's fit may offer one.
    /// </summary>
    public ChiSquaredTest? JTest =>
        Fit.GetType().GetProperty(nameof(GmmFit.JTest))?.GetValue(Fit) is ChiSquaredTest { DegreesOfFreedom: > 0 } test
            ? test
            : null;

    public static FitColumn Of(string heading, Reportable fit) => Require.NotNull(fit) switch
    {
        ModelFit model => new(heading, fit, model.Estimates, model.Diagnostics, model.Converged),
        EstimatorFit estimator => new(heading, fit, estimator.Estimates, estimator.Diagnostics, estimator.Converged),
        BootstrapResult bootstrap => new(heading, fit, bootstrap.Estimates, bootstrap.Diagnostics, true),
        Estimates estimates => new(heading, fit, estimates, [], true),
        _ => throw new ArgumentException(
            $"The column \"{heading}\" is a {fit.GetType().Name}, but must be a model's fit, an estimator's fit, "
                + "a bootstrap's result or Estimates.", nameof(fit)),
    };

    /// <summary>Whether a diagnostic names the estimate as unreliable.</summary>
    public bool IsMarked(Estimate estimate) => Naming(estimate).Any(item => item.Severity == Severity.Unreliable);

    /// <summary>Whether the value plus and minus two standard errors would mislead.</summary>
    public bool NeedsInterval(Estimate estimate) => estimate.Interval != IntervalKind.Fixed
        && (HasOwnInterval(estimate) || IsIrregular(estimate) || IsMarked(estimate)
            || estimate.CriticalValue > FarFromNormal * Estimate.Critical);

    /// <summary>Whether it has no better interval than one from a standard error that is not to be trusted.</summary>
    public bool IsRough(Estimate estimate) => estimate.Interval != IntervalKind.Fixed
        && IsIrregular(estimate) && !HasOwnInterval(estimate) && !double.IsNaN(estimate.Lower + estimate.Upper);

    /// <summary>The estimate, its standard error if that can be trusted, and its interval if needed.</summary>
    public (Cell Value, Cell Error, Cell Interval) Cells(Estimate? estimate)
    {
        if (estimate is null)
            return default;

        // What stands under the number is marked too, since CSV and JSON give a number without its format.
        string mark = IsMarked(estimate) ? Mark : "";
        Cell value = IsMarked(estimate) ? Cell.Marked(estimate.Value, mark) : estimate.Value;
        if (estimate.Interval == IntervalKind.Fixed)
            return (value, $"(fixed){mark}", Cell.Empty);
        if (!NeedsInterval(estimate))
            return (value, Cell.InBrackets(estimate.StandardError), Cell.Empty);
        if (double.IsNaN(estimate.Lower) && double.IsNaN(estimate.Upper))
            return (value, (IsOnBound(estimate) ? "(on bound)" : "n/a") + mark, Cell.Empty);
        var error = IsIrregular(estimate) || IsMarked(estimate) ? Cell.Empty : Cell.InBrackets(estimate.StandardError);
        return (value, error, $"[{(Cell)estimate.Lower}, {(Cell)estimate.Upper}]{mark}");
    }

    private static bool HasOwnInterval(Estimate estimate) =>
        estimate.Interval is IntervalKind.Profile or IntervalKind.Bootstrap;

    private IEnumerable<Diagnostic> Naming(Estimate estimate) =>
        Diagnostics.Where(item => item.Subjects.Contains(estimate.Name));

    private bool IsOnBound(Estimate estimate) =>
        estimate.Value <= estimate.Minimum || estimate.Value >= estimate.Maximum
        || Naming(estimate).Any(item => item.Code == DiagnosticCode.OnBound);

    private bool IsIrregular(Estimate estimate) => IsOnBound(estimate)
        || Naming(estimate).Any(item => item.Code is DiagnosticCode.WeakIdentification or DiagnosticCode.NotIdentified);
}
