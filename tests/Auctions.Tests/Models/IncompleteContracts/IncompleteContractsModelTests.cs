using Auctions.Data;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.IncompleteContracts;

public class IncompleteContractsModelTests
{
    private static readonly IncompleteContractsMarket Market = new();
    private static readonly IReadOnlyDictionary<string, double> Truth = Market.Truth;
    private static readonly BidData Data = Market.Simulate(1300, 1);
    private static readonly IncompleteContractsFit Fit = new IncompleteContractsModel().Estimate(Data);

    /// <summary>The fit after it is saved and loaded, which must lose nothing.</summary>
    internal static T Reloaded<T>(T fit)
        where T : ModelFit
    {
        string file = Path.GetTempFileName();
        try
        {
            fit.Save(file);
            var loaded = ModelFit.Load<T>(file);
            SameState.Differences(fit, loaded).Should().BeEmpty();
            return loaded;
        }
        finally
        {
            File.Delete(file);
        }
    }

    private static BidData Changed(BidData data, params (string Column, string Expression)[] columns) =>
        BidData.From(data.Source.With(columns.Select(column => Column.Of(column.Column, data.Source.Evaluate(column.Expression)))));

    // Some thirty values are judged at once.
    private static void ShouldRecoverTheTruth(IncompleteContractsFit fit)
    {
        fit.Converged.Should().BeTrue();
        foreach (var (name, value) in Truth)
            fit.Estimates[name].Value.Should().BeApproximately(value, 3.5 * fit.Estimates[name].StandardError, name);
    }

    [Fact]
    public void A_market_of_the_papers_size_is_recovered()
    {
        ShouldRecoverTheTruth(Fit);
        Fit.Parameters.BargainingPower!.StandardError.Should().BeLessThan(0.03);
        Fit.Fit[0].Data.Should().BeInRange(0.045, 0.075);
        Fit.Fit.Should().OnlyContain(row => Math.Abs(row.Model - row.Data) < 0.015);
        Fit.Tests.Take(3).Should().OnlyContain(test => test.PValue < 1e-6);
        Fit.Tests[3].PValue.Should().BeGreaterThan(0.01);
        Fit.Tests[^1].PValue.Should().BeLessThan(1e-6);
        Fit.Markups.Should().OnlyContain(row => row.WithHoldUp!.Median < row.IgnoringHoldUp.Median);
        Fit.Markups[^1].WithHoldUp!.Mean.Should().BeApproximately(Fit.Parameters.MarkupOverCost!.Value, 1e-12);
    }

    [Fact]
    public void A_large_market_gives_the_true_markups_costs_and_hold_ups()
    {
        var fit = new IncompleteContractsModel { BidShifters = "" }.Estimate(Market.Simulate(20_000, 2));
        ShouldRecoverTheTruth(fit);
        fit.Parameters.BargainingPower!.StandardError.Should().BeLessThan(0.006);
        var drawn = Market.Draw(new(20_000, 2));
        fit.Contracts.Zip(drawn, (fitted, known) => fitted.HoldUp / known.HoldUp - 1).RootMeanSquare().Should().BeLessThan(0.04);
        var firms = drawn.SelectMany(c => c.Firms.Select(firm => (firm.Cost, Markup: (firm.Bid + c.HoldUp) / firm.Cost - 1))).ToArray();
        fit.Bids.Zip(firms, (fitted, known) => fitted.Cost!.Value / known.Cost - 1).RootMeanSquare().Should().BeLessThan(0.01);
        var all = fit.Markups[^1].WithHoldUp!;
        foreach (var (estimate, rank) in new[] { (all.LowerQuartile, 0.25), (all.Median, 0.5), (all.UpperQuartile, 0.75) })
            (estimate / firms.Select(firm => firm.Markup).Quantile(rank)).Should().BeApproximately(1, 0.05);
        var slope = fit.BargainingEffects!["bidders: slope"];
        slope.Value.Should().BeApproximately(0.12 * drawn.Average(c => c.Power * (1 - c.Power)), 3 * slope.StandardError);
    }

    [Fact]
    public void The_unit_of_money_does_not_matter()
    {
        var dollars = new IncompleteContractsModel()
            .Estimate(Changed(Data, [.. new[] { "bid", "estimate", "final_size", "transfer" }.Select(name => (name, name + " * 1000000"))]));
        (string Name, double Factor)[] scalings =
            [("bargainingPower", 1), ("winningMarkupOverCost", 1), ("holdUp", 1e6), ("surplusCurvature", 1e-6), ("adoptionErrorSd", 1e6)];
        foreach (var (name, factor) in scalings)
        {
            (dollars.Estimates[name].Value / factor / Fit.Estimates[name].Value).Should().BeApproximately(1, 1e-3, name);
            (dollars.Estimates[name].StandardError / factor / Fit.Estimates[name].StandardError).Should().BeApproximately(1, 0.02, name);
        }
    }

    [Fact]
    public void Designs_that_were_turned_down_need_not_be_seen()
    {
        var fit = new IncompleteContractsModel()
            .Estimate(Changed(Market.Simulate(3000, 1), ("final_size", "estimate + (transfer != 0) * (final_size - estimate)")));
        ShouldRecoverTheTruth(fit);
        fit.Probit.Should().BeNull();
        fit.Warnings.Should().ContainMatch("*turned down is integrated out*");
    }

