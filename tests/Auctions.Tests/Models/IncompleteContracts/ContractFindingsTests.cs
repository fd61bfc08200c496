using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.IncompleteContracts;
using Auctions.Reporting;
using Auctions.Samples.IncompleteContracts;

namespace Auctions.Tests.Models.IncompleteContracts;

/// <summary>Markets away from the default: each answer is right, or is marked.</summary>
public class ContractFindingsTests
{
    private const string Power = "bargainingPower";
    private static readonly PlainMarket Market = new();
    private static readonly IncompleteContractsModel Model = new();
    private static readonly Bootstrap Few = new() { Replicates = 12 };

    private static readonly PlainMarket Indifferent = Market with
    {
        ChanceOfChange = x => 1 - 0.08 / (0.5 + x),
        Drift = 0.03,
        LogSizeSd = 1,
        ProportionalPrices = true,
    };

    private static IncompleteContractsFit Fit(
        PlainMarket market, IncompleteContractsModel model = null, int seed = 1) =>
        (model ?? Model).Estimate(market.Simulate(1000, new(seed)).Data);

    private static void ShouldBeSound(IncompleteContractsFit fit, double power)
    {
        fit.Diagnostics.Should().NotContain(item => item.Severity == Severity.Unreliable);
        var found = fit.Parameters.BargainingPower;
        (found.Upper - found.Lower).Should().BeInRange(0.005, 0.25);
        found.Value.Should().BeApproximately(power, found.Upper - found.Lower);
    }

    private static void ShouldBeMarked(IncompleteContractsFit fit, string subject, string message) =>
        fit.Diagnostics.About(subject).Where(item => item.Severity == Severity.Unreliable).Select(item => item.Message)
            .Should().ContainMatch(message);

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void No_bargaining_power_is_found_to_be_none(bool condition, bool hidden)
    {
        var fit = Fit(Market with { Power = (_, _) => 0, HidesRejectedDesigns = hidden },
            Model with { UseProcurerCondition = condition });
        ShouldBeSound(fit, 0);
        fit.Tests.Single(test => test.Name.Contains("no bargaining power")).PValue.Should().BeGreaterThan(0.01);
        fit.Parameters.HoldUp.Lower.Should().Be(0);
        fit.Parameters.HoldUp.Upper.Should().BeInRange(1e-5, 0.005);
        fit.Parameters.Bargaining("job").Interval.Should().Be(IntervalKind.Fixed);
        fit.Parameters.Bargaining(Design.Constant).Value.Should().BeLessThan(-3);
        var price = IncompleteContractsModelTests.Reloaded(fit).PriceBargainingPower([0.5])
            .Baseline[Measure.Payment].Level;
        price.Value.Should().BeApproximately(fit.Contracts.Average(c => c.Price), 1e-9);
    }

    [Fact]
    public void Little_bargaining_power_is_found_in_the_librarys_market()
    {
        var market = new IncompleteContractsMarket { Bargaining = [Math.Log(0.05 / 0.95), 0, 0, 0, 0, 0] };
        foreach (int seed in new[] { 1, 2, 3 })
            ShouldBeSound(Model.Estimate(market.Simulate(1300, seed)), 0.05);
    }

    [Fact]
    public void Power_in_one_kind_of_job_alone_is_not_taken_for_none()
    {
        var fit = Fit(Market with { Power = (_, job) => 0.02 + 0.4 * job });
        fit.Tests[^1].PValue.Should().BeLessThan(1e-6);
        fit.BargainingEffects["job: from 0 to 1"].Value.Should().BeApproximately(0.4, 0.06);
    }

    [Fact]
    public void Errors_that_grow_with_size_are_marked_and_the_advice_mends_them()
    {
        var market = Market with { LogSizeSd = 1.1, Errors = x => (0.02 * x, 0.01 * x) };
        ShouldBeMarked(Fit(market), Power, "*--scale-errors*");
        var fit = Fit(market, Model with { TransferErrorScalesWithSize = true });
        ShouldBeSound(fit, 0.6);
        fit.Model.AdoptionErrorScalesWithSize.Should().BeTrue();
        fit.Parameters.AdoptionErrorSd.Value.Should().BeApproximately(0.01, 0.003);
        fit.MedianProject().AdoptionErrorScalesWithSignal.Should().BeTrue();
    }

    [Fact]
    public void The_games_error_grows_with_the_signal_as_the_estimators_does()
    {
        var market = new IncompleteContractsMarket { AdoptionErrorScalesWithSize = true, AdoptionErrorSd = 0.004 };
        var game = new ContractGame(market.Project(major: false, 4, 0.5));
        var change = new QuadraticChange(market.SurplusSlope, market.SurplusCurvature, market.ChangeCostSlope,
            market.ChangeCostCurvature, 0, 0.4 * 0.004, market.MeanSizeChange, market.SizeChangeSd);
        game.Outlook(0.4)(0.4).Probability.Should().BeApproximately(1 - new ChangeMoments(change, 0.4).Unchanged, 1e-4);
    }

    [Fact]
    public void Where_no_large_change_is_turned_down_only_the_hold_up_is_given()
    {
        // The net surplus is 0.15 Δ + 0.04 x Δ - 0.01 Δ², so only changes near 0 or below are turned down.
        var market = Market with
        {
            Surplus = x => x * (1 + 0.02 * x),
            ChangeCost = (_, change) => change * (0.85 + 0.03 * change),
            LogSizeSd = 1.1,
            Errors = x => (0.02 * x, 0.01 * x),
            ProportionalPrices = true,
        };
        var fit = Fit(market, Model with { TransferErrorScalesWithSize = true, UseProcurerCondition = false });
        ShouldBeMarked(fit, Power, "*not identified*");
        fit.Parameters.BargainingPower.Covers(0.6).Should().BeTrue();
        fit.Parameters.HoldUp.Covers(fit.Contracts.Average(c => 0.6 * c.Size * (0.0225 + 0.0057 * c.Size))).Should()
            .BeTrue();
    }

