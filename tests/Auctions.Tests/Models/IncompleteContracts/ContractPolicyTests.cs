using Auctions.Data;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;

namespace Auctions.Tests.Models.IncompleteContracts;

public class ContractPolicyTests
{
    private static readonly BidData Data = new IncompleteContractsMarket().Simulate(1300, 1);
    private static readonly IncompleteContractsFit Fit = new IncompleteContractsModel().Estimate(Data);

    private static double TrueMargin(BidData data)
    {
        var (bids, costs) = (data.BidTable.Evaluate("bid / estimate"), data.BidTable.Evaluate("cost / estimate"));
        int[] winners = [.. data.Auctions.Select((_, a) =>
            Enumerable.Range(0, bids.Length).Take(data.BidRange(a)).MinBy(row => bids[row]))];
        return 1 - winners.Sum(row => costs[row]) / winners.Sum(row => bids[row]);
    }

    [Fact]
    public void The_margin_matches_the_true_costs_and_needs_no_final_sizes()
    {
        Fit.WinnersMargin.Value.Should().BeApproximately(TrueMargin(Data), 3 * Fit.WinnersMargin.StandardError);
        Fit.WinnersMargin.StandardError.Should().BeLessThan(0.1 * Fit.WinnersMargin.Value);
        Fit.Diagnostics.Should().NotContain(item => item.Severity == Severity.Unreliable
            || item.Code == DiagnosticCode.Unclassified);

        var table = new Table(Data.Source.Columns.Where(column => column.Name != ContractRoles.FinalSize));
        var bidsAlone = new IncompleteContractsModel().Estimate(BidData.From(table));
        bidsAlone.Diagnostics.Has(DiagnosticCode.NotIdentified).Should().BeTrue();
        bidsAlone.WinnersMargin.Value.Should().BeApproximately(Fit.WinnersMargin.Value, 1e-12);
        foreach (var fit in new[] { Fit, bidsAlone })
        {
            fit.FitByBidders.Sum(row => row.Auctions).Should().Be(1300);
            fit.FitByBidders.Should().OnlyContain(row => Math.Abs(row.Model / row.Data - 1) < 0.35 / Math.Sqrt(row.Auctions));
        }
    }

    [Fact]
    public void The_fit_by_bidders_shows_a_pattern_that_the_model_lacks()
    {
        var table = Data.Source.With(Column.Of("bid", Data.BidTable.Evaluate("bid * (1 + 0.2 * (bidders == 4))")));
        var row = new IncompleteContractsModel().Estimate(BidData.From(table)).FitByBidders.Single(row => row.Bidders == 4);
        (row.Data / row.Model).Should().BeGreaterThan(1.1);
    }

    [Fact]
    public void The_series_estimator_says_why_it_has_no_margin()
    {
        var equilibrium = ExampleContracts.Kinked.Solve();
        var data = equilibrium.Simulate(1000, 1);
        TrueMargin(data).Should().BePositive();
        var fit = new HomogeneousContractsModel { Bootstrap = null }.Estimate(data);
        fit.WinnersMargin.Value.Should().Be(double.NaN);
        fit.Diagnostics.About(ModelFit.WinnersMarginName).Has(DiagnosticCode.NotComputed).Should().BeTrue();
        var row = fit.FitByBidders.Should().ContainSingle().Subject;
        row.Model.Should().BeApproximately(row.Data, 0.005 * row.Data);
    }

    [Fact]
    public void At_the_observed_specifications_the_hold_up_only_moves_between_price_and_transfer()
    {
        var table = Fit.PriceBargainingPower([0, 0.75]);
        table.Baseline[Measure.ProcurementCost].Level.Value.Should()
            .BeApproximately(Fit.Contracts.Average(c => c.Price) + Fit.Estimates["meanTransfer"].Value, 1e-12);
        var (holdUp, price) = (Fit.Parameters.HoldUp!, table["Complete contract", Measure.WinningBid].Difference);
        price.Value.Should().BeApproximately(holdUp.Value, 1e-12);
        price.StandardError.Should().BeApproximately(holdUp.StandardError, 1e-9);
        table["Complete contract", Measure.Transfers].Difference.Value.Should().BeApproximately(-holdUp.Value, 1e-12);
        table.Policies.Should().OnlyContain(row => row[Measure.ProcurementCost].Difference.Value == 0);
    }

    [Fact]
    public void A_table_agrees_with_the_solved_games()
    {
        var table = Fit.Compare(("Weak", p => p.WithBargainingPower(0.25)));
        foreach (var row in table.Policies.Prepend(table.Baseline))
        {
            var solved = ((ContractEquilibrium)row.Outcome!).Expected;
            row[Measure.ProcurementCost].Level.Value.Should().BeApproximately(solved.Price + solved.Transfer, 1e-4);
            row[Measure.WinnersMargin].Level.Value.Should().BeApproximately(solved.ContractorSurplus / solved.Price, 1e-5);
            row[Measure.SocialCost].Level.Value.Should().BeApproximately(
                solved.Price + solved.Transfer - solved.ContractorSurplus, 1e-4);
            row[Measure.NoAward].Level.Value.Should().Be(0);
        }

        table["Weak", ContractOutcome.HoldUpMeasure].Difference.Upper.Should().BeNegative();
    }

    [Fact]
    public void A_low_ceiling_does_not_lower_the_cost_of_no_award()
    {
        foreach (var project in new[] { Fit.MedianProject(), ExampleContracts.Kinked })
        {
            var table = new Counterfactuals<IncompleteContractsProject>(project)
                .Compare(("Low", p => p.WithPriceCeiling(-10)));
            table["Low", Measure.NoAward].Level.Value.Should().BeApproximately(1, 1e-9);
            table["Low", Measure.NoAwardCost].Difference.Value.Should().Be(0);
            table["Low", Measure.ProcurementCost].RelativeChange.Value.Should().BePositive();
            table.Diagnostics.Has(DiagnosticCode.NoAward).Should().BeTrue();
        }

        (ExampleContracts.Kinked with { PriceCeiling = -10, NoAwardCost = 7 }).Solve()
            .Values[Measure.ProcurementCost].Should().BeApproximately(7, 1e-9);
    }

    [Fact]
    public void What_is_not_an_equilibrium_is_marked_and_never_priced()
    {
        var project = Fit.MedianProject();
        project = project with { InitialSpecification = 1.3 * project.Signal.Lower };
        project.Solve().Diagnostics.Worst.Should().Be(Severity.Unreliable);
        new Counterfactuals<IncompleteContractsProject>(project)
            .Invoking(engine => engine.Compare()).Should().Throw<SolverException>();
    }

    [Fact]
    public void Comparisons_carry_the_fits_diagnostics()
    {
        var stopped = Fit with { Converged = false };
        stopped.PriceBargainingPower([0]).Diagnostics.Has(DiagnosticCode.NotConverged).Should().BeTrue();
        var old = stopped.CompareCompleteContract().ToReport();
        old.Diagnostics.Has(DiagnosticCode.NotConverged).Should().BeTrue();
        old.ToString().Should().Contain(Measure.NoAward.Label);
        (Fit with { Model = Fit.Model with { UseProcurerCondition = false } }).Counterfactuals()
            .Diagnostics.Worst.Should().Be(Severity.Unreliable);
    }
}
