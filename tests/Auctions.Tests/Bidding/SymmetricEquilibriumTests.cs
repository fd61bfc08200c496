using Auctions.Bidding;
using Auctions.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Bidding;

public class SymmetricEquilibriumTests
{
    private static SignalModel Signals(double a, double v, double e, double mu = 0.3) =>
        new() { LogCostMean = mu, PrivateCostSd = a, CommonCostSd = v, SignalNoiseSd = e };

    private static double Phi(double z) => Normal.CDF(0, 1, z);

    // With one rival and independent private costs, the bid is E[C | C > c].
    [Theory]
    [InlineData(0.05)]
    [InlineData(0.3)]
    [InlineData(1.5)]
    public void Two_private_bidders_bid_the_truncated_lognormal_mean(double sd)
    {
        var equilibrium = Signals(sd, 0, 0).Solve(2);
        foreach (double t in new[] { -19, -9, -5, -2.3, -0.1, 0, 1.7, 4, 6.9, 12, 19 })
        {
            double exact = Math.Exp(0.3 + sd * sd / 2) * Phi(sd - t) / Phi(-t);
            (equilibrium.Bid(Math.Exp(0.3 + sd * t)) / exact).Should().BeApproximately(1, 2e-8, $"t is {t}");
        }

        // Revenue equivalence: the payment is the mean of the higher of two lognormal costs.
        (equilibrium.ExpectedPayment / (2 * Math.Exp(0.3 + sd * sd / 2) * Phi(sd / Math.Sqrt(2)))).Should().BeApproximately(1, 1e-10);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(12)]
    [InlineData(300)]
    public void Independent_private_bids_match_the_textbook_integral(int bidders)
    {
        var equilibrium = Signals(0.25, 0, 0, mu: 0).Solve(bidders);
        foreach (double t in new[] { -3.3, -2, 0.4, 2 })
        {
            double markup = Integrate.OnClosedInterval(y => 0.25 * Math.Exp(0.25 * y) * Math.Pow(Phi(-y) / Phi(-t), bidders - 1), t, t + 9, 1e-13);
            equilibrium.Bid(Math.Exp(0.25 * t)).Should().BeApproximately(Math.Exp(0.25 * t) + markup, 1e-8);
        }
    }

    // With two bidders all is bivariate normal: the rival's log signal is N(ρ y, σ²(1 - ρ²)), so its hazard at y is that of a normal in
    // κ t with κ² = (1 - ρ)/(1 + ρ), and exp(-∫ hazard) = (S(κ τ) / S(κ t))^(1 / (1 - ρ)). c(x, x) is lognormal regression on two signals.
    [Theory]
    [InlineData(0.2, 0.23, 0)]
    [InlineData(0, 0.23, 0.16)]
    [InlineData(0.2, 0.23, 0.16)]
    [InlineData(0.05, 0.6, 0.1)]
    [InlineData(0.2, 0, 0.3)]
    public void Two_affiliated_bidders_match_the_bivariate_normal_formula(double a, double v, double e)
    {
        double variance = a * a + v * v + e * e, sd = Math.Sqrt(variance), rho = v * v / variance, kappa = Math.Sqrt((1 - rho) / (1 + rho));
        double own = a * a + v * v, rival = v * v;
        double slope = (own + rival) / (variance * (1 + rho));
        double residual = own - (own * own + rival * rival - 2 * rho * own * rival) / (variance * (1 - rho * rho));
        double Tied(double t) => Math.Exp(0.3 + slope * sd * t + residual / 2);

        var equilibrium = Signals(a, v, e).Solve(2);
        foreach (double t in new[] { -10, -3, -0.7, 1, 3.2, 8 })
        {
            double markup = Integrate.OnClosedInterval(
                y => slope * sd * Tied(y) * Math.Pow(Phi(-kappa * y) / Phi(-kappa * t), 1 / (1 - rho)), t, t + 25, 1e-13);
            (equilibrium.Bid(Math.Exp(0.3 + sd * t)) / (Tied(t) + markup)).Should().BeApproximately(1, 1e-8, $"t is {t}");
        }
    }

    [Theory]
    [InlineData(0, 0.2, 0.15)]
    [InlineData(0.2, 0, 0.15)]
    [InlineData(0.2, 0.2, 0)]
    [InlineData(0, 0.2, 0)]
    [InlineData(0.2, 0, 0)]
    [InlineData(0, 0, 0.2)]
    [InlineData(0, 0, 0)]
    public void Results_are_continuous_as_any_sigma_goes_to_zero(double a, double v, double e)
    {
        var limit = Signals(a, v, e, mu: 0).Solve(5);
        foreach (double small in new[] { 1e-3, 1e-6, 1e-10, 1e-200 })
        {
            var near = Signals(Math.Max(a, small), Math.Max(v, small), Math.Max(e, small), mu: 0).Solve(5);
            double room = 5 * small + 1e-9;
            near.Bid(1).Should().BeApproximately(limit.Bid(1), room);
            near.MeanBid.Should().BeApproximately(limit.MeanBid, room);
            near.ExpectedProfit.Should().BeApproximately(limit.ExpectedProfit, room);
        }
    }

