using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.CostRecovery;

public class WinningBidTests
{
    [Theory]
    [InlineData(2, 1.5)]
    [InlineData(6, 8)]
    public void The_closed_form_is_the_solved_equilibrium(int bidders, double shape)
    {
        double a = 1 / shape, scale = 1 / SpecialFunctions.Gamma(1 + a);
        var solved = new FirstPriceAuction(new BidderGroup(bidders, Distribution.Weibull(shape, scale))).Solve();
        foreach (double cost in new[] { 0.3, 0.9, 1.2 })
        {
            double s = (bidders - 1) * Math.Pow(cost / scale, shape), bid = WeibullBids.Lowest(bidders, a) * Math.Exp(WeibullBids.Rise(s, a));
            bid.Should().BeApproximately(solved.Bid(0, cost)!.Value, 1e-6);
            WeibullBids.Markup(s, a).Should().BeApproximately(1 - cost / bid, 1e-12);
        }

        WeibullBids.MeanWinning(bidders, a).Should().BeApproximately(solved.ExpectedPayment, 1e-6);
        WeibullBids.Rise(60 - 1e-10, a).Should().BeApproximately(WeibullBids.Rise(60, a), 1e-10);
    }

    [Theory]
    [InlineData(0.5, 0.2, 2)]
    [InlineData(0.5, 0.004, 9)]
    [InlineData(0.02, 0.6, 3)]
    [InlineData(3, 0.1, 40)]
    public void The_density_matches_a_fine_plain_sum_and_its_derivatives_match_differences(double a, double tau, int n)
    {
        double rate = n / (n - 1.0), step = 1e-6;
        double Log(double r, double shape, double sd) => new WinningBidDensity(shape, sd, 9).At(r, n).Log;
        foreach (double x in new[] { -2 * tau, 0.3 * a, 1.2 * a + 3 * tau })
        {
            double r = x - a * Math.Log(n - 1) - tau * tau / 2;
            double plain = Enumerable.Range(0, 30_000).Select(i => Math.Exp(-25 + i * 0.001))
                .Sum(s => 0.001 * s * rate * Math.Exp(-rate * s) * StandardNormal.Density((x - WeibullBids.Rise(s, a)) / tau) / tau);
            var (log, inR, inA, inTau) = new WinningBidDensity(a, tau, 9).At(r, n);
            log.Should().BeApproximately(Math.Log(plain), 1e-6);
            inR.Should().BeApproximately((Log(r + step, a, tau) - Log(r - step, a, tau)) / (2 * step), 1e-4 * (1 + Math.Abs(inR)));
            inA.Should().BeApproximately((Log(r, a + step, tau) - Log(r, a - step, tau)) / (2 * step), 1e-4 * (1 + Math.Abs(inA)));
            inTau.Should().BeApproximately((Log(r, a, tau + step) - Log(r, a, tau - step)) / (2 * step), 1e-4 * (1 + Math.Abs(inTau)));
        }
    }

    [Theory]
    [InlineData(10, 2, 0.2)]
    [InlineData(2e6, 6, 0.08)]
    [InlineData(0.01, 0.8, 0.9)]
    public void A_simulated_market_is_recovered_from_default_starts(double mean, double shape, double sd)
    {
        var market = new WinningBidMarket { MeanCost = mean, Shape = shape, HeterogeneitySd = sd };
        var data = market.Simulate(1200, 3);
        var fit = new WinningBidModel { CostShifters = market.CostShifters }.Estimate(data);
        fit.Converged.Should().BeTrue();
        foreach (var (name, truth) in market.Truth)
            fit.Estimates[name].Value.Should().BeApproximately(truth, 3.5 * fit.Estimates[name].StandardError, name);
        double[] markups = [.. data.BidTable.Evaluate("1 - cost / bid")];
        fit.Parameters.MedianWinningMarkup.Value.Should().BeApproximately(markups.Median(), 0.15 * markups.Median());
        fit.Bids.Average(bid => bid.Markup).Should().BeApproximately(markups.Average(), 0.15 * markups.Average());
        fit.Fit[2].Model.Should().BeApproximately(fit.Fit[2].Data, 0.03 * fit.Fit[2].Data);
        fit.Costs().Mean.Should().BeApproximately(fit.Parameters.MeanCost.Value, 1e-8 * mean);
    }

    [Fact]
    public void Weak_identification_is_warned_of_and_the_interval_holds()
    {
        var market = new WinningBidMarket { Shape = 20, HeterogeneitySd = 0.5, FewestBidders = 4, MostBidders = 5, CostCoefficients = [] };
        var fit = new WinningBidModel().Estimate(market.Simulate(60, 1));
        fit.Warnings.Should().ContainMatch("*shape*");
        fit.Parameters.Shape.Covers(20).Should().BeTrue();
    }

