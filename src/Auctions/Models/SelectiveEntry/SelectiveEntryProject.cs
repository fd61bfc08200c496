using System.Collections.Immutable;
using Auctions.Distributions;

namespace Auctions.Models.SelectiveEntry;

/// <summary>
/// One auction of Einav and Esponda's model. Each firm sees a signal of its cost and decides whether to pay its entry cost; entrants learn
/// their costs and bid without seeing who else entered; the lowest bid wins if it is not above the reserve. All amounts are in one unit, any.
/// </summary>
/// <example><code>
/// new SelectiveEntryProject { Firms = [new(0.5, 0.25), new(0.9, 0.25)], CostSd = 0.7, SignalSd = 0.3, Reserve = 0.75 }.Solve()
/// </code></example>
public sealed record SelectiveEntryProject : IProject
{
    /// <summary>The potential bidders.</summary>
    public required ImmutableArray<SelectiveFirm> Firms
    {
        get;
        init => field = value.IsDefaultOrEmpty || value.Contains(null!)
            ? throw new ArgumentException("Firms must list at least one firm, and no null.", nameof(Firms))
            : value;
    }

    /// <summary>1 / √h_c, the standard deviation of a cost before truncation.</summary>
    public required double CostSd { get; init => field = Require.Positive(value, nameof(CostSd)); }

    /// <summary>1 / √h_s, the standard deviation of a signal's error. 0 is Samuelson's model, and infinity Levin and Smith's.</summary>
    public required double SignalSd { get; init => field = Require.Between(value, 0, double.PositiveInfinity, nameof(SignalSd)); }

    /// <summary>r, the highest bid that is accepted, as it counts.</summary>
    public required double Reserve { get; init => field = Require.Finite(value, nameof(Reserve)); }

    /// <summary>The lower end of every firm's costs.</summary>
    public double LowestCost { get; init => field = Require.Finite(value, nameof(LowestCost)); }

    /// <summary>The upper end of every firm's costs.</summary>
    public double HighestCost { get; init => field = Require.Finite(value, nameof(HighestCost)); } = 1;

    /// <summary>δ, by how much an entry cost rises when <see cref="WithFirmAt"/> raises a location by 1.</summary>
    public double EntryCostSlope { get; init => field = Require.Finite(value, nameof(EntryCostSlope)); }

    /// <summary>The engineer's estimate, where there is one. It does not enter the equilibrium.</summary>
    public double? Estimate { get; init => field = value is { } amount ? Require.Positive(amount, nameof(Estimate)) : null; }

    /// <summary>
    /// What the buyer loses when nobody bids. By default it is the reserve, but at least the estimate or, without one, the
    /// mean of the firms' expected costs. A fit's projects state it, so that no policy moves it.
    /// </summary>
    public double? NoAwardCost { get; init => field = value is { } cost ? Require.Finite(cost, nameof(NoAwardCost)) : null; }

    /// <summary>ρ, the correlation of signal and cost before truncation.</summary>
    public double SignalCorrelation => 1 / double.Hypot(1, SignalSd / CostSd);

    /// <summary>
    /// The equilibrium that gradual adjustment reaches from even entry, with alike firms acting alike. The others that a search finds are
    /// listed in it, with a warning.
    /// </summary>
    /// <exception cref="SolverException">No equilibrium was found, or none to within 1e-3.</exception>
    public SelectiveEntryOutcome Solve(SelectiveEntryOptions? options = null, CancellationToken cancellation = default) =>
        ProjectSolver.Solve(this, options ?? new(), cancellation);

    IOutcome IProject.Solve(SolveContext context) =>
        ProjectSolver.OnBaseMesh(this, context.AtEstimates as SelectiveEntryOutcome, search: context.AtEstimates is null);

