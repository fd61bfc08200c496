using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;

namespace Auctions.Tests.Models.IncompleteContracts;

public class HomogeneousContractsTests
{
    // π = x + x² / 2 and a = Δ + Δ².
    private static readonly IncompleteContractsProject Project = ExampleContracts.Kinked with { BargainingPower = 0.4, Bidders = 2 };

    [Theory]
    [InlineData(UpfrontPayer.Contractor)]
    [InlineData(UpfrontPayer.Procurer)]
    public void Equation_9_recovers_the_primitives(UpfrontPayer payer)
    {
        var equilibrium = (Project with { UpfrontPayer = payer }).Solve();
        var fit = new HomogeneousContractsModel { UpfrontPayer = payer, Bootstrap = new() { Replicates = 20 } }.Estimate(
            equilibrium.Simulate(4000, 1));
        var (power, holdUp) = (fit.Parameters.BargainingPower!, fit.Parameters.HoldUp!);
        fit.Converged.Should().BeTrue();
        power.StandardError.Should().BeLessThan(0.06);
        power.Value.Should().BeApproximately(0.4, 3 * power.StandardError);
        holdUp.Value.Should().BeApproximately(equilibrium.Expected.HoldUp, 3 * holdUp.StandardError);
        fit.Surplus(fit.SmallestSize).Should().BeApproximately(0, 1e-12);
        (fit.Surplus(1.5) - fit.Surplus(1)).Should().BeApproximately(0.5 + 0.625, 0.1);
        fit.ChangeCost(1.5, 1.7).Should().BeApproximately(0.2 + 0.04, 0.03);
        IncompleteContractsModelTests.Reloaded(fit).ToReport().Plots.Should().HaveCount(2);
    }

    [Fact]
    public void A_negotiated_market_with_constant_returns_is_recovered_too()
    {
        var project = new IncompleteContractsProject
        {
            Surplus = x => 1 + x + x * x / 2,
            ChangeCost = (x, z) => 1.5 * (z - x) + 3 * (z - x) * (z - x) / x,
            Costs = x => Distribution.Uniform(0.99, 1.01).Shift(x + 0.5 * x * x + 0.05 * (x - 2) * (x - 2)),
            Signal = Distribution.Uniform(1.5, 3),
            NewDesign = signal => Distribution.Normal(signal * 1.2, 0.25 * signal),
            SmallestSpecification = 0.8,
            LargestSpecification = 5,
            BargainingPower = 0.3,
            Award = ContractAward.Negotiation,
        };
        var fit = new HomogeneousContractsModel { CostForm = ChangeCostForm.ConstantReturns, TransferDegree = 5, Bootstrap = new() { Replicates = 20 } }
            .Estimate(project.Solve().Simulate(1500, 1));
        var power = fit.Parameters.BargainingPower!;
        power.StandardError.Should().BeLessThan(0.08);
        power.Value.Should().BeApproximately(0.3, 3 * power.StandardError);
    }

    [Fact]
    public void Data_that_cannot_identify_it_are_refused()
    {
        var table = new IncompleteContractsMarket().Simulate(100, 1).Source;
        var model = new HomogeneousContractsModel();
        model.Invoking(m => m.Estimate(BidData.From(new Table(table.Columns.Where(column => column.Name != "final-size")))))
            .Should().Throw<BidDataException>().WithMessage("*final-size*");
        model.Invoking(m => m.Estimate(BidData.From(table.With(Column.Of("transfer", table.Evaluate("estimate / 10"))))))
            .Should().Throw<BidDataException>().WithMessage("*10 with none*100 and 0*");
    }
}
