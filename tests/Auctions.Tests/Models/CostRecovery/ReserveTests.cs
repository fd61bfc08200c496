using Auctions.Distributions;
using Auctions.Models.CostRecovery;

namespace Auctions.Tests.Models.CostRecovery;

public class ReserveTests
{
    // Three bidders with costs uniform on [1, 2] are paid the integral of the virtual cost 1 + 2u over the winner's rank u, up to r - 1.
    private static double Payment(double reserve) =>
        MathNet.Numerics.Integrate.OnClosedInterval(u => (1 + 2 * u) * 3 * (1 - u) * (1 - u), 0, reserve - 1);

    [Fact]
    public void Uniform_costs_give_the_known_curve_and_best_reserve()
    {
        var fit = new CostRecoveryModel { Bootstrap = new() { Replicates = 60 } }.Estimate(
            CostRecoveryTests.ThreeBidders(5000, CostRecoveryTests.UniformBid));
        var curve = fit.Reserves(noAwardCost: 2);
        foreach (var point in curve.Points.Where(point => point.Reserve > 1.2))
        {
            point.ExpectedPayment.Should().BeApproximately(Payment(point.Reserve), 0.02);
            point.Total.Value.Should().BeApproximately(Payment(point.Reserve) + 2 * Math.Pow(2 - point.Reserve, 3), 4 * point.Total.StandardError);
        }

        curve.BestReserve.Value.Should().BeApproximately(1.5, 0.04);
        curve.BestReserve.Covers(1.5).Should().BeTrue();
        curve.WithoutReserve.Value.Should().BeApproximately(1.5, 0.006);
        curve.Gain.Value.Should().BeApproximately(1 / 32.0, 0.003);

        // The general solver, on the recovered distribution, agrees with revenue equivalence.
        var middle = curve.Points[10];
        (fit.Auction(3) with { Reserve = middle.Reserve }).Solve(new() { Tolerance = 1e-5 }).ExpectedPayment.Should()
            .BeApproximately(middle.ExpectedPayment, 0.002);
    }

    [Fact]
    public void A_seller_of_uniform_values_asks_for_a_half()
    {
        var data = CostRecoveryTests.ThreeBidders(8000, u => 2 * u / 3);
        var curve = new CostRecoveryModel { HighBidWins = true, Bootstrap = null }.Estimate(data).Reserves();
        curve.BestReserve.Value.Should().BeApproximately(0.5, 0.05);
        curve.Gain.Value.Should().BeApproximately(1 / 32.0, 0.003);
        curve.BestReserve.StandardError.Should().Be(double.NaN);
    }

    [Fact]
    public void Two_groups_that_are_alike_give_the_same_curve_through_the_solver()
    {
        var costs = Distribution.Uniform(1, 2);
        var market = new CostRecoveryMarket { Groups = [new("a", costs, 1, 1), new("b", costs, 2, 2)], TypicalEstimate = 1, EstimateLogSd = 0 };
        var curve = (market.Model with { Bootstrap = null }).Estimate(market.Simulate(8000, 1)).Reserves(noAwardCost: 2);
        foreach (var point in curve.Points.Where(point => point.Reserve > 1.2))
            point.ExpectedPayment.Should().BeApproximately(Payment(point.Reserve), 0.02);
        curve.BestReserve.Value.Should().BeApproximately(1.5, 0.05);
        curve.Gain.Value.Should().BeApproximately(1 / 32.0, 0.003);
        curve.Warnings.Should().BeEmpty();
    }
}
