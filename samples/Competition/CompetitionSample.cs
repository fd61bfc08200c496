using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.Competition;

public sealed class CompetitionSample : ModelSample<CompetitionFit>
{
    private readonly Option<double?> preference = Cli.Option<double?>("--preference", "SHARE",
        "The small firms' preference in the data, such as 0.05. Default: none. "
            + "The role preference gives it per auction.");
    private readonly Option<double?> reserve = Cli.Option<double?>("--reserve", "R",
        "The reserve in the data, as a multiple of the estimate times the project factor. Default: none.");
    private readonly Option<bool> sale = Cli.Flag("--high-bid-wins", "The auctions are sales.");
    private readonly Option<string> spreadCovariates =
        Cli.Formula("--spread-covariates", "Shifters of the spread of costs. Default: the log of the estimate.");
    private readonly Option<string> entryCovariates =
        Cli.Formula("--entry-covariates", "Shifters of entry costs, or of the number of bidders. Default: the same.");
    private readonly Option<string> classes =
        Cli.Option<string>("--classes", "COLUMN", "A column that sorts firms into classes with their own costs.");
    private readonly Option<string> entry = Feature("--entry", "Model entry from plan holders."),
        groups = Feature("--groups", "Let groups of firms differ."),
        flexible = Feature("--flexible-costs", "Free the skew and tails of log costs."),
        spreadFactor = Feature("--spread-factor", "Let projects differ in the spread of costs."),
        levelMoves = Feature("--level-moves-with-entry", "Let a project's level move with its entry."),
        selection = Feature("--selection", "Give firms a signal of their cost before entry."),
        commonValues = Feature("--common-values", "Give costs a common part, seen with noise.");
    private readonly Option<string> rivals = Cli.Choice<Rivals>("--rivals", "Whether entrants see who else bids."),
        standIn = Cli.Choice<StandIn>("--stand-in", "When an imagined rival limits bids.");
    private readonly Option<string> predict =
        Cli.Option<string>("--predict", "FILE", "Forecast coming projects: a row for each, without bids.");
    private readonly Option<string> saveCosts =
        Cli.Option<string>("--save-costs", "FILE", "Write each bid's expected cost and its interval as CSV.");
    private readonly Option<bool> estimatesOnly = Cli.Flag("--estimates-only", "Skip the counterfactuals.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();

    private enum Answer
    {
        Yes,
        No,
    }

    protected override string Description =>
        "The general model: costs, entry and equilibrium bids by maximum likelihood.";

    protected override int DefaultAuctions => 700;

    protected override IEnumerable<string> ExtraRoles => [CompetitionModel.PreferenceRole];

    protected override IEnumerable<Option> Options =>
    [
        preference, reserve, sale, spreadCovariates, entryCovariates, classes, entry, groups, flexible, spreadFactor,
        levelMoves, selection, commonValues, rivals, standIn, predict, saveCosts, estimatesOnly, maxIterations,
    ];

    protected override DataRules Rules(SampleContext context) => new() { HighBidWins = context.Get(sale) };

    protected override IMarket Market(int auctions, SampleContext context) =>
        new CompetitionMarket
        {
            Preference = Preference(context),
            Reserve = context.Get(reserve),
            HighBidWins = context.Get(sale),
        };

    protected override CompetitionModel Model(SampleContext context)
    {
        // Read now, so that a mistyped name does not wait for the fit.
        if (context.Get(predict) is { } path)
            _ = ReadTable(path, context);
        bool? Fixed(Option<string> feature) =>
            context.Choice<Answer>(feature) is { } answer ? answer == Answer.Yes : null;
        return new()
        {
            CostShifters = Covariates(context),
            SpreadShifters = context.Formula(spreadCovariates),
            EntryShifters = context.Formula(entryCovariates),
            ClassColumn = context.Get(classes),
            Preference = Preference(context),
            Reserve = context.Get(reserve),
            HighBidWins = context.Get(sale),
            Entry = Fixed(entry),
            Groups = Fixed(groups),
            FlexibleCosts = Fixed(flexible),
            SpreadFactor = Fixed(spreadFactor),
            LevelMovesWithEntry = Fixed(levelMoves),
            Selection = Fixed(selection),
            CommonValues = Fixed(commonValues),
            Rivals = context.Choice<Rivals>(rivals),
            StandIn = context.Choice<StandIn>(standIn),
            MaxIterations = context.Get(maxIterations),
        };
    }

    protected override IEnumerable<Reportable> Analyse(
        CompetitionFit fit, BidData data, JsonObject json, SampleContext context)
    {
        var (progress, cancellation) = (context.Progress, context.Cancellation);
        json["structure"] = fit.Structure.ToString();
        json["alternatives"] = Json.List(fit.Alternatives.Select(ResultJson.Of));
        if (fit.EntryCost is { } entryCost)
            json["entryCost"] = FitJson.Of(entryCost);
        if (context.Get(saveCosts) is { } costsPath)
        {
            var costs = fit.Costs(data, cancellation);
            costs.ToTable().WriteCsv(costsPath);
            yield return costs;
        }

        if (context.Get(predict) is { } path)
        {
            var forecasts = fit.Predict(ReadTable(path, context), MappedColumns(context), progress, cancellation);
            json["forecasts"] = Json.List(forecasts.Select(ResultJson.Of));
            yield return forecasts;
        }

        if (context.Get(estimatesOnly))
            yield break;
        if (fit.HasPreference)
        {
            var removal = fit.PriceRemoval(progress, cancellation);
            json["preferenceCost"] = FitJson.OfPreferenceCost(
                removal, Measure.WinningBid, CompetitionMeasure.WinningBidOverEstimate);
            yield return removal;
            yield return removal.Details(
                CompetitionMeasure.WinningBidOverEstimate, CompetitionMeasure.SmallShareOfAwards);
        }

        yield return fit.PriceUsualPolicies(progress, cancellation);
    }

    private static Option<string> Feature(string name, string description) =>
        Cli.Choice<Answer>(name, description + " Default: as the data say.");

    private double Preference(SampleContext context) =>
        context.Get(preference) ?? (IsSimulated(context) ? new CompetitionMarket().Preference : 0);
}
