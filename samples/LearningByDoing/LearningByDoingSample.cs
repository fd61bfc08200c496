using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Models.LearningByDoing;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.LearningByDoing;

public sealed class LearningByDoingSample : ModelSample<LearningByDoingFit>
{
    private static readonly LearningByDoingModel Defaults = new();

    private readonly Option<double> discount =
        Cli.Option("--discount-factor", "X", Defaults.DiscountFactor, "The discount factor for a year.");
    private readonly Option<int?> types =
        Cli.Option<int?>("--types", "K", "The number of types. Default: chosen by Schwarz's criterion.");
    private readonly Option<int> maxTypes =
        Cli.Option("--max-types", "X", Defaults.MaxTypes, "The most types that the criterion may choose.");
    private readonly Option<double?> tailCut =
        Cli.Option<double?>("--tail-cut", null,
            "The share of winning bids that keep the markup at the cut. Default: 10% or more.");
    private readonly Option<bool?> projectEffects =
        Cli.Option<bool?>("--project-effects", null,
            "Whether to take out unobserved project effects. Default: if they are large.");
    private readonly Option<int> replicates =
        Cli.Option("--replicates", "X", Defaults.Bootstrap.Replicates, "The number of bootstrap replicates.");
    private readonly Option<int?> maxIterations = Cli.MaxIterations();
    private readonly Option<double> absence =
        Cli.Option("--absence-years", "X", Defaults.Rules.AbsenceYears, "A firm not seen for this long is new.");
    private readonly Option<double> receipts =
        Cli.Option("--large-receipts", "X", Defaults.Rules.LargeReceipts,
            "A firm is large if it won more than this in three years.");
    private readonly Option<int> cap =
        Cli.Option("--experience-cap", "X", Defaults.Rules.ExperienceCap, "The wins at which a new firm becomes old.");
    private readonly Option<double> duration =
        Cli.Option("--default-duration", "X", Defaults.Rules.DefaultDuration,
            "A job's length in days, where the data give none.");
    private readonly Option<double[]> preferences =
        Cli.Option<double[]>("--compare-preference", "X", [0.025, 0.05, 0.1],
            "A bid preference for new firms to price. Repeatable.");
    private readonly Option<bool> estimatesOnly = Cli.Flag("--estimates-only", "Skip the bid preferences.");

    protected override string Description =>
        "Do new firms get cheaper by winning, or do the cheap ones survive? (Jeziorski, Krasnokutskaya and Tiererova)";

    protected override int DefaultAuctions => 5000;

    protected override IEnumerable<string> ExtraRoles => [PanelRules.DurationRole, PanelRules.WonRole];

    protected override IEnumerable<Option> Options =>
    [
        discount, types, maxTypes, tailCut, projectEffects, replicates, maxIterations, absence, receipts, cap, duration,
        preferences, estimatesOnly,
    ];

    // Few auctions need a smaller market, so that they still span six years.
    protected override IMarket Market(int auctions, SampleContext context) =>
        new LearningByDoingMarket { DiscountFactor = Model(context).DiscountFactor }.WithScale(
            Math.Clamp(auctions / 2000.0, 0.25, 1));

    protected override LearningByDoingModel Model(SampleContext context) => new()
    {
        DiscountFactor = context.Get(discount),
        CostShifters = Covariates(context),
        Types = context.Get(types),
        MaxTypes = context.Get(maxTypes),
        WinningBidTailCut = context.Get(tailCut),
        RemoveProjectEffects = context.Get(projectEffects),
        Bootstrap = new() { Replicates = context.Get(replicates), Seed = Seed(context) },
        MaxIterations = context.Get(maxIterations),
        Rules = new()
        {
            AbsenceYears = context.Get(absence),
            LargeReceipts = context.Get(receipts),
            ExperienceCap = context.Get(cap),
            DefaultDuration = context.Get(duration)
        },
    };

    protected override IEnumerable<Reportable> Analyse(LearningByDoingFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["types"] = fit.WithTypes.Types;
        json["withoutTypes"] = Costs(fit.WithoutTypes);
        json["withTypes"] = Costs(fit.WithTypes);
        json["withinFirmFall"] = fit.WithinFirmFall is { } fall ? FitJson.Of(fall) : null;
        var panel = FirmPanel.Build(data, fit.Model.Rules, context.Cancellation);
        yield return panel;
        yield return panel.AuctionsBySize();
        yield return panel.Regressions(fit.Model.CostShifters);
        yield return fit.WithoutTypes.BidParameters.ToTable("Bids and entry without types, in standard deviations of log bids");
        if (context.Get(estimatesOnly))
            yield break;

        var table = fit.PricePreferences(context.Get(preferences)!,
            progress: context.Progress, cancellation: context.Cancellation);
        json["counterfactuals"] = Json.List(table.Policies.Select(row => new JsonObject
        {
            ["preference"] = Solved(row).Market.Preference,
            ["change"] = new JsonObject(MarketOutcome.Measures.Select(named =>
                KeyValuePair.Create<string, JsonNode?>(named.Key, FitJson.Of(named.Key, row[named.Value].Difference)))),
        }));
        yield return fit.Observed.Beside(Solved(table.Baseline).Outcome);
        yield return table;
    }

    private static MarketEquilibrium Solved(PolicyRow row) => (MarketEquilibrium)row.Outcome!;

    private static JsonObject Costs(ExperienceCosts costs) => new()
    {
        ["initialPremium"] = FitJson.Of(costs.InitialPremium),
        ["learningRate"] = FitJson.Of(costs.LearningRate),
        ["noLearningPValue"] = costs.NoLearningPValue,
        ["myopicInitialPremium"] = costs.MyopicInitialPremium is { } myopic ? FitJson.Of(myopic) : null,
        ["curvesByType"] = Json.List(costs.CurvesByType.Select(curve => new JsonObject
        {
            ["type"] = curve.Type,
            ["initialPremium"] = FitJson.Of(curve.InitialPremium),
            ["learningRate"] = FitJson.Of(curve.LearningRate),
            ["noLearningPValue"] = curve.NoLearningPValue,
        })),
        ["costs"] = Json.List(costs.States.Select(state => new JsonObject
        {
            ["state"] = state.State,
            ["type"] = state.Type,
            ["bids"] = state.Bids,
            ["share"] = state.Share.Value,
            ["cost"] = FitJson.Of(state.Cost),
            ["myopicCost"] = FitJson.Of(state.MyopicCost),
            ["value"] = state.Value,
        })),
    };
}
