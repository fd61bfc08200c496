using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.Competition;

/// <summary>
/// The estimator's equilibria against the simulator's, with which they share no code, and against closed forms.
/// </summary>
public class CompetitionProjectTests
{
    private static readonly CompetitionMarket Groups = Known.OneProject;
    private static readonly CompetitionMarket Alike = Groups with { HasSmallFirms = false, PlanHolders = (5, 5) };
    private static readonly CompetitionMarket Lognormal = Alike with { CostSkew = 0, CostTails = 1 };
    private static readonly CompetitionMarket Selective = Alike with { SignalCorrelation = 0.7, EntryCostLogSd = 0.2 };

    private static readonly Dictionary<string, CompetitionMarket> Markets = new()
    {
        ["groups"] = Groups,
        ["groups, many"] = Groups with { PlanHolders = (14, 14), SmallPlanHolders = (8, 8), EntryConstant = -5.5 },
        ["groups, reserve"] = Groups with { Reserve = 1.1 },
        ["groups, sale"] = Groups with { HighBidWins = true },
        ["groups, floor"] = Groups with { HighBidWins = true, Reserve = 0.9 },
        ["shocks"] = Alike with { EntryShockSd = 0.8, EntryLoading = 0.4, HeterogeneitySd = 0.2 },
        ["spread factor"] = Alike with { SpreadFactorSd = 0.35 },
        ["stand-in always"] = Alike with { StandIn = StandIn.Always },
        ["selective"] = Selective,
        ["selective, unseen"] = Selective with { Rivals = Rivals.Unseen },
        ["selective, unseen, reserve"] = Selective with { Rivals = Rivals.Unseen, Reserve = 1.2 },
        ["selective, floor"] = Selective with { HighBidWins = true, Reserve = 0.8 },
        ["common"] = Lognormal with { CommonCostSd = 0.15, SignalNoiseSd = 0.12 },
    };

    public static TheoryData<string> Names => [.. Markets.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_outcome_is_that_of_simulated_play(string name) =>
        ShouldMatch(Known.Project(Markets[name]), Markets[name]);

    [Fact]
    public void A_policy_gives_the_market_in_which_it_is_the_rule()
    {
        ShouldMatch(Known.Project(Groups).WithPreference(0.2).WithReserve(1.15),
            Groups with { Preference = 0.2, Reserve = 1.15 });
        ShouldMatch(Known.Project(Groups).WithExtraPlanHolder(small: true), Groups with { SmallPlanHolders = (3, 3) });

        // Where all pay one entry cost, a subsidy is a lower cost.
        var common = Alike with { EntryCostLogSd = 0, EntryConstant = Math.Log(0.06), CostConstant = 0 };
        var subsidised = Known.Project(common).WithEntrySubsidy(0.02);
        ShouldMatch(subsidised, common with { EntryConstant = Math.Log(0.04) });
        subsidised.Of(Measure.Transfers).Should().BeApproximately(0.02 * subsidised.Of(Measure.Entrants), 2e-4);
        subsidised.Of(Measure.EntryCosts).Should().BeApproximately(3 * subsidised.Of(Measure.Transfers), 4e-4);
    }

    [Fact]
    public void The_cost_of_the_preference_is_the_simulators()
    {
        var (held, free) = Groups.TruePreferenceCost();
        var table = new Counterfactuals<CompetitionProject>(Known.Project(Groups))
            .Compare(("held", p => p.WithPreference(0).WithFixedEntry()), ("free", p => p.WithPreference(0)));
        table["held", Measure.WinningBid].RelativeChange.Value.Should().BeApproximately(-held, 2e-5);
        table["free", Measure.WinningBid].RelativeChange.Value.Should().BeApproximately(-free, 2e-5);
        table["held", Measure.Entrants].Difference.Value.Should().Be(0);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.4)]
    public void Two_lognormal_bidders_are_paid_the_higher_cost(double sd)
    {
        var project = Known.Project(
            Lognormal with { CostSd = sd, CostConstant = 0, PlanHolders = (2, 2), EntryConstant = -30 });
        double mean = Math.Exp((sd * sd + 0.05 * 0.05) / 2), higher = 2 * mean * StandardNormal.Cdf(sd / Math.Sqrt(2));
        var outcome = project.Solve();
        (outcome.Values[Measure.Payment] - outcome.Values[Measure.WinnerCost])
            .Should().BeApproximately(2 * (higher - mean), outcome.SolverError * 2 * (higher - mean));
        outcome.Values[Measure.Payment].Should().BeApproximately(higher, 1e-3 * sd);
    }

