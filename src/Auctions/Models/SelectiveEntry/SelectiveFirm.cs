namespace Auctions.Models.SelectiveEntry;

/// <summary>A potential bidder of a <see cref="SelectiveEntryProject"/>.</summary>
public sealed record SelectiveFirm
{
    /// <summary>Creates a firm with no subsidy and no preference.</summary>
    public SelectiveFirm(double location, double entryCost) => (Location, EntryCost) = (location, entryCost);

    /// <summary>x, the mean of its cost before truncation. It rises with distance.</summary>
    public double Location { get; init => field = Require.Finite(value, nameof(Location)); }

    /// <summary>e, what it pays to learn its cost and bid. At or below its subsidy, the firm always enters.</summary>
    public double EntryCost { get; init => field = Require.Finite(value, nameof(EntryCost)); }

    /// <summary>What the buyer pays it for entering; negative for a fee.</summary>
    public double Subsidy { get; init => field = Require.Finite(value, nameof(Subsidy)); }

    /// <summary>Its bid counts as bid / (1 + preference), against rivals and the reserve, and is paid in full.</summary>
    public double Preference { get; init => field = Require.Between(value, -0.5, 1, nameof(Preference)); }

    /// <summary>Its distance from the site, where that is known. It serves only to pick firms for a policy.</summary>
    public double? Distance { get; init => field = value is { } distance ? Require.Finite(distance, nameof(Distance)) : null; }
}
