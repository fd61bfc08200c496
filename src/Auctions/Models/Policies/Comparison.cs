using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>The arithmetic of one comparison: from projects' outcomes to effects, and what must be said of them.</summary>
/// <param name="names">The rows: the project as it is, then the policies.</param>
internal sealed class Comparison(string[] names)
{
    // A chance or a count below this is rounding, and no base for a relative change.
    private const double Negligible = 1e-9;

    // A smaller rise in the chance of no award does not account for a saving.
    private const double NotableRise = 0.01;

    private const int NamesListed = 4;

    private readonly Lock gate = new();
    private readonly List<(Diagnostic Diagnostic, int Row)> found = [];
    private ImmutableArray<Measure> measures;
    private IOutcome[]? onlyProject;
    private int projects;

    public bool IsMoney(int position) => measures[position % measures.Length].Unit == MeasureUnit.Money;

    /// <summary>Takes one project's outcomes, from any thread, and returns their amounts end to end.</summary>
    public double[] Record(IOutcome[] outcomes, bool atEstimates)
    {
        var values = Array.ConvertAll(outcomes, outcome => outcome.Values);
        if (atEstimates)
        {
            // The chance of no award is judged on the mean, not project by project.
            var said = outcomes.SelectMany((outcome, row) =>
                outcome.Diagnostics.Where(item => item.Code != DiagnosticCode.NoAward).Select(item => (item, row))).ToList();
            lock (gate)
            {
                (measures, onlyProject) = ++projects == 1 ? (values[0].Measures, outcomes) : (measures, null);
                found.AddRange(said);
            }
        }

        return values.All(one => one.Measures.SequenceEqual(measures))
            ? [.. values.SelectMany(one => one.Amounts)]
            : throw new InvalidOperationException("Every outcome of a comparison must offer the same measures, in one order.");
    }

    public (ImmutableArray<PolicyRow> Rows, List<Diagnostic> Diagnostics) Summarise(
        ProjectMean mean, Uncertainty uncertainty, CancellationToken cancellation)
    {
        var means = Split(mean.AtEstimates);
        bool[] hasBase = [.. measures.Select(m => Math.Abs(means[0][m]) > (m.Unit == MeasureUnit.Money ? 0 : Negligible))];

        // For each row and measure: the level, the difference, and that over the size of the baseline.
        double[] Effects(double[] amounts)
        {
            double[][] levels = [.. Split(amounts).Select(values => measures.Select(measure => values[measure]).ToArray())];
            return [.. levels.SelectMany(level => level.SelectMany((after, m) => new[]
            {
                after, after - levels[0][m], hasBase[m] ? (after - levels[0][m]) / Math.Abs(levels[0][m]) : double.NaN,
            }))];
        }

        List<Diagnostic> diagnostics = [.. mean.Diagnostics];
        var estimates = uncertainty.Of(Effects(mean.AtEstimates), x => Effects(mean.At(x)), diagnostics, cancellation);
        ImmutableArray<PolicyRow> rows = [.. estimates.Chunk(3 * measures.Length).Select((row, i) =>
            new PolicyRow(names[i],
                [.. row.Chunk(3).Select((three, m) => Effect(three, measures[m], estimates[3 * m]))], onlyProject?[i]))];
        if (!uncertainty.IsKnown && rows.Any(row => double.IsNaN(row[Measure.ProcurementCost].Level.StandardError)))
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.NotComputed, "The policies lack intervals: they depend on a "
                + "parameter that has no standard error, or could not be solved near the estimates."));
        }

        found.AddRange(means.SelectMany((values, row) => AboutNoAward(values, means[0], row).Select(item => (item, row))));

        // Sorted, since the projects were solved in any order.
        diagnostics.AddRange(found.GroupBy(entry => entry.Diagnostic, entry => entry.Row)
            .OrderBy(same => same.Key.Message, StringComparer.Ordinal).Select(same => ForRows(same.Key, [.. same])));
        return (rows, diagnostics);
    }

    private static PolicyMeasure Effect(Estimate[] three, Measure measure, Estimate baseline)
    {
        Estimate Named(int part, double atZero) =>
            (measure.KeepsSign ? three[part].AwayFrom(atZero) : three[part]) with { Name = measure.Name };
        var level = Named(0, 0);
        if (measure.Unit == MeasureUnit.Probability && level.Value is >= 0 and <= 1)
            level = level.Within(0, 1);

        // A difference is limited by the baseline only where that is much better known than the level.
        var difference = three[0].StandardError > 3 * baseline.StandardError
            ? Named(1, -baseline.Value)
            : three[1] with { Name = measure.Name };
        return new(measure, level, difference, Named(2, baseline.Value < 0 ? 1 : -1));
    }

    private static IEnumerable<Diagnostic> AboutNoAward(MeasureValues policy, MeasureValues baseline, int row)
    {
        foreach (var diagnostic in policy.NoAwardDiagnostics(isPolicy: row > 0))
            yield return diagnostic;
        double Change(Measure measure) => policy[measure] - baseline[measure];
        bool unbuiltIsCheap = baseline[Measure.Payment] > 0 && policy[Measure.NoAwardCost] < baseline[Measure.WinningBid];
        if (unbuiltIsCheap && Change(Measure.NoAward) > NotableRise && Change(Measure.ProcurementCost) < 0)
        {
            yield return Diagnostic.Caution(DiagnosticCode.NoAward,
                "A saving comes partly from building less: no award is taken to cost less than the winning bid (NoAwardCost).");
        }
    }

    private MeasureValues[] Split(double[] amounts) =>
        [.. amounts.Chunk(measures.Length).Select(row => new MeasureValues(measures, [.. row]))];

    // What holds of the baseline bears on every change from it, and so names no row.
    private Diagnostic ForRows(Diagnostic diagnostic, int[] rows)
    {
        string[] concerned = [.. rows.Order().Select(row => names[row]).Distinct()];
        string list = string.Join("; ", concerned.Take(NamesListed))
            + (concerned.Length > NamesListed ? Text.Of($"; and {concerned.Length - NamesListed} more") : "");
        int most = rows.CountBy(row => row).Max(count => count.Value);
        bool ofProjects = projects > 1 && diagnostic.Code != DiagnosticCode.NoAward;
        return diagnostic with
        {
            Message = $"{diagnostic.Message} This concerns: {list}"
                + (ofProjects ? Text.Of($", in up to {most} of {projects} projects.") : "."),
            Subjects = rows.Contains(0) && diagnostic.Severity == Severity.Unreliable ? [] : [.. concerned],
        };
    }
}
