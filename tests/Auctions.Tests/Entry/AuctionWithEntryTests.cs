using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;

namespace Auctions.Tests.Entry;

public class AuctionWithEntryTests
{
    private static readonly Distribution Unit = Distribution.Uniform(0, 1);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Like_bidders_enter_as_revenue_equivalence_says_whether_or_not_they_see_rivals(bool seen)
    {
        // With uniform costs and a reserve of 1, one of n bidders earns 1 / (n (n + 1)), and the payment is 2 / (n + 1).
        var entryCosts = Distribution.Uniform(0, 0.5);
        var auction = new FirstPriceAuction(new(1, Unit), new(2, Unit)) { Reserve = 1 };
        var withEntry = new AuctionWithEntry(auction, entryCosts, entryCosts) { RivalsKnown = seen, Subsidies = [0.02, 0.02] };
        var outcome = withEntry.Solve(bidding: new() { Tolerance = 1e-7 });

        double p = SymmetricEntry.Probability([1 / 2.0, 1 / 6.0, 1 / 12.0], entryCosts, subsidy: 0.02), q = 1 - p;
        outcome.EntryProbabilities.Should().AllSatisfy(found => found.Should().BeApproximately(p, 1e-5));
        outcome.ExpectedProfits[1].Should().BeApproximately(0.5 * p - 0.02, 1e-5);
        outcome.ExpectedPayment.Should().BeApproximately(3 * p * q * q + 2 * p * p * q + 0.5 * p * p * p, 1e-5);
        outcome.NoAwardProbability.Should().BeApproximately(q * q * q, 1e-5);
        outcome.WinProbabilities[1].Should().BeApproximately(2 * (1 - q * q * q) / 3, 1e-5);
        outcome.MaxRegret.Should().BeLessThan(1e-6);
    }

    [Fact]
    public void Entry_costs_between_the_monopoly_and_duopoly_profits_give_three_equilibria()
    {
        var entryCosts = Distribution.Uniform(0.25, 0.35);
        var outcome = new AuctionWithEntry(new(new(1, Unit), new(1, Unit)) { Reserve = 1 }, entryCosts, entryCosts).Solve();

        // The symmetric one solves 0.25 + 0.1 p = 1/2 - p/3.
        outcome.Entry.All.Select(e => e.IsStable).Should().BeEquivalentTo([true, true, false]);
        outcome.Entry.All.Single(e => !e.IsStable).Probabilities[0].Should().BeApproximately(0.25 / (0.1 + 1 / 3.0), 1e-7);
        outcome.EntryProbabilities.Should().Equal(1, 0);
        outcome.ToString().Should().Contain("3 equilibria");
    }

    [Fact]
    public void A_missing_reserve_or_entry_cost_is_named()
    {
        FluentActions.Invoking(() => new AuctionWithEntry(new(new BidderGroup(3, Unit)), Unit))
            .Should().Throw<ArgumentException>().WithMessage("*needs a reserve*");
        FluentActions.Invoking(() => new AuctionWithEntry(new(new BidderGroup(3, Unit)) { Reserve = 1 }))
            .Should().Throw<ArgumentException>().WithMessage("entryCosts needs one*");
    }
}
