using System.Text.Json.Nodes;
using Auctions.Estimation;
using Auctions.Models.BidPreference;
using Auctions.Samples.Common;

namespace Auctions.Samples.BidPreference;

/// <summary>The model's results as JSON. A list of two is [small, large].</summary>
internal static class ResultJson
{
    public static JsonObject Of(PreferenceOutcome outcome) => new()
    {
        ["entryProbabilities"] = Pair(outcome.Measures.EntryProbabilities),
        ["expectedProfits"] = Pair(outcome.ExpectedProfits),
        ["expectedPaymentGivenEntry"] = outcome.Measures.PaymentGivenEntry,
        ["governmentCost"] = outcome.Measures.ProcurementCost,
        ["winProbabilities"] = Pair(outcome.Measures.WinShares),
        ["entryEquilibria"] = outcome.Entry.All.Length,
        ["entryResidual"] = outcome.Entry.Selected.Residual,
        ["maxRegret"] = outcome.MaxRegret,
        ["warnings"] = Json.List(outcome.Warnings.Select(warning => (JsonNode)warning)),
    };

    public static JsonObject Of(GroupCosts costs) => new()
    {
        ["meanCost"] = FitJson.Of(costs.MeanCost),
        ["costSd"] = FitJson.Of(costs.CostSd),
        ["markup"] = FitJson.Of(costs.Markup),
        ["winningMarkup"] = FitJson.Of(costs.WinningMarkup),
        ["meanEntryCost"] = FitJson.Of(costs.MeanEntryCost),
        ["entryCostPaid"] = FitJson.Of(costs.EntryCostPaid),
    };

    public static JsonObject Of(PreferenceCost cost) => new()
    {
        ["scope"] = cost.Scope,
        ["entryFixed"] = FitJson.Of(cost.EntryFixed),
        ["entryFree"] = FitJson.Of(cost.EntryFree),
        ["entryFixedShare"] = FitJson.Of(cost.EntryFixedShare),
        ["entryFreeShare"] = FitJson.Of(cost.EntryFreeShare),
    };

    public static JsonObject Of(PolicyComparison comparison) => new()
    {
        ["name"] = comparison.Title,
        ["scope"] = comparison.Scope,
        ["inForce"] = Of(comparison.Baseline),
        ["policies"] = Json.List(comparison.Policies.Select(effect => new JsonObject
        {
            ["name"] = effect.Policy.ToString(),
            ["entryFixed"] = Of(effect.EntryFixed),
            ["entryFree"] = Of(effect.EntryFree),
        })),
    };

    private static JsonObject Of(PolicyResponse response) => new()
    {
        ["relativeCost"] = FitJson.Of(response.RelativeCost),
        ["level"] = Of(response.Level),
    };

    private static JsonObject Of(PreferenceMeasures<Estimate> measures) => new()
    {
        ["governmentCost"] = FitJson.Of(measures.ProcurementCost),
        ["entryProbabilities"] = Pair(measures.EntryProbabilities),
        ["winShares"] = Pair(measures.WinShares),
        ["netProfits"] = Pair(measures.NetProfits),
        ["socialCost"] = FitJson.Of(measures.SocialCost),
        ["inefficientShare"] = FitJson.Of(measures.InefficientShare),
    };

    private static JsonArray Pair(SmallAndLarge<double> pair) => Json.List([pair.Small, pair.Large]);

    private static JsonArray Pair(SmallAndLarge<Estimate> pair) => [FitJson.Of(pair.Small), FitJson.Of(pair.Large)];
}
