using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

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
        IncompleteContractsModelTests.Reloaded(fit).ToReport().Plots.Should().HaveCount(3);
        fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
    }

    [Fact]
    public void Costs_are_recovered_from_all_bids_or_from_the_winning_ones()
    {
        var data = Project.Solve().Simulate(4000, 1);
        var lowest = BidData.From(data.AuctionTable.With(
            Column.Of("bid", data.Auctions.Select(a => a.Bids.Min(bid => bid.Bid))),
            Column.Of("bidders", data.Auctions.Select(_ => 2))));
        foreach (var fit in new[] { data, lowest }.Select(
            bids => new HomogeneousContractsModel { Bootstrap = null }.Estimate(bids)))
        {
            // The level rests on the hold-up, and the spread on the bids alone: they span half of the costs' range.
            var (size, costs) = (1.5, Project.Costs(1.5));
            fit.CostQuantile(size, 0.5).Should().BeApproximately(costs.Quantile(0.5), 0.05);
            (fit.CostQuantile(size, 0.75) - fit.CostQuantile(size, 0.25)).Should().BeApproximately(0.1, 0.02);
            fit.Invoking(f => f.CostQuantile(size, 1)).Should().Throw<ArgumentException>();
        }
    }

    [Fact]
    public void No_power_is_no_failure_and_a_wrong_form_or_unseen_differences_are_marked()
    {
        var market = new PlainMarket
        {
            Power = (_, _) => 0,
            DriftSd = 0.2,
            Errors = _ => (0.015, 1e-5),
            Correlation = 0,
            FewestBidders = 3,
            MostBidders = 3,
        };
        static HomogeneousContractsFit Fit(PlainMarket market, int seed) =>
            new HomogeneousContractsModel { Bootstrap = new() { Replicates = 40 } }.Estimate(
                market.Simulate(2000, new(seed)).Data);
        var placebos = Enumerable.Range(1, 4).Select(seed => Fit(market, seed)).ToList();
        placebos.Should().OnlyContain(fit => fit.Converged && Math.Abs(fit.Estimates["bargainingPower"].Value) < 0.05)
            .And.Contain(fit => fit.Diagnostics.Has(DiagnosticCode.OnBound));
        placebos[0].Diagnostics.About("costs").Worst.Should().Be(Severity.Unreliable);
        Fit(market with { Power = (_, _) => 0.5, ChangeCost = (x, change) => change * (0.6 + 1.3 * change / x) }, 1)
            .Diagnostics.About("bargainingPower").Has(DiagnosticCode.ModelRejected).Should().BeTrue();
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
        fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
        fit.Invoking(f => f.CostQuantile(2, 0.5)).Should().Throw<InvalidOperationException>();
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
