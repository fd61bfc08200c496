using Auctions.Entry;

namespace Auctions.Models.BidPreference;

/// <summary>
/// One project with known distributions of costs and entry costs. Firms see u and their own entry costs, and enter; entrants then learn
/// their costs and who entered, and bid. A lone entrant bids against the government, drawn as one more large firm, unless there is a reserve.
/// </summary>
public sealed record BidPreferenceProject
{
    /// <summary>The small plan holders.</summary>
    public required FirmGroup Small { get; init => field = Require.NotNull(value, nameof(Small)); }

    /// <summary>The large plan holders.</summary>
    public required FirmGroup Large { get; init => field = Require.NotNull(value, nameof(Large)); }

    /// <summary>The policy in force.</summary>
    public PreferencePolicy Policy { get; init => field = Require.NotNull(value, nameof(Policy)); } = new();

    /// <summary>σ_u. Costs are multiplied by u, where ln u is normal with mean 0; entry costs are not. Results are averages over u.</summary>
    public double HeterogeneitySd { get; init => field = Require.Between(value, 0, 3, nameof(HeterogeneitySd)); }

    /// <summary>The engineer's estimate, of which subsidies may be shares. Without one, the large firms' mean cost stands in.</summary>
    public double? Estimate { get; init => field = value is { } amount ? Require.Positive(amount, nameof(Estimate)) : null; }

    /// <summary>The highest bid accepted at u = 1, as bids count; it moves in proportion to u. With a reserve the government never bids.</summary>
    public double? Reserve { get; init => field = value is { } price ? Require.Positive(price, nameof(Reserve)) : null; }

    /// <summary>
    /// The rule that chooses among several entry equilibria.
    /// The start of <see cref="EntrySelection.NearestToStart"/> is entry under <see cref="Policy"/>.
    /// </summary>
    public EntrySelection Selection { get; init; }

    /// <summary>The accuracy of each auction's equilibrium; see <see cref="Bidding.EquilibriumOptions.Tolerance"/>.</summary>
    public double Tolerance { get; init => field = Require.Between(value, 1e-11, 1e-3, nameof(Tolerance)); } = 1e-6;

    /// <summary>The number of Gauss-Hermite nodes for u.</summary>
    public int Nodes { get; init => field = Require.Between(value, 1, 100, nameof(Nodes)); } = 11;

    internal SmallAndLarge<FirmGroup> Firms => new(Small, Large);

    /// <summary>The project with this discount for small firms, or for large firms if it is negative, and its other policies unchanged.</summary>
    public BidPreferenceProject WithPreference(double preference)
    {
        var given = PreferencePolicy.Discount(preference);
        return this with { Policy = Policy with { SmallFirmDiscount = given.SmallFirmDiscount, LargeFirmDiscount = given.LargeFirmDiscount } };
    }

    /// <summary>The project with these sums paid to each entrant; a negative one is a tax.</summary>
    public BidPreferenceProject WithEntrySubsidies(double small, double large) =>
        this with { Policy = Policy with { SmallSubsidy = small, LargeSubsidy = large, SubsidiesAreShares = false } };

    /// <summary>The project closed to large firms.</summary>
    public BidPreferenceProject WithSetAside() => this with { Policy = Policy with { SetAside = true } };

    /// <summary>Solves the auction for every configuration of entrants, and then entry at each u.</summary>
    /// <exception cref="SolverException">An auction or the entry game could not be solved.</exception>
    public PreferenceOutcome Solve(CancellationToken cancellation = default) => new ProjectSolver(this, cancellation).Solve();

    /// <summary>Each group's equilibrium entry and profit at u = 1, as the other group's entry runs from 0 to 1 (section 2 of the appendix).</summary>
    public ParticipationSchedules Schedules(int points = 21, CancellationToken cancellation = default) =>
        ParticipationSchedules.Of(new ProjectSolver(this, cancellation).Game(Policy, 1), Require.Between(points, 2, 10_000), Selection);

    /// <summary>Comparisons of other policies with the one in force. The distributions are taken as known, so there are no intervals.</summary>
    public PolicyAnalysis Policies() => new(this);
}