    [Fact]
    public void Changes_that_ignore_their_surplus_give_no_hold_up()
    {
        foreach (var fit in Enumerable.Range(1, 3).Select(seed => Fit(Indifferent, seed: seed)))
        {
            (fit.Parameters.HoldUp, fit.HasBargaining).Should().Be((null, false));
            ShouldBeMarked(fit, Power, "*not identified*CompetitionModel*");
            fit.Diagnostics.About(ModelFit.WinnersMarginName).Worst.Should().NotBe(Severity.Unreliable);
        }

        ShouldBeMarked(Fit(Indifferent with { HidesRejectedDesigns = true }), Power, "*CompetitionModel*");
    }

    [Fact]
    public void Wrong_forms_of_the_price_the_transfer_and_the_selection_are_marked()
    {
        ShouldBeMarked(Fit(Market with { ProportionalPrices = true }), Power, "*first-order condition*");
        ShouldBeMarked(Fit(Market with { ChangeCost = (x, change) => change * (0.6 + 1.3 * change / x) }), Power,
            "Transfers are not*");
        ShouldBeMarked(Fit(Market with { ChangeCost = (x, change) => 0.015 + Market.ChangeCost(x, change) }), Power,
            "*--fixed-change-cost*");
        ShouldBeMarked(Fit(Market, Model with { FixedAdoptionErrorSd = 0.03 }), Power, "*given spread*");
    }

    [Fact]
    public void Winners_markups_are_right_where_costs_thin_out()
    {
        foreach (var costs in new[] { Distribution.LogNormal(0, 0.12), Distribution.Weibull(10, 1) })
        {
            var (data, _, markup) = (Market with { Costs = costs }).Simulate(6000, new(1));
            var fit = (Model with { UseProcurerCondition = false }).Estimate(data);
            fit.Parameters.WinningMarkupOverCost.Value.Should().BeApproximately(markup, 0.07 * markup);
            fit.Diagnostics.Should().NotContain(item => item.Severity == Severity.Unreliable);
        }
    }

    [Fact]
    public void Markups_that_the_bids_cannot_give_are_marked()
    {
        ShouldBeMarked(Fit(Market with { MostBidders = 2 }), ModelFit.WinnersMarginName, "*four bids or more*");
        ShouldBeMarked(
            Fit(Market with { UnknownRivals = true }), ModelFit.WinnersMarginName, "*do not know their number*");
    }

    [Fact]
    public void The_two_stage_estimator_recovers_the_power_unless_its_scale_is_wrong()
    {
        var model = Model with { TwoStage = true, Bootstrap = Few };
        var fit = Fit(Market, model);
        ShouldBeSound(fit, 0.6);
        fit.Parameters.BargainingPower.Interval.Should().Be(IntervalKind.Bootstrap);

        // The first stage is the probit, and stays as it is.
        (fit.Parameters.SurplusCurvature.Value / fit.Parameters.AdoptionErrorSd.Value).Should()
            .BeApproximately(fit.Probit.Estimates["X*^2 - X^2"].Value, 1e-9);
        IncompleteContractsModelTests.Reloaded(fit).Model.TwoStage.Should().BeTrue();
        Fit(Market, model with { FixedAdoptionErrorSd = 1 }).Diagnostics.About(Power).Worst.Should()
            .Be(Severity.Unreliable);
        FluentActions.Invoking(() => Fit(Market with { HidesRejectedDesigns = true }, model)).Should()
            .Throw<BidDataException>().WithMessage("*probit needs the design*");
    }

    [Fact]
    public void The_kernel_inversion_is_right_with_many_bids_and_marked_with_few()
    {
        // Uniform costs on [1, 1.4] give the margin (1.4 - cost) / n, whose mean is a share 1 / (6 n) of the mean cost.
        var market = Market with { Costs = Distribution.Uniform(1, 1.4), FewestBidders = 40, MostBidders = 40 };
        var model = Model with { Margins = MarginMethod.Kernel, Bootstrap = new() { Replicates = 4 } };
        var many = model.Estimate((market with { ProportionalPrices = true }).Simulate(60, new(1)).Data);
        (many.Bids.Sum(bid => bid.Margin) / many.Bids.Sum(bid => bid.Bid - bid.Margin) * 6 * 40).Should()
            .BeApproximately(1, 0.15);
        many.WinnersMargin.Interval.Should().Be(IntervalKind.Bootstrap);

        // Exponential bids begin at their densest, and the residuals of four of them do not.
        var few = market with { Costs = Distribution.Weibull(1, 0.1).Shift(1), FewestBidders = 4, MostBidders = 4 };
        ShouldBeMarked(Fit(few, model), ModelFit.WinnersMarginName, "*kernel density*");
    }

    [Fact]
    public void The_sample_offers_the_papers_estimators()
    {
        var run = SampleRun.Of(new IncompleteContractsSample(),
            "--auctions", "500", "--two-stage", "--margins", "kernel", "--replicates", "4", "--json");
        run.Error.Should().NotContain("error:");
        run.Json["warnings"].AsArray().Select(warning => (string)warning).Should().ContainMatch("*kernel density*");
    }
}
