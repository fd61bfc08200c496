namespace Auctions.Models.BidPreference;

/// <summary>What a target for small firms is a share of.</summary>
public enum ShareOf
{
    /// <summary>The projects: <see cref="BidPreferenceMeasure.WinShare"/>.</summary>
    Awards,

    /// <summary>The money paid to winning firms: <see cref="BidPreferenceMeasure.DollarShare"/>.</summary>
    Dollars,
}
