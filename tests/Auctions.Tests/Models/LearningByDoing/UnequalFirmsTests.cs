using Auctions.Data;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Models.LearningByDoing;

/// <summary>Markets whose firms differ in ways that the paper leaves out, and that can pass for learning.</summary>
public class UnequalFirmsTests
{
    private static readonly LearningByDoingModel Model = new() { Types = 1, Bootstrap = new() { Replicates = 199 } };

    // A quarter of arrivals bid five times as often as the rest. Wins change nothing.
    private static readonly AnonymousMarket Frequent =
        new([.. new[] { 2.5, 2.5, 2.5, 12.5 }.Select(rate => new FirmProfile(0.9, 0, rate, 0.4))]);

    [Theory]
    [InlineData(365)]
    [InlineData(12)]
    public void Frequent_bidders_do_not_pass_for_learning(double lettings)
    {
        var fit = Model.Estimate((Frequent with { LettingsPerYear = lettings }).Simulate(20, new(1)));
        var premium = fit.Parameters.InitialPremium;
        double asIfAlike =
            fit.Sensitivity!.Rows.Single(row => row[0].Text == "Firms have the same rates")[1].Number!.Value;

        fit.Converged.Should().BeTrue(fit.StopReason);
        premium.Covers(0).Should().BeTrue($"it is {premium}");
        fit.WithTypes.MyopicInitialPremium!.Value.Should().BeApproximately(0, 0.01);
        asIfAlike.Should().BeGreaterThan(Math.Max(0.015, premium.Value + 0.01));
        fit.Market.BusyAvailability.Should().BeGreaterThan(0.9, "a job keeps no firm from bidding");
        fit.RateClasses!.Rows[^1][3].Number.Should().BeApproximately(12.5, 1.5);
        fit.Counterfactuals(39).Diagnostics.Should().Contain(
            found => found.Severity == Severity.Unreliable && found.Message.Contains("credits wins"));
    }

    [Fact]
    public void Firms_that_last_do_not_pass_for_learning()
    {
        var market = new AnonymousMarket([new(0.9, 0, 6, 0.15), new(0.9, 0, 6, 1.2)]) { ArrivalsPerYear = 40 };
        var fit = Model.Estimate(market.Simulate(20, new(1)));

        fit.Parameters.InitialPremium.Covers(0).Should().BeTrue($"it is {fit.Parameters.InitialPremium}");
        var exits = fit.RateClasses!.Rows.Select(row => row[4].Number!.Value).ToList();
        exits.Max().Should().BeGreaterThan(3 * exits.Min());
    }

    [Fact]
    public void Learning_is_found_among_unequal_bidders()
    {
        var market = Frequent with { Profiles = [.. Frequent.Profiles.Select(firm => firm with { Premium = 0.15 })] };
        var fit = Model.Estimate(market.Simulate(20, new(1)));

        fit.Parameters.InitialPremium.Value.Should().BeApproximately(0.15, 0.03);
        fit.Diagnostics.About("initialPremium").Worst.Should().NotBe(Severity.Unreliable);
    }

    [Fact]
    public void Productivity_that_the_types_miss_is_marked()
    {
        var market = new AnonymousMarket([new(0.85, 0, 6, 0.3), new(0.95, 0, 6, 0.5)]);
        var fit = Model.Estimate(market.Simulate(12, new(1)));

        fit.Parameters.InitialPremium.Lower.Should().BePositive("one type cannot tell selection from learning");
        fit.WithinFirmFall!.Value.Should().BeApproximately(0, 0.02);
        fit.Diagnostics.About("initialPremium").Should()
            .Contain(found => found.Severity == Severity.Unreliable && found.Message.StartsWith("Within a firm"));
    }

    [Fact]
    public void A_type_that_learns_is_told_from_one_that_does_not()
    {
        // Firms are myopic, as the noise in a cheap type's large values would hide a difference of this size.
        var market =
            new AnonymousMarket([new(0.8, 0, 6, 0.4), new(0.9, 0.15, 6, 0.3)]) { CostLogSd = 0.08, DiscountFactor = 0 };
        var curves =
            (Model with { Types = 2, DiscountFactor = 0 }).Estimate(market.Simulate(12, new(1))).WithTypes.CurvesByType;

        curves[0].InitialPremium.Value.Should().BeApproximately(0, 0.04);
        curves[1].InitialPremium.Value.Should().BeApproximately(0.15, 0.04);
    }

    [Fact]
    public void What_lone_bidders_earn_counts_in_values()
    {
        var market = new AnonymousMarket([new(0.9, 0, 6, 0.4)]) { ArrivalsPerYear = 25, LoneBidderMargin = 0.25 };
        var data = market.Simulate(15, new(1));
        var fit = Model.Estimate(data);

        // Profits by revenue equivalence: the gap between the two lowest costs, or the margin, shared among the
        // bidders.
        var random = new SeededRandom(2);
        double Profit(int bidders) => bidders == 1 ? 0.25
            : Enumerable.Range(0, bidders)
                .Select(_ => 0.9 * Math.Exp(0.1 * random.NextNormal())).Order().ToArray() is var costs
                ? costs[1] - costs[0] : 0;
        double value =
            6 * data.Auctions.Sum(auction => Profit(auction.Entrants)) / data.BidCount / (0.4 - Math.Log(0.9));

        fit.Parameters.LoneBidderMargin!.Value.Should().BeApproximately(0.25, 0.015);
        fit.WithTypes.States.Single(state => state.State == "old small").Value.Should().BeApproximately(value,
            0.2 * value);
    }

    [Fact]
    public void The_scores_of_turnover_are_the_derivatives_of_its_likelihood()
    {
        BidData data = (Frequent with { LettingsPerYear = 12 }).Simulate(6, new(1));
        var sample = new BidSample(FirmPanel.Build(data), null, null);
        var (spells, specification, random) =
            (Spell.Of(sample), new TurnoverSpecification(7, 2, 3), new SeededRandom(2));
        double[] types = [.. Enumerable.Range(0, sample.Units.Count)
            .Select(_ => random.NextUniform()).SelectMany(p => new[] { p, 1 - p })];
        double[] point = [.. specification.Terms.Select(_ => 0.3 * random.NextNormal())],
            scores = new double[point.Length];
        double At(int j, double step)
        {
            var moved =
                new TurnoverLikelihood(specification, [.. point.Select((value, l) => l == j ? value + step : value)]);
            return spells.Sum(spell => moved.Read(spell, types));
        }

        var likelihood = new TurnoverLikelihood(specification, point);
        foreach (var spell in spells)
        {
            likelihood.Read(spell, types);
            likelihood.AddScore(spell, scores);
        }

        scores.Should().Equal(
            point.Select((_, j) => (At(j, 1e-5) - At(j, -1e-5)) / 2e-5),
                (a, b) => Math.Abs(a - b) < 1e-5 * (1 + Math.Abs(b)));
    }
}
