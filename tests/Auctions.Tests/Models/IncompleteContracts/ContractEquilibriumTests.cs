using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Models.IncompleteContracts;
using Auctions.Numerics;
using static Auctions.Tests.Models.IncompleteContracts.ExampleContracts;

namespace Auctions.Tests.Models.IncompleteContracts;

public class ContractEquilibriumTests
{
    // s = 40 + b x* - (x* - x)² is always positive, and surplus and cost rise alike. With D = α - signal and γ = 1/2, equation B.2 is
    // D' = (b/2 - D) / (2 D), so that for b = 1 the signal is -2 D - ln(1 - 2 D) past the start.
    private static IncompleteContractsProject Linear(double b) => new()
    {
        Surplus = x => 80 + x,
        ChangeCost = (x, z) => z - x - (40 + b * z - (z - x) * (z - x)),
        Costs = x => Distribution.Uniform(50 + x, 51 + x),
        Signal = Distribution.Uniform(0, 1),
        NewDesign = signal => Distribution.Uniform(signal - 0.5, signal + 0.5),
        SmallestSpecification = -2,
        LargestSpecification = 3,
    };

    private static double SignalAt(double distortion) => -2 * distortion - Math.Log(1 - 2 * distortion);

    [Fact]
    public void The_specification_bids_and_price_match_the_closed_form()
    {
        var equilibrium = Linear(1).Solve();
        equilibrium.IsEquilibrium.Should().BeTrue();
        equilibrium.SpecificationError.Should().BeLessThan(2e-6);
        foreach (double d in new[] { 0, 0.01, 0.1, 0.25, 0.4 })
        {
            double signal = SignalAt(d), x = signal + d, holdUp = (40 + signal - d * d - 1.0 / 12) / 2;
            var outcome = equilibrium.Outcome(signal);
            outcome.Specification.Should().BeApproximately(x, 2e-6);
            outcome.HoldUp.Should().BeApproximately(holdUp, 2e-6);
            outcome.Price.Should().BeApproximately(50 + x + 0.4 - holdUp, 4e-6);
            outcome.ContractorSurplus.Should().BeApproximately(0.2, 1e-9);
            equilibrium.Bid(50.2 + x, signal).Should().BeApproximately(50.4 + x - holdUp, 4e-6);
        }
    }

    [Fact]
    public void Where_hold_up_falls_with_the_signal_the_rule_is_the_mirror_image() =>
        Linear(-1).Solve().Specification(1 - SignalAt(0.3)).Should().BeApproximately(1 - SignalAt(0.3) - 0.3, 2e-6);

    [Fact]
    public void Another_initial_point_solves_the_equation_but_its_lowest_type_deviates()
    {
        var solution = (Linear(1) with { InitialSpecification = 0.2 }).Solve();
        double signal = SignalAt(0.4) - SignalAt(0.2);
        solution.Specification(signal).Should().BeApproximately(signal + 0.4, 2e-6);
        solution.MaxRegret.Should().BeApproximately(0.2 * 0.2, 1e-3);
        solution.IsEquilibrium.Should().BeFalse();
        solution.ToString().Should().Contain("NOT AN EQUILIBRIUM");
        solution.Invoking(s => s.Simulate(10, 1)).Should().Throw<SolverException>();
    }

