using System.Collections.Immutable;

namespace Auctions.Bidding;

/// <summary>The derivatives of an <see cref="Equilibrium"/> along some changes of its auction, per unit of each change's step.</summary>
public sealed class EquilibriumDerivatives
{
    private const double Tolerance = 1e-10;
    private readonly Equilibrium equilibrium, tight;
    private readonly (Equilibrium Moved, double Step)[] solved;

    internal EquilibriumDerivatives(Equilibrium equilibrium, (FirstPriceAuction Moved, double Step)[] changes)
    {
        this.equilibrium = equilibrium;
        var first = equilibrium.Auction.Solve(new() { Tolerance = Tolerance });
        tight = equilibrium.Auction.Solve(new() { Tolerance = Tolerance, WarmStart = first });
        solved = [.. changes.Select(change => (change.Moved.Solve(new() { Tolerance = Tolerance, WarmStart = first }), change.Step))];
        Outcomes = [.. solved.Select(change => new OutcomeDerivative(tight.Outcome, change.Moved.Outcome, change.Step))];
    }

    /// <summary>The derivatives of the outcomes, for each change.</summary>
    public ImmutableArray<OutcomeDerivative> Outcomes { get; }

    /// <summary>The bid at a cost, with its derivatives. All are NaN where <see cref="Equilibrium.Bid"/> is null.</summary>
    /// <param name="group">The bidder's group.</param>
    /// <param name="cost">Its cost in the auction that was solved.</param>
    /// <param name="slopes">Receives, for each change, the derivative of the bid of the firm that keeps this cost's rank in its group.</param>
    public double Bid(int group, double cost, Span<double> slopes)
    {
        double bid = equilibrium.Bid(group, cost) ?? double.NaN, from = tight.Bid(group, cost) ?? double.NaN;
        var (below, above, _) = equilibrium.Auction.Groups[group].Costs.At(cost);
        for (int j = 0; j < solved.Length; j++)
        {
            var costs = solved[j].Moved.Auction.Groups[group].Costs;
            double moved = below < above ? costs.Quantile(below) : costs.UpperQuantile(above);
            slopes[j] = ((solved[j].Moved.Bid(group, moved) ?? double.NaN) - from) / solved[j].Step;
        }

        return bid;
    }
}
