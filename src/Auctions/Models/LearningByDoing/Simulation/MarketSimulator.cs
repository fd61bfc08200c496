using Auctions.Data;
using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>A plan holder in a simulated auction, with what the data do not show. Money is in units of the project's own scale.</summary>
internal sealed record Holder(int Firm, int Type, int State, double EntryCost, double Cost)
{
    /// <summary>NaN if the firm stayed out.</summary>
    public double Bid { get; set; } = double.NaN;

    public bool Won { get; set; }
}

/// <summary>One simulated auction. <paramref name="Scale"/> turns its bids into money.</summary>
internal sealed record SimulatedAuction(int Day, double Estimate, double Scale, double Duration, Holder[] Holders, FirmStates States);

/// <summary>Plays a solved market forward, one auction a period. As in the panel, an award changes a firm's state from the next day on.</summary>
internal sealed class MarketSimulator
{
    private const double MedianEstimate = 700_000, EstimateLogSd = 0.8;
    private static readonly DateOnly FirstDate = new(2002, 1, 1);
    private readonly MarketEquilibrium equilibrium;
    private readonly LearningByDoingMarket market;
    private readonly FirmStates states;
    private readonly SeededRandom random;
    private readonly List<Firm> firms = [];
    private int born;

    public MarketSimulator(MarketEquilibrium equilibrium, long seed)
    {
        (this.equilibrium, market, states, random) = (equilibrium, equilibrium.Market, equilibrium.Market.States, new(seed));
        for (int type = 0; type < market.Types; type++)
        {
            for (int state = 0; state <= states.Busy; state++)
            {
                for (double at = Exponential(); at < equilibrium.Solution.Firms[type * states.Count + state]; at += Exponential())
                    Add(type, state, 0);
            }

            for (int i = 0; i < Math.Round(market.LargeFirms[type]); i++)
            {
                var levels = equilibrium.Solution.Firms.AsSpan(type * states.Count + states.Large(0), states.Levels);
                Add(type, states.Large(random.NextWeighted(levels)), 0);
            }
        }
    }

    /// <summary>Told the period and each firm then in the market, with its type and state.</summary>
    public Action<int, int, int, int>? Watch { get; init; }

    public static BidData ToData(IEnumerable<SimulatedAuction> auctions)
    {
        var rows = auctions.SelectMany((auction, a) => auction.Holders.DefaultIfEmpty()
            .Select(holder => (Id: a + 1, Auction: auction, Holder: holder))).ToList();
        if (rows[^1].Auction.Day > DateOnly.MaxValue.DayNumber - FirstDate.DayNumber)
            throw new ArgumentException("So many auctions run past the year 9999. Raise AuctionsPerYear.", nameof(auctions));
        var table = new Table(
            Column.Of(Roles.Auction, rows.Select(row => row.Id)),
            Column.Of(Roles.Date, rows.Select(row => FirstDate.AddDays(row.Auction.Day))),
            Column.Of(Roles.Firm, rows.Select(row => row.Holder is { } holder ? Text.Of($"F{holder.Firm}") : null)),
            Column.Of(Roles.Bid, rows.Select(row => row.Holder?.Bid * row.Auction.Scale)),
            Column.Of(Roles.Estimate, rows.Select(row => row.Auction.Estimate)),
            Column.Of(Roles.Small, rows.Select(row => row.Holder is { } holder
                ? (holder.State < row.Auction.States.Large(0) ? 1 : 0) : double.NaN)),
            Column.Of(PanelRules.DurationRole, rows.Select(row => row.Auction.Duration)),
            Column.Of(PanelRules.WonRole, rows.Select(row => row.Holder?.Won == true)),
            Column.Of(Simulation.CostColumn, rows.Select(row =>
                row.Holder is { Bid: not double.NaN } bidder ? bidder.Cost * row.Auction.Scale : double.NaN)));
        return BidData.From(table, rules: new() { EmptyBidsStayedOut = true });
    }

