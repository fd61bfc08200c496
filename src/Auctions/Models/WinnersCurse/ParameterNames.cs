namespace Auctions.Models.WinnersCurse;

/// <summary>The names of the estimates. Formula terms follow a prefix.</summary>
internal static class ParameterNames
{
    public const string LogCostMean = "logCostMean", PrivateCostSd = "privateCostSd", CommonCostSd = "commonCostSd", SignalNoiseSd = "signalNoiseSd";
    public const string EntryCostLogSd = "entryCostLogSd", Entry = "entry: ", Cost = "cost: ", Bidder = "bidder: ";
}
