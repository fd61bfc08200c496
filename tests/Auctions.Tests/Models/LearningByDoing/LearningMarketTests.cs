using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.LearningByDoing;

public class LearningMarketTests
{
    // Few classes of bidder, so that a long simulation meets few different auctions; many large firms, as each takes its rivals to be a
    // population.
    private static readonly LearningByDoingMarket Compact = new()
    {
        DiscountFactor = 0.5,
        AuctionsPerYear = 200,
        ArrivalsPerYear = 40,
        ExitRates = [0.8, 0.5],
        SmallExitRate = 0.4,
        BacklogLevels = 2,
        BacklogEffect = 0.08,
        JobDays = 180,
        LargeFirms = [30, 0],
        PlanRates = new(8, 8, 10),
        Preference = 0.05,
        LoneBidderMargin = 0.1,
    };

    private static readonly Lazy<MarketEquilibrium> Solved = new(() => Compact.Solve(160));

    [Fact]
    public void With_a_discount_factor_of_0_bids_are_the_static_ones()
    {
        var market = Compact with
        {
            DiscountFactor = 0,
            SmallCosts = [0.9],
            LargeCosts = [0.8],
            LargeFirms = [30],
            EntrantShares = [1],
            Preference = 0
        };
        var equilibrium = market.Solve(24);
        BidderGroup Group(double mean) => new(1, Distribution.LogNormal(Math.Log(mean) - 0.005, 0.1));
        var alone = new FirstPriceAuction(Group(0.9 * 1.12), Group(0.9), Group(0.8 * 1.08)).Solve();
        int[] states = [0, market.States.Small, market.States.Large(1)];

        equilibrium.States.Should().OnlyContain(state => Math.Abs(state.WinValue) < 1e-12);
        foreach (double cost in new[] { 0.75, 0.9, 1.05 })
        {
            equilibrium.Bids(states, [cost, cost, cost], default).Should()
                .Equal(states.Select((_, k) => alone.Bid(k, cost)!.Value), (a, b) => Math.Abs(a - b) < 2e-4);
        }
    }

    [Fact]
    public void Values_and_outcomes_match_a_long_simulation()
    {
        const int Periods = 100_000, Horizon = 2_500, Batches = 20;
        var (equilibrium, states) = (Solved.Value, Compact.States);
        double discount = Math.Pow(Compact.DiscountFactor, 1 / Compact.AuctionsPerYear);
        List<(int Period, int Firm, int X)> seen = [];
        var auctions = new MarketSimulator(equilibrium, 11)
        {
            Watch = (period, firm, type, state) =>
            {
                if (period % 100 == 0 && period < Periods - Horizon)
                    seen.Add((period, firm, type * states.Count + state));
            },
        }.Run(Periods, null, default).ToList();
        var profits = auctions.SelectMany((auction, period) => auction.Holders.Where(holder => !double.IsNaN(holder.Bid))
            .Select(holder => (holder.Firm, Period: period, Amount: (holder.Won ? holder.Bid - holder.Cost : 0) - holder.EntryCost)))
            .ToLookup(item => item.Firm);
        var byFirm = profits.ToDictionary(firm => firm.Key, firm => (Periods: firm.Select(item => item.Period).ToArray(), Items: firm.ToArray()));
        double Earned(int firm, int from) => !byFirm.TryGetValue(firm, out var own) ? 0
            : own.Items.Skip(~Array.BinarySearch(own.Periods, from - 1) is >= 0 and var at ? at : Array.BinarySearch(own.Periods, from - 1) + 1)
                .TakeWhile(item => item.Period < from + Horizon).Sum(item => item.Amount * Math.Pow(discount, item.Period - from));

        var visited = seen.GroupBy(item => item.X).ToList();
        visited.Should().HaveCount(10);
        foreach (var state in visited)
        {
            double[] means = [.. state.GroupBy(item => item.Period * Batches / Periods)
                .Select(batch => batch.Average(item => Earned(item.Firm, item.Period)))];
            var solved = equilibrium.States[state.Key];
            double error = Math.Sqrt(means.Variance() / Batches + Math.Pow(equilibrium.SamplingError * solved.Value, 2));
            error.Should().BeLessThan(0.08 * solved.Value);
            means.Mean().Should().BeApproximately(solved.Value, 3.5 * error, $"that is the value of {solved}");
            (state.Count() * 100.0 / (Periods - Horizon)).Should().BeApproximately(solved.Firms, 0.08 * solved.Firms);
        }

        var winners = auctions.SelectMany(auction => auction.Holders).Where(holder => holder.Won).ToList();
        winners.Average(holder => holder.Bid).Should().BeApproximately(equilibrium.Outcome.MeanPayment, 0.003);
        winners.Average(holder => holder.Cost).Should().BeApproximately(equilibrium.Outcome.WinnerCost, 0.003);
        winners.Average(holder => holder.State < states.Cap ? 1.0 : 0).Should().BeApproximately(equilibrium.Outcome.NewFirmWinShare, 0.01);

        var values = equilibrium.Values;
        double spent =
            auctions.Average(auction => auction.Holders.Where(holder => holder.Bid > 0).Sum(holder => holder.EntryCost));
        (1 - (double)winners.Count / Periods)
            .Should().BeApproximately(values[Measure.NoAward], 0.15 * values[Measure.NoAward]);
        spent.Should().BeApproximately(values[Measure.EntryCosts], 0.05 * spent);
    }

    [Fact]
    public void A_win_is_worth_something_to_a_new_firm_and_costs_an_old_one()
    {
        var states = Solved.Value.States;

        // The win that makes a firm old also ends its preference, so only the first is sure to be a gain.
        states.Where(state => state is { Kind: FirmKind.New, Level: 0 }).Should().OnlyContain(state => state.WinValue > 0);
        states.Where(state => state is { Kind: not FirmKind.New, Level: 0 }).Should().OnlyContain(state => state.WinValue < 0);
        Solved.Value.Residual.Should().BeLessThan(1e-4);
        Solved.Value.SamplingError.Should().BeInRange(1e-5, 0.03);
    }

    [Fact]
    public void A_seed_fixes_the_market_on_any_number_of_threads()
    {
        var tiny = Compact with { SmallCosts = [0.9], LargeCosts = [0.85], LargeFirms = [30], EntrantShares = [1] };
        double[] Bids(int threads, long seed)
        {
            using (Cores.Limit(threads))
                return [.. tiny.Solve(24).Simulate(20, seed).BidTable["bid"].Numbers()];
        }

        Bids(2, 3).Should().Equal(Bids(1, 3)).And.NotEqual(Bids(1, 4));
    }

    [Fact]
    public void A_market_that_makes_no_sense_is_refused_by_name()
    {
        void Refused(LearningByDoingMarket market, string message) =>
            market.Invoking(bad => bad.Solve()).Should().Throw<ArgumentException>().WithMessage(message);

        Refused(new() { DiscountFactor = 1 }, "DiscountFactor is 1*");
        Refused(new() { EntrantShares = [0.5, 0.6] }, "The sum of EntrantShares*");
        Refused(new() { LargeCosts = [1] }, "LargeCosts needs one number for each type*");
        Refused(new() { PlanRates = new(8, 8, 400) }, "PlanRates.OldLarge is 400*");
        Refused(new() { CostLogSd = double.NaN }, "CostLogSd is NaN*");
        new LearningByDoingMarket { EntryCosts = new(50, 50, 50) }.Invoking(market => market.Solve())
            .Should().Throw<SolverException>().WithMessage("Almost no firm bids*");
    }
}
