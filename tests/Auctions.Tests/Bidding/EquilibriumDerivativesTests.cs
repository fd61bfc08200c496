using Auctions.Bidding;
using Auctions.Distributions;
using CsCheck;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class EquilibriumDerivativesTests
{
    private const double Step = 1e-6;

    // Each says whether it is linearised, and not solved again.
    private static readonly Dictionary<string, (bool IsLinearised, AuctionFamily Family)> Kinds = new()
    {
        ["a reserve that binds, and uncertain entry"] = (true, new(4, x => new(
            new BidderGroup(2, LogNormal(0.1 * x[0], 0.2)) { EntryProbability = 0.6 + 0.2 * x[1], Preference = 0.05 + 0.1 * x[2] },
            new BidderGroup(3, LogNormal(0, 0.15)) { EntryProbability = 0.8 })
        { Reserve = 1.15 + 0.1 * x[3] })),
        ["a sale with a reserve"] = (true, new(3, x => new(
            new BidderGroup(1, Weibull(3, 1 + 0.2 * x[0])) { Preference = 0.1 * x[1] }, new BidderGroup(2, LogNormal(0, 0.3)))
        { Reserve = 0.9 + 0.1 * x[2], HighBidWins = true })),
        ["a single bidder"] = (true, new(2, x => new(new BidderGroup(1, Normal(1 + 0.1 * x[0], 0.1))) { Reserve = 1.1 + 0.1 * x[1] })),
        ["a group that starts late"] = (true, new(2, x => new(
            new BidderGroup(3, Uniform(0.1 * x[0], 1)), new BidderGroup(2, Uniform(0.3 + 0.1 * x[1], 1.2))))),
        ["alike groups that a change sets apart"] = (true, new(2, x => new(
            new BidderGroup(1, LogSinhArcsinh(0.2 * x[0], 0.2, 0, 1)), new BidderGroup(1, LogSinhArcsinh(0, 0.2 * (1 + x[1]), 0, 1))))),
        ["a heavy tail of values"] = (true, new(2, x => new(
            new BidderGroup(2, LogNormal(x[0], 1.5)), new BidderGroup(3, LogNormal(0, 1.3 + 0.5 * x[1])))
        { HighBidWins = true })),
        ["a lone strong bidder"] = (false, new(2, x => new(
            new BidderGroup(1, Uniform(0, 1 + 0.2 * x[0])), new BidderGroup(2, Uniform(0.2, 2 + x[1]))))),
        ["a gap that moves"] = (false, new(2, x => new(
            new BidderGroup(2, Mixture([0.45 + 0.2 * x[0], 0.55 - 0.2 * x[0]], [Uniform(0, 0.4 + 0.1 * x[1]), Uniform(0.6, 1)])),
            new BidderGroup(2, Uniform(0, 1))))),
    };

    public static TheoryData<string> Names => [.. Kinds.Keys];

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Alike_uniform_bidders_have_the_closed_form(int n)
    {
        // On [a, t] the firm of rank u bids a + (t - a)(1 + (n - 1) u) / n, and the payment is a + 2 (t - a) / (n + 1).
        FirstPriceAuction Auction(double a, double t) => new(new BidderGroup(n, Uniform(a, t)));
        var derivatives = Auction(1, 3).Solve().Differentiate((Auction(1, 3 + Step), Step), (Auction(1 - Step, 3), -Step));
        derivatives.Outcomes[0].ExpectedPayment.Should().BeApproximately(2.0 / (n + 1), 1e-7);
        derivatives.Outcomes[0].ExpectedWinnerCost.Should().BeApproximately(1.0 / (n + 1), 1e-7);
        derivatives.Outcomes[1].ExpectedProfits[0].Should().BeApproximately(-1.0 / (n * (n + 1)), 1e-7);
        double[] slopes = new double[2];
        foreach (double rank in new[] { 0, 0.01, 0.5, 0.99, 1 - 1e-9, 1 })
        {
            double share = (1 + (n - 1) * rank) / n;
            derivatives.Bid(0, 1 + 2 * rank, slopes).Should().BeApproximately(1 + 2 * share, 1e-7);
            slopes.Should().Equal([share, 1 - share], (a, b) => Math.Abs(a - b) < 1e-6);
        }
    }

    [Fact]
    public void A_reserve_and_a_chance_of_entry_have_the_closed_form()
    {
        // With costs on [0, 1], b(c) = c + ((1 - p c)^n - (1 - p r)^n) / (n p (1 - p c)^(n - 1)).
        static double Bid(double p, double r) => 0.3 + (Math.Pow(1 - p * 0.3, 3) - Math.Pow(1 - p * r, 3)) / (3 * p * Math.Pow(1 - p * 0.3, 2));
        static FirstPriceAuction Auction(double p, double r) => new(new BidderGroup(3, Uniform(0, 1)) { EntryProbability = p }) { Reserve = r };
        var derivatives = Auction(0.5, 0.8).Solve().Differentiate((Auction(0.5 + Step, 0.8), Step), (Auction(0.5, 0.8 + Step), Step));
        derivatives.Outcomes[0].NoAwardProbability.Should().BeApproximately(-3 * 0.8 * 0.36, 1e-7);
        derivatives.Outcomes[1].NoAwardProbability.Should().BeApproximately(-3 * 0.5 * 0.36, 1e-7);
        double[] slopes = new double[2];
        derivatives.Bid(0, 0.3, slopes);
        slopes[0].Should().BeApproximately((Bid(0.5 + Step, 0.8) - Bid(0.5 - Step, 0.8)) / (2 * Step), 1e-7);
        slopes[1].Should().BeApproximately(0.36 / (0.85 * 0.85), 1e-7);
        derivatives.Bid(0, 0.9, slopes).Should().Be(double.NaN);
        slopes.Should().OnlyContain(slope => double.IsNaN(slope));
    }

    [Fact]
    public void An_asymmetric_sale_has_the_closed_form()
    {
        // For values on [0, w] and [0, 1], the second bids (√(1 + k v²) - 1) / (k v), where k = 1 / w² - 1.
        static double Bid(double w, double v) => (Math.Sqrt(1 + (1 / (w * w) - 1) * v * v) - 1) / ((1 / (w * w) - 1) * v);
        static FirstPriceAuction Sale(double w) => new(new BidderGroup(1, Uniform(0, w)), new BidderGroup(1, Uniform(0, 1))) { HighBidWins = true };
        var derivatives = Sale(0.6).Solve().Differentiate((Sale(0.6 + Step), Step));
        double[] slope = new double[1];
        foreach (double value in new[] { 0.05, 0.5, 1 })
        {
            derivatives.Bid(1, value, slope);
            slope[0].Should().BeApproximately((Bid(0.6 + Step, value) - Bid(0.6 - Step, value)) / (2 * Step), 1e-6);
        }
    }

    [Fact]
    public void Scaling_all_costs_scales_every_bid_even_where_it_never_wins() => Gen.Int[0, 1_000_000].ForAll(40, index =>
    {
        var auction = AuctionFamily.Draw(seed: 2, index).Centre;
        var scaled = auction with
        {
            Groups = [.. auction.Groups.Select(group => group with { Costs = group.Costs.Scale(1 + Step) })],
            Reserve = auction.Reserve * (1 + Step),
        };
        var equilibrium = auction.Solve(new() { Tolerance = 1e-6 });
        var derivatives = equilibrium.Differentiate((scaled, Step));
        derivatives.Outcomes[0].ExpectedPayment.Should().BeApproximately(equilibrium.ExpectedPayment, 1e-5 * equilibrium.ExpectedPayment);
        double[] slope = new double[1];
        for (int z = -6; z <= 6; z++)
        {
            double cost = AuctionFamily.CostAt(auction, 0, z), bid = derivatives.Bid(0, cost, slope);
            bid.Should().Be(equilibrium.Bid(0, cost));
            slope[0].Should().BeApproximately(bid, 1e-3 * bid);
        }
    });

    [Fact]
    public void Random_auctions_agree_with_central_differences() => Gen.Int[0, 1_000_000].ForAll(25, index =>
    {
        var family = AuctionFamily.Draw(seed: 3, index);
        var equilibrium = family.Centre.Solve(new() { Tolerance = 1e-7 });
        var errors = family.Errors(equilibrium, equilibrium.Differentiate(family.Changes()));
        Math.Max(errors.Outcomes, errors.Bids).Should().BeLessThan(1e-4);
    });

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_kind_of_auction_agrees_with_central_differences(string name)
    {
        var (isLinearised, family) = Kinds[name];
        var (equilibrium, changes) = (family.Centre.Solve(), family.Changes());
        var linear = LinearisedSlopes.Of(equilibrium, [.. changes.Select(change => new AuctionChange(family.Centre, change.Moved, change.Step))]);
        (linear is { Error: < 1e-3 }).Should().Be(isLinearised);
        var errors = family.Errors(equilibrium, equilibrium.Differentiate(changes));
        Math.Max(errors.Outcomes, errors.Bids).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void A_change_that_the_mesh_cannot_follow_is_not_read_from_it()
    {
        // A narrow bump of weight w adds w g to F. Two alike bidders pay the higher cost, whose mean moves by -2 ∫ F g.
        Distribution flat = Uniform(0, 1), bump = TruncatedNormal(0.3, 0.01, 0, 1);
        var moved = new FirstPriceAuction(new BidderGroup(2, Mixture([1 - 1e-4, 1e-4], [flat, bump])));
        var derivatives = new FirstPriceAuction(new BidderGroup(2, flat)).Solve().Differentiate((moved, 1e-4));
        derivatives.Outcomes[0].ExpectedPayment.Should().BeApproximately(0.3 * 0.3 + 0.01 * 0.01 - 1.0 / 3, 1e-4);
    }

    [Fact]
    public void Costs_that_pass_the_reserve_by_rounding_bid_as_if_they_ended_there()
    {
        FirstPriceAuction Auction(double top) => new(new BidderGroup(2, LogNormal(0, 0.3).Truncate(0, top))) { Reserve = 1.7 };
        Equilibrium exact = Auction(1.7).Solve(), rounded = Auction(Math.BitIncrement(1.7)).Solve();
        rounded.NoAwardProbability.Should().Be(0);
        rounded.ExpectedPayment.Should().BeApproximately(exact.ExpectedPayment, 1e-9);
    }

    [Fact]
    public void A_change_of_nothing_has_no_slope_however_rough_the_solve()
    {
        var family = AuctionFamily.Draw(seed: 4, 0);
        var derivatives = family.Centre.Solve(new() { Tolerance = 1e-3 }).Differentiate((family.Moved(0, 0), Step));
        double[] slope = [1];
        derivatives.Bid(0, 1, slope);
        (slope[0], derivatives.Outcomes[0].ExpectedPayment).Should().Be((0, 0));
    }

    [Fact]
    public void An_auction_that_nobody_enters_does_not_move()
    {
        var auction = new FirstPriceAuction(new BidderGroup(2, Uniform(1, 2))) { Reserve = 0.5 };
        var outcome = auction.Solve().Differentiate((auction with { Reserve = 0.5 + Step }, Step)).Outcomes[0];
        (outcome.ExpectedPayment, outcome.NoAwardProbability).Should().Be((0, 0));
    }

    [Fact]
    public void Changes_that_are_not_small_moves_are_refused()
    {
        var auction = new FirstPriceAuction(new BidderGroup(2, Uniform(0, 1)));
        var equilibrium = auction.Solve();
        (FirstPriceAuction, double)[] changes =
        [
            (auction, 0), (auction, double.NaN), (null, Step), (auction with { Reserve = 2 }, Step),
            (auction with { HighBidWins = true }, Step), (new(new BidderGroup(3, Uniform(0, 1))), Step),
        ];
        foreach (var change in changes)
            equilibrium.Invoking(each => each.Differentiate(change)).Should().Throw<ArgumentException>().WithParameterName("changes");
        equilibrium.Differentiate((auction, Step)).Invoking(each => each.Bid(0, 0.5, [])).Should().Throw<ArgumentException>();
    }
}
