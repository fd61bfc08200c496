using System.Text.Json.Nodes;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Samples.Common;
using static Auctions.Models.BidPreference.BidPreferenceMeasure;

namespace Auctions.Samples.BidPreference;

/// <summary>The model's results as JSON. A list of two is [small, large].</summary>
internal static class ResultJson
{
    public static Measure[] Main =>
        [Measure.ProcurementCost, Measure.SocialCost, EntryRate.Small, EntryRate.Large, WinShare.Small, InefficientShare];

    public static JsonObject Of(PreferenceOutcome outcome) => new()
    {
        ["entryProbabilities"] = Pair(outcome.Measures.EntryProbabilities),
        ["expectedProfits"] = Pair(outcome.ExpectedProfits),
        ["expectedPaymentGivenEntry"] = outcome.Measures.PaymentGivenEntry,
        ["governmentCost"] = outcome.Measures.ProcurementCost,
        ["winProbabilities"] = Pair(outcome.Measures.WinShares),
        ["entryEquilibria"] = outcome.Entry.All.Length,
        ["entryResidual"] = outcome.Entry.Selected.Residual,
        ["maxRegret"] = outcome.SolverError,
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

    public static JsonObject Of(PolicyTable table) => new()
    {
        ["name"] = table.Title,
        ["scope"] = table.Scope,
        ["inForce"] = Levels(table.Baseline),
        ["policies"] = Json.List(table.Policies.Chunk(2).Select(rows =>
            new JsonObject { ["name"] = rows[1].Name, ["entryFixed"] = Of(rows[0]), ["entryFree"] = Of(rows[1]) })),
    };

    private static JsonObject Of(PolicyRow row) => new()
    {
        ["relativeCost"] = FitJson.Of("Relative change in the government's cost", row[Measure.ProcurementCost].RelativeChange),
        ["level"] = Levels(row),
    };

    private static JsonObject Levels(PolicyRow row)
    {
        JsonObject Level(Measure measure) => FitJson.Of(measure.Label, row[measure].Level);
        JsonArray Both(SmallAndLarge<Measure> pair) => [Level(pair.Small), Level(pair.Large)];
        return new()
        {
            ["governmentCost"] = FitJson.Of("Government's cost", row[Measure.ProcurementCost].Level),
            ["entryProbabilities"] = Both(EntryRate),
            ["winShares"] = Both(WinShare),
            ["dollarShares"] = Both(DollarShare),
            ["netProfits"] = Both(NetProfit),
            ["socialCost"] = Level(Measure.SocialCost),
            ["inefficientShare"] = Level(InefficientShare),
        };
    }

    private static JsonArray Pair(SmallAndLarge<double> pair) => Json.List([pair.Small, pair.Large]);
}
