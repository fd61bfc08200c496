using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Reporting;

namespace Auctions.Samples.Common;

/// <summary>A sample that estimates a model, on a file or on a simulated market, and then prices policies.</summary>
public abstract class ModelSample<TFit> : SampleProgram
    where TFit : ModelFit
{
    private readonly Argument<string[]> file = new("FILE")
    {
        Description = "A file of bids, several of one layout, or their folder. Without one, a market is simulated.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string[]> map =
        Cli.Option<string[]>("--map", "role=Column", "Name a role's column; A+B sums counts or joins a key. Repeatable.");
    private readonly Option<string> covariates =
        Cli.Formula("--covariates", "Project-cost shifters. Default: the log of the estimate.");
    private readonly Option<int?> auctions = Cli.Option<int?>("--auctions", "N", "The size of the simulated market.");
    private readonly Option<long> seed = Cli.Option("--seed", "S", 1L, "The seed of the simulated market and of any draws.");
    private readonly Option<string> saveData = Cli.Option<string>("--save-data", "FILE", "Write the simulated market as CSV.");
    private readonly ReadingOptions reading = new();

    /// <summary>The size of the simulated market when <c>--auctions</c> is not given.</summary>
    protected abstract int DefaultAuctions { get; }

    /// <summary>The roles that the model adds to those of <see cref="Roles"/>. <c>--map</c> refuses any other, as a likely misspelling.</summary>
    protected virtual IEnumerable<string> ExtraRoles => [];

    /// <summary>The options that the model adds.</summary>
    protected virtual IEnumerable<Option> Options => [];

    /// <summary>The market to simulate, of so many auctions, when there is no file.</summary>
    protected abstract IMarket Market(int auctions, SampleContext context);

    /// <summary>The estimator that the options describe.</summary>
    protected abstract IModel<TFit> Model(SampleContext context);

    /// <summary>
    /// What is printed after the fit: descriptive tables, counterfactuals and plots. Keys that the model adds go into <paramref name="json"/>.
    /// </summary>
    protected abstract IEnumerable<Reportable> Analyse(TFit fit, BidData data, JsonObject json, SampleContext context);

    /// <summary>The formula of <c>--covariates</c>, or null for the model's default.</summary>
    protected Formula? Covariates(SampleContext context) => context.Formula(covariates);

    /// <summary>The value of <c>--seed</c>.</summary>
    protected long Seed(SampleContext context) => context.Get(seed);

    /// <summary>Whether the market is simulated.</summary>
    protected bool IsSimulated(SampleContext context) => context.Arguments.GetValue(file) is null or [];

    /// <summary>The roles that <c>--map</c> names.</summary>
    protected Columns MappedColumns(SampleContext context) => Columns.Parse(context.Get(map) ?? []);

    /// <summary>Another file than the bids', with numbers, dates and text spelt as the options say.</summary>
    protected Table ReadTable(string path, SampleContext context) => reading.ReadOther(path, context);

    /// <summary>How the rows of a file become auctions, unless options say otherwise.</summary>
    protected virtual DataRules Rules(SampleContext context) => new();

    /// <summary>Adds the options that all models share, and then <see cref="Options"/>.</summary>
    protected sealed override void AddOptions(RootCommand command)
    {
        file.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..]) is { } option)
                result.AddError($"There is no option {option}.");
        });
        command.Add(file);
        foreach (var option in new Option[] { map, covariates, auctions, seed, saveData }.Concat(reading.All).Concat(Options))
            command.Add(option);
    }

    /// <inheritdoc />
    protected sealed override SampleResult Execute(SampleContext context)
    {
        var (data, truth) = IsSimulated(context)
            ? Simulated(context)
            : (Read(context.Arguments.GetValue(file)!, context), null);
        long start = Stopwatch.GetTimestamp();
        var fit = Model(context).Estimate(data, context.Progress, context.Cancellation);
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

    private BidData Read(string[] paths, SampleContext context)
    {
        Refuse(context, "describes a simulated market, and cannot go with a FILE", auctions, saveData);
        var columns = MappedColumns(context);
        string[] known = [.. Roles.All, .. ExtraRoles];
        var allowed = known.Aggregate(new Columns(), (all, role) => all.With(role, role));
        if (columns.Mapped.Keys.FirstOrDefault(role => allowed[role] is null) is { } unknown)
            throw new BidDataException($"--map: there is no role \"{unknown}\". The roles are: {string.Join(", ", known)}.");
        return reading.Read(paths, columns, Rules(context), context);
    }

    private (BidData Data, IReadOnlyDictionary<string, double>? Truth) Simulated(SampleContext context)
    {
        Refuse(context, "needs a FILE", [map, .. reading.All]);
        int count = context.Get(auctions) ?? DefaultAuctions;
        var market = Market(count, context);
        var data = market.Simulate(count, Seed(context), context.Progress, context.Cancellation);
        if (context.Get(saveData) is { } path)
            data.Source.WriteCsv(path);
        return (data, market.Truth);
    }

    private static void Refuse(SampleContext context, string reason, params Option[] options)
    {
        if (options.FirstOrDefault(context.Has) is { } option)
            throw new BidDataException($"{option.Name} {reason}.");
    }
}