    [Fact]
    public void Bidders_who_all_know_the_one_cost_bid_it()
    {
        var equilibrium = Signals(0, 0.4, 0).Solve(3);
        equilibrium.Bid(1.9).Should().BeApproximately(1.9, 1e-9);
        equilibrium.ExpectedProfit.Should().BeApproximately(0, 1e-13);
    }

    [Theory]
    [InlineData(0.2041, 0.2313, 0.1573, 2)]
    [InlineData(0.2041, 0.2313, 0.1573, 6)]
    [InlineData(0, 0.3, 0.2, 4)]
    [InlineData(0.2, 0.3, 0, 4)]
    public void No_simulated_deviation_pays_and_simulated_outcomes_match(double a, double v, double e, int bidders)
    {
        const int Auctions = 150_000;
        var signals = Signals(a, v, e);
        var equilibrium = signals.Solve(bidders);
        var random = new SeededRandom(11);
        Func<double, double, double>[] deviations =
        [
            (bid, _) => 0.96 * bid, (bid, _) => 1.04 * bid,
            (bid, signal) => signal < Math.Exp(0.3) ? 1.06 * bid : bid, (bid, signal) => signal < Math.Exp(0.3) ? bid : 0.94 * bid,
        ];
        var gains = deviations.Select(_ => new RunningStatistics()).ToArray();
        RunningStatistics profit = new(), payment = new(), pairs = new();
        for (int k = 0; k < Auctions; k++)
        {
            var draws = signals.Draw(bidders, random);
            double[] bids = [.. draws.Select(draw => equilibrium.Bid(draw.Signal))];
            double Profit(int i, double bid) => bids.Where((_, j) => j != i).Min() > bid ? bid - draws[i].Cost : 0;
            profit.Push(Profit(0, bids[0]));
            payment.Push(bids.Min());
            pairs.Push(bids[0] * bids[1]);
            for (int d = 0; d < deviations.Length; d++)
                gains[d].Push(Profit(0, deviations[d](bids[0], draws[0].Signal)) - Profit(0, bids[0]));
        }

        double Noise(RunningStatistics sample) => 4 * sample.StandardDeviation / Math.Sqrt(Auctions);
        profit.Mean.Should().BeApproximately(equilibrium.ExpectedProfit, Noise(profit));
        payment.Mean.Should().BeApproximately(equilibrium.ExpectedPayment, Noise(payment));
        pairs.Mean.Should().BeApproximately(Math.Exp(0.6) * SignalBids.Solve(signals, bidders - 1, bidders - 1)[0].PairMoment(), Noise(pairs));
        gains.Should().AllSatisfy(gain => gain.Mean.Should().BeNegative());
    }

    [Fact]
    public void Random_models_have_accurate_increasing_bids_above_the_winning_cost()
    {
        var random = new SeededRandom(5);
        double Sd() => random.NextIndex(6) == 0 ? 0 : 2 * Math.Pow(random.NextUniform(), 3);
        for (int k = 0; k < 150; k++)
        {
            var signals = Signals(Sd(), Sd(), Sd() + 1e-3);
            int bidders = 2 + (int)(500 * Math.Pow(random.NextUniform(), 5));
            var equilibrium = signals.Solve(bidders);
            equilibrium.BidError.Should().BeLessThan(1e-7, $"of {signals} with {bidders}");
            double[] at = [.. Generate.LinearSpaced(9, -4, 4).Select(t => Math.Exp(0.3 + t * signals.SignalSd))];
            at.Zip(at.Skip(1), (low, high) => equilibrium.Bid(high) / equilibrium.Bid(low)).Min().Should().BeGreaterThan(1 - 1e-8);
            at.Min(x => equilibrium.Bid(x) / equilibrium.CostIfWinning(x)).Should().BeGreaterThan(1 - 1e-8);
        }
    }

    [Fact]
    public void Solving_many_counts_together_changes_nothing()
    {
        var signals = Signals(0.1, 0.3, 0.2);
        var together = SignalBids.Solve(signals, 1, 60);
        foreach (int rivals in new[] { 1, 7, 60 })
            (together[rivals - 1].Profit * Math.Exp(0.3) / signals.Solve(rivals + 1).ExpectedProfit).Should().BeApproximately(1, 1e-8);
    }

    [Fact]
    public void Bad_arguments_are_named()
    {
        FluentActions.Invoking(() => Signals(-0.1, 0, 0)).Should().Throw<ArgumentException>().WithMessage("PrivateCostSd is -0.1*");
        FluentActions.Invoking(() => Signals(0.1, double.NaN, 0)).Should().Throw<ArgumentException>().WithMessage("CommonCostSd is NaN*");
        FluentActions.Invoking(() => Signals(0.1, 0, 0).Solve(1)).Should().Throw<ArgumentException>().WithMessage("bidders is 1*");
        FluentActions.Invoking(() => Signals(0.1, 0, 0).Solve(2).Bid(1e6)).Should().Throw<ArgumentException>().WithMessage("signal is 1000000*");
    }
}
