namespace Auctions.Bidding;

/// <summary>The derivatives of an equilibrium along some changes, by one method or another.</summary>
internal interface ISlopes
{
    OutcomeDerivative[] Outcomes { get; }

    /// <summary>A bid in the equilibrium that the method worked on, and its slopes at a fixed rank. Null leaves them unset.</summary>
    double? Bid(int group, double cost, Span<double> slopes);
}
