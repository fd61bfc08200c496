using System.Collections.Concurrent;
using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Data;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>One state of one type of firm in equilibrium. Money is in units of the engineer's estimate.</summary>
/// <param name="Type">The productivity type, from 1.</param>
/// <param name="Kind">The kind of firm.</param>
/// <param name="Level">A new firm's wins, a large firm's backlog, or 1 for a small firm that has a job.</param>
/// <param name="Firms">The mean number of such firms.</param>
/// <param name="MeanCost">Their mean cost.</param>
/// <param name="Value">V: the expected discounted profit of one of them, net of entry costs.</param>
/// <param name="WinValue">What a win adds to its continuation value. It bids as if its cost were lower by this much.</param>
/// <param name="EntryProbability">The chance that it bids when it holds plans.</param>
/// <param name="WinProbability">The chance that its bid wins.</param>
public sealed record MarketState(
    int Type, FirmKind Kind, int Level, double Firms, double MeanCost, double Value,
        double WinValue, double EntryProbability, double WinProbability);

/// <summary>The stationary Markov equilibrium of a <see cref="LearningByDoingMarket"/>.</summary>
public sealed record MarketEquilibrium : Reportable, IOutcome
{
    private const int MostKept = 5_000;
    private readonly ConcurrentDictionary<string, Equilibrium> solved = new(StringComparer.Ordinal);
    private int kept;

    internal MarketEquilibrium(ObliviousEquilibrium solution, double residual, double samplingError, DiagnosticList faults)
    {
        (Solution, Residual, SamplingError, Outcome) = (solution, residual, samplingError, MarketOutcome.Of(solution));
        Values = Outcome.Values(Market.NoAwardCost,
            solution.Firms.Select((firms, x) => firms * solution.EntrySpending[x]).Sum());
        Diagnostics = [.. Values.NoAwardDiagnostics(), .. faults];
        var states = Market.States;
        States = [.. solution.Values.Select((value, x) =>
        {
            var (type, state) = Math.DivRem(x, states.Count);
            int level = state < states.Cap ? state : state == states.Busy ? 1 : states.Level(state);
            return new MarketState(type + 1, states.Kind(state), level, solution.Firms[x],
                Market.MeanCost(type, state), value, solution.WinValues[x], solution.Entry[x], solution.Wins[x]);
        })];
    }

    /// <summary>The market that was solved.</summary>
    public LearningByDoingMarket Market => Solution.Market;

    /// <summary>Every state of every type.</summary>
    public ImmutableArray<MarketState> States { get; }

    /// <summary>The long-run cost of procurement, and what becomes of new firms.</summary>
    public MarketOutcome Outcome { get; }

    /// <summary>The most that the last pass over the auctions moved any <see cref="MarketState.WinValue"/>.</summary>
    public double Residual { get; }

    /// <summary>
    /// The relative standard error of a bid's expected profit, and so of the values, that comes from sampling the sets of bidders.
    /// </summary>
    public double SamplingError { get; }

    /// <summary>The larger of <see cref="Residual"/> and <see cref="SamplingError"/>.</summary>
    public double SolverError => Math.Max(Residual, SamplingError);

    /// <inheritdoc />
    public MeasureValues Values { get; }

    /// <summary>
    /// Says so if the buyer's cost rests on <see cref="LearningByDoingMarket.NoAwardCost"/>, or an auction was solved badly.
    /// </summary>
    public DiagnosticList Diagnostics { get; }

    internal ObliviousEquilibrium Solution { get; }

    internal StageAuctions Stage => field ??= new(Solution);

    /// <summary>
    /// Simulates the market from its stationary population, with firms arriving and leaving. Every auction's bids come from its own solved
    /// equilibrium. The table has a row for each plan holder, and the columns auction, date, firm, bid, estimate,
    /// small, duration, won and cost, which is the true cost of each bid.
    /// </summary>
    public BidData Simulate(int auctions, long seed, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        MarketSimulator.ToData(new MarketSimulator(this, seed).Run(Simulation.Checked(auctions), progress, cancellation));

    /// <inheritdoc />
    public override Report ToReport() => new("Market equilibrium",
    [
        new("States", ["State", "Type", "Firms", "Mean cost", "Value", "Value of a win", "Entry", "Wins"],
            States.Select((state, x) => new Cell[]
            {
                x % Market.States.Count == Market.States.Busy ? "old small, at work" : Market.States.Name(x % Market.States.Count), state.Type,
                Cell.Fixed(state.Firms, 1), state.MeanCost, state.Value, Cell.Fixed(state.WinValue, 4),
                    Cell.Percent(state.EntryProbability), Cell.Percent(state.WinProbability),
            }),
            Text.Of($"Residual {Residual:G2}; relative sampling error of profits {SamplingError:G2}.")),
        new("Long run", ["Outcome", "Value"],
            MarketOutcome.Measures.Keys.Zip(Outcome.ToArray(), (name, value) => new Cell[] { name, value })
            .Append([Measure.NoAward.Name, Outcome.NoAward])),
    ])
    { Diagnostics = Diagnostics };

    /// <summary>The bids of firms in these states, at these effective costs.</summary>
    internal double[] Bids(IReadOnlyList<int> bidders, IReadOnlyList<double> costs, CancellationToken cancellation)
    {
        if (bidders.Count < 2)
            return [.. costs.Select(cost => cost + Market.LoneBidderMargin)];
        (int Class, int Count)[] groups = [.. bidders.CountBy(Stage.ClassOf).Select(pair => (pair.Key, pair.Value)).Order()];
        string key = string.Concat(groups.Select(group => $"{(char)group.Class}{(char)group.Count}"));
        if (!solved.TryGetValue(key, out var auction))
        {
            auction = Stage.Solve(groups, null, cancellation);
            if (Interlocked.Increment(ref kept) <= MostKept)
                solved[key] = auction;
        }

        return [.. bidders.Select(
            (x, i) => auction.Bid(Array.FindIndex(groups, group => group.Class == Stage.ClassOf(x)), costs[i]) ?? costs[i])];
    }
}
