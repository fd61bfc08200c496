using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Bidding;

public class TwoGroupProfitsTests
{
    private static double[] Compute(double cut, int first, int second, double[] x)
    {
        var result = new double[2 * TwoGroupProfits.Width];
        new TwoGroupProfits(cut).Compute(new(first, x[0], Math.Exp(x[2])), new(second, x[1], Math.Exp(x[3])), result);
        return result;
    }

    // Profit is (E[lowest bid] - the lowest possible bid) / (n - 1).
    [Theory]
    [InlineData(0.001, 0.088)]
    [InlineData(0.01, 0.063)]
    [InlineData(0.05, 0.042)]
    [InlineData(0.1, 0.034)]
    public void Four_like_bidders_earn_the_known_profit_at_each_cut(double cut, double profit) =>
        Compute(cut, 1, 3, [0, 0, Math.Log(0.18), Math.Log(0.18)])[0].Should().BeApproximately(profit, 5e-4);

    [Fact]
    public void Profits_match_the_general_inversion_and_derivatives_match_differences()
    {
        var cases = Gen.Select(
            Gen.Double[0.03, 0.25], Gen.Int[1, 23], Gen.Int[1, 8], Gen.Double[-0.15, 0.15], Gen.Double[0.12, 0.2], Gen.Double[0.12, 0.2]);
        cases.ForAll(60, drawn =>
        {
            var (cut, first, second, gap, a, b) = drawn;
            double[] x = [gap, 0.1, Math.Log(a), Math.Log(b)], found = Compute(cut, first, second, x);
            var inversion = new BidInversion([FittedBids.LogNormal(gap, a, first), FittedBids.LogNormal(0.1, b, second)], new() { TailCut = cut });
            for (int k = 0, at = 0; k < 2; k++, at += TwoGroupProfits.Width)
            {
                found[at].Should().BeApproximately(inversion.ExpectedProfit(k), 1e-4 * found[at]);
                for (int i = 0; i < 4; i++)
                {
                    double Moved(double step) => Compute(cut, first, second, [.. x.Select((value, j) => j == i ? value + step : value)])[at];
                    found[at + 1 + i].Should().BeApproximately((Moved(1e-5) - Moved(-1e-5)) / 2e-5, 1e-3 * found[at]);
                }
            }
        });
    }

    [Fact]
    public void Costs_recovered_from_cut_lognormal_bids_have_those_bids_as_their_equilibrium()
    {
        FittedBids[] bids = [FittedBids.LogNormal(0.06, 0.17, 2) with { Preference = 0.05 }, FittedBids.LogNormal(0, 0.14, 3)];
        var inversion = new BidInversion(bids, new() { TailCut = 0.1 });
        Distribution Costs(int k) => new NormalScoreDistribution(rank => inversion.Cost(k, inversion.BidAtRank(k, rank)), StandardNormal.Quantile(0.1));
        var solved = new FirstPriceAuction(new(2, Costs(0)) { Preference = 0.05 }, new(3, Costs(1))).Solve(new() { Tolerance = 1e-7 });

        double[] profits = Compute(0.1, 2, 3, [0.06 - Math.Log(1.05), 0, Math.Log(0.17), Math.Log(0.14)]);
        solved.ExpectedProfits[0].Should().BeApproximately(1.05 * profits[0], 2e-6);
        solved.ExpectedProfits[1].Should().BeApproximately(profits[TwoGroupProfits.Width], 2e-6);
        solved.Bid(0, Costs(0).Quantile(0.5)).Should().BeApproximately(inversion.BidAtRank(0, 0.5), 1e-5);
    }
}