    [Fact]
    public void The_bootstrap_agrees_with_the_analytic_errors()
    {
        var fit = new IncompleteContractsModel { Bootstrap = new() { Replicates = 20 } }.Estimate(Data);
        fit.Estimates.Values.Should().Equal(Fit.Estimates.Values);
        foreach (string name in new[] { "bargainingPower", "holdUp", "markupOverCost", "changeCostCurvature", "bargaining: job" })
            (fit.Estimates[name].StandardError / Fit.Estimates[name].StandardError).Should().BeInRange(0.6, 1.5, name);
        fit.BargainingEffects!.Items.Should().OnlyContain(item => item.Interval == Auctions.Estimation.IntervalKind.Bootstrap);
    }

    [Fact]
    public void The_result_is_the_same_on_one_thread()
    {
        using (Cores.Limit(1))
            new IncompleteContractsModel().Estimate(Market.Simulate(1300, 1)).Estimates.Should().Be(Fit.Estimates);
    }

    [Fact]
    public void Counterfactuals_of_a_loaded_fit_match_those_of_the_true_market()
    {
        var complete = Reloaded(Fit).CompareCompleteContract();
        complete.SameSpecifications.Price.Value.Should().BeApproximately(Fit.Parameters.HoldUp!.Value, 1e-12);
        var project = Market.Project(major: false, 4, Truth["bargainingPower"]);
        ContractOutcome before = project.Solve().Expected, after = project.WithCompleteContract().Solve().Expected;
        var changes = complete.NewEquilibrium!;
        changes.Price.Value.Should().BeApproximately(after.Price - before.Price, 3 * changes.Price.StandardError);
        changes.Specification.Value.Should().BeApproximately(after.Specification - before.Specification, 3 * changes.Specification.StandardError);
        changes.ProcurerSurplus.Value.Should().BePositive()
            .And.BeApproximately(after.ProcurerSurplus - before.ProcurerSurplus, 3 * changes.ProcurerSurplus.StandardError);
    }

    [Fact]
    public void A_false_first_order_condition_is_rejected_and_can_be_dropped()
    {
        var data = Changed(Market.Simulate(700, 1), ("bid", "bid * estimate^0.3"));
        new IncompleteContractsModel().Estimate(data).Warnings.Should().ContainMatch("*reject the procurer's first-order condition*");
        var free = new IncompleteContractsModel { UseProcurerCondition = false }.Estimate(data);
        free.Parameters.BargainingPower!.Value.Should().BeApproximately(Truth["bargainingPower"], 3 * free.Parameters.BargainingPower.StandardError);
        free.CompareBargainingPower(0.5).NewEquilibrium.Should().BeNull();
    }

    [Fact]
    public void A_fixed_cost_and_errors_that_grow_with_size_are_recovered()
    {
        var data = (Market with { FixedChangeCost = 0.004, TransferErrorScalesWithSize = true }).Simulate(800, 1);
        var model = new IncompleteContractsModel { HasFixedChangeCost = true, BidShifters = "" };
        model.Estimate(data).Warnings.Should().ContainMatch("*as wide in large contracts*--scale-errors*");
        var fit = (model with { TransferErrorScalesWithSize = true }).Estimate(data);
        var (cost, sd) = (fit.Estimates["fixedChangeCost"], fit.Parameters.TransferErrorSd!);
        cost.Value.Should().BeApproximately(0.004, 3 * cost.StandardError).And.BeGreaterThan(4 * cost.StandardError);
        sd.Value.Should()
            .BeApproximately(Market.TransferErrorSd * fit.Contracts.Select(c => c.Size).Median(), 3 * sd.StandardError);
        fit.Warnings.Should().NotContainMatch("*as wide*");
        fit.Model.AdoptionErrorScalesWithSize.Should().BeFalse();
    }

    [Fact]
    public void Noisy_transfers_bring_a_warning_of_weak_identification() =>
        new IncompleteContractsModel().Estimate((Market with { TransferErrorSd = 0.5 }).Simulate(400, 1)).Warnings.Should()
            .ContainMatch("Bargaining power is * identified*");

    [Fact]
    public void The_market_is_like_the_papers_first_table()
    {
        var contracts = Market.Draw(new(20_000, 1));
        double[] sizes = [.. contracts.Select(c => c.Size)];
        sizes.Min().Should().BeApproximately(0.3, 0.01);
        sizes.Max().Should().BeApproximately(5.9, 0.05);
        sizes.Median().Should().BeApproximately(0.929, 0.03);
        contracts.Average(c => c.Firms.Length).Should().BeApproximately(4.531, 0.1);
        contracts.Average(c => c.Transfer == 0 ? 1.0 : 0).Should().BeApproximately(0.0596, 0.01);
    }

    [Fact]
    public void What_the_data_do_not_identify_is_not_reported()
    {
        var small = Market.Simulate(200, 1);
        var always = new IncompleteContractsModel().Estimate(Changed(small, ("transfer", "transfer + 0.001")));
        always.Warnings.Should().ContainMatch("Bargaining power needs at least 10*200 and 0*");
        always.Parameters.BargainingPower.Should().BeNull();
        always.Bids.Should().NotBeEmpty().And.OnlyContain(bid => bid.Cost == null);
        Reloaded(always).Invoking(fit => fit.CompareCompleteContract()).Should().Throw<InvalidOperationException>();

        var winners = new IncompleteContractsModel().Estimate(BidData.From(Data.AuctionTable));
        winners.Warnings.Should().ContainMatch("Markups are not estimated*");
        winners.Parameters.MarkupOverCost.Should().BeNull();
        new IncompleteContractsModel()
            .Invoking(model => model.Estimate(BidData.From(new Table(small.Source.Columns.Where(column => column.Name != "transfer")))))
            .Should().Throw<BidDataException>().WithMessage("*role \"transfer\"*");
        new IncompleteContractsModel { BargainingShifters = "distance" }.Invoking(model => model.Estimate(small)).Should()
            .Throw<BidDataException>().WithMessage("*differs between the rows*");
    }
}