    /// <summary>
    /// The paper's br_i: the entry probability at which a firm at its threshold breaks even, when the others enter with the probabilities given
    /// and all bids are in equilibrium. The firm's own element is where the search starts.
    /// </summary>
    public double BestResponse(int firm, IReadOnlyList<double> entryProbabilities)
    {
        Check(firm);
        if (Require.NotNull(entryProbabilities).Count != Firms.Length)
        {
            throw new ArgumentException($"There are {entryProbabilities.Count} entry probabilities for {Text.Count(Firms.Length, "firm")}.",
                nameof(entryProbabilities));
        }

        var grouping = new FirmGrouping(this, k => (k == firm, Require.Between(entryProbabilities[k], 0, 1, nameof(entryProbabilities))));
        var (game, solver) = (grouping.Game, ThresholdSolver.Shared);
        double[] thresholds = grouping.Thresholds(k => k == firm ? Math.Clamp(entryProbabilities[k], 0.01, 0.99) : entryProbabilities[k]);
        return solver.TrySolveOnAnyMesh(game, thresholds, [.. thresholds.Select((_, k) => k != grouping.GroupOf[firm])])
            ? solver.System.EntrantsOf(grouping.GroupOf[firm]).Probability
            : throw ThresholdSearch.Failure(game);
    }

    /// <summary>The project with an entry subsidy, negative for a fee, for the firms picked; by default for all.</summary>
    public SelectiveEntryProject WithEntrySubsidy(double amount, Func<SelectiveFirm, bool>? firms = null) =>
        Changing(firms ?? (_ => true), firm => firm with { Subsidy = amount });

    /// <summary>The project with a bid preference, such as 0.05, for the firms picked.</summary>
    public SelectiveEntryProject WithPreference(double preference, Func<SelectiveFirm, bool> firms) =>
        Changing(Require.NotNull(firms), firm => firm with { Preference = preference });

    /// <summary>The project with one firm moved to another location x. Its entry cost follows, by <see cref="EntryCostSlope"/>.</summary>
    public SelectiveEntryProject WithFirmAt(int firm, double location)
    {
        var old = Firms[Check(firm)];
        double entryCost = old.EntryCost + EntryCostSlope * (location - old.Location);
        var moved = old with { Location = location, EntryCost = entryCost, Distance = null };
        return this with { Firms = Firms.SetItem(firm, moved) };
    }

    /// <summary>The project with another reserve, and the cost of no award that it has now.</summary>
    public SelectiveEntryProject WithReserve(double reserve) => this with { Reserve = reserve, NoAwardCost = CostOfNoAward() };

    /// <summary>The project without one of its firms.</summary>
    public SelectiveEntryProject WithoutFirm(int firm) => this with { Firms = Firms.RemoveAt(Check(firm)) };

    /// <summary>Levin and Smith's limit: firms know nothing of their costs when they enter.</summary>
    public SelectiveEntryProject WithNoSelection() => this with { SignalSd = double.PositiveInfinity };

    /// <summary>Samuelson's limit: firms know their costs when they enter.</summary>
    public SelectiveEntryProject WithPerfectSelection() => this with { SignalSd = 0 };

    /// <summary>Whether the two have the same firms and parameters.</summary>
    public bool Equals(SelectiveEntryProject? other) => other is not null && Firms.SequenceEqual(other.Firms) && Numbers().Equals(other.Numbers());

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Firms.Length, Numbers());

    internal int Check(int firm) => Require.Between(firm, 0, Firms.Length - 1);

    internal double CostOfNoAward() => NoAwardCost ?? Math.Max(Reserve,
        Estimate ?? Firms.Average(firm => Distribution.TruncatedNormal(firm.Location, CostSd, LowestCost, HighestCost).Mean));

    private (double, double, double, double, double, double, double?, double?) Numbers() =>
        (CostSd, SignalSd, Reserve, LowestCost, HighestCost, EntryCostSlope, NoAwardCost, Estimate);

    private SelectiveEntryProject Changing(Func<SelectiveFirm, bool> picked, Func<SelectiveFirm, SelectiveFirm> change) =>
        this with { Firms = [.. Firms.Select(firm => picked(firm) ? change(firm) : firm)] };
}
