using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using static Auctions.Models.BidPreference.BidPreferenceMeasure;

namespace Auctions.Tests.Models.BidPreference;

/// <summary>The appendix's figures, and targets in dollars.</summary>
public class FigureTests
{
    private static readonly BidPreferenceProject Project = new()
    {
        Small = new(2, Distribution.Uniform(1, 2), Distribution.Uniform(0, 0.2)),
        Large = new(3, Distribution.Uniform(1, 2), Distribution.Uniform(0, 0.2)),
        Estimate = 1.5,
    };

    [Fact]
    public void Cost_by_bidders_is_the_second_lowest_cost_where_firms_are_treated_alike()
    {
        var plot = (Project with { HeterogeneitySd = 0.2 }).CostByBidders(-0.1, 0.1, 3);

        plot.Series.Should().HaveCount(7);
        foreach (var (small, large) in new[] { (1, 1), (2, 1), (1, 3), (2, 3) })
        {
            var line = plot.Series.Single(series => series.Name == $"{small} small, {large} large");
            line.Y[1].Should().BeApproximately(Math.Exp(0.02) * (1 + 2.0 / (small + large + 1)), 1e-5);
            line.Y[2].Should().BeGreaterThan(line.Y[1]);
        }

        plot.Series[0].Y[2].Should().BeApproximately(
            (Project with { HeterogeneitySd = 0.2 }).WithPreference(0.1).Solve().Measures.ProcurementCost, 1e-5);
    }

    [Fact]
    public void The_curve_of_subsidies_holds_the_small_firms_at_the_cheapest_and_passes_through_that_policy()
    {
        var (policies, cost) = (Project.Policies(), Measure.ProcurementCost);
        var table = policies.PriceSubsidies(-0.1, 0.1, 41);
        var shares = new PreferencePolicy { SubsidiesAreShares = true };
        var grid = Enumerable.Range(-4, 9).SelectMany(small => Enumerable.Range(-4, 9)
            .Select(large => shares with { SmallSubsidy = 0.02 * small, LargeSubsidy = 0.02 * large }));
        double least = policies.Price(grid).Policies.Chunk(2).Min(rows => rows[1][cost].Level.Value);

        table.Plots[0].Series[0].Y.Min().Should().BeInRange(0.995 * least, 1.0002 * least);
        table.Plots[1].Series[1].Y.Should().BeInAscendingOrder();
        policies.PriceSubsidies(0, 0.02, 2, smallSubsidy: 0.01).Policies[^1][cost].Level.Value.Should().BeApproximately(
            Project.WithEntrySubsidies(0.015, 0.03).Solve().Measures.ProcurementCost, 1e-9);
    }

    [Fact]
    public void The_share_of_dollars_is_that_of_playing_the_project_out()
    {
        var project = Project.WithPreference(0.15);
        var (outcome, random, paid) = (project.Solve(), new SeededRandom(1), new double[2]);
        for (int round = 0; round < 40_000; round++)
        {
            var n = Groups.Each(k => Enumerable.Range(0, project.Firms[k].PotentialBidders)
                .Count(_ => random.NextUniform() < outcome.Measures.EntryProbabilities[k]));
            if (n == default)
                continue;

            // The government is the last large bidder, and what it wins is paid to no firm.
            var bidders = Groups.WithGovernment(n.Small, n.Large);
            var winner = Enumerable.Range(0, 2).SelectMany(k => Enumerable.Range(0, bidders[k]).Select(i =>
                (Group: k, IsFirm: i < n[k],
                    Bid: outcome.Bidding(n.Small, n.Large).Bid(n.Small > 0 ? k : 0, 1 + random.NextUniform()) ?? 1e9)))
                .MinBy(firm => firm.Bid / (firm.Group == 0 ? 1.15 : 1));
            paid[winner.Group] += winner.IsFirm ? winner.Bid : 0;
        }

        outcome.Values[DollarShare.Small].Should().BeApproximately(paid[0] / paid.Sum(), 0.008);
    }

    [Fact]
    public void A_target_in_dollars_weighs_projects_by_their_size()
    {
        var fit = EstimationTests.Fit.Value;
        BidPreferenceTraits minor = fit.MedianTraits with { PotentialBidders = new(2, 1) },
            major = minor with { Estimate = 10 * minor.Estimate, PotentialBidders = new(1, 2) };
        var table = (fit with { Projects = [minor, major] }).Policies(new() { Intervals = false })
            .PriceCheapestPolicies(ShareOf.Dollars, 0.5);

        table.Baseline[DollarShare.Small].Level.Value.Should()
            .BeLessThan(table.Baseline[WinShare.Small].Level.Value - 0.05);
        var free = table.Policies.Chunk(2).Select(rows => rows[1]).ToList();
        free.Should().OnlyContain(row => row[DollarShare.Small].Level.Value > 0.4999);
        free.Single(row => row.Name.Contains("discount") && !row.Name.Contains(','))[DollarShare.Small].Level.Value
            .Should().BeApproximately(0.5, 1e-3);
    }

    [Fact]
    public void Predicted_bid_residuals_match_actual_ones_where_bids_are_lognormal()
    {
        foreach (var pair in EstimationTests.Fit.Value.BidResiduals.Series.Chunk(2))
        {
            // The model's points are twice as dense, so every other one is the middle of a bin.
            var (seen, model) = (pair[0], pair[1]);
            double width = seen.X[1] - seen.X[0];
            (model.Y.Sum() * width / 2).Should().BeApproximately(1, 0.005);
            seen.Y.Select((height, bin) => Math.Abs(height - model.Y[2 * bin + 1]) * width).Sum().Should()
                .BeInRange(0.01, 0.16);
        }
    }
}
