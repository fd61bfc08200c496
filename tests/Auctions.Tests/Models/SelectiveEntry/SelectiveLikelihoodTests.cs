using Auctions.Data;
using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;

namespace Auctions.Tests.Models.SelectiveEntry;

public class SelectiveLikelihoodTests
{
    private static readonly Lazy<BidData> Data = new(() => new SelectiveEntryMarket().Simulate(36, 5));

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.7)]
    [InlineData(0.72)]
    [InlineData(0.999)]
    public void The_mass_of_entrants_matches_quadrature_even_far_from_the_support(double rho)
    {
        foreach (double location in new[] { 0.4, 1.3, -1.5, 3 })
        {
            var game = new ThresholdGame([new(2, location, 0.2, 0, 1, 0.1)], new(rho), 0.9);
            var entrants = game.EntrantsOf(0, ThresholdSolver.ThresholdFor(game, 0, 0.4));
            var costs = EntrantCosts.Of(game.Groups[0], game.Signal, entrants.Threshold);
            foreach (double share in new[] { 0.01, 0.5, 0.99 })
                entrants.At(costs.Quantile(share)).Mass.Should().BeApproximately(0.4 * share, 1e-7);
        }
    }

    [Theory]
    [InlineData(0, false, 0)]
    [InlineData(0.1, false, 0.1)]
    [InlineData(0.1, true, 0)]
    public void The_scores_match_numerical_derivatives(double heterogeneitySd, bool recordsEmpty, double preference)
    {
        var table = Data.Value.Source.With(Column.Of(Roles.Small, Data.Value.Source.Evaluate("(distance > 40)")));
        var sample = new EntrySample(new() { RecordsEmptyAuctions = recordsEmpty, Preference = preference },
            BidData.From(table, rules: new() { EmptyBidsStayedOut = true }));
        var likelihood = new SampleLikelihood(sample);
        double[] theta = [.. StartingValues.Of(sample, 1.4).Select(parameter => parameter.Start)];
        (theta[ParameterLayout.EntrySlope], theta[ParameterLayout.Heterogeneity]) = (0.03, heterogeneitySd);
        var scores = likelihood.Scores(theta);
        foreach (int k in Enumerable.Range(0, theta.Length)
            .Where(k => heterogeneitySd > 0 || k != ParameterLayout.Heterogeneity))
        {
            double[] At(double step) => likelihood.Contributions([.. theta.Select((value, j) => j == k ? value + step : value)]);
            double[] numerical = [.. At(1e-6).Zip(At(-1e-6), (up, down) => (up - down) / 2e-6)];
            scores.Column(k).Should().Equal(numerical, (x, y) => Math.Abs(x - y) < 1e-3 * numerical.Max(Math.Abs), $"parameter {k}");
        }
    }

    [Fact]
    public void Nothing_depends_on_the_threads_or_on_a_rejected_trial()
    {
        var sample = new EntrySample(new(), Data.Value);
        double[] theta = [.. StartingValues.Of(sample, 1.4).Select(parameter => parameter.Start)];
        double[] Path(int threads, bool detour)
        {
            using var limit = Cores.Limit(threads);
            var likelihood = new SampleLikelihood(sample);
            likelihood.Scores(theta);
            if (detour)
                likelihood.Contributions([.. theta.Select(value => 0.9 * value)]);
            return likelihood.Scores([.. theta.Select(value => 1.01 * value)]).ToColumnMajorArray();
        }

        Path(2, true).Should().Equal(Path(1, false));
    }

    [Fact]
    public void Auctions_that_share_a_game_have_the_scores_that_they_have_apart()
    {
        var shared = new EntrySample(new() { CostShifters = "1", FirmShifters = "1" }, Data.Value);
        var apart = new EntrySample(new() { FirmShifters = "1" }, Data.Value);
        (shared.Games.Length < 15, apart.Games.Length).Should().Be((true, 36));
        double[] theta = [.. StartingValues.Of(shared, 1.4).Select(parameter => parameter.Start)];
        new SampleLikelihood(shared).Scores(theta).ToColumnMajorArray().Should().Equal(
            new SampleLikelihood(apart).Scores([.. theta, 0]).RemoveColumn(theta.Length).ToColumnMajorArray(),
            (x, y) => Math.Abs(x - y) <= 1e-9 * (1 + Math.Abs(y)));
    }

    [Fact]
    public void One_auctions_likelihood_is_what_the_general_solvers_bids_imply()
    {
        var project = new SelectiveEntryMarket { Reserve = 1.1 }.Project(1, 5, 40, 200);
        var outcome = project.Solve(new() { SearchForOthers = false });
        var general = outcome.BiddingStage().Solve();
        const double made = 0.95;
        double bid = general.Bid(0, made)!.Value;
        GroupRecord[] records = [new([Math.Log(bid)], 1), new([], 0), new([], 1)];
        double Bidding(int k) => outcome.EntryProbabilities[k] * general.Auction.Groups[k].Costs.Cdf(project.Reserve);

        // Not bidding includes entering and then finding a cost above the reserve.
        Bidding(1).Should().BeLessThan(outcome.EntryProbabilities[1] - 0.01);
        double others = Math.Log((1 - Bidding(1)) * Bidding(2));
        var system = ThresholdSolver.Shared.System;
        system.Load(outcome.Solution.Game, outcome.Solution.State);
        double Smoothed(double at) => outcome.EntryProbabilities[0] * general.Auction.Groups[0].Costs.Truncate(0.3, project.Reserve).Expect(cost =>
            StandardNormal.Density(Math.Log(at / general.Bid(0, cost)!.Value) / 0.02) / 0.02) * Bidding(0) / outcome.EntryProbabilities[0];
        AuctionLikelihood.OfThread.Prepare(system, new(0.02, 0, 0)).Of(records, false, false).Should()
            .BeApproximately(Math.Log(Smoothed(bid)) + others, 1e-4);

        double slope = (general.InverseBid(0, bid + 1e-5) - general.InverseBid(0, bid - 1e-5))!.Value / 2e-5;
        double density = outcome.EntryProbabilities[0] * general.Auction.Groups[0].Costs.Density(made) * slope;
        ExactLikelihood.Of(system, records, false).Should().BeApproximately(Math.Log(density * bid) + others, 2e-3);
        ExactLikelihood.Of(system, [new([Math.Log(0.999 * outcome.BestBid)], 1), records[1], records[2]], false).Should()
            .Be(double.NegativeInfinity);
    }

    [Fact]
    public void A_lone_bid_with_a_project_factor_is_one_with_a_larger_error()
    {
        var solution = new SelectiveEntryMarket().Project(1, 5, 40).Solve(new() { SearchForOthers = false, Tolerance = 1e-3 }).Solution;
        var system = ThresholdSolver.Shared.System;
        system.Load(solution.Game, solution.State);
        double Of(double logBid, Recording recording) =>
            AuctionLikelihood.OfThread.Prepare(system, recording).Of([new([logBid], 1), new([], 0)], true, false);
        Of(0.1, new(0.05, 0, 0.12)).Should().BeApproximately(Of(0.1 + 0.12 * 0.12 / 2, new(0.13, 0, 0)), 1e-6);
    }
}
