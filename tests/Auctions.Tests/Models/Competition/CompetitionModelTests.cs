using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Reporting;

namespace Auctions.Tests.Models.Competition;

public class CompetitionModelTests
{
    private static readonly CompetitionMarket Bare = Known.Alike with { HasPlanHolders = false };
    private static readonly Lazy<BidData> Some = new(() => new CompetitionMarket().Simulate(120, seed: 1));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Without_plan_holders_it_finds_the_spread_factor_and_the_level_that_moves_with_bidders(bool sale)
    {
        var market = Bare with
        {
            SpreadFactorSd = 0.4,
            LevelPerLogBidder = 0.15,
            CostSd = 0.08,
            SlipShare = 0.01,
            HighBidWins = sale,
        };
        var fit = new CompetitionModel { HighBidWins = sale }.Estimate(market.Simulate(1500, seed: 1));

        (fit.Converged, fit.Structure.SpreadFactor, fit.Structure.LevelMovesWithEntry).Should().Be((true, true, true));
        ShouldBeNear(fit.WinnersMargin, market.TrueWinnersMargin());
        foreach (string name in new[] { "spreadFactorSd", "heterogeneitySd", "biddersLogSd", "bidders: log(estimate)" })
            ShouldBeNear(fit.Estimates[name], market.Truth[name]);
        fit.Diagnostics.Should().OnlyContain(item => item.Severity == Severity.Note);
        fit.Compare(("More", p => p.WithExtraBidder())).Diagnostics.Should().Contain(item =>
            item.Code == DiagnosticCode.NotIdentified && item.Subjects.Contains("More"));
        fit.Invoking(f => f.Compare(("Subsidy", p => p.WithEntrySubsidy(0.01))))
            .Should().Throw<InvalidOperationException>().WithMessage("*plan holders*");
    }

    [Fact]
    public void It_finds_selection_and_unseen_rivals()
    {
        var market = Known.Alike with
        {
            SignalCorrelation = 0.85,
            EntryCostLogSd = 0.1,
            EntryShockSd = 0.1,
            Rivals = Rivals.Unseen,
            PlanHolders = (3, 10),
        };
        var fit = new CompetitionModel { SpreadFactor = false, CommonValues = false, StandIn = StandIn.ForLoneBidder }
            .Estimate(market.Simulate(1200, seed: 1));

        (fit.Converged, fit.Structure.Selection, fit.Structure.Rivals).Should().Be((true, true, Rivals.Unseen));
        ShouldBeNear(fit.Estimates["signalCorrelation"], 0.85);
        ShouldBeNear(fit.WinnersMargin, market.TrueWinnersMargin());
        fit.Alternatives.Select(other => other.Criterion).Should().BeInAscendingOrder().And.HaveCountGreaterThan(3);
    }

    [Fact]
    public void Classes_of_firms_get_their_own_costs_and_a_placebo_gets_none()
    {
        var source = new CompetitionMarket
        {
            HasPlanHolders = false,
            Preference = 0,
            SmallCostShift = 0.12,
            BiddersLogSd = 0.2,
        }.Simulate(500, seed: 1).Source;
        var classes = source[Roles.Small].Numbers()
            .Select((small, row) => small == 1 ? "dear" : row % 3 == 0 ? "placebo" : "usual");
        var model = new CompetitionModel
        {
            ClassColumn = "class",
            SpreadFactor = false,
            FlexibleCosts = false,
            LevelMovesWithEntry = false,
        };
        var fit = model.Estimate(BidData.From(source.With(Column.Of("class", classes))));

        double Shift(string name) =>
            fit.Estimates.Names.Contains($"costShift: {name}") ? fit.Estimates[$"costShift: {name}"].Value : 0;
        (Shift("dear") - Shift("usual")).Should().BeApproximately(0.12, 0.035);
        (Shift("placebo") - Shift("usual")).Should().BeApproximately(0, 0.035);
    }

    [Fact]
    public void A_preference_may_vary_by_auction()
    {
        CompetitionMarket with = new() { Preference = 0.2 }, without = with with { Preference = 0 };
        Table[] halves = [with.Simulate(300, seed: 1).Source, without.Simulate(300, seed: 2).Source];
        var data = BidData.From(new Table(
        [
            .. halves[0].Columns.Where(column => column.Name != CompetitionModel.PreferenceRole)
                .Select(column => Column.Of(column.Name,
                    halves.SelectMany((half, h) => half[column.Name].Numbers()
                        .Select(value => column.Name == Roles.Auction ? value + 1000 * h : value)))),
            Column.Of(CompetitionModel.PreferenceRole,
                halves.SelectMany((half, h) => Enumerable.Repeat(0.2 * (1 - h), half.RowCount))),
        ]));
        var fit = (Known.Model(without) with { FlexibleCosts = false }).Estimate(data);

        ShouldBeNear(fit.Estimates["costShift: small"], with.SmallCostShift);
        ShouldBeNear(fit.PriceRemoval().Policies[0][CompetitionMeasure.WinningBidOverEstimate].RelativeChange,
            -with.TruePreferenceCost().EntryFixed / 2);
    }

    [Fact]
    public void No_single_record_decides_the_fit()
    {
        var (source, model) = (Bare.Simulate(300, seed: 1).Source, Known.Model(Bare));
        var auctions = source[Roles.Auction].Numbers();
        var spoilt = source.With(
            Column.Of(Roles.Bid,
                source[Roles.Bid].Numbers().Select((bid, row) => row == 40 ? bid * 1e4 : row == 400 ? bid / 50 : bid)),
            Column.Of(Roles.Estimate, source[Roles.Estimate].Numbers()
                .Select((estimate, row) => auctions[row] == 77 ? estimate / 30 : estimate)));
        var (clean, data) = (model.Estimate(BidData.From(source)), Simulation.ToData(spoilt.Columns));
        var fit = model.Estimate(data);

        fit.WinnersMargin.Value
            .Should().BeApproximately(clean.WinnersMargin.Value, 0.3 * clean.WinnersMargin.StandardError);
        fit.Costs(data).Items.Where(item => item.SlipProbability > 0.9).Select(item => item.Row)
            .Should().Contain([41, 401]);
    }

