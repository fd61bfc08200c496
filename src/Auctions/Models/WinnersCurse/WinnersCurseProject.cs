using Auctions.Bidding;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// One project in De Silva and Rosa's model, in the user's money. Each of N potential bidders learns its own lognormal entry cost and decides
/// whether to enter. Entrants learn their number and a signal of their cost, and bid as if the government were one more rival like them.
/// </summary>
/// <example><c>fit.MedianProject().WithEntrySubsidy(-5_000).Solve().ProcurementCost</c></example>
public sealed record WinnersCurseProject : IProject
{
    internal const double NoEntryMultiple = 1.25;

    /// <summary>Costs and signals. Its log mean is the paper's μ + z'γ.</summary>
    public required SignalModel Signals { get; init => field = Require.NotNull(value, nameof(Signals)); }

    /// <summary>N, the number of potential bidders.</summary>
    public required int PotentialBidders { get; init => field = Require.Between(value, 1, SignalModel.MostBidders - 1, nameof(PotentialBidders)); }

    /// <summary>The mean of the log of an entry cost: the paper's w'α + z'γ.</summary>
    public required double EntryCostLogMean { get; init => field = Require.Between(value, -300, 300, nameof(EntryCostLogMean)); }

    /// <summary>σd, the standard deviation of the log of an entry cost; above 0 and below 30.</summary>
    public required double EntryCostLogSd { get; init => field = Require.Inside(value, 0, 30, nameof(EntryCostLogSd)); }

    /// <summary>The engineer's estimate, where there is one.</summary>
    public double? Estimate { get; init => field = value is { } amount ? Require.Positive(amount, nameof(Estimate)) : null; }

    /// <summary>
    /// What the project costs the government, and society, if nobody enters. By default it is 1.25 times the estimate, as in the paper, or
    /// without an estimate the mean bid of a lone entrant. The data say nothing about it, and large entry taxes depend on it.
    /// </summary>
    public double? NoAwardCost { get; init => field = value is { } amount ? Require.NonNegative(amount, nameof(NoAwardCost)) : null; }

    /// <summary>
    /// Whether the government's own draw takes the job when it undercuts every entrant, as bidders expect. By default it does not: the lowest
    /// entrant always wins, as in the paper's counterfactuals and in files of awarded contracts.
    /// </summary>
    public bool GovernmentMayWin { get; init; }

    /// <summary>The sum paid to each entrant; negative for a tax.</summary>
    public double EntrySubsidy { get; init => field = Require.Finite(value, nameof(EntrySubsidy)); }

    /// <summary>The chance that a potential bidder enters, where it is held fixed; null for free entry.</summary>
    public double? FixedEntryProbability { get; init => field = value is { } p ? Require.Between(p, 0, 1, nameof(FixedEntryProbability)) : null; }

    /// <summary>The number of rights to bid that are sold by auction beforehand; null for free entry.</summary>
    public int? EntryRights { get; init => field = value is { } count ? Require.AtLeast(count, 1, nameof(EntryRights)) : null; }

    /// <summary>The project with a sum paid to each entrant; negative for a tax.</summary>
    public WinnersCurseProject WithEntrySubsidy(double amount) => this with { EntrySubsidy = amount };

    /// <summary>
    /// The project with σe, the bidders' uncertainty about their costs, multiplied by <paramref name="factor"/>. At 0 there is no winner's curse.
    /// </summary>
    public WinnersCurseProject WithCostUncertainty(double factor) =>
        this with { Signals = Signals with { SignalNoiseSd = Require.NonNegative(factor) * Signals.SignalNoiseSd } };

    /// <summary>The project with entry held where it is in equilibrium now, so that later changes move only the bids.</summary>
    public WinnersCurseProject WithFixedEntry() => this with { FixedEntryProbability = Solve().EntryProbability };

    /// <summary>
    /// The project with <paramref name="rights"/> rights to bid, fewer than there are potential bidders, sold in a uniform-price auction. The
    /// firms with the lowest entry costs get them, and pay the highest losing offer, which may be negative.
    /// </summary>
    public WinnersCurseProject WithEntryRights(int rights) => this with { EntryRights = Require.Between(rights, 1, PotentialBidders - 1) };

    /// <summary>The project with the entry subsidy or tax that minimises the expected procurement cost.</summary>
    public WinnersCurseProject WithBestEntrySubsidy() => WithEntrySubsidy(new ProjectSolver(this).BestSubsidy());

    /// <summary>The bidding equilibrium among <paramref name="entrants"/> firms and the government.</summary>
    public SymmetricEquilibrium Bidding(int entrants) => Signals.Solve(Require.Between(entrants, 1, PotentialBidders) + 1);

    /// <summary>Solves for entry and bids. The outcomes are expectations by quadrature, with no simulation.</summary>
    public WinnersCurseOutcome Solve() => new ProjectSolver(this).Solve();

    IOutcome IProject.Solve(SolveContext context) => Solve();
}
