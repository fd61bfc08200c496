using System.Collections.Immutable;
using Auctions.Bidding.Collocation;
using Auctions.Distributions;

namespace Auctions.Bidding;

/// <summary>A sealed-bid first-price auction with independent private costs, among groups of bidders that may differ in every way.</summary>
/// <example><code>
/// var equilibrium = new FirstPriceAuction(
///     new BidderGroup(2, Distribution.LogNormal(0.1, 0.15)) { Preference = 0.05 },
///     new BidderGroup(3, Distribution.LogNormal(0, 0.15))).Solve();
/// </code></example>
public sealed record FirstPriceAuction
{
    /// <summary>Creates a low-bid auction with no reserve.</summary>
    public FirstPriceAuction(params IEnumerable<BidderGroup> groups) => Groups = [.. Require.NotNull(groups)];

    /// <summary>The groups, in the order in which results list them.</summary>
    public ImmutableArray<BidderGroup> Groups
    {
        get;
        init => field = value.IsDefaultOrEmpty || value.Contains(null!)
            ? throw new ArgumentException("An auction needs at least one group of bidders, and none may be null.", nameof(Groups))
            : value;
    }

    /// <summary>The highest bid accepted, or the lowest in a sale, as bids count. A bidder who cannot profit at it does not bid.</summary>
    public double? Reserve { get; init => field = value is { } price ? Require.Finite(price, nameof(Reserve)) : null; }

    /// <summary>Whether this is a sale: the distributions are of values, and the highest bid wins.</summary>
    public bool HighBidWins { get; init; }

    /// <summary>1 in a procurement, and -1 in a sale, which is a procurement with all amounts negated.</summary>
    internal double Sign => HighBidWins ? -1 : 1;

    /// <summary>Finds the Bayes-Nash equilibrium in which nobody bids below cost.</summary>
    /// <exception cref="ArgumentException">There is no equilibrium, because a bidder may be alone and no reserve limits its bid.</exception>
    /// <exception cref="SolverException">The tolerance could not be met.</exception>
    public Equilibrium Solve(EquilibriumOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        RequireCompetition();
        double reserve = Sign * Reserve ?? double.PositiveInfinity;
        var curves = new CostCurve[Groups.Length];
        for (int k = 0; k < curves.Length; k++)
        {
            if (Groups[k].Costs is not JointlyEvaluated)
                DistributionCheck.Verify(Groups[k].Costs);
            var costs = Groups[k].Costs.Scale(1 / Unit(k));
            curves[k] = new(costs, Groups[k].Bidders, Groups[k].EntryProbability, 1e-3 * options.Tolerance * costs.Cdf(reserve));
        }

        var (path, passes) = Solver.Solve(curves, reserve, options.Tolerance, options.WarmStart?.Path, cancellation);
        return new(this, path, passes, options.Tolerance);
    }

    /// <summary>What one unit of the solver's costs and bids is in a group's own money.</summary>
    internal double Unit(int group) => HighBidWins ? -1 / (1 + Groups[group].Preference) : 1 + Groups[group].Preference;

    private void RequireCompetition()
    {
        if (Reserve is not null || Groups.Sum(group => group.EntryProbability == 1 ? (long)group.Bidders : 0) >= 2)
            return;
        throw new ArgumentException(Groups is [{ Bidders: 1 }]
            ? "A single bidder with no reserve would bid without limit. Set a reserve, or add a rival."
            : "With no reserve, a bidder that may be the only one present would bid without limit. "
                + "Set a reserve, or give two bidders an entry probability of 1.");
    }
}
