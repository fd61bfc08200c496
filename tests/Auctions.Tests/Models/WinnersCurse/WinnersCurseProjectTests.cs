using Auctions.Models.WinnersCurse;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.WinnersCurse;

public class WinnersCurseProjectTests
{
    private static readonly WinnersCurseProject Bridge = new WinnersCurseMarket().Project(216_237.85, 6);

    public static TheoryData<string> Policies => ["free", "tax", "subsidy", "rights", "government"];

    // Plays the game draw by draw, with nothing from the solver but the bid functions and the profit that firms expect.
    [Theory]
    [MemberData(nameof(Policies))]
    public void Outcomes_match_the_simulated_game(string policy)
    {
        const int Auctions = 100_000;
        var project = policy switch
        {
            "tax" => Bridge.WithEntrySubsidy(-8_000),
            "subsidy" => Bridge.WithEntrySubsidy(5_000),
            "rights" => Bridge.WithEntryRights(2),
            "government" => Bridge with { GovernmentMayWin = true, NoAwardCost = 400_000 },
            _ => Bridge,
        };
        var outcome = project.Solve();
        var bidding = Enumerable.Range(1, 6).Select(project.Bidding).ToList();
        var random = new SeededRandom(3);
        RunningStatistics entrants = new(), lowBid = new(), paid = new(), social = new(), bidSurprise = new(), profitSurprise = new();
        for (int k = 0; k < Auctions; k++)
        {
            double[] entryCosts =
                [.. Enumerable.Range(0, 6).Select(_ => Math.Exp(project.EntryCostLogMean + project.EntryCostLogSd * random.NextNormal())).Order()];
            int n = project.EntryRights ?? entryCosts.Count(cost => cost <= outcome.ExpectedProfit + project.EntrySubsidy);
            double fee = project.EntryRights is null ? -project.EntrySubsidy : outcome.ExpectedProfit - entryCosts[n];
            var firms = project.Signals.Draw(n + 1, random).Select(draw => (draw.Cost, Bid: n > 0 ? bidding[n - 1].Bid(draw.Signal) : 0)).ToArray();
            entrants.Push(n);
            bidSurprise.Push(firms[..n].Sum(firm => firm.Bid - outcome.MeanBid));
            if (n == 0)
            {
                paid.Push(project.NoAwardCost ?? 1.25 * 216_237.85);
                social.Push(project.NoAwardCost ?? 1.25 * 216_237.85);
                continue;
            }

            var (lowest, lowestOfAll) = (firms[..n].MinBy(firm => firm.Bid), firms.MinBy(firm => firm.Bid));
            var winner = project.GovernmentMayWin ? lowestOfAll : lowest;
            lowBid.Push(lowest.Bid);
            paid.Push(winner.Bid - n * fee);
            social.Push(winner.Cost + entryCosts[..n].Sum());
            profitSurprise.Push((lowest == lowestOfAll ? lowest.Bid - lowest.Cost : 0) - n * outcome.ExpectedProfit);
        }

        static void Check(RunningStatistics sample, double expected) =>
            sample.Mean.Should().BeApproximately(expected, 4 * sample.StandardDeviation / Math.Sqrt(sample.Count) + 1e-9);
        Check(entrants, outcome.Entrants);
        Check(lowBid, outcome.LowBid);
        Check(paid, outcome.ProcurementCost);
        Check(social, outcome.SocialCost);
        Check(bidSurprise, 0);
        Check(profitSurprise, 0);
    }

    [Fact]
    public void The_price_of_a_right_among_two_firms_has_a_closed_form()
    {
        // The higher of two lognormal draws has the mean 2 E[D] Φ(σ / √2).
        var outcome = (Bridge with { PotentialBidders = 2, EntryCostLogSd = 2.5 }).WithEntryRights(1).Solve();
        double higher = 2 * Math.Exp(Bridge.EntryCostLogMean + 2.5 * 2.5 / 2) * MathNet.Numerics.Distributions.Normal.CDF(0, 1, 2.5 / Math.Sqrt(2));
        outcome.EntryFee.Should().BeApproximately(outcome.ProfitByEntrants[0] - higher, 1e-8 * higher);
        outcome.Warnings.Should().ContainMatch("*upper tail*");
    }

    [Fact]
    public void Removing_uncertainty_raises_entry_and_lowers_the_low_bid()
    {
        var (before, free, held) = (Bridge.Solve(), Bridge.WithCostUncertainty(0).Solve(), Bridge.WithFixedEntry().WithCostUncertainty(0).Solve());
        free.EntryProbability.Should().BeGreaterThan(before.EntryProbability);
        held.EntryProbability.Should().Be(before.EntryProbability);
        new[] { free.LowBid, held.LowBid, before.LowBid }.Should().BeInAscendingOrder();
    }

    [Theory]
    [InlineData(2, 0.7)]
    [InlineData(6, 0.7)]
    [InlineData(25, 0.2)]
    [InlineData(9, 2.3)]
    public void No_subsidy_on_a_grid_beats_the_best_one(int potential, double entryCostLogSd)
    {
        var project = Bridge with { PotentialBidders = potential, EntryCostLogSd = entryCostLogSd };
        double best = project.WithBestEntrySubsidy().Solve().ProcurementCost;
        double onGrid = Enumerable.Range(-100, 200).Min(k => project.WithEntrySubsidy(200 * k).Solve().ProcurementCost);
        best.Should().BeInRange(onGrid - 20, onGrid + 1e-6);
    }

    [Fact]
    public void Money_scales_and_nothing_else_does()
    {
        double shift = Math.Log(1e-6);
        var millions = Bridge with
        {
            Signals = Bridge.Signals with { LogCostMean = Bridge.Signals.LogCostMean + shift },
            EntryCostLogMean = Bridge.EntryCostLogMean + shift,
            Estimate = Bridge.Estimate / 1e6,
        };
        var (small, large) = (millions.WithEntrySubsidy(-0.003).Solve(), Bridge.WithEntrySubsidy(-3000).Solve());
        small.EntryProbability.Should().BeApproximately(large.EntryProbability, 1e-12);
        (1e6 * small.ProcurementCost).Should().BeApproximately(large.ProcurementCost, 1e-6);
    }

    [Fact]
    public void A_prohibitive_tax_leaves_the_cost_of_no_entry_and_a_warning()
    {
        var outcome = Bridge.WithEntrySubsidy(-1e6).Solve();
        outcome.Entrants.Should().Be(0);
        outcome.ProcurementCost.Should().Be(1.25 * 216_237.85);
        outcome.LowBid.Should().BeApproximately(outcome.MeanBidByEntrants[0], 1e-6);
        outcome.Warnings.Should().ContainMatch("*NoAwardCost*");
        Bridge.WithEntrySubsidy(1e9).Solve().Entrants.Should().Be(6);
    }

    [Fact]
    public void Impossible_policies_are_named()
    {
        FluentActions.Invoking(() => Bridge.WithEntryRights(6)).Should().Throw<ArgumentException>().WithMessage("rights is 6*1 to 5*");
        FluentActions.Invoking(() => Bridge.WithEntrySubsidy(double.NaN)).Should().Throw<ArgumentException>().WithMessage("EntrySubsidy is NaN*");
        FluentActions.Invoking(() => Bridge.WithFixedEntry().WithEntryRights(2).Solve()).Should().Throw<ArgumentException>().WithMessage("*both*");
    }
}
