namespace Auctions.Models.LearningByDoing;

/// <summary>The names under which a fit reports the parameters of a <see cref="LearningByDoingMarket"/>.</summary>
internal static class ParameterNames
{
    public const string InitialPremium = "initialPremium", LearningRate = "learningRate",
        BacklogEffect = "backlogEffect", CostLogSd = "costLogSd";
    public const string Arrivals = "arrivalsPerYear", SmallExit = "exitRate: old small",
        LoneMargin = "loneBidderMargin";

    public static readonly (double, double) Positive = (0, double.PositiveInfinity), Change = (-1, double.PositiveInfinity);

    public static string SmallCost(int type) => Text.Of($"smallCost: type {type + 1}");

    public static string LargeCost(int type) => Text.Of($"largeCost: type {type + 1}");

    public static string EntrantShare(int type) => Text.Of($"entrantShare: type {type + 1}");

    public static string Exit(int wins) => $"exitRate: {Text.Count(wins, "win")}";

    public static string PlanRate(FirmKind kind) => $"planRate: {FirmStates.Name(kind)}";

    public static string EntryCost(FirmKind kind) => $"entryCost: {FirmStates.Name(kind)}";

    /// <summary>The values that a parameter can take.</summary>
    public static (double Least, double Most) Range(string name) =>
        name == LearningRate ? (MinimumDistanceCurve.SlowestRate, MinimumDistanceCurve.FastestRate)
        : name is InitialPremium or BacklogEffect or LoneMargin ? Change : Positive;

    public static OrderedDictionary<string, double> Read(LearningByDoingMarket market)
    {
        OrderedDictionary<string, double> values = new() { [InitialPremium] = market.InitialPremium, [LearningRate] = market.LearningRate };
        var types = Enumerable.Range(0, market.Types).ToList();
        bool large = market.LargeFirms.Sum() > 0;
        var kinds = FirmStates.Kinds.Where(kind => large || kind != FirmKind.OldLarge).ToList();
        types.ForEach(k => values[SmallCost(k)] = market.SmallCosts[k]);
        types.FindAll(k => market.LargeFirms[k] > 0).ForEach(k => values[LargeCost(k)] = market.LargeCosts[k]);
        if (large && market.BacklogLevels > 1)
            values[BacklogEffect] = market.BacklogEffect;
        values[CostLogSd] = market.CostLogSd;
        types.FindAll(_ => market.Types > 1).ForEach(k => values[EntrantShare(k)] = market.EntrantShares[k]);
        kinds.FindAll(kind => market.EntryCosts.Of(kind) > 0).ForEach(kind => values[EntryCost(kind)] = market.EntryCosts.Of(kind));
        values[Arrivals] = market.ArrivalsPerYear;
        for (int s = 0; s < market.ExitRates.Length; s++)
            values[Exit(s)] = market.ExitRates[s];
        values[SmallExit] = market.SmallExitRate;
        kinds.ForEach(kind => values[PlanRate(kind)] = market.PlanRates.Of(kind));
        values[LoneMargin] = market.LoneBidderMargin;
        return values;
    }

    /// <summary>The market with the named values in place of its own.</summary>
    public static LearningByDoingMarket Write(LearningByDoingMarket market, IReadOnlyDictionary<string, double> values)
    {
        double Get(string name, double otherwise) => values.GetValueOrDefault(name, otherwise);
        return market with
        {
            InitialPremium = Get(InitialPremium, market.InitialPremium),
            LearningRate = Get(LearningRate, market.LearningRate),
            SmallCosts = [.. market.SmallCosts.Select((cost, k) => Get(SmallCost(k), cost))],
            LargeCosts = [.. market.LargeCosts.Select((cost, k) => Get(LargeCost(k), cost))],
            BacklogEffect = Get(BacklogEffect, market.BacklogEffect),
            CostLogSd = Get(CostLogSd, market.CostLogSd),
            EntrantShares = [.. market.EntrantShares.Select((share, k) => Get(EntrantShare(k), share))],
            EntryCosts = ByKind.From(kind => Get(EntryCost(kind), market.EntryCosts.Of(kind))),
            ArrivalsPerYear = Get(Arrivals, market.ArrivalsPerYear),
            ExitRates = [.. market.ExitRates.Select((rate, s) => Get(Exit(s), rate))],
            SmallExitRate = Get(SmallExit, market.SmallExitRate),
            LoneBidderMargin = Get(LoneMargin, market.LoneBidderMargin),
            PlanRates = ByKind.From(kind => Get(PlanRate(kind), market.PlanRates.Of(kind))),
        };
    }
}
