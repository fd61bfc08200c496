using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>
/// The asymmetric equilibrium of each lineup, from <see cref="FirstPriceAuction"/>, with derivatives through it. Firms
/// whose cost is beyond the reserve withdraw before the others bid.
/// </summary>
internal sealed class GroupBidding<T> : Bidding<T>, ILineupProfits<T>
    where T : unmanaged, ISlopes<T>
{
    private const double Tolerance = 1e-6, Move = 1e-6;

    // A group that the reserve all but shuts out still needs costs to bid from.
    private const double LeastScore = -4;

    private const int Skew = 0, Tails = 1, LogReserve = 2, FirstGroup = 3;

    private readonly Primitives<T> primitives;
    private readonly BiddingRules rules;
    private readonly CancellationToken cancellation;

    // What the solver's distributions are made from: the three above, then each group's log median and log spread.
    private readonly Dual<T>[] settings;
    private readonly Cache<(int Group, int Moved), BidderGroup> members;
    private readonly Cache<int, Dual<T>[]> costs;
    private readonly Cache<Lineup, Solution> solutions;
    private readonly Cache<(Lineup, int), Dual<T>> profits;

    public GroupBidding(Primitives<T> primitives, BiddingRules rules, CancellationToken cancellation)
    {
        (this.primitives, this.rules, this.cancellation) = (primitives, rules, cancellation);
        settings =
        [
            primitives[Input.Skew], primitives[Input.Tails],
            rules.Reserve is { } reserve ? (reserve * primitives.EstimateOverScale).Log() : 0,
            .. Enumerable.Range(0, Specification.Groups)
                .SelectMany(k => new[] { primitives.Shift(k), primitives.Sd(k).Log() }),
        ];
        (members, costs, solutions, profits) = (new(Member), new(Costs), new(Solve), new(Interpolated));
    }

    public override IEnumerable<Diagnostic> Faults =>
        solutions.Values.SelectMany(solution => solution.Equilibrium.Faults);

    private Specification Specification => primitives.Specification;

    private double Sign => Specification.Sign;

    public Dual<T> BidChance(int group) => rules.Reserve is null ? 1 : ReserveScore(group).NormalCdf();

    public Dual<T> Profit(Lineup bidders, int group) => profits[(bidders, group)];

    public override (Lineup Lineup, double Weight)[] StandIns(Lineup bidders) =>
        Specification.HasEntry ? Ladder.Around(bidders) : [(bidders, 1)];

    /// <summary>Solves a lineup ahead of its use, so that threads can share the work.</summary>
    public void Prepare(Lineup bidders)
    {
        if (bidders.Total > 0 && !BidsReserve(bidders))
            _ = solutions[Against(bidders)];
    }

    protected override BidSchedule<T> SolveSchedule(Lineup bidders) => new(primitives.Step,
        [.. Enumerable.Range(0, bidders.Groups).Select(k => bidders[k] > 0 ? Types(bidders, k) : null)]);

    protected override Award<T> SolveAward(Lineup bidders)
    {
        if (bidders.Total == 1)
        {
            int only = Enumerable.Range(0, bidders.Groups).First(k => bidders[k] == 1);
            var (paid, small) = (Sign * Mean(Bids(bidders, only)), Specification.IsSmall[only] ? 1.0 : 0);
            return new(paid, Mean(costs[only]), small, small * paid);
        }

        var solution = solutions[bidders];
        Dual<T> wins = 0, payments = 0;
        foreach (var (at, _) in solution.Present.Index().Where(entry => Specification.IsSmall[entry.Item]))
        {
            wins += Outcome(solution, o => o.WinProbabilities[at], d => d.WinProbabilities[at]);
            payments += Outcome(solution, o => o.ExpectedPayments[at], d => d.ExpectedPayments[at]);
        }

        return new(
            Sign * Outcome(solution, o => o.ExpectedPayment, d => d.ExpectedPayment),
            Sign * Outcome(solution, o => o.ExpectedWinnerCost, d => d.ExpectedWinnerCost), wins, Sign * payments);
    }

    private static Dual<T> Mean(Dual<T>[] coarse) =>
        ScoreGrid.Refine(coarse).Select((value, g) => ScoreGrid.Masses[g] * value).Aggregate((sum, term) => sum + term);

    private bool BidsReserve(Lineup bidders) => bidders.Total == 1 && rules.Reserve is not null;

    // A lone bidder meets the stand-in, a firm of the baseline group.
    private static Lineup Against(Lineup bidders) => bidders.Total == 1 ? bidders.With(0, bidders[0] + 1) : bidders;

    // What a group's bid is, over what it counts as.
    private double Allowance(int group) => Specification.IsSmall[group] ? Math.Pow(1 + rules.Preference, Sign) : 1;

    private Dual<T> ReserveScore(int group) =>
        primitives.Score(group, Allowance(group) * settings[LogReserve].Exp()).AtLeast(LeastScore);

    // At the coarse grid's ranks among those who bid.
    private Dual<T>[] Costs(int group) => [.. ScoreGrid.Coarse.Select(z => primitives.Cost(
        group, rules.Reserve is null ? z : (StandardNormal.Cdf(z) * BidChance(group)).NormalQuantile()))];

    private BidderGroup Member((int Group, int Moved) key)
    {
        double At(int setting) => settings[setting].Value + (setting == key.Moved ? Move : 0);
        int own = FirstGroup + 2 * key.Group;
        var family = Distribution.LogSinhArcsinh(At(own), Math.Exp(At(own + 1)), At(Skew), At(Tails));
        if (rules.Reserve is not null)
        {
            double limit = Allowance(key.Group) * Math.Exp(At(LogReserve)), rare = StandardNormal.Cdf(Sign * LeastScore);
            family = Sign > 0
                ? family.Truncate(0, Math.Max(limit, family.Quantile(rare)))
                : family.Truncate(Math.Min(limit, family.Quantile(rare)), double.PositiveInfinity);
        }

        return new(1, family) { Preference = Specification.IsSmall[key.Group] ? rules.Preference : 0 };
    }

    private Solution Solve(Lineup bidders)
    {
        int[] present = [.. Enumerable.Range(0, bidders.Groups).Where(k => bidders[k] > 0)];
        bool Concerns(int setting, int group) => setting < FirstGroup || (setting - FirstGroup) / 2 == group;
        int[] moving = [.. Enumerable.Range(0, settings.Length)
            .Where(j => settings[j].Varies && present.Any(k => Concerns(j, k))
                && (j >= LogReserve || Specification.Structure.FlexibleCosts))];
        FirstPriceAuction Auction(int moved) =>
            new(present.Select(k => members[(k, Concerns(moved, k) ? moved : -1)] with { Bidders = bidders[k] }))
            {
                HighBidWins = Sign < 0,
            };
        var equilibrium = Auction(-1).Solve(new() { Tolerance = Tolerance }, cancellation);
        FirstPriceAuction[] moved = [.. moving.Select(Auction)];
        return new(present, moving, equilibrium,
            moving.Length > 0 ? equilibrium.Differentiate(moved.Select(auction => (auction, Move))) : null,
            new(() => [.. moved.Select(auction =>
                auction.Solve(new() { Tolerance = Tolerance }, cancellation).SecondPrice)]));
    }

    private Dual<T> WithSlopes(Solution solution, double value, Func<int, double> slope)
    {
        Dual<T> result = value;
        for (int j = 0; j < solution.Moving.Length; j++)
            result = result.MovingWith(settings[solution.Moving[j]], slope(j));
        return result;
    }

    private Dual<T> Outcome(Solution solution, Func<AuctionOutcome, double> level, Func<OutcomeDerivative, double> slope)
    {
        if (!rules.SecondPrice)
        {
            return WithSlopes(solution, level(solution.Equilibrium.Outcome),
                j => slope(solution.Derivatives!.Outcomes[j]));
        }

        double value = level(solution.Equilibrium.SecondPrice);
        return WithSlopes(solution, value, j => (level(solution.MovedSecondPrice.Value[j]) - value) / Move);
    }

    private Dual<T> Interpolated((Lineup Bidders, int Group) key)
    {
        Dual<T> log = 0;
        foreach (var (rung, weight) in StandIns(key.Bidders))
            log += weight * SolvedProfit(rung, key.Group).AtLeast(1e-14).Log();
        return log.Exp();
    }

    private Dual<T> SolvedProfit(Lineup bidders, int group)
    {
        if (BidsReserve(bidders))
            return Award(bidders).Payment - Award(bidders).WinnerCost;
        var solution = solutions[Against(bidders)];
        int at = Array.IndexOf(solution.Present, group);

        // A lone bidder negotiates under any pricing rule.
        return bidders.Total == 1
            ? WithSlopes(solution, solution.Equilibrium.ExpectedProfits[at],
                j => solution.Derivatives!.Outcomes[j].ExpectedProfits[at])
            : Outcome(solution, o => o.ExpectedProfits[at], d => d.ExpectedProfits[at]);
    }

    // On the coarse grid, as positive amounts.
    private Dual<T>[] Bids(Lineup bidders, int group)
    {
        if (BidsReserve(bidders))
            return [.. ScoreGrid.Coarse.Select(_ => Allowance(group) * settings[LogReserve].Exp())];
        var solution = solutions[Against(bidders)];
        var (support, slopes) = (members[(group, -1)].Costs, new double[solution.Moving.Length]);
        int at = Array.IndexOf(solution.Present, group);
        return Array.ConvertAll(costs[group], cost =>
        {
            double amount = Math.Clamp(Sign * cost.Value, support.Lower, support.Upper);
            double bid = solution.Derivatives?.Bid(at, amount, slopes) ?? solution.Equilibrium.Bid(at, amount) ?? amount;
            return WithSlopes(solution, bid, j => slopes[j]);
        });
    }

    private TypeGrid<T> Types(Lineup bidders, int group)
    {
        var bids = Bids(bidders, group);
        double[] shares = [.. bids.Select((bid, g) => Math.Pow(Sign * costs[group][g].Value / bid.Value, Sign))];
        return ScoreGrid.Types([.. bids.Select(bid => (1 / Allowance(group) * bid).Log())], g => shares[g]);
    }

    private sealed record Solution(
        int[] Present, int[] Moving, Equilibrium Equilibrium, EquilibriumDerivatives? Derivatives,
        Lazy<AuctionOutcome[]> MovedSecondPrice);
}
