using System.Diagnostics;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Reporting;

namespace Auctions.Samples.Common;

/// <summary>A sample that estimates a model, on a file or on a simulated market, and then prices policies.</summary>
public abstract class ModelSample<TFit> : DataSample
    where TFit : ModelFit
{
    /// <summary>The estimator that the options describe.</summary>
    protected abstract IModel<TFit> Model(SampleContext context);

    /// <summary>
    /// What is printed after the fit: descriptive tables, counterfactuals and plots. Keys that the model adds go into <paramref name="json"/>.
    /// </summary>
    protected abstract IEnumerable<Reportable> Analyse(TFit fit, BidData data, JsonObject json, SampleContext context);

    /// <inheritdoc />
    protected sealed override SampleResult Execute(SampleContext context)
    {
        var model = Model(context);
        var (data, truth) = Load(context);
        long start = Stopwatch.GetTimestamp();
        var fit = model.Estimate(data, context.Progress, context.Cancellation);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        context.Output?.Begin(fit);

        // A policy that cannot be solved, or a file that cannot be used, must not cost the user the estimates.
        string? refusal = null;
        var added = new JsonObject();
        var fitReport = fit.ToReport(truth);
        List<Reportable> parts = [data.Report, fitReport];
        bool solved = true;
        try
        {
            foreach (var part in Analyse(fit, data, added, context))
                parts.Add(part);
        }
        catch (Exception error)
            when (error is SolverException or BidDataException or IOException or UnauthorizedAccessException)
        {
            var code = error is SolverException ? DiagnosticCode.SolverFailed : DiagnosticCode.NotComputed;
            parts.Add(Report.Of([Diagnostic.Caution(code, $"The analysis stopped early: {error.Message}")]));
            (solved, refusal) = (false, error is SolverException ? null : error.Message);
        }

        if (!fit.Converged)
        {
            parts.Insert(0, Report.Of([Diagnostic.Unreliable(DiagnosticCode.NotConverged,
                $"NOT CONVERGED: {fit.StopReason.TrimEnd('.')}. Every number here comes from the best point found.")]));
        }

        var report = Report.Combine(fitReport.Title, parts);
        var json = FitJson.Of(fit, truth, seconds, report);
        Json.Append(json, added);
        if (parts.OfType<PolicyTable>().Any())
            json["policies"] = Json.List(parts.OfType<PolicyTable>().Select(table => table.ToJsonObject()));
        return new(report, json, fit.Converged && solved, fit) { Refusal = refusal };
    }
}
