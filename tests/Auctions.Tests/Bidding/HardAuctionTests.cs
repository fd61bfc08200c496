using Auctions.Bidding;
using Auctions.Entry;
using Auctions.Reporting;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class HardAuctionTests
{
    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-5)]
    public void No_large_regret_is_silent_and_no_small_one_is_blamed(double tolerance)
    {
        const int Count = 70;
        int thrown = 0;
        for (int index = 0; index < Count; index++)
        {
            try
            {
                var equilibrium = HardAuctions.Draw(seed: 1, index).Solve(new() { Tolerance = tolerance });

                // Read first, so that it is the screen that decides whether to certify.
                var (faults, diagnostics) = (equilibrium.Faults, equilibrium.Diagnostics);
                faults.Should().Equal(diagnostics.Where(item => item.Severity > Severity.Note),
                    $"models read these of auction {index}");
                if (equilibrium.MaxRegret <= 1e-6)
                    diagnostics.Should().NotContain(item => item.Severity > Severity.Note, $"auction {index} is solved");
                else
                    diagnostics.Has(DiagnosticCode.SolverAccuracy).Should().BeTrue($"auction {index} is not solved");
            }
            catch (SolverException)
            {
                thrown++;
            }
        }

        thrown.Should().BeLessThan(Count / 20);
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(1e-10)]
    [InlineData(1e-13)]
    public void A_rare_rival_undercuts_the_reserve(double presence)
    {
        var rare = new BidderGroup(1, Uniform(2, 4)) { EntryProbability = presence };
        var equilibrium = new FirstPriceAuction(new(1, Uniform(2, 4)), rare) { Reserve = 5 }.Solve();
        equilibrium.Bid(1, 3.9999).Should().BeLessThan(5);
        equilibrium.ExpectedProfits[1].Should().BeApproximately(2, 1e-5);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    [Fact]
    public void Costs_that_a_double_cannot_tell_apart_have_the_right_bids()
    {
        // With two alike, the chance that the rival bids less is F, however little the cost has risen: b = E[c | c > own].
        var alike = new FirstPriceAuction(new BidderGroup(2, Beta(0.1, 1, 3, 4))).Solve();
        foreach (double share in (double[])[0.001, 0.01, 0.02])
            alike.BidCdf(0, 3 + (1 - Math.Pow(share, 11)) / (11 * (1 - share))).Should().BeApproximately(share, 1e-7);
        alike.MaxRegret.Should().BeLessThan(1e-8);
        var lone = new FirstPriceAuction(new(1, Beta(3, 0.15, 0.7, 1.1)), new(3, Beta(0.5, 2, 1.09, 2))).Solve();
        lone.MaxRegret.Should().BeLessThan(1e-8);
    }

    [Fact]
    public void Values_in_a_gap_bid_as_rivals_would()
    {
        var values = Mixture([0.004, 0.996], [LogNormal(3.06, 0.14), Beta(4.7, 2.3, 1, 2)]);
        var equilibrium = new FirstPriceAuction(new(2, values), new(40, LogNormal(0.37, 0.18))) { HighBidWins = true }.Solve();
        equilibrium.Bid(0, 2.2).Should().BeApproximately(equilibrium.Bid(1, 2.2), 0.01);
        equilibrium.MaxRegret.Should().BeLessThan(1e-8);
    }

    [Fact]
    public void A_heavy_tail_of_values_counts_in_full()
    {
        // Of two Pareto values of shape 1.4, the lower has the mean 2.8 / 1.8, and the two sum to 7.
        var values = From(new MathNet.Numerics.Distributions.Pareto(1, 1.4));
        var equilibrium = new FirstPriceAuction(new BidderGroup(2, values)) { HighBidWins = true }.Solve();
        double lower = 2.8 / 1.8;
        equilibrium.ExpectedPayment.Should().BeApproximately(lower, 1e-7);
        equilibrium.ExpectedProfits[0].Should().BeApproximately(3.5 - lower, 1e-7);
        equilibrium.SecondPrice.ExpectedProfits[0].Should().BeApproximately(3.5 - lower, 1e-7);
        equilibrium.InefficiencyCost.Should().BeLessThan(1e-7);
    }

    [Theory]
    [InlineData(2e-4, 1e-4, 1, Severity.Note)]
    [InlineData(1e-3, 1e-9, 1e-12, Severity.Note)]
    [InlineData(1e-5, 1e-9, 1, Severity.Caution)]
    [InlineData(0.2, 1e-3, 1, Severity.Unreliable)]
    [InlineData(double.NaN, 1e-9, 1, Severity.Unreliable)]
    public void A_regret_is_judged_by_what_was_asked(double regret, double tolerance, double award, Severity severity) =>
        SolutionCheck.Describe(regret, tolerance, award).Severity.Should().Be(severity);

    [Fact]
    public void An_ordinary_auction_needs_no_certificate()
    {
        var equilibrium = new FirstPriceAuction(new(2, LogNormal(0, 0.15)), new(3, Uniform(0.6, 1.4))).Solve();
        SolutionCheck.IsSuspect(equilibrium.Path, 1e-9, equilibrium.ExpectedPayment).Should().BeFalse();
        equilibrium.Diagnostics.Should().BeEmpty();
    }

    [Fact]
    public void Entry_passes_on_the_worst_of_its_auctions()
    {
        var auction = new FirstPriceAuction(new BidderGroup(2, Uniform(1, 2))) { Reserve = 2 };
        var outcome = new AuctionWithEntry(auction, Uniform(0, 0.5)).Solve();
        outcome.Diagnostics.Should().BeEmpty();

        // A solution with all its bids moved is no equilibrium.
        var solved = auction.Solve();
        foreach (var element in solved.Path.Elements)
        {
            element.RightBid -= 0.2;
            for (int i = 0; i < element.Bids.Length; i++)
                element.Bids[i] -= 0.2;
        }

        var wrong = new Equilibrium(auction, new(solved.Path.Contest, solved.Path.Elements), 0, tolerance: 1e-6);
        outcome = outcome with { Auctions = [.. outcome.Auctions, wrong] };
        outcome.Diagnostics.Should().ContainSingle().Which.Severity.Should().Be(Severity.Unreliable);
        outcome.ToReport().Diagnostics.Should().Equal(outcome.Diagnostics);
    }
}