    // Bids from the general solver. The losing ones lie `stretch` times as far from the winner's as they should.
    private static BidData Solved(
        int auctions, double stretch, Func<SeededRandom, int, double> logLevel, bool losers = true,
            Distribution costs = null)
    {
        costs ??= Distribution.Weibull(4, 1);
        var solved = Enumerable.Range(2, 5)
            .ToDictionary(n => n, n => new FirstPriceAuction(new BidderGroup(n, costs)).Solve());
        return BidData.From(Table.FromRecords(Enumerable.Range(0, auctions).SelectMany(a =>
        {
            var random = new SeededRandom(1, a);
            int n = 2 + random.NextIndex(5);
            double level = Math.Exp(logLevel(random, n));
            double[] bids = [.. Enumerable.Range(0, n).Select(_ => solved[n].Bid(0, costs.Draw(random))!.Value)
                .Order()];
            return bids.Take(losers ? n : 1)
                .Select(bid => level * bids[0] * Math.Pow(bid / bids[0], stretch))
                .Select(bid => new { Auction = a, Bidders = n, Bid = bid });
        })), rules: new() { OutlierRatio = double.PositiveInfinity });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.2)]
    [InlineData(5)]
    public void Losing_bids_check_the_fit(double stretch)
    {
        var fit = new WinningBidModel().Estimate(Solved(1500, stretch, (random, _) => 0.08 * random.NextNormal()));
        var gap = fit.Fit.Single(row => row.Name == "meanLogGapToSecondBid");
        (gap.Data / gap.Model).Should().BeApproximately(stretch, 0.12 * stretch);
        (fit.Diagnostics.About(ModelFit.WinnersMarginName).Worst == Severity.Unreliable).Should().Be(stretch != 1);
    }

    [Fact]
    public void Losing_bids_reject_another_family_of_costs() =>
        new WinningBidModel()
            .Estimate(Solved(800, 1, (random, _) => 0.1 * random.NextNormal(), costs: Distribution.LogNormal(0, 0.2)))
            .Diagnostics.About(ModelFit.WinnersMarginName).Messages.Should().ContainMatch("*reject Weibull costs*");

    // With shape 1 a bid is 1 / (n - 1) plus an exponential cost, and two bidders' gap has a closed form.
    [Fact]
    public void The_mean_gap_of_two_exponential_bidders_is_known() =>
        WeibullBids.MeanLogGaps(2, 1).Second.Should().BeApproximately(
            2 * (Math.E * SpecialFunctions.ExponentialIntegral(1, 1)
                - Math.Exp(2) * SpecialFunctions.ExponentialIntegral(2, 1)), 1e-7);

    [Fact]
    public void Winning_bids_alone_can_reject_the_model()
    {
        static IEnumerable<string> Marks(Func<SeededRandom, int, double> logLevel) =>
            new WinningBidModel()
                .Estimate(Solved(1500, 1, logLevel, losers: false)).Diagnostics.About(ModelFit.WinnersMarginName)
                .Where(item => item.Severity == Severity.Unreliable).Select(item => item.Message);
        Marks((random, _) => 0.05 * random.NextNormal()).Should().BeEmpty();
        Marks((random, n) => 0.05 * random.NextNormal() + 0.15 * Math.Log(n)).Should()
            .ContainMatch("*do not fall with the number*");
        Marks((random, _) => 0.2 * Math.Log(random.NextUniform())).Should()
            .ContainMatch("*do not have the model's distribution*");
    }

    [Fact]
    public void The_scores_are_the_derivatives_of_the_likelihood()
    {
        var random = new SeededRandom(3);
        var shifters = Matrix<double>.Build.Dense(40, 2, (_, k) => k == 0 ? 1 : random.NextUniform());
        double[] logBids = [.. shifters.Column(1).Select(x => 0.5 * x + 0.6 * random.NextUniform())];
        var likelihood = new WinningBidLikelihood(logBids, [.. logBids.Select((_, i) => 2 + i % 5)], shifters);
        double[] theta = [0.3, 0.2, 0.4, 0.45];

        var scores = likelihood.Scores(theta);
        for (int k = 0; k < theta.Length; k++)
        {
            double[] At(double step) => likelihood.Contributions([.. theta.Select((value, j) => j == k ? value + step : value)]);
            scores.Column(k)
                .Should().Equal(At(1e-5).Zip(At(-1e-5), (up, down) => (up - down) / 2e-5), (a, b) => Math.Abs(a - b) < 1e-4);
        }
    }

    [Fact]
    public void A_search_that_is_cut_short_says_so()
    {
        var fit = new WinningBidModel { Search = new() { MaxIterations = 1 } }.Estimate(new WinningBidMarket { CostCoefficients = [] }.Simulate(100, 1));
        fit.Converged.Should().BeFalse();
        fit.ToString().Should().Contain("NOT CONVERGED");
    }

    [Fact]
    public void Winning_bids_without_numbers_of_bidders_are_refused()
    {
        var data = BidData.From(new Table(Column.Of("auction", Enumerable.Range(0, 50)), Column.Of("bid", Enumerable.Range(100, 50))));
        new WinningBidModel().Invoking(model => model.Estimate(data)).Should().Throw<BidDataException>().WithMessage("*\"bidders\"*");
    }
}