    [Fact]
    public void A_complete_contract_and_a_negotiation_leave_the_specification_undistorted()
    {
        var (auction, complete, negotiated) = (Linear(1).Solve(), Linear(1).WithCompleteContract().Solve(), Linear(1).WithNegotiation().Solve());
        complete.Specification(0.6).Should().BeApproximately(0.6, 1e-5);
        complete.Expected.HoldUp.Should().Be(0);
        complete.Expected.ProcurerSurplus.Should().BeApproximately(80 - 50.4 + 40.5 - 1.0 / 12, 1e-8)
            .And.BeGreaterThan(auction.Expected.ProcurerSurplus);

        // Equation 11, and an equal split of all that the contract yields.
        var deal = negotiated.Outcome(0.6);
        deal.Specification.Should().BeApproximately(0.6, 1e-5);
        deal.Price.Should().BeApproximately((80.6 + 51.1) / 2, 1e-5);
        deal.ContractorSurplus.Should().BeApproximately(deal.ProcurerSurplus, 1e-9);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(29.9)]
    public void Neither_side_gains_by_deviating(double? ceiling)
    {
        // Changes in the tails are turned down, and the ceiling leaves some projects unawarded.
        var project = Linear(1) with
        {
            ChangeCost = (x, z) => z - z * z - x + x * x - (2 + z - (z - x) * (z - x)),
            NewDesign = signal => Distribution.Normal(signal, 0.7),
            Costs = x => Distribution.Uniform(30 + 0.3 * x, 32 + 0.3 * x),
            Surplus = x => 33 + x - x * x,
            PriceCeiling = ceiling,
            Bidders = 3,
        };
        var equilibrium = project.Solve();
        equilibrium.IsEquilibrium.Should().BeTrue();
        equilibrium.Expected.ChangeProbability.Should().BeLessThan(0.98);
        equilibrium.Expected.AwardProbability.Should().BeInRange(ceiling is null ? 1 - 1e-12 : 0.3, ceiling is null ? 1 + 1e-12 : 0.95);

        // Every expectation here is a plain sum, and the payment is summed from the bids themselves.
        double[] ranks = [.. Enumerable.Range(0, 2000).Select(i => (i + 0.5) / 2000)];
        double Gain(double x, double signal) =>
            ranks.Select(u => signal + 0.7 * StandardNormal.Quantile(u)).Average(z => Math.Max(2 + z - (z - x) * (z - x), 0));
        double Payoff(double signal, double mimicked)
        {
            var seen = equilibrium.Outcome(mimicked);
            double x = seen.Specification, top = ceiling is null ? 1 : project.Costs(x).Cdf(ceiling.Value + seen.HoldUp / seen.AwardProbability);
            double value = project.Surplus(x) + Gain(x, signal) / 2;
            return top * QuadratureRule.Legendre(12)
                .Average(v => 3 * Math.Pow(1 - top * v, 2) * (value - equilibrium.Bid(project.Costs(x).Quantile(top * v), mimicked)!.Value));
        }

        foreach (double signal in new[] { 0.2, 0.5, 0.8 })
        {
            double honest = Payoff(signal, signal), x = equilibrium.Specification(signal), holdUp = Gain(x, signal) / 2;
            equilibrium.Outcome(signal).ProcurerSurplus.Should().BeApproximately(honest, 1e-4);
            foreach (double offset in new[] { -0.2, -0.02, 0.02, 0.2 })
                Payoff(signal, signal + offset).Should().BeLessThan(honest);

            var costs = project.Costs(x);
            double Profit(double asIf) =>
                equilibrium.Bid(costs.Quantile(asIf), signal) is { } bid ? Math.Pow(1 - asIf, 2) * (bid + holdUp - costs.Quantile(0.15)) : 0;
            foreach (double asIf in new[] { 0, 0.14, 0.16, 0.3, 0.9 })
                Profit(asIf).Should().BeLessThan(Profit(0.15));
        }
    }

    [Fact]
    public void Under_a_ceiling_the_closed_forms_agree_with_the_general_solver()
    {
        var costs = Distribution.Beta(2, 3, 1, 2);
        var closed = new AdjustedAuction(costs, 4, holdUp: 0.3, ceiling: 1.1);
        var solved = new FirstPriceAuction(new BidderGroup(4, costs.Shift(-0.3))) { Reserve = 1.1 }.Solve();
        closed.Payment.Should().BeApproximately(solved.ExpectedPayment, 1e-7);
        closed.AwardProbability.Should().BeApproximately(1 - solved.NoAwardProbability, 1e-9);
        closed.Bid(1.2).Should().BeApproximately(solved.Bid(0, 0.9), 1e-7);
        closed.Bid(1.39).Should().BeInRange(1.09, 1.1, "a cost above the ceiling still bids, for the hold-up");
        closed.Bid(1.41).Should().BeNull();
    }

