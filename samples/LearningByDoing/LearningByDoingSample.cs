using System.CommandLine;
using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models.LearningByDoing;
using Auctions.Reporting;
using Auctions.Samples.Common;

namespace Auctions.Samples.LearningByDoing;

public sealed class LearningByDoingSample : ModelSample<LearningByDoingFit>
{
    private static readonly LearningByDoingModel Defaults = new();

    private readonly Option<double> discount = Number("--discount-factor", "The discount factor for a year.", Defaults.DiscountFactor);

    private readonly Option<int?> types = new("--types")
    {
        Description = "The number of types. Default: chosen by Schwarz's criterion.",
        HelpName = "K",
    };

    private readonly Option<int> maxTypes = Number("--max-types", "The most types that the criterion may choose.", Defaults.MaxTypes);

    private readonly Option<double?> tailCut = new("--tail-cut")
    {
        Description = "The share of winning bids that keep the markup at the cut. Default: 10% or more.",
    };

    private readonly Option<bool?> projectEffects = new("--project-effects")
    {
        Description = "Whether to take out unobserved project effects. Default: if they are large.",
    };

    private readonly Option<int> replicates = Number("--replicates", "The number of bootstrap replicates.", Defaults.Bootstrap.Replicates);
    private readonly Option<double> absence = Number("--absence-years", "A firm not seen for this long is new.", Defaults.Rules.AbsenceYears);
    private readonly Option<double> receipts =
        Number("--large-receipts", "A firm is large if it won more than this in three years.", Defaults.Rules.LargeReceipts);
    private readonly Option<int> cap = Number("--experience-cap", "The wins at which a new firm becomes old.", Defaults.Rules.ExperienceCap);
    private readonly Option<double> duration =
        Number("--default-duration", "A job's length in days, where the data give none.", Defaults.Rules.DefaultDuration);
    private readonly Option<double[]> preferences =
        Number<double[]>("--compare-preference", "A bid preference for new firms to price. Repeatable.", [0.025, 0.05, 0.1]);
    private readonly Option<bool> estimatesOnly = new("--estimates-only") { Description = "Skip the bid preferences." };

    protected override string Description =>
        "Do new firms get cheaper by winning, or do the cheap ones survive? (Jeziorski, Krasnokutskaya and Tiererova)";

    protected override int DefaultAuctions => 5000;

    protected override IEnumerable<string> ExtraRoles => [PanelRules.DurationRole, PanelRules.WonRole];

    protected override void AddOptions(RootCommand command)
    {
        base.AddOptions(command);
        foreach (var option in new Option[] { discount, types, maxTypes, tailCut, projectEffects,
            replicates, absence, receipts, cap, duration, preferences, estimatesOnly })
        {
            command.Add(option);
        }
    }

    protected override (BidData Data, IReadOnlyDictionary<string, double> Truth) Simulate(int auctions, long seed, SampleContext context)
    {
        // Few auctions need a smaller market, so that they still span six years.
        var market = new LearningByDoingMarket { DiscountFactor = Estimator(context).DiscountFactor }.WithScale(Math.Clamp(auctions / 2000.0, 0.25, 1));
        return (market.Simulate(auctions, seed, context.Progress, context.Cancellation), market.Truth);
    }

    protected override LearningByDoingFit Estimate(BidData data, SampleContext context) =>
        Estimator(context).Estimate(data, context.Progress, context.Cancellation);

    protected override IEnumerable<Reportable> Analyse(LearningByDoingFit fit, BidData data, JsonObject json, SampleContext context)
    {
        json["types"] = fit.WithTypes.Types;
        json["withoutTypes"] = Costs(fit.WithoutTypes);
        json["withTypes"] = Costs(fit.WithTypes);
        var panel = FirmPanel.Build(data, fit.Model.Rules, context.Cancellation);
        yield return panel;
        yield return panel.Regressions(fit.Model.CostShifters);
        yield return fit.WithoutTypes.BidParameters.ToTable("Bids and entry without types, in standard deviations of log bids");
        if (context.Get(estimatesOnly))
            yield break;

        var policy = fit.ComparePreferences(context.Get(preferences)!, progress: context.Progress, cancellation: context.Cancellation);
        json["counterfactuals"] = Json.List(policy.Policies.Select(effect => new JsonObject
        {
            ["preference"] = effect.Preference,
            ["change"] = new JsonObject(effect.Changes.Select(change => KeyValuePair.Create(change.Name, (JsonNode?)FitJson.Of(change)))),
        }));
        yield return policy;
    }

    private static Option<T> Number<T>(string name, string description, T value) =>
        new(name) { Description = description, HelpName = "X", DefaultValueFactory = _ => value };

    private static JsonObject Costs(ExperienceCosts costs) => new()
    {
        ["initialPremium"] = FitJson.Of(costs.InitialPremium),
        ["learningRate"] = FitJson.Of(costs.LearningRate),
        ["noLearningPValue"] = costs.NoLearningPValue,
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

    private LearningByDoingModel Estimator(SampleContext context) => new()
    {
        DiscountFactor = context.Get(discount),
        CostShifters = Covariates(context),
        Types = context.Get(types),
        MaxTypes = context.Get(maxTypes),
        WinningBidTailCut = context.Get(tailCut),
        RemoveProjectEffects = context.Get(projectEffects),
        Bootstrap = new() { Replicates = context.Get(replicates), Seed = Seed(context) },
        Rules = new()
        {
            AbsenceYears = context.Get(absence),
            LargeReceipts = context.Get(receipts),
            ExperienceCap = context.Get(cap),
            DefaultDuration = context.Get(duration)
        },
    };
}
