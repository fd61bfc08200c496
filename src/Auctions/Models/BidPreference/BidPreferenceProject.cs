using Auctions.Entry;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// One project with known distributions of costs and entry costs. Firms see u and their own entry costs, and enter; entrants then learn
/// their costs and who entered, and bid. A lone entrant bids against the government, drawn as one more large firm, unless there is a reserve.
/// </summary>
public sealed record BidPreferenceProject : IProject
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
    /// What a project with no award costs at u = 1. By default it is the price that a lone large entrant would bring
    /// against the government, or the reserve if that is higher. So a low reserve cannot make an unbuilt project cheap.
    /// </summary>
    public double? NoAwardCost
    {
        get;
        init => field = value is { } cost ? Require.NonNegative(cost, nameof(NoAwardCost)) : null;
    }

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

    /// <summary>The reserve in the default cost of no award, where a policy has changed the real one; 0 for none.</summary>
    internal double? ChargedReserve { get; private init; }

    /// <summary>The project at whose equilibrium entry is held; null for free entry.</summary>
    internal BidPreferenceProject? EntryAsIn { get; init; }

    /// <summary>
    /// The project with each firm's chance of entry, at each u, held where it is now, so that later changes move only
    /// bids.
    /// </summary>
    public BidPreferenceProject WithFixedEntry() => this with { EntryAsIn = EntryAsIn ?? this };

    /// <summary>The project with another reserve at u = 1, or none, and with the cost of no award as it is now.</summary>
    public BidPreferenceProject WithReserve(double? reserve) =>
        this with { Reserve = reserve, ChargedReserve = ChargedReserve ?? Reserve ?? 0 };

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

    IOutcome IProject.Solve(SolveContext context) => ProjectSolver.Solve(this, context);

    /// <summary>Each group's equilibrium entry and profit at u = 1, as the other group's entry runs from 0 to 1 (section 2 of the appendix).</summary>
    public ParticipationSchedules Schedules(int points = 21, CancellationToken cancellation = default) =>
        ParticipationSchedules.Of(new ProjectSolver(this, cancellation).Game(Policy, 1), Require.Between(points, 2, 10_000), Selection);

    /// <summary>
    /// Procurement cost at evenly spaced discounts, with entry free and with the bidders held at each of the six
    /// likeliest numbers of small and large firms (Figure A-1 of the appendix). A negative discount is for large firms.
    /// </summary>
    public Plot CostByBidders(
        double from = -0.25, double to = 0.25, int points = 21, CancellationToken cancellation = default) =>
        DiscountProfiles.Of(this, [.. PolicyAnalysis.Grid(from, to, points).Select(PreferencePolicy.Discount)],
            cancellation);

    /// <summary>Comparisons of other policies with the one in force. The distributions are taken as known, so there are no intervals.</summary>
    public PolicyAnalysis Policies() => new(this);
}
