using Auctions.Bidding;
using Auctions.Numerics;
using CsCheck;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Auctions.Tests.Bidding;

public class BidInversionTests
{
    [Theory]
    [InlineData(0.001, 0.088, -9.6, 0.05)]
    [InlineData(0.01, 0.063, -0.81, 0.005)]
    [InlineData(0.05, 0.042, 0.33, 0.005)]
    [InlineData(0.10, 0.034, 0.55, 0.005)]
    public void Four_lognormal_bidders_earn_what_the_cut_leaves_them(double cut, double profit, double lowestCost, double rounding)
    {
        var inversion = new BidInversion([FittedBids.LogNormal(0, 0.18, 4)], new() { TailCut = cut });
        double lowest = LogNormal.InvCDF(0, 0.18, cut);
        inversion.BestBid(0).Should().BeApproximately(lowest, 1e-12);
        inversion.ExpectedProfit(0).Should().BeApproximately(profit, 0.0005);
        inversion.Cost(0, lowest).Should().BeApproximately(lowestCost, rounding);
        inversion.IsRational().Should().Be(lowestCost > 0);

        // Profit is (E[lowest of four bids] - lowest possible bid) / 3.
        double gap = Integrate.OnClosedInterval(b => Math.Pow((1 - LogNormal.CDF(0, 0.18, b)) / (1 - cut), 4), lowest, 4, 1e-13);
        inversion.ExpectedProfit(0).Should().BeApproximately(gap / 3, 1e-10);
        inversion.WinProbability(0).Should().BeApproximately(0.25, 1e-10);
    }

    [Fact]
    public void Weibull_costs_have_their_closed_form()
    {
        var inversion = new BidInversion([FittedBids.Weibull(7, 2e6, 3), FittedBids.Weibull(5, 2.2e6, 2) with { Preference = 0.05 }]);
        double b = 1.9e6, hazard = 2 * 7 / b * Math.Pow(b / 2e6, 7) + 2 * 5 / b * Math.Pow(1.05 * b / 2.2e6, 5);
        inversion.Cost(0, b).Should().BeApproximately(b - 1 / hazard, 1e-6);
        inversion.MarginalRivals(0, b)[0].Should().BeApproximately(14 / b * Math.Pow(b / 2e6, 7) / hazard, 1e-12);
        double cut = inversion.BestBid(0);
        inversion.BestBid(1).Should().BeApproximately(1.05 * cut, 1e-6);
        double kept = 0.6 * Math.Exp(-Math.Pow(cut / 2e6, 7)) + 0.4 * Math.Exp(-Math.Pow(1.05 * cut / 2.2e6, 5));
        (1 - kept).Should().BeApproximately(inversion.TailCut, 1e-12);
    }

    // Rivals are drawn from MathNet's distributions, so the simulated profits share no formula with the inversion.
    [Theory]
    [InlineData(false, 1.0, false)]
    [InlineData(true, 1.0, false)]
    [InlineData(false, 0.6, false)]
    [InlineData(true, 0.6, false)]
    [InlineData(false, 0.6, true)]
    public void No_other_bid_pays_better_against_simulated_rivals(bool high, double presence, bool loneBidWins)
    {
        FittedBids[] groups =
        [
            FittedBids.LogNormal(0.05, 0.15, 2) with { Preference = 0.1, EntryProbability = presence },
            FittedBids.Weibull(8, 1.05, 2) with { EntryProbability = presence },
        ];
        var inversion = new BidInversion(groups, new() { HighBidWins = high, LoneBidWins = loneBidWins, TailCut = 0.1 });
        double sign = high ? -1 : 1, factor = high ? 1.1 : 1 / 1.1, edge = sign * inversion.BestBid(1);
        var random = new SeededRandom(5);
        double Draw(int group)
        {
            while (true)
            {
                double bid = group == 0 ? factor * Math.Exp(0.05 + 0.15 * random.NextNormal()) : 1.05 * Math.Pow(
                    -Math.Log(random.NextUniform()), 0.125);
                if (sign * bid >= edge)
                    return sign * bid;
            }
        }

        double[] best = [.. Enumerable.Range(0, 120_000)
            .Select(_ => new[] { 0, 1, 1 }.Min(group => random.NextUniform() < presence ? Draw(group) : double.PositiveInfinity))
            .Where(rival => loneBidWins || double.IsFinite(rival))];
        double Win(double bid) => best.Count(rival => rival > sign * factor * bid) / (double)best.Length;
        double chosen = inversion.BidAtRank(0, 0.3), cost = inversion.Cost(0, chosen);
        inversion.WinProbability(0, chosen).Should().BeApproximately(Win(chosen), 0.005);
        foreach (double other in new[] { 0.97 * chosen, 1.03 * chosen })
            (sign * (other - cost) * Win(other)).Should().BeLessThan(sign * (chosen - cost) * Win(chosen));

        if (loneBidWins)
        {
            inversion.Invoking(x => x.ExpectedProfit(0)).Should().Throw<InvalidOperationException>().WithMessage("*no bound*");
            return;
        }

        double profit = best.Average(rival => Draw(0) is var own && own < rival ? own / factor - sign * inversion.Cost(0, sign * own / factor) : 0);
        inversion.ExpectedProfit(0).Should().BeApproximately(profit, 0.015 * profit);
    }

