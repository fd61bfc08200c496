namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Plug-in estimates of costs and of the market from sufficient statistics. Which cells are too thin to report is settled
/// once, on the data's own statistics.
/// </summary>
internal sealed class PlugInEstimator
{
    private readonly Exposure exposure;
    private readonly double discountFactor;
    private readonly SufficientStatistics original;
    private readonly FirmStates states;
    private readonly LearningByDoingMarket template;

    public PlugInEstimator(BidSample sample, Exposure exposure, SufficientStatistics original, double discountFactor)
    {
        (this.exposure, this.original, this.discountFactor, states) = (exposure, original, discountFactor, original.States);
        Cells = [.. from state in Enumerable.Range(0, states.Count) from type in Types where IsSeen(type, state) select (type, state)];
        CurveCells = [.. Cells.Where(cell => cell.State < states.Cap && IsSeen(cell.Type, states.Small))];
        double Firms(int k) => Levels.Any(state => IsSeen(k, state)) ? original.Of(k, FirmKind.OldLarge, Sum.Years) / exposure.Years : 0;
        template = new()
        {
            DiscountFactor = discountFactor,
            AuctionsPerYear = original.Timing.AuctionsPerYear,
            BacklogLevels = states.Levels,
            JobsPerLevel = original.Timing.Backlog.JobsPerLevel,
            JobDays = original.Timing.JobDays,
            BusyAvailability = original.BusyAvailability,
            HeterogeneitySd = sample.Effects.ProjectSd,
            LargeFirms = [.. Types.Select(Firms)],
        };
    }

    /// <summary>The types and states that have enough bids for a mean cost.</summary>
    public (int Type, int State)[] Cells { get; }

    /// <summary>Those of new firms that have an old small firm of their type to be compared with.</summary>
    public (int Type, int State)[] CurveCells { get; }

    private IEnumerable<int> Types => Enumerable.Range(0, original.Types);

    private IEnumerable<int> Levels => Enumerable.Range(states.Large(0), states.Levels);

    public bool IsSeen(int type, int state) => original.Of(type, state, Sum.Bids) >= BidSample.FewestBids;

    public ValueFunctions Values(SufficientStatistics sums) => new(sums, discountFactor);

    public static double Cost(SufficientStatistics sums, ValueFunctions values, int type, int state) =>
        values.CostSum(type, state) / sums.Of(type, state, Sum.Bids);

    public static double MyopicCost(SufficientStatistics sums, int type, int state) =>
        sums.Of(type, state, Sum.Cost) / sums.Of(type, state, Sum.Bids);

    public static double CostVariance(SufficientStatistics sums, int type, int state) => Math.Max(0,
        sums.Of(type, state, Sum.CostSquared) / sums.Of(type, state, Sum.Bids)
            - Math.Pow(MyopicCost(sums, type, state), 2));

    /// <summary>A type without old small firms has the mean cost of all its bids in their place.</summary>
    public double SmallCost(SufficientStatistics sums, ValueFunctions values, int type) => IsSeen(type, states.Small)
        ? Cost(sums, values, type, states.Small)
        : (Enumerable.Range(0, states.Count).Sum(state => values.CostSum(type, state)) + 1e-9)
        / (Enumerable.Range(0, states.Count).Sum(state => sums.Of(type, state, Sum.Bids)) + 1e-9);

    public double[] Premia(SufficientStatistics sums, ValueFunctions values) =>
        [.. CurveCells.Select(cell => Cost(sums, values, cell.Type, cell.State) / SmallCost(sums, values, cell.Type) - 1)];

    /// <summary>The premia that the same bids imply if firms ignore the future.</summary>
    public double[] MyopicPremia(SufficientStatistics sums) =>
        [.. CurveCells.Select(cell =>
            MyopicCost(sums, cell.Type, cell.State) / MyopicCost(sums, cell.Type, states.Small) - 1)];

    public LearningByDoingMarket Market(SufficientStatistics sums, ValueFunctions values, double premium, double rate)
    {
        // Least squares of cost = level of the type × (1 + effect × backlog), by alternating least squares.
        // The set number of turns is part of the estimator: each lowers the sum of squares, and none tests for convergence.
        const int Turns = 40;
        var large = Cells.Where(cell => cell.State >= states.Large(0))
            .Select(cell => (cell.Type, Z: states.Level(cell.State), Bids: sums.Of(cell.Type, cell.State, Sum.Bids),
            Cost: Cost(sums, values, cell.Type, cell.State))).ToList();
        double[] levels = [.. Types.Select(k => SmallCost(sums, values, k))];
        double effect = 0;
        for (int turn = 0; turn < Turns && large.Count > 0; turn++)
        {
            foreach (var type in large.GroupBy(cell => cell.Type))
            {
                levels[type.Key] = type.Sum(cell => cell.Bids * cell.Cost * (1 + effect * cell.Z))
                    / type.Sum(cell => cell.Bids * Math.Pow(1 + effect * cell.Z, 2));
            }

            effect = large.Sum(cell => cell.Bids * levels[cell.Type] * cell.Z * (cell.Cost - levels[cell.Type]))
                / Math.Max(1e-9, large.Sum(cell => cell.Bids * Math.Pow(levels[cell.Type] * cell.Z, 2)));
        }

        var old = Array.FindAll(Cells, cell => cell.State == states.Small || cell.State >= states.Large(0));
        double variation =
            old.Sum(cell => sums.Of(cell.Type, cell.State, Sum.Bids) * CostVariance(sums, cell.Type, cell.State))
            / old.Sum(cell =>
                sums.Of(cell.Type, cell.State, Sum.Bids) * Math.Pow(Cost(sums, values, cell.Type, cell.State), 2));

        // Censored firms may be new ones, so they are left out of what is said of old small firms.
        double Total(FirmKind kind, Sum sum) =>
            kind == FirmKind.OldSmall ? sums.Of(null, states.Small, sum) : sums.Of(null, kind, sum);
        var planRates =
            ByKind.From(kind => Total(kind, Sum.Years) > 0 ? Total(kind, Sum.Appearances) / Total(kind, Sum.Years) : 1);
        double[] entrants = [.. Types.Select(k => sums.Of(k, 0, Sum.Firms))];
        double lone = FirmStates.Kinds.Sum(kind => sums.Of(null, kind, Sum.Lone));
        double loneMargin = lone > 0
            ? Types.Sum(k => Enumerable.Range(0, states.Cells).Sum(cell => sums.LoneProfit(k, cell))) / lone : 0;
        double Gross(FirmKind kind) => Math.Max(0, Total(kind, Sum.Gross) + loneMargin * Total(kind, Sum.LoneGross));
        return template with
        {
            InitialPremium = premium,
            LearningRate = rate,
            SmallCosts = [.. Types.Select(k => SmallCost(sums, values, k))],
            LargeCosts = [.. levels],
            BacklogEffect = effect,
            CostLogSd = Math.Sqrt(Math.Log(1 + variation)),

            // Some arrivals leave before they are ever seen.
            ArrivalsPerYear = entrants.Sum() / exposure.Years * (1 + values.ExitRate(0) / planRates.New),
            EntrantShares = [.. entrants.Select(firms => firms / entrants.Sum())],
            ExitRates = [.. Enumerable.Range(0, states.Cap).Select(values.ExitRate)],
            SmallExitRate = values.ExitRate(states.Small),
            PlanRates = planRates,
            EntryCosts =
                ByKind.From(kind => Total(kind, Sum.EntryIndex) > 0 ? Gross(kind) / Total(kind, Sum.EntryIndex) : 0),
            LoneBidderMargin = loneMargin,
        };
    }
}
