using Auctions.Data;

namespace Auctions.Models.CostRecovery;

/// <summary>What the two estimators do alike with covariates.</summary>
internal static class Shifters
{
    public const string Prefix = "cost: ", SalePrefix = "value: ";

    public static string Name(string term) => Prefix + term;

    /// <summary>Each auction's estimate, NaN where it lacks one. If none has one, its fitted scale.</summary>
    public static double[] Scales(BidData data, Func<int, double> fitted) =>
        data.Auctions.Any(auction => auction.Estimate is not null)
            ? [.. data.Auctions.Select(auction => auction.Estimate ?? double.NaN)]
            : [.. data.Auctions.Select((_, a) => fitted(a))];
}