    [Fact]
    public void The_default_cut_keeps_costs_positive_and_increasing_when_rivals_are_known()
    {
        var group = Gen.Select(Gen.Bool, Gen.Double[-0.1, 0.1], Gen.Double[0.08, 0.4], Gen.Int[1, 12], Gen.Double[0, 0.1],
            (weibull, location, scale, count, preference) =>
                new FittedBids(weibull ? BidFamily.Weibull : BidFamily.LogNormal, location + 13, scale, count) { Preference = preference });
        Gen.Select(group.Array[2, 4], Gen.Bool).ForAll(60, setting =>
        {
            var (groups, high) = setting;
            var inversion = new BidInversion(groups, new() { HighBidWins = high });
            inversion.IsRational().Should().BeTrue();
            inversion.TailCut.Should().BeGreaterThanOrEqualTo(0.05);
            groups.Select((bids, k) => bids.Bidders * inversion.WinProbability(k)).Sum().Should().BeApproximately(1, 1e-8);
        });
    }

    [Fact]
    public void Two_bidders_need_a_deeper_cut_and_bids_beyond_it_keep_its_markup()
    {
        var inversion = new BidInversion([FittedBids.LogNormal(0, 0.18, 2)]);
        inversion.TailCut.Should().BeInRange(0.1, 0.12);
        inversion.Cost(0, 0.5).Should().BeApproximately(0.05, 1e-8);
    }

    [Fact]
    public void A_chance_of_winning_alone_makes_high_bids_irrational()
    {
        FittedBids[] groups = [FittedBids.LogNormal(0, 0.1, 5) with { EntryProbability = 0.5 }];
        new BidInversion(groups).IsRational().Should().BeTrue();
        new BidInversion(groups).Cost(0, 500).Should().BeInRange(490, 500);
        new BidInversion(groups, new() { LoneBidWins = true }).IsRational().Should().BeFalse();
    }

    [Fact]
    public void Fitted_families_solve_their_likelihood_equations()
    {
        var random = new SeededRandom(4);
        double[] bids = [.. Enumerable.Range(0, 400).Select(_ => 3 * Math.Pow(-Math.Log(random.NextUniform()), 0.2))];
        var (weibull, lognormal) = (Weibull.Estimate(bids), LogNormal.Estimate(bids));
        var fitted = FittedBids.Fit(BidFamily.Weibull, bids.Select(bid => Math.Log(bid)));
        (1 / fitted.Scale).Should().BeApproximately(weibull.Shape, 2e-3);
        Math.Exp(fitted.Location).Should().BeApproximately(weibull.Scale, 2e-3);
        FittedBids.Fit(BidFamily.LogNormal, bids.Select(bid => Math.Log(bid))).Location.Should().BeApproximately(lognormal.Mu, 1e-12);
        FluentActions.Invoking(() => FittedBids.Fit(BidFamily.Weibull, [1, 1])).Should().Throw<BidDataException>().WithMessage("*differ*");
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var pair = FittedBids.LogNormal(0, 0.1, 2);
        FluentActions.Invoking(() => new BidInversion([pair with { Bidders = 1 }])).Should().Throw<ArgumentException>().WithMessage("*two bidders*");
        FluentActions.Invoking(() => new BidInversion([pair with { EntryProbability = 0 }])).Should().Throw<ArgumentException>()
            .WithMessage("*EntryProbability is 0*");
        FluentActions.Invoking(() => new BidInversion([pair], new() { TailCut = 0 })).Should().Throw<ArgumentException>()
            .WithMessage("*TailCut is 0*");
        FluentActions.Invoking(() => new BidInversion([pair, pair with { Bidders = 0 }]).Cost(1, 1)).Should().Throw<ArgumentException>()
            .WithMessage("*no bidder*");
        FluentActions.Invoking(() => new BidInversion([pair with { Scale = 5 }])).Should().Throw<SolverException>().WithMessage("*dispersed*");
    }
}
