using System.Collections.Concurrent;
using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>
/// Private costs among seen rivals. Bidders know that each of them can profit at the reserve, if there is one.
/// </summary>
internal sealed class PrivateCostGame : LineupGame
{
    // The trapezoidal rule in a cost's normal score, out to 7.
    private const int ScoreSteps = 70;
    private const double ScoreStep = 0.1;

    // A group that can bid less often than this never does.
    private const double LeastBidChance = 1e-12;

    // Costs are cut this share short of the reserve. The solver may fail if rounding puts their end just beyond it.
    private const double Clearance = 1e-14;

    private static readonly EquilibriumOptions Accuracy = new() { Tolerance = 1e-8 };

    private readonly ConcurrentDictionary<Firms, Lazy<Equilibrium>> equilibria = new();
    private readonly ConcurrentDictionary<Firms, (double, double)> winners = new();
    private readonly Group smalls, larges;
    private readonly double? reserve;

    public PrivateCostGame(CompetitionMarket market, double spread, double? reserve)
        : base(market)
    {
        this.reserve = reserve;
        larges = GroupOf(CostsOf(small: false, spread), 0);
        smalls = market.HasSmallFirms ? GroupOf(CostsOf(small: true, spread), market.Preference) : larges;
    }

    public override DrawnBid[] Play(Firms holders, Thresholds thresholds, Entrant[] entrants, SeededRandom random)
    {
        bool[] bidding = [.. entrants.Select(firm => firm.Small).Where(small => random.NextUniform() < BidChance(small))];
        var bidders = new Firms(bidding.Count(small => small), bidding.Count(small => !small));
        return [.. bidding.Select(small =>
        {
            double cost = Of(small).Costs.Draw(random);
            return new DrawnBid(small, Bid(bidders, small, cost), cost);
        })];
    }

    protected override double BidChance(bool small) => Of(small).BidChance;

    protected override double Profit(Firms bidders, bool small) =>
        Among(bidders).ExpectedProfits[Position(bidders, small)];

    protected override (double Payment, double Cost) Winner(Firms bidders) => StandIns(bidders.Count) > 0
        ? winners.GetOrAdd(bidders, RealWinner)
        : (Among(bidders).ExpectedPayment, Among(bidders).ExpectedWinnerCost);

    private static int Position(Firms bidders, bool small) => small || bidders.Small == 0 ? 0 : 1;

    private Group Of(bool small) => small ? smalls : larges;

    private Group GroupOf(Distribution costs, double preference)
    {
        double unit = Market.HighBidWins ? 1 / (1 + preference) : 1 + preference;
        if (reserve * unit is not { } limit)
            return new(costs, preference, unit, 1);
        var (chance, lower, upper) = Market.HighBidWins
            ? (costs.Survival(limit), limit * (1 + Clearance), double.PositiveInfinity)
            : (costs.Cdf(limit), double.NegativeInfinity, limit * (1 - Clearance));
        return chance < LeastBidChance
            ? new(costs, preference, unit, 0)
            : new(costs.Truncate(lower, upper), preference, unit, chance);
    }

    private Equilibrium Among(Firms bidders) =>
        equilibria.GetOrAdd(bidders with { Large = bidders.Large + StandIns(bidders.Count) },
            static (perceived, game) => new(() => game.Solve(perceived)), this).Value;

    private Equilibrium Solve(Firms perceived)
    {
        (int Count, Group Group)[] groups = [(perceived.Small, smalls), (perceived.Large, larges)];
        var present = groups.Where(item => item.Count > 0)
            .Select(item => new BidderGroup(item.Count, item.Group.Costs) { Preference = item.Group.Preference });
        return new FirstPriceAuction(present) { Reserve = reserve, HighBidWins = Market.HighBidWins }.Solve(Accuracy);
    }

    private double Bid(Firms bidders, bool small, double cost) =>
        Among(bidders).Bid(Position(bidders, small), cost)
        ?? throw new SolverException(
            Text.Of($"The equilibrium has no bid at a simulated cost of {cost:G6} times the scale."));

    // The solver's own means would let the stand-in win.
    private (double, double) RealWinner(Firms bidders)
    {
        double payment = 0, winnerCost = 0;
        foreach (var (small, count) in new[] { (true, bidders.Small), (false, bidders.Large) })
        {
            var (costs, _, unit, _) = Of(small);
            for (int step = -ScoreSteps; count > 0 && step <= ScoreSteps; step++)
            {
                double score = step * ScoreStep, cost = costs.Quantile(StandardNormal.Cdf(score));
                double bid = Bid(bidders, small, cost);
                double chance = count * ScoreStep * StandardNormal.Density(score)
                    * Beats(bidders, small: true, bidders.Small - (small ? 1 : 0), bid / unit)
                    * Beats(bidders, small: false, bidders.Large - (small ? 0 : 1), bid / unit);
                payment += chance * bid;
                winnerCost += chance * cost;
            }
        }

        return (payment, winnerCost);
    }

    // The chance that a bid, as it counts, beats so many rivals of one group.
    private double Beats(Firms bidders, bool small, int rivals, double counted)
    {
        if (rivals == 0)
            return 1;
        double below = Among(bidders).BidCdf(Position(bidders, small), counted * Of(small).Unit);
        return Math.Pow(Market.HighBidWins ? below : 1 - below, rivals);
    }

    /// <summary>
    /// The costs of those that bid, the preference, the bid that counts as 1, and the chance that an entrant bids.
    /// </summary>
    private sealed record Group(Distribution Costs, double Preference, double Unit, double BidChance);
}
