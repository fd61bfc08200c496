using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;

namespace Auctions.Tests.Models;

public class BuildingBlockTests
{
    // Auction 1 has a lone bidder, and auction 3 a third bidder whose bid is not in the file.
    private static readonly BidData Data = Simulation.ToData(
        Column.Of("auction", [1, 2, 2, 3, 3, 4, 4]), Column.Of("bid", [9, 8, 10, 5, 6, 4.0, 2]),
        Column.Of("bidders", [1, 2, 2, 3, 3, 2, 2]), Column.Of("small", [0, 0, 1, 0, 0, 0, 0]));

    [Fact]
    public void Screening_reports_what_it_leaves_out_and_repeats_it_when_too_little_is_left()
    {
        var kept = Data.Contested().Without(auction => auction.Id == "4", "that we dislike");

        kept.Auctions.Select(auction => auction.Id).Should().Equal("2", "3");
        kept.MissingBidShare().Should().BeApproximately(0.2, 1e-15);
        kept.Shifters(null).Text.Should().Be("1");
        kept.RequireAuctions(2).Should().BeSameAs(kept);
        FluentActions.Invoking(() => kept.RequireAuctions(3)).Should().Throw<BidDataException>()
            .WithMessage("*at least 3*there are 2*single bidder*that we dislike*");
    }

    [Fact]
    public void The_winning_bid_follows_the_rules_and_is_unknown_where_a_bid_is_missing()
    {
        Data.Auctions.Select(auction => Headline.WinningBid(auction)).Should().Equal(9, 8, double.NaN, 2);
        Headline.WinningBid(Data.Auctions[1], bidder => bidder.Bid / (bidder.Small == true ? 1.3 : 1)).Should().Be(10);
        Headline.WinningBid(Data.Auctions[3], bidder => -bidder.Bid).Should().Be(4);
    }

    [Fact]
    public void Winning_bids_are_averaged_geometrically_over_the_same_auctions_on_both_sides()
    {
        var rows = Headline.ByBidders(
            Data.Auctions.Reverse().Select(a => (a.Entrants, Math.Log(Headline.WinningBid(a)), 1.0)));

        rows.Select(row => (row.Bidders, row.Auctions)).Should().Equal((1, 1), (2, 2));
        rows[1].Data.Should().BeApproximately(4, 1e-12);
        rows[1].Model.Should().BeApproximately(Math.E, 1e-12);
    }

    [Fact]
    public void A_parameter_map_gives_positions_and_indices_and_refuses_a_name_twice()
    {
        var map = new ParameterMap();
        int sd = map.Add(new Parameter("sd", 0.1) { Lower = 0 });
        var cost = map.Add("cost: ", ["constant", "size"], (parameter, j) => parameter with { Start = j + 1 });

        map.Parameters.Select(p => (p.Name, p.Start)).Should().Equal(("sd", 0.1), ("cost: constant", 1), ("cost: size", 2));
        (sd, cost.Times([9, 2, 3], [1, 10])).Should().Be((0, 32));
        FluentActions.Invoking(() => map.Add("cost: size"))
            .Should().Throw<ArgumentException>().WithMessage("*\"cost: size\" is used twice*");
        FluentActions.Invoking(() => cost.Times([9, 2, 3], [1])).Should().Throw<ArgumentException>();
    }
}