    public IEnumerable<SimulatedAuction> Run(int auctions, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        double[] chances = [.. Enumerable.Range(0, states.Count).Select(market.PlanChance)];
        double between = FirmStates.DaysPerYear / market.ArrivalsPerYear, arrival = between * Exponential();
        for (int period = 0, today = -1; period < auctions; period++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (period % 500 == 0)
                progress?.Report(new("simulating auctions", period, auctions));
            int day = (int)(period * FirmStates.DaysPerYear / market.AuctionsPerYear);
            if (day > today)
            {
                for (today = day; arrival <= day; arrival += between * Exponential())
                    Add(random.NextWeighted(market.EntrantShares.AsSpan()), 0, arrival);
                firms.RemoveAll(firm => firm.Leaves <= day);
                foreach (var firm in firms)
                    firm.State = StateOn(firm, day);
            }

            List<Firm> holders = [];
            foreach (var firm in firms)
            {
                Watch?.Invoke(period, firm.Id, firm.Type, firm.State);
                if (random.NextUniform() < chances[firm.State])
                    holders.Add(firm);
            }

            yield return Hold(day, holders, cancellation);
        }
    }

    private SimulatedAuction Hold(int day, List<Firm> present, CancellationToken cancellation)
    {
        double estimate = Math.Round(MedianEstimate * Math.Exp(EstimateLogSd * random.NextNormal()));
        double scale = estimate * Math.Exp(market.HeterogeneitySd * random.NextNormal()), duration = Math.Ceiling(market.JobDays * Exponential());
        List<(Firm Firm, Holder Holder, int State, double Effective)> bidders = [];
        Holder[] holders = [.. present.Select(firm =>
        {
            // A firm bids when its entry cost is below its gain, which is the quantile of that cost at its entry probability.
            int x = firm.Type * states.Count + firm.State;
            double rank = random.NextUniform(), effective = equilibrium.Stage.EffectiveCost(x, random.NextNormal());
            var holder = new Holder(firm.Id, firm.Type, firm.State,
                -market.EntryCosts.Of(states.Kind(firm.State)) * Math.Log(1 - rank),
                effective + equilibrium.Solution.WinValues[x]);
            if (rank < equilibrium.Solution.Entry[x])
                bidders.Add((firm, holder, x, effective));
            return holder;
        })];

        double[] bids = equilibrium.Bids([.. bidders.Select(bidder => bidder.State)],
            [.. bidders.Select(bidder => bidder.Effective)], cancellation);
        for (int i = 0; i < bids.Length; i++)
            bidders[i].Holder.Bid = bids[i];
        if (bids.Length > 0)
        {
            var (winner, holder, _, _) = bidders.MinBy(bidder => bidder.Holder.Bid / (1 + market.PreferenceOf(bidder.Holder.State)));
            holder.Won = true;
            duration = Award(winner, day, duration);
        }

        return new(day, estimate, scale, duration, holders, states);
    }

    /// <summary>Returns the days for which the job occupies the firm: 1 where it adds nothing to a backlog.</summary>
    private double Award(Firm firm, int day, double duration)
    {
        if (firm.Large && (firm.Jobs.Count >= states.Levels - 1 || random.NextUniform() * market.JobsPerLevel > 1))
            return 1;
        if (firm.Wins < states.Cap)
        {
            // No job keeps a new firm from bidding, not even the one that makes it old.
            firm.Leaves = day + Lifetime(++firm.Wins);
            return duration;
        }

        if (!firm.Large && firm.Jobs.Count > 0)
            return 1;
        firm.Jobs.Add(day + duration);
        return duration;
    }

    private int StateOn(Firm firm, int day)
    {
        if (firm.Jobs.Count > 0)
            firm.Jobs.RemoveAll(end => end <= day);
        return firm.Large ? states.Large(firm.Jobs.Count) : firm.Wins + firm.Jobs.Count;
    }

    private void Add(int type, int state, double day)
    {
        var firm = new Firm(++born, type, state >= states.Large(0)) { Wins = Math.Min(state, states.Cap), Leaves = day + Lifetime(state) };
        for (int job = 0; job < (state == states.Busy ? 1 : states.Level(state)); job++)
            firm.Jobs.Add(day + market.JobDays * Exponential());
        firms.Add(firm);
    }

    private double Lifetime(int state) => FirmStates.DaysPerYear * Exponential() / market.ExitRate(state);

    private double Exponential() => -Math.Log(random.NextUniform());

    private sealed record Firm(int Id, int Type, bool Large)
    {
        public int Wins { get; set; }

        public int State { get; set; }

        public double Leaves { get; set; }

        /// <summary>The days on which its jobs end.</summary>
        public List<double> Jobs { get; } = [];
    }
}
