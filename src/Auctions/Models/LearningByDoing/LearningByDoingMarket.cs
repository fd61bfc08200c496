using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Auctions.Data;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// A procurement market in which new firms arrive, learn by winning and leave. Money is in units of the engineer's estimate, and rates are
/// per year. The defaults give a market of two types, with 5,000 auctions in 15 years.
/// </summary>
/// <example><code>
/// var market = new LearningByDoingMarket { InitialPremium = 0.2 };
/// double change = market.WithPreference(0.05).Solve().Outcome.MeanPayment - market.Solve().Outcome.MeanPayment;
/// </code></example>
public sealed record LearningByDoingMarket : IMarket, IProject
{
    /// <summary>The value now of a payment in a year. It is raised to the time between auctions; 0 makes every firm myopic.</summary>
    public double DiscountFactor { get; init; } = 0.9;

    /// <summary>The number of auctions a year. Each is one period.</summary>
    public double AuctionsPerYear { get; init; } = 1000.0 / 3;

    /// <summary>a1: a new firm with s wins has 1 + a1 exp(-a2 s) times the costs of an old small firm of its type.</summary>
    public double InitialPremium { get; init; } = 0.12;

    /// <summary>a2: the rate at which that premium falls with each win.</summary>
    public double LearningRate { get; init; } = 0.5;

    /// <summary>The mean cost of an old small firm of each type.</summary>
    public ImmutableArray<double> SmallCosts { get; init; } = [0.86, 0.94];

    /// <summary>The mean cost of a large firm of each type that has no backlog.</summary>
    public ImmutableArray<double> LargeCosts { get; init; } = [0.83, 0.91];

    /// <summary>The share by which each level of backlog raises a large firm's costs.</summary>
    public double BacklogEffect { get; init; } = 0.03;

    /// <summary>The number of levels of backlog. A job won at the top level does not add to it.</summary>
    public int BacklogLevels { get; init; } = 3;

    /// <summary>The wins that it takes, on average, to raise a large firm's backlog by one level.</summary>
    public double JobsPerLevel { get; init; } = 1;

    /// <summary>The mean length of a job in days. Lengths are exponential, and not known when bids are made.</summary>
    public double JobDays { get; init; } = 60;

    /// <summary>How often an old small firm holds plans while it has a job, relative to when it has none. The paper has 0.</summary>
    public double BusyAvailability { get; init; }

    /// <summary>The standard deviation of the log of a firm's cost, which is lognormal and independent across firms and auctions.</summary>
    public double CostLogSd { get; init; } = 0.1;

    /// <summary>
    /// The standard deviation of the log of a factor in all costs of a project, which firms see and the data do not. The paper has 0.
    /// </summary>
    public double HeterogeneitySd { get; init; }

    /// <summary>The number of new firms that arrive in a year. It does not respond to policy.</summary>
    public double ArrivalsPerYear { get; init; } = 70;

    /// <summary>The share of each type among arrivals.</summary>
    public ImmutableArray<double> EntrantShares { get; init; } = [0.3, 0.7];

    /// <summary>The number of large firms of each type. They never leave.</summary>
    public ImmutableArray<double> LargeFirms { get; init; } = [10, 10];

    /// <summary>
    /// A new firm's rate of exit with 0, 1, ... wins. It becomes an old small firm when its wins reach the length of this list.
    /// </summary>
    public ImmutableArray<double> ExitRates { get; init; } = [0.55, 0.45, 0.38, 0.32, 0.26];

    /// <summary>An old small firm's rate of exit.</summary>
    public double SmallExitRate { get; init; } = 0.18;

    /// <summary>The number of auctions a year for which one firm holds plans.</summary>
    public ByKind PlanRates { get; init; } = new(8, 8, 30);

    /// <summary>The mean of the exponential cost of preparing a bid. With 0, every plan holder bids.</summary>
    public ByKind EntryCosts { get; init; } = new(0.004, 0.007, 0.01);

    /// <summary>δ: a new firm's bid counts as bid / (1 + δ), and is paid in full.</summary>
    public double Preference { get; init; }

    /// <summary>What a project that draws no bid costs the buyer. It is an assumption: bids do not reveal it.</summary>
    [Stored(Since = 2)]
    public double NoAwardCost { get; init => field = Require.NonNegative(value, nameof(NoAwardCost)); } = 1.25;

    /// <summary>
    /// What a lone bidder is paid beyond its cost less the value of a win. With no reserve, theory does not say.
    /// </summary>
    [Stored(Since = 2)]
    public double LoneBidderMargin { get; init; }

    /// <summary>The parameters that a fit estimates, under the fit's names.</summary>
    [JsonIgnore]
    public IReadOnlyDictionary<string, double> Truth => ParameterNames.Read(this);

    /// <summary>An equilibrium already found, which a comparison uses if it is that of this very market.</summary>
    internal MarketEquilibrium? Solved { get; init; }

    internal int Types => SmallCosts.Length;

    internal FirmStates States => new(ExitRates.Length, BacklogLevels);

    /// <summary>The same market with a bid preference for new firms.</summary>
    public LearningByDoingMarket WithPreference(double preference) => this with { Preference = Require.Between(preference, -0.5, 1) };

    /// <summary>
    /// The market with <paramref name="factor"/> times the auctions and the firms, so that each firm and each auction stays much the same.
    /// </summary>
    public LearningByDoingMarket WithScale(double factor) => this with
    {
        AuctionsPerYear = AuctionsPerYear * Require.Positive(factor),
        ArrivalsPerYear = ArrivalsPerYear * factor,
        LargeFirms = [.. LargeFirms.Select(firms => Math.Ceiling(firms * factor))],
    };