    [Theory]
    [InlineData(UpfrontPayer.Contractor)]
    [InlineData(UpfrontPayer.Procurer)]
    public void Simulated_contracts_average_to_the_expected_outcome(UpfrontPayer payer)
    {
        var equilibrium = (Kinked with { UpfrontPayer = payer, AdoptionErrorSd = 0.02 }).Solve();
        var data = equilibrium.Simulate(1600, 1);
        void Near(IEnumerable<double> draws, double expected)
        {
            var (mean, sd) = MathNet.Numerics.Statistics.Statistics.MeanStandardDeviation(draws);
            mean.Should().BeApproximately(expected, 3.5 * sd / 40);
        }

        Near(data.AuctionTable.Evaluate("transfer"), equilibrium.Expected.Transfer);
        Near(data.AuctionTable.Evaluate("transfer != 0"), equilibrium.Expected.ChangeProbability);
        Near(data.Auctions.Select(auction => auction.Bids.Min(bid => bid.Bid)), equilibrium.Expected.Price);
        equilibrium.Project.Transfer(2, 2.1).Should().BeApproximately(payer == UpfrontPayer.Contractor ? 0.2075 : 0.0975, 1e-12);
        equilibrium.Project.Transfer(2, 1.9).Should().Be(0);
    }

    [Theory]
    [InlineData(false, 2, 0.3)]
    [InlineData(true, 10, 0.85)]
    public void The_simulated_markets_sizes_are_an_equilibrium(bool major, int bidders, double power)
    {
        var equilibrium = new IncompleteContractsMarket().Project(major, bidders, power).Solve();
        equilibrium.IsEquilibrium.Should().BeTrue();
        foreach (double size in new[] { 0.3, 0.33, 1, 5.9 })
            equilibrium.Specification(size).Should().BeApproximately(size, 1e-5);
    }

    [Fact]
    public void A_narrow_peak_of_the_procurers_payoff_is_not_stepped_over()
    {
        var market =
            new IncompleteContractsMarket { MeanSizeChange = 0.12, SizeChangeSd = 0.05, ChangeCostCurvature = 0.71 };
        var game = new ContractGame(market.Project(major: false, 4, 0.65).WithCompleteContract());
        foreach (double signal in new[] { 1.5, 2, 2.5, 3, 3.5, 4 })
        {
            double Payoff(double x) => game.Outcome(x, signal).ProcurerSurplus;
            Payoff(game.BestIfKnown(signal)).Should()
                .BeGreaterThan(Enumerable.Range(90, 20).Max(percent => Payoff(signal * percent / 100)) - 1e-9);
        }
    }

    [Fact]
    public void What_cannot_be_solved_is_refused_with_its_cause()
    {
        (Linear(1) with { LargestSpecification = 1 }).Invoking(p => p.Solve()).Should().Throw<SolverException>()
            .WithMessage("*leaves the allowed specifications*");
        (Linear(1) with { Bidders = 1 }).Invoking(p => p.Solve()).Should().Throw<ArgumentException>().WithMessage("*lone bidder*");
        Linear(1).WithNegotiation().WithPriceCeiling(1).Invoking(p => p.Solve()).Should().Throw<ArgumentException>().WithMessage("*ceiling*");
        Linear(1).Invoking(p => p.WithBargainingPower(1.2)).Should().Throw<ArgumentOutOfRangeException>().WithMessage("*BargainingPower is 1.2*");
        Linear(1).Invoking(p => p with { Signal = Distribution.Normal(0, 1) }).Should().Throw<ArgumentException>().WithMessage("*bounded*");
    }
}
