namespace Auctions.Data;

/// <summary>The roles that all models share. A role's default column has the role's name, in any case or spacing.</summary>
public static class Roles
{
    /// <summary>Identifies the auction.</summary>
    public const string Auction = "auction";

    /// <summary>Identifies the firm.</summary>
    public const string Firm = "firm";

    /// <summary>The bid; empty for a potential bidder that stayed out.</summary>
    public const string Bid = "bid";

    /// <summary>The engineer's estimate.</summary>
    public const string Estimate = "estimate";

    /// <summary>The date of the auction.</summary>
    public const string Date = "date";

    /// <summary>1 for a small firm, 0 for a large one.</summary>
    public const string Small = "small";

    /// <summary>The number of firms that bid.</summary>
    public const string Bidders = "bidders";

    /// <summary>The number of potential bidders, such as plan holders.</summary>
    public const string Potential = "potential";

    /// <summary>The number of small potential bidders.</summary>
    public const string PotentialSmall = "potential-small";

    /// <summary>The number of large potential bidders.</summary>
    public const string PotentialLarge = "potential-large";

    /// <summary>All of the above.</summary>
    public static IReadOnlyList<string> All { get; } =
        [Auction, Firm, Bid, Estimate, Date, Small, Bidders, Potential, PotentialSmall, PotentialLarge];
}
