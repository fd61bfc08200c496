using Auctions.Models;
using Auctions.Models.Competition;

namespace Auctions.Tests.Models.Competition;

/// <summary>The model at a market's true parameters, and models with every choice fixed.</summary>
internal static class Known
{
    /// <summary>One project over and over, with an estimate of 1.</summary>
    public static readonly CompetitionMarket OneProject = new()
    {
        MedianEstimate = 1,
        EstimateLogSd = 0,
        CostConstant = -0.04,
        HeterogeneitySd = 0.05,
        EntryConstant = -3.3,
        EntryShockSd = 0,
        PlanHolders = (3, 3),
        SmallPlanHolders = (2, 2),
        Preference = 0.1,
        RecordsEmptyAuctions = true,
    };

    public static readonly CompetitionMarket Alike = new()
    {
        HasSmallFirms = false,
        Preference = 0,
        PlanHolders = (3, 9),
    };

    /// <summary>The market's own structure and rules, with no search.</summary>
    public static CompetitionModel Model(CompetitionMarket market) => new()
    {
        Preference = market.HasSmallFirms ? market.Preference : 0,
        Reserve = market.Reserve,
        HighBidWins = market.HighBidWins,
        Groups = market.HasSmallFirms,
        FlexibleCosts = market.CommonCostSd == 0,
        SpreadFactor = market.SpreadFactorSd > 0,
        LevelMovesWithEntry = market.EntryLoading != 0 || market.LevelPerLogBidder != 0,
        Selection = market.SignalCorrelation > 0,
        Rivals = market.Rivals,
        StandIn = market.StandIn,
        CommonValues = market.CommonCostSd > 0,
    };

    public static CompetitionStructure Structure(CompetitionModel model) => new()
    {
        Groups = model.Groups.Value,
        FlexibleCosts = model.FlexibleCosts.Value,
        SpreadFactor = model.SpreadFactor.Value,
        LevelMovesWithEntry = model.LevelMovesWithEntry.Value,
        Selection = model.Selection.Value,
        Rivals = model.Rivals.Value,
        StandIn = model.StandIn.Value,
        CommonValues = model.CommonValues.Value,
    };

    /// <summary>The project of a market like <see cref="OneProject"/>.</summary>
    public static CompetitionProject Project(CompetitionMarket market)
    {
        var model = Model(market);
        var plain = new Shifters("1", [], 0, [], []);
        var layout = new Layout(new()
        {
            Structure = Structure(model),
            Sign = market.HighBidWins ? -1 : 1,
            Preference = model.Preference,
            Reserve = market.Reserve,
            HasEstimates = true,
            HasEntry = true,
            FewestRecorded = 0,
            ClassColumn = null,
            BySize = market.HasSmallFirms,
            GroupNames = market.HasSmallFirms ? ["large", "small"] : ["all"],
            IsSmall = market.HasSmallFirms ? [false, true] : [false],
            Cost = plain,
            Spread = plain,
            Entry = plain,
            LogUnit = 0,
            LogProfit = 0,
            SlipScale = 1,
        });
        double unit = 1 + market.EntryCostLogSd;
        double Searched(string name) => name switch
        {
            Name.EntryLogSd => market.EntryCostLogSd / unit,
            Name.EntryShockSd => Math.Pow(market.EntryShockSd / unit, 2),
            Name.SpreadFactorSd => market.SpreadFactorSd * market.SpreadFactorSd - 0.05 * 0.05,
            Name.EntryConstant or Name.EntryShift or Name.EntryLoading => market.Truth[name] / unit,
            _ => market.Truth.GetValueOrDefault(name),
        };
        return new(layout, [.. layout.Parameters.Select(parameter => Searched(parameter.Name))],
        [
            new("1", 1, [], [], [],
                market.HasSmallFirms
                    ? [market.PlanHolders.Most, market.SmallPlanHolders.Most]
                    : [market.PlanHolders.Most],
                market.HasSmallFirms ? [0, 0] : [0], model.Preference),
        ]);
    }

    public static double Of(this CompetitionProject project, Measure measure) => project.Solve().Values[measure];
}
