namespace Auctions.Bidding;

/// <summary>How a <see cref="FirstPriceAuction"/> is solved.</summary>
public sealed record EquilibriumOptions
{
    /// <summary>
    /// The error allowed in probabilities, and in bids as a share of the spread of costs, from 1e-11 to 1e-3. It eases for the
    /// last 0.1% of costs, where those almost never win. Regret is usually far smaller; if it is above 1e-6,
    /// <see cref="Equilibrium.Diagnostics"/> says so.
    /// </summary>
    public double Tolerance { get; init => field = Require.Between(value, 1e-11, 1e-3, nameof(Tolerance)); } = 1e-9;

    /// <summary>The solution of a nearby auction to start from. It changes the time taken, and the answer only within the tolerance.</summary>
    public Equilibrium? WarmStart { get; init; }
}