    /// <summary>Finds the stationary Markov equilibrium in which each firm tracks its own state.</summary>
    /// <param name="bidderSets">
    /// The number of sampled sets of bidders on which first-price bids are solved, 240 by default. More lowers
    /// <see cref="MarketEquilibrium.SamplingError"/>.
    /// </param>
    /// <param name="progress">Told of each pass over those sets.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="SolverException">No equilibrium was reached.</exception>
    public MarketEquilibrium Solve(int? bidderSets = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        int least = 4 * Checked().Types * States.Count;
        int sets = Require.Count(bidderSets ?? Math.Max(240, least), least, 1_000_000, nameof(bidderSets));
        return MarketSolver.Solve(this, sets, progress, cancellation);
    }

    /// <summary>
    /// Solves the market and simulates it. To simulate it several times, solve it once and call <see cref="MarketEquilibrium.Simulate"/>.
    /// </summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        Simulation.Checked(auctions);
        return Solve(progress: progress, cancellation: cancellation).Simulate(auctions, seed, progress, cancellation);
    }

    IOutcome IProject.Solve(SolveContext context)
    {
        var market = this with { Solved = null };

        // A replicate solves values, entry and the population again, but keeps the estimate's first-price corrections.
        if (context.AtEstimates is MarketEquilibrium near && (near.Market.Types, near.Market.States) == (Types, States))
        {
            var solution =
                new ObliviousEquilibrium(market.Solvable(), near.Solution.Corrections, near.Solution, context.Cancellation);
            return new MarketEquilibrium(solution, near.Residual, near.SamplingError, []);
        }

        return Solved?.Market == market ? Solved : market.Solve(cancellation: context.Cancellation);
    }

    /// <summary><see cref="Checked"/>, for estimated parameters: one out of range is no fault of the caller.</summary>
    internal LearningByDoingMarket Solvable()
    {
        try
        {
            return Checked();
        }
        catch (ArgumentException error)
        {
            throw new SolverException($"The estimates do not describe a market that can be solved. {error.Message}", error);
        }
    }

    internal double MeanCost(int type, int state) => States.Kind(state) switch
    {
        FirmKind.New => SmallCosts[type] * (1 + InitialPremium * Math.Exp(-LearningRate * state)),
        FirmKind.OldSmall => SmallCosts[type],
        _ => LargeCosts[type] * (1 + BacklogEffect * States.Level(state)),
    };

    /// <summary>The median cost of x = type × the number of states + state.</summary>
    internal double MedianCost(int x) => MeanCost(x / States.Count, x % States.Count) * Math.Exp(-CostLogSd * CostLogSd / 2);

    internal double ExitRate(int state) => state < States.Cap ? ExitRates[state] : States.Kind(state) == FirmKind.OldSmall ? SmallExitRate : 0;

    /// <summary>The chance that a firm in this state holds plans for a given auction.</summary>
    internal double PlanChance(int state) => PlanRates.Of(States.Kind(state)) / AuctionsPerYear * (state == States.Busy ? BusyAvailability : 1);

    internal double PreferenceOf(int state) => state < States.Cap ? Preference : 0;

    internal LearningByDoingMarket Checked()
    {
        foreach (var (list, name) in new[] { (SmallCosts, nameof(SmallCosts)), (LargeCosts, nameof(LargeCosts)),
            (EntrantShares, nameof(EntrantShares)), (LargeFirms, nameof(LargeFirms)) })
        {
            if (list.IsDefaultOrEmpty || list.Length != Types)
            {
                throw new ArgumentException($"{name} needs one number for each type, as do {nameof(SmallCosts)}, "
                    + $"{nameof(LargeCosts)}, {nameof(EntrantShares)} and {nameof(LargeFirms)}.");
            }

            foreach (double value in list)
                _ = name.EndsWith("Costs", StringComparison.Ordinal) ? Require.Positive(value, name) : Require.NonNegative(value, name);
        }

        Require.Between(ExitRates.IsDefault ? 0 : ExitRates.Length, 1, 20, "The length of ExitRates");
        foreach (double rate in ExitRates)
            Require.Positive(rate, nameof(ExitRates));
        Require.Between(EntrantShares.Sum(), 1 - 1e-9, 1 + 1e-9, "The sum of EntrantShares");
        Require.Between(DiscountFactor, 0, 0.9999);
        Require.Positive(AuctionsPerYear);
        Require.Inside(InitialPremium, -1, double.PositiveInfinity);
        Require.NonNegative(LearningRate);
        Require.Inside(BacklogEffect, -1.0 / Require.Between(BacklogLevels, 1, 8), double.PositiveInfinity);
        Require.Between(JobsPerLevel, 1, 1e6);
        Require.Positive(JobDays);
        Require.Between(BusyAvailability, 0, 1);
        Require.Between(CostLogSd, 0.01, 0.5);
        Require.Between(HeterogeneitySd, 0, 1);
        Require.Inside(LoneBidderMargin, -1, double.PositiveInfinity);
        Require.Positive(ArrivalsPerYear);
        Require.Positive(SmallExitRate);
        Require.Between(Preference, -0.5, 1);
        foreach (var kind in FirmStates.Kinds)
        {
            Require.Inside(Require.NotNull(PlanRates).Of(kind), 0, AuctionsPerYear, $"PlanRates.{kind}");
            Require.NonNegative(Require.NotNull(EntryCosts).Of(kind), $"EntryCosts.{kind}");
        }

        return this;
    }
}
