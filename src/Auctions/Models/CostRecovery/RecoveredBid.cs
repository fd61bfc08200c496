namespace Auctions.Models.CostRecovery;

/// <summary>One bid and the cost that it implies, in the data's money.</summary>
/// <param name="Auction">The auction's id.</param>
/// <param name="RowNumber">The number of the bid's row in the source.</param>
/// <param name="Group">The bidder's group; empty where there are no groups.</param>
/// <param name="Bid">The bid.</param>
/// <param name="Cost">Its cost, or its value where the high bid wins.</param>
public readonly record struct RecoveredBid(string Auction, int RowNumber, string Group, double Bid, double Cost)
{
    /// <summary>
    /// (bid - cost) / bid, or (value - bid) / bid where the high bid wins. It is 1 where the cost is held at 0.
    /// </summary>
    public double Markup => Math.Abs(Bid - Cost) / Bid;
}
