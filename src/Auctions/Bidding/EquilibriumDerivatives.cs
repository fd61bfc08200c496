using System.Collections.Immutable;

namespace Auctions.Bidding;

/// <summary>The derivatives of an <see cref="Equilibrium"/> along some changes of its auction, per unit of each change's step.</summary>
public sealed class EquilibriumDerivatives
{
    // A mesh that follows a change worse than this is made again, at this share of its tolerance, down to the tightest.
    private const double MostError = 1e-3, Tightening = 0.01, Tightest = 1e-10;
    private readonly Equilibrium equilibrium;
    private readonly ISlopes source;
    private readonly bool isOnOwnMesh;

    internal EquilibriumDerivatives(Equilibrium equilibrium, AuctionChange[] changes)
    {
        var solved = this.equilibrium = equilibrium;
        var linear = LinearisedSlopes.Of(solved, changes);
        while (linear is { Error: not <= MostError } && solved.Tolerance > 2 * Tightest)
        {
            solved = solved.Auction.Solve(new() { Tolerance = Math.Max(Tightest, Tightening * solved.Tolerance) });
            linear = LinearisedSlopes.Of(solved, changes);
        }

        source = linear is { Error: <= MostError } ? linear : DifferencedSlopes.Of(equilibrium.Auction, changes);
        (Outcomes, isOnOwnMesh) = ([.. source.Outcomes], source == linear && ReferenceEquals(solved, equilibrium));
    }

    /// <summary>The derivatives of the outcomes, for each change.</summary>
    public ImmutableArray<OutcomeDerivative> Outcomes { get; }

    /// <summary>The bid at a cost, with its derivatives. All are NaN where <see cref="Equilibrium.Bid"/> is null.</summary>
    /// <param name="group">The bidder's group.</param>
    /// <param name="cost">Its cost in the auction that was solved.</param>
    /// <param name="slopes">Receives, for each change, the derivative of the bid of the firm that keeps this cost's rank in its group.</param>
    public double Bid(int group, double cost, Span<double> slopes)
    {
        if (slopes.Length < Outcomes.Length)
        {
            throw new ArgumentException(
                Text.Of($"There are {Outcomes.Length} changes, but room for only {slopes.Length} slopes."), nameof(slopes));
        }

        double? bid = source.Bid(group, cost, slopes);
        if (bid is null)
            slopes[..Outcomes.Length].Fill(double.NaN);
        return (isOnOwnMesh ? bid : equilibrium.Bid(group, cost)) ?? double.NaN;
    }
}
