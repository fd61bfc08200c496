using Auctions.Distributions;

namespace Auctions.Bidding;

/// <summary>Bidders who draw their private costs independently from one distribution. In a sale, read values for costs.</summary>
public sealed record BidderGroup
{
    /// <summary>Creates a group whose bidders are always present and have no preference.</summary>
    public BidderGroup(int bidders, Distribution costs) => (Bidders, Costs) = (bidders, costs);

    /// <summary>The number of potential bidders, n_k.</summary>
    public int Bidders { get; init => field = Require.AtLeast(value, 1, nameof(Bidders)); }

    /// <summary>The distribution of a bidder's cost, F_k.</summary>
    public Distribution Costs { get; init => field = Require.NotNull(value, nameof(Costs)); }

    /// <summary>The chance p_k, in (0, 1], that each bidder is present. Bidders do not see who else is.</summary>
    public double EntryProbability
    {
        get;
        init => field = value is > 0 and <= 1 ? value : throw Require.OutOfRange(nameof(EntryProbability), value, "in (0, 1]");
    } = 1;

    /// <summary>
    /// The bid preference δ_k: a bid counts as bid / (1 + δ), or as bid × (1 + δ) in a sale, and is paid in full.
    /// A negative one is a handicap.
    /// </summary>
    public double Preference { get; init => field = Require.Inside(value, -1, double.PositiveInfinity, nameof(Preference)); }

    /// <summary>What reports call the group.</summary>
    public string? Name { get; init; }
}