    [Fact]
    public void Where_all_enter_the_policies_are_single_auctions()
    {
        var market = Groups with { EntryConstant = -30, CostConstant = 0, CostSkew = 0, CostTails = 1 };
        var project = Known.Project(market);
        BidderGroup large = new(3, Distribution.LogNormal(0, market.CostSd)),
            small = new(2, Distribution.LogNormal(market.SmallCostShift, market.CostSd * market.SmallCostSdRatio))
            {
                Preference = 0.1,
            };
        double factor = Math.Exp(0.05 * 0.05 / 2);
        var both = new FirstPriceAuction(large, small).Solve();

        project.WithSecondPrice().Of(Measure.Payment)
            .Should().BeApproximately(factor * both.SecondPrice.ExpectedPayment, 1e-5);
        project.WithSetAside().Of(Measure.Payment)
            .Should().BeApproximately(factor * new FirstPriceAuction(small).Solve().ExpectedPayment, 1e-5);
        project.WithSetAside(3).Of(Measure.Payment).Should().Be(project.Of(Measure.Payment));
        project.WithExtraBidder().Of(Measure.Payment)
            .Should().BeApproximately(
                factor * new FirstPriceAuction(large with { Bidders = 4 }, small).Solve().ExpectedPayment, 1e-5);
        project.Of(CompetitionMeasure.SmallShareOfAwards).Should().BeApproximately(both.WinProbabilities[1], 1e-5);
        project.Of(CompetitionMeasure.SmallShareOfDollars)
            .Should().BeApproximately(both.ExpectedPayments[1] / both.ExpectedPayment, 1e-5);
    }

    [Fact]
    public void With_a_reserve_unseen_rivals_and_second_price_rules_are_revenue_equivalent()
    {
        var project = Known.Project(Selective with { Rivals = Rivals.Unseen, Reserve = 1.2 });
        project.WithSecondPrice().Of(Measure.Payment).Should().BeApproximately(project.Of(Measure.Payment), 2e-4)
            .And.NotBe(project.Of(Measure.Payment));
    }

    [Fact]
    public void What_cannot_be_solved_is_refused_by_name()
    {
        var (alike, common) = (Known.Project(Alike), Known.Project(Markets["common"]));
        alike.Invoking(p => p.WithPreference(0.05))
            .Should().Throw<InvalidOperationException>().WithMessage("A preference needs*small*");
        alike.Invoking(p => p.WithSetAside())
            .Should().Throw<InvalidOperationException>().WithMessage("A set-aside needs*");
        common.Invoking(p => p.WithReserve(1.2))
            .Should().Throw<InvalidOperationException>().WithMessage("*reserve*common values*");
        common.Invoking(p => p.WithSecondPrice())
            .Should().Throw<InvalidOperationException>().WithMessage("Second-price*common values*");
        Known.Project(Markets["selective, unseen"]).Invoking(p => p.WithExtraBidder())
            .Should().Throw<InvalidOperationException>().WithMessage("*unseen rivals*");
    }

    private static void ShouldMatch(CompetitionProject project, CompetitionMarket market)
    {
        var (values, data) = (project.Solve().Values, market.Simulate(20_000, seed: 1));
        var costs = data.BidTable[Simulation.CostColumn].Numbers();
        double sign = market.HighBidWins ? -1 : 1;
        var winners = data.Auctions.Select((auction, a) => auction.Bids.IsEmpty ? (Bid: 0, Cost: 0) : auction.Bids
            .Select((bid, i) => (Bid: sign * bid.Bid, Cost: sign * costs[data.BidRange(a).Start.Value + i],
                Counted: sign * bid.Bid / (bid.Small == true ? Math.Pow(1 + market.Preference, sign) : 1)))
            .OrderBy(bid => bid.Counted).Select(bid => (bid.Bid, bid.Cost)).First()).ToList();
        void Check(double found, IEnumerable<double> draws, string what)
        {
            var (mean, sd) = draws.MeanStandardDeviation();
            found.Should().BeApproximately(mean, 4 * sd / Math.Sqrt(winners.Count) + 2e-4, $"of the {what}");
        }

        Check(values[Measure.Payment], winners.Select(winner => winner.Bid), "payment");
        Check(values[Measure.Payment] - values[Measure.WinnerCost],
            winners.Select(winner => winner.Bid - winner.Cost), "profit");
        Check(values[Measure.NoAward], data.Auctions.Select(auction => auction.Bids.IsEmpty ? 1.0 : 0),
            "chance of no award");
        if (market.Reserve is null)
            Check(values[Measure.Entrants], data.Auctions.Select(auction => (double)auction.Entrants), "entrants");
    }
}
