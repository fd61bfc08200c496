using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class EquilibriumTests
{
    private static readonly FirstPriceAuction Mixed = new(
        new BidderGroup(2, LogNormal(0.1, 0.2)) { Preference = 0.1, EntryProbability = 0.6 },
        new BidderGroup(2, Beta(2, 3, 0.6, 1.6)) { EntryProbability = 0.8 })
    {
        Reserve = 1.25,
    };

    [Theory]
    [InlineData(2)]
    [InlineData(60)]
    public void Alike_uniform_bidders_add_an_nth_of_the_distance_to_the_top(int bidders)
    {
        var equilibrium = new FirstPriceAuction(new BidderGroup(bidders, Uniform(1e7, 2e7))).Solve();
        foreach (double cost in new[] { 1e7, 1.234e7, 1.9e7, 1.999e7, 2e7 })
        {
            double bid = cost + (2e7 - cost) / bidders;
            equilibrium.Bid(0, cost).Should().BeApproximately(bid, 0.02);
            equilibrium.InverseBid(0, bid).Should().BeApproximately(cost, 0.04);
            equilibrium.InterimProfit(0, cost).Should().BeApproximately(1e7 * Math.Pow(2 - cost / 1e7, bidders) / bidders, 0.02);
        }

        equilibrium.BidDensity(0, 1.7e7).Should().BeApproximately(1e-7 * bidders / (bidders - 1), 1e-13);
        equilibrium.SecondPrice.ExpectedPayment.Should().BeApproximately(1e7 + 2e7 / (bidders + 1), 0.02);
        equilibrium.ExpectedPayment.Should().BeApproximately(1e7 + 2e7 / (bidders + 1), 0.02);
        equilibrium.InefficientShare.Should().Be(0);
        equilibrium.InefficiencyCost.Should().BeLessThan(0.02);
    }

    // Griesmer, Levitan and Shubik: values uniform on [0, 1] and [0, 2] have inverse bids 2b / (1 ± 3b²/4).
    [Fact]
    public void A_sale_between_two_uniforms_follows_the_closed_form()
    {
        var equilibrium = new FirstPriceAuction(new BidderGroup(1, Uniform(0, 1)), new BidderGroup(1, Uniform(0, 2))) { HighBidWins = true }.Solve();
        foreach (double bid in new[] { 0.01, 0.3, 0.66 })
        {
            double weak = 2 * bid / (1 + 0.75 * bid * bid), strong = 2 * bid / (1 - 0.75 * bid * bid);
            equilibrium.Bid(0, weak).Should().BeApproximately(bid, 1e-8);
            equilibrium.InverseBid(1, bid).Should().BeApproximately(strong, 1e-8);
            equilibrium.BidCdf(1, bid).Should().BeApproximately(strong / 2, 1e-8);
            equilibrium.WinProbability(1, bid).Should().BeApproximately(weak, 1e-8);
        }

        equilibrium.InverseBid(0, 0.7).Should().BeNull();
        equilibrium.Bid(0, 1.1).Should().BeNull();
    }

    [Fact]
    public void A_lone_bidder_far_below_its_rivals_bids_their_lowest_cost()
    {
        var equilibrium = new FirstPriceAuction(new BidderGroup(1, Uniform(0, 1)), new BidderGroup(3, Uniform(3, 4))).Solve();
        equilibrium.Bid(0, 0.2).Should().BeApproximately(3, 1e-9);
        equilibrium.Bid(1, 3.5).Should().Be(3.5);
        equilibrium.WinProbabilities.Should().Equal([1, 0], (found, exact) => Math.Abs(found - exact) < 1e-9);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    // A sure bidder faces one rival half the time, whose costs end below the reserve. From its top cost c the sure bidder earns
    // (3 - c) / 2 at the reserve, so enough of its costs must bid there to keep the rival from waiting for them.
    [Fact]
    public void A_bidder_that_may_be_alone_bids_the_reserve_with_positive_probability()
    {
        var rival = new BidderGroup(1, Uniform(0, 1)) { EntryProbability = 0.5 };
        var equilibrium = new FirstPriceAuction(new BidderGroup(1, Uniform(0, 2)), rival) { Reserve = 3 }.Solve();
        (equilibrium.BidCdf(0, 3) - equilibrium.BidCdf(0, 3 - 1e-7)).Should().BeGreaterThan(0.3);
        equilibrium.Bid(1, 1).Should().BeApproximately(3, 1e-7);
        equilibrium.InterimProfit(0, 2).Should().BeApproximately(0.5, 1e-7);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    [Fact]
    public void A_single_bidder_bids_the_reserve_and_a_low_reserve_keeps_everybody_out()
    {
        var auction = new FirstPriceAuction(new BidderGroup(1, Uniform(1, 2))) { Reserve = 1.5 };
        var alone = auction.Solve();
        (alone.Bid(0, 1.2), alone.Bid(0, 1.6)).Should().Be((1.5, null));
        alone.ExpectedPayment.Should().BeApproximately(0.75, 1e-9);
        alone.ExpectedProfits[0].Should().BeApproximately(0.125, 1e-9);

        var nobody = (auction with { Reserve = 0.5 }).Solve();
        (nobody.NoAwardProbability, nobody.ExpectedPayment, nobody.MaxRegret, nobody.BestBid).Should().Be((1, 0, 0, double.NaN));
        nobody.ToString().Should().Contain("100.00%");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Outcomes_match_simulated_auctions(bool sale)
    {
        const int Draws = 60_000;
        var auction = Mixed with { HighBidWins = sale, Reserve = sale ? 1 : 1.25 };
        var equilibrium = auction.Solve();
        var random = new SeededRandom(11);
        double sign = sale ? -1 : 1;
        double Counted(int k, double amount) => sale ? -amount * (1 + auction.Groups[k].Preference) : amount / (1 + auction.Groups[k].Preference);
        var samples = Enumerable.Range(0, 7).Select(_ => new double[Draws]).ToArray();
        for (int draw = 0; draw < Draws; draw++)
        {
            var present = Enumerable.Range(0, 4).Select(i => i / 2).Where(k => random.NextUniform() < auction.Groups[k].EntryProbability)
                .Select(k => (Group: k, Cost: auction.Groups[k].Costs.Draw(random))).ToList();
            var bids = present.Where(bidder => Counted(bidder.Group, bidder.Cost) <= sign * auction.Reserve).ToList();
            if (bids.Count == 0)
                continue;
            var (group, cost) = bids.MinBy(bidder => Counted(bidder.Group, equilibrium.Bid(bidder.Group, bidder.Cost)!.Value));
            double paid = equilibrium.Bid(group, cost)!.Value, excess = sign * cost - present.Min(bidder => sign * bidder.Cost);
            var ranked = bids.OrderBy(bidder => Counted(bidder.Group, bidder.Cost)).ToList();
            double second = (ranked.Count > 1 ? Counted(ranked[1].Group, ranked[1].Cost) : sign * auction.Reserve!.Value) / Counted(ranked[0].Group, 1);
            double[] outcome = [1, paid, group == 0 ? 1 : 0, group == 0 ? sign * (paid - cost) / 1.2 : 0, excess > 0 ? 1 : 0, excess, second];
            for (int i = 0; i < outcome.Length; i++)
                samples[i][draw] = outcome[i];
        }

        double awarded = 1 - equilibrium.NoAwardProbability;
        double[] solved =
        [
            awarded, equilibrium.ExpectedPayment, equilibrium.WinProbabilities[0], equilibrium.ExpectedProfits[0],
            equilibrium.InefficientShare * awarded, equilibrium.InefficiencyCost, equilibrium.SecondPrice.ExpectedPayment,
        ];
        foreach (var (value, sample) in solved.Zip(samples))
            value.Should().BeApproximately(sample.Average(), 4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(sample) / Math.Sqrt(Draws));
    }

    [Fact]
    public void The_bid_density_is_the_slope_of_the_bid_distribution()
    {
        var equilibrium = Mixed.Solve();
        foreach (var (group, bid) in new[] { (0, 1.2), (0, 1.33), (1, 1.1), (1, 1.2) })
        {
            double slope = (equilibrium.BidCdf(group, bid + 1e-5) - equilibrium.BidCdf(group, bid - 1e-5)) / 2e-5;
            equilibrium.BidDensity(group, bid).Should().BeApproximately(slope, 1e-5 * slope).And.BePositive();
        }
    }

    [Fact]
    public void A_warm_start_changes_the_work_and_not_the_answer()
    {
        var costs = new Counted(Mixed.Groups[0].Costs);
        var moved = Mixed with { Groups = Mixed.Groups.SetItem(0, Mixed.Groups[0] with { Preference = 0.101, Costs = costs }) };
        var cold = moved.Solve();
        int coldCalls = costs.Calls;
        var warm = moved.Solve(new() { WarmStart = Mixed.Solve() });

        // A Newton step on a kept mesh costs far less than one after a march, so the work is counted in evaluations of the costs.
        (costs.Calls - coldCalls).Should().BeLessThan(coldCalls * 4 / 5);
        warm.BestBid.Should().BeApproximately(cold.BestBid, 1e-9);

        var unrelated = new FirstPriceAuction(new BidderGroup(9, Uniform(5, 6))).Solve();
        moved.Solve(new() { WarmStart = unrelated }).BestBid.Should().BeApproximately(cold.BestBid, 1e-9);
    }

    [Theory]
    [InlineData(1.001)]
    [InlineData(0.999)]
    public void The_certificate_rejects_bids_that_are_off_by_a_thousandth(double factor)
    {
        var auction = new FirstPriceAuction(Enumerable.Range(4, 3).Select(mean => new BidderGroup(1, TruncatedNormal(mean, 1.5, 2, 8))));
        var equilibrium = auction.Solve();
        double RegretWhen(Func<int, bool> isOff) => equilibrium.RegretOf((k, cost) => equilibrium.Path.Bid(k, cost) * (isOff(k) ? factor : 1));
        RegretWhen(_ => false).Should().BeLessThan(1e-10);
        RegretWhen(_ => true).Should().BeGreaterThan(1e-7);
        RegretWhen(k => k == 1).Should().BeGreaterThan(1e-7);
    }

    // Against a rival who bids its uniform cost, a bidder with cost 0 earns 1/4 by bidding 1/2, and nothing by bidding its cost.
    [Fact]
    public void The_certificate_measures_a_known_gain_and_sees_through_ties()
    {
        var equilibrium = new FirstPriceAuction(new BidderGroup(2, Uniform(0, 1))).Solve();
        (equilibrium.RegretOf((_, cost) => cost) * equilibrium.ExpectedPayment).Should().BeApproximately(0.25, 1e-9);
        equilibrium.RegretOf((_, _) => 1).Should().BeGreaterThan(0.5);
    }

    [Fact]
    public void Random_auctions_are_solved_and_certified()
    {
        foreach (var (index, auction) in Enumerable.Range(0, 100).Select(index => (index, RandomAuctions.Draw(7, index))))
        {
            var equilibrium = auction.Solve();
            RandomAuctions.BidsAreOrderly(equilibrium).Should().BeTrue($"auction {index} must have orderly bids");
            equilibrium.MaxRegret.Should().BeLessThan(1e-8, $"auction {index} must be certified");
            (equilibrium.WinProbabilities.Sum() + equilibrium.NoAwardProbability).Should().BeApproximately(1, 1e-8);
            if (auction.Groups.Length <= 3)
                (equilibrium.SecondPrice.WinProbabilities.Sum() + equilibrium.NoAwardProbability).Should().BeApproximately(1, 1e-6);
        }
    }

    [Fact]
    public void Random_auctions_come_out_the_same_from_a_warm_start()
    {
        foreach (var auction in Enumerable.Range(0, 300).Select(index => RandomAuctions.Draw(9, index)).Where(auction => auction.Groups.Length <= 6))
        {
            var first = auction.Groups[0];
            var moved = auction with { Groups = auction.Groups.SetItem(0, first with { Costs = first.Costs.Scale(1.005) }) };
            Equilibrium cold = moved.Solve(), warm = moved.Solve(new() { WarmStart = auction.Solve() });
            warm.ExpectedPayment.Should().BeApproximately(cold.ExpectedPayment, 2e-8 * first.Costs.Quantile(0.5));
            warm.WinProbabilities.Should().Equal(cold.WinProbabilities, (a, b) => Math.Abs(a - b) < 2e-8);
        }
    }

    [Fact]
    public void A_class_of_the_users_own_needs_only_its_density_and_distribution_function()
    {
        var equilibrium = new FirstPriceAuction(new BidderGroup(3, new Exponential())).Solve();
        equilibrium.Bid(0, 1.3).Should().BeApproximately(1.8, 1e-7);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        static void Rejects(Func<object?> call, string words) => call.Should().Throw<ArgumentException>().WithMessage($"*{words}*");
        var one = new BidderGroup(1, Uniform(0, 1));
        Rejects(() => new FirstPriceAuction(one).Solve(), "single bidder with no reserve");
        Rejects(() => new FirstPriceAuction(one, one with { EntryProbability = 0.5 }).Solve(), "may be the only one present");
        Rejects(() => one with { EntryProbability = 0 }, "EntryProbability is 0, but must be in (0, 1]");
        Rejects(() => one with { EntryProbability = 1.5 }, "EntryProbability is 1.5");
        Rejects(() => one with { Preference = double.NaN }, "Preference is NaN");
        Rejects(() => one with { Bidders = 0 }, "Bidders is 0");
        Rejects(() => new FirstPriceAuction(one) { Reserve = double.NaN }, "Reserve is NaN");
        Rejects(() => new FirstPriceAuction(), "at least one group");
        Rejects(() => new EquilibriumOptions { Tolerance = 0 }, "Tolerance is 0");
        Rejects(() => Mixed.Solve().Bid(2, 1), "group is 2");
    }

    [Fact]
    public void Costs_with_no_finite_expected_payment_fail_with_the_reason()
    {
        var pareto = From(x => 0.4 * Math.Pow(x, -1.4), x => 1 - Math.Pow(x, -0.4), 1, double.PositiveInfinity, x => Math.Pow(x, -0.4));
        new FirstPriceAuction(new BidderGroup(2, pareto)).Invoking(auction => auction.Solve()).Should().Throw<SolverException>().WithMessage("*upper tail*");
    }

    [Fact]
    public void A_cancelled_solve_stops() => Mixed.Invoking(auction => auction.Solve(null, new(canceled: true))).Should().Throw<OperationCanceledException>();

    private sealed class Exponential : Distribution
    {
        public override double Lower => 0;

        public override double Upper => double.PositiveInfinity;

        public override double Density(double x) => x < 0 ? 0 : Math.Exp(-x);

        public override double Cdf(double x) => x < 0 ? 0 : 1 - Math.Exp(-x);
    }

    private sealed class Counted(Distribution costs) : JointlyEvaluated(costs.Lower, costs.Upper)
    {
        public int Calls { get; private set; }

        protected override double InvertTail(double probability, bool upper) =>
            upper ? costs.UpperQuantile(probability) : costs.Quantile(probability);

        protected override (double Cdf, double Survival, double Density) Inside(double x)
        {
            Calls++;
            return costs.At(x);
        }
    }
}
