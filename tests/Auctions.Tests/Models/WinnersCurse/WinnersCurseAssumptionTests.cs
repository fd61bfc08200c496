using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Models.WinnersCurse;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Models.WinnersCurse;

public class WinnersCurseAssumptionTests
{
    // The paper's model, in the general simulator.
    private static readonly CompetitionMarket Fair = new()
    {
        CostSd = 0.14,
        CommonCostSd = 0.15,
        SignalNoiseSd = 0.1,
        PlanHolders = (3, 12),
        EntryConstant = -4,
        EntryElasticity = 0,
        EntryCostLogSd = 1.5,
        StandIn = StandIn.Always,
        HasSmallFirms = false,
        Preference = 0,
        HeterogeneitySd = 0,
        EntryShockSd = 0,
        CostSkew = 0,
        CostTails = 1,
    };

    private static readonly CompetitionMarket Private =
        Fair with { CommonCostSd = 0, SignalNoiseSd = 0, HeterogeneitySd = 0.1 };

    private static readonly BidData FairData = Fair.Simulate(500, seed: 1);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Costly_projects_that_draw_fewer_bidders_hide_the_noise_and_the_fit_is_marked(int seed)
    {
        var fit = Fit(Fair with { HeterogeneitySd = 0.15, EntryLoading = 0.7 }, 700, seed);

        fit.Parameters.SignalNoiseSd.Value.Should().BeLessThan(0.05);
        Marks(fit, "signalNoiseSd").Should().ContainMatch("*costly projects drawing fewer bidders*CompetitionModel*");
        Marks(fit, "cost: log(estimate)").Should().BeEmpty();
        fit.Warnings.Should().NotContainMatch("*no winner's curse*");
        fit.PriceUncertainty().Summary().Rows.Should().OnlyContain(row => row[row.Length - 1].Text == "unreliable");
        fit.EntryByPotentialBidders().ToReport().Tables[0].Rows
            .Should().OnlyContain(row => row[row.Length - 1].Text == "unreliable");
    }

    [Theory]
    [InlineData("more bidders", "*lower with twice the potential bidders*")]
    [InlineData("entry shock", "*times as much as independent entry*")]
    [InlineData("skew", "*two lowest bids is * narrower*")]
    [InlineData("no government", "*closer together*")]
    [InlineData("spreads", "*heavier tails*")]
    [InlineData("small firms", "Firms are not alike*")]
    public void Each_failed_assumption_marks_the_noise_and_the_margin(string failure, string message)
    {
        var fit = Fit(failure switch
        {
            "more bidders" => Fair with { SignalNoiseSd = 0, HeterogeneitySd = 0.15, EntryLoading = -0.7 },
            "entry shock" => Fair with { EntryShockSd = 0.7 },
            "skew" => Private with { CostSkew = 0.5 },
            "no government" => Fair with { StandIn = StandIn.ForLoneBidder, PlanHolders = (2, 10) },
            "spreads" => Fair with { SpreadFactorSd = 0.4 },
            _ => Private with { HasSmallFirms = true, SmallCostShift = 0.2, PlanHolders = (2, 4) },
        }, 3000, seed: 1);

        Marks(fit, "signalNoiseSd").Should().ContainMatch(message);
        Marks(fit, ModelFit.WinnersMarginName).Should().ContainMatch(message);
    }

    // A bias of 2% in an expectation would be several standard errors here.
    [Fact]
    public void The_statistics_are_0_in_a_large_market_that_meets_the_model()
    {
        var fit = Fit(Fair, 20_000, seed: 1);
        fit.AssumptionTests.Should().HaveCount(5)
            .And.OnlyContain(test => Math.Abs(test.Value) < 3 * test.StandardError && test.StandardError < 0.05);
    }

    [Fact]
    public void The_elasticity_to_potential_bidders_is_the_one_planted()
    {
        var source = FairData.Source;
        var data = BidData.From(source.With(Column.Of("bid", source.Evaluate("bid * potential^0.2"))));
        var slope = new WinnersCurseModel().Estimate(data).AssumptionTests[0];
        slope.Value.Should().BeApproximately(0.2, 3 * slope.StandardError);
        slope.StandardError.Should().BeLessThan(0.04);

        // As a cost shifter it is no instrument, and with the noise held nothing rests on it.
        new WinnersCurseModel { CostShifters = "log(estimate) + log(potential)" }.Estimate(data).AssumptionTests
            .Should().NotContain(test => test.Name == slope.Name);
        new WinnersCurseModel { FixedSignalNoiseSd = 0.1 }.Estimate(data).Diagnostics
            .Where(item => item.Severity == Severity.Caution).Select(item => item.Message)
            .Should().ContainMatch("Given the entrants*");
    }

    [Theory]
    [InlineData(-0.15, "signalNoiseSd", "*negative variance of the noise*")]
    [InlineData(0.25, "privateCostSd", "*negative variance of private costs*")]
    public void Misfit_that_drives_a_variance_to_0_is_marked_and_does_not_narrow_its_interval(
        double elasticity, string name, string message)
    {
        var source = FairData.Source;
        var bids = source["bid"].Numbers().Zip(source["bidders"].Numbers(), (bid, n) => bid * Math.Pow(n, elasticity));
        var fit = new WinnersCurseModel().Estimate(BidData.From(source.With(Column.Of("bid", bids))));
        var sd = fit.Estimates[name];

        sd.Value.Should().Be(0);
        sd.Upper.Should().BeGreaterThan(1.39 * sd.StandardError, "the variance's interval reaches 1.96 errors");
        Marks(fit, name).Should().ContainMatch(message);
    }

    [Fact]
    public void Bidder_shifters_are_recovered_and_leave_the_estimates_alone()
    {
        var (random, source) = (new SeededRandom(5), FairData.Source);
        Column Trait(string name) => Column.Of(name, [.. Enumerable.Range(0, source.RowCount)
            .Select(row => row == 7 && name == "backlog" ? double.NaN : Math.Exp(random.NextNormal()))]);
        source = source.With(Trait("miles"), Trait("backlog"));
        var data = BidData.From(source.With(Column.Of("bid", source.Evaluate("bid * miles^0.08"))));
        var model = new WinnersCurseModel { BidderShifters = "log(miles) + log(backlog)" };
        var (table, fit) = (model.Describe(data).Asymmetries.Estimates, model.Estimate(data));

        foreach (var (name, truth) in new[] { ("bidder: log(miles)", 0.08), ("bidder: log(backlog)", 0) })
        {
            Estimate[] found = [table[name], fit.AssumptionTests.Single(test => test.Name == name)];
            found.Should().OnlyContain(e => Math.Abs(e.Value - truth) < 3 * e.StandardError && e.StandardError < 0.01);
        }

        fit.Estimates.Should().Be(new WinnersCurseModel().Estimate(data).Estimates);
        Marks(fit, "privateCostSd").Should().ContainMatch("Firms are not alike*");
        fit.Warnings.Should().ContainMatch("For the bidder shifters only: 1 bid*backlog*");
        (model with { BidderShifters = "log(backlog + 1)" }).Estimate(data).Warnings
            .Should().NotContainMatch("Firms are not*");
        (model with { BidderShifters = "1" }).Describe(data).Asymmetries.Should().BeNull();
    }

    private static WinnersCurseFit Fit(CompetitionMarket market, int auctions, int seed) =>
        new WinnersCurseModel().Estimate(market.Simulate(auctions, seed));

    private static IEnumerable<string> Marks(WinnersCurseFit fit, string name) =>
        fit.Diagnostics.About(name).Where(item => item.Severity == Severity.Unreliable).Select(item => item.Message);
}
