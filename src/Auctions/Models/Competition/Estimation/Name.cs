namespace Auctions.Models.Competition;

/// <summary>The parameters' names. A name that ends in a colon goes before a term or a group.</summary>
internal static class Name
{
    public const string Cost = "cost: ", CostConstant = "cost: constant";
    public const string CostSd = "costSd", Skew = "costSkew", Tails = "costTails";
    public const string Shift = "costShift: ", SdRatio = "costSdRatio: ";
    public const string CommonSd = "commonCostSd", NoiseSd = "signalNoiseSd", HeterogeneitySd = "heterogeneitySd";
    public const string Spread = "spread: ", SpreadFactorSd = "spreadFactorSd";
    public const string LevelPerSpread = "levelPerSpread", HeterogeneityPerSpread = "heterogeneityPerSpread";
    public const string Entry = "entry: ", EntryConstant = "entry: constant", EntryShift = "entryShift: small";
    public const string EntryLogSd = "entryCostLogSd", EntryShockSd = "entryShockSd";
    public const string EntryLoading = "entryLoading", EntryPerSpread = "entryPerSpread";
    public const string SignalCorrelation = "signalCorrelation";
    public const string SlipShare = "slipShare", EstimateSlipShare = "estimateSlipShare";
    public const string Bidders = "bidders: ", BiddersLogSd = "biddersLogSd";
}