    [Theory]
    [InlineData("selection cannot be combined with groups")]
    [InlineData("unseen rivals cannot be combined with a model without plan holders")]
    [InlineData("common values cannot be combined with a sale")]
    [InlineData("a preference needs groups")]
    public void A_combination_that_cannot_be_solved_is_refused_by_name(string message)
    {
        CompetitionModel model = message[..3] switch
        {
            "sel" => new() { Preference = 0.05, Selection = true },
            "uns" => new() { Entry = false, Rivals = Rivals.Unseen },
            "com" => new() { CommonValues = true, HighBidWins = true },
            _ => new() { Preference = 0.05, Groups = false },
        };
        model.Invoking(m => m.Estimate(Some.Value)).Should().Throw<ArgumentException>().WithMessage($"*{message}*");
    }

    [Fact]
    public void Data_that_cannot_support_it_get_an_error_that_names_the_cause()
    {
        var source = Some.Value.Source;
        void Refused(CompetitionModel model, BidData data, string message) =>
            model.Invoking(m => m.Estimate(data)).Should().Throw<BidDataException>().WithMessage(message);

        Refused(new(), Some.Value.Select(Enumerable.Range(0, 25)), "*at least 30 auctions with two usable bids*");
        Refused(new(), BidData.From(source.With(Column.Of(Roles.Bid,
            source[Roles.Estimate].Numbers().Select((estimate, row) => estimate + 0.01 * row)))), "*within 0.1%*");
        Refused(new() { CostShifters = "log(estimate) + log(2 * estimate)" }, Some.Value, "*level of costs*combination*");
        Refused(new() { Preference = 0.05 }, Bare.Simulate(60, seed: 1), "*small*");
        Refused(new() { Entry = true }, Bare.Simulate(60, seed: 1), "*do not give plan holders*");
        Refused(new() { Entry = true }, (Known.Alike with { PlanHolders = (5, 5) }).Simulate(60, seed: 1),
            "*never varies*");
    }

    [Fact]
    public void Choosing_lognormal_costs_does_not_narrow_the_margins_interval()
    {
        var data = (Bare with { CostSkew = 0, CostTails = 1 }).Simulate(400, seed: 1);
        var model = new CompetitionModel { SpreadFactor = false, LevelMovesWithEntry = false };
        var (chosen, free) = (model.Estimate(data), (model with { FlexibleCosts = true }).Estimate(data));
        chosen.Structure.FlexibleCosts.Should().BeFalse();
        chosen.WinnersMargin.StandardError.Should().BeGreaterThan(0.8 * free.WinnersMargin.StandardError)
            .And.BeGreaterThan(1.5 * chosen.Alternatives[0].WinnersMargin.StandardError);
    }

    [Fact]
    public void Few_auctions_and_a_short_search_are_marked()
    {
        var data = Bare.Simulate(45, seed: 1);
        new CompetitionModel().Estimate(data).Diagnostics.Has(DiagnosticCode.SmallSample).Should().BeTrue();
        var stopped = new CompetitionModel { MaxIterations = 1, FlexibleCosts = true, SpreadFactor = true }
            .Estimate(data);
        (stopped.Converged, stopped.Diagnostics.Worst).Should().Be((false, Severity.Unreliable));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(0.9, true)]
    public void A_reserve_that_does_not_follow_costs_is_pointed_out(double elasticity, bool warns)
    {
        var market = Bare with
        {
            Reserve = 1.6,
            CostElasticity = elasticity,
            CostConstant = (1 - elasticity) * Math.Log(Bare.MedianEstimate),
        };
        Known.Model(market).Estimate(market.Simulate(300, seed: 1)).Diagnostics
            .Any(item => item is { Code: DiagnosticCode.Approximation, Severity: Severity.Caution }).Should().Be(warns);
    }

    [Theory]
    [InlineData("ties")]
    [InlineData("cover bids")]
    [InlineData("uniform costs")]
    public void Bids_that_the_model_cannot_have_made_mark_the_margin(string kind)
    {
        var source = (kind != "uniform costs" ? Bare : Bare with
        {
            CostFamily = (level, _) =>
                Auctions.Distributions.Distribution.Uniform(0.3 * Math.Exp(level), 1.4 * Math.Exp(level)),
        }).Simulate(400, seed: 1).Source;
        var rows =
            source[Roles.Auction].Numbers().Zip(source[Roles.Bid].Numbers(), (auction, bid) => (auction, bid)).ToList();
        var lowest = rows.GroupBy(row => row.auction)
            .ToDictionary(auction => auction.Key, auction => auction.Min(row => row.bid));
        var bids = rows.Select(row => row.auction % 4 > 0 || kind == "uniform costs" ? row.bid
            : lowest[row.auction] * (kind == "ties" ? 1 : 1.2 * Math.Pow(row.bid / lowest[row.auction], 0.04)));

        new CompetitionModel().Estimate(BidData.From(source.With(Column.Of(Roles.Bid, bids))))
            .Diagnostics.About(ModelFit.WinnersMarginName).Worst.Should().Be(Severity.Unreliable);
    }

    private static void ShouldBeNear(Estimate found, double truth)
    {
        found.Value.Should().BeApproximately(truth, 3.5 * found.StandardError, $"of {found}");
        found.StandardError.Should().BeLessThan(0.3 * Math.Abs(truth), $"of {found}");
    }
}
