using Auctions.Bidding;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class ToleranceTests
{
    private static readonly Dictionary<string, FirstPriceAuction> Hard = new()
    {
        ["a late start with a thin density"] = new(new BidderGroup(1, TruncatedNormal(1.24, 0.116, 0.855, 1.63)), new BidderGroup(3, Uniform(0.865, 1.92)))
        {
            HighBidWins = true,
        },
        ["a late start with no density"] = new(new BidderGroup(2, Beta(1.14, 4.59, 0.78, 1.12)), new BidderGroup(3, Normal(0.85, 0.28))),
        ["two bidders with long tails"] = new(new BidderGroup(1, LogNormal(0, 0.25)), new BidderGroup(1, Normal(1.1, 0.2))),
    };

    public static TheoryData<string> Names => [.. Hard.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Steep_and_far_bids_meet_the_tolerance(string name)
    {
        var error = SolutionError.Of(Hard[name].Solve(new() { Tolerance = 1e-6 }), Hard[name].Solve(new() { Tolerance = 1e-11 }));
        error.Bids.Should().BeLessThan(1e-6);
        error.Outcomes.Should().BeLessThan(1e-6);
    }

    [Fact]
    public void Nearly_all_random_auctions_meet_the_tolerance()
    {
        double[] sizes = [.. Enumerable.Range(0, 150).Select(index => RandomAuctions.Draw(47, index)).Where(auction => auction.Groups.Length <= 5)
            .Select(auction => SolutionError.Of(auction.Solve(new() { Tolerance = 1e-6 }), auction.Solve(new() { Tolerance = 1e-10 })))
            .Select(error => Math.Max(error.Bids, error.Outcomes) / 1e-6)];
        sizes.Count(size => size > 1).Should().BeLessThan(sizes.Length / 12);
        sizes.Should().OnlyContain(size => size < 30);
    }

    // Two have costs that pass from a thin piece into a dense one, and in the other two groups begin to bid at almost the same point.
    [Theory]
    [InlineData(13)]
    [InlineData(396)]
    [InlineData(1855)]
    public void Groups_that_begin_to_bid_in_earnest_leave_no_regret(int index) =>
        RandomAuctions.Draw(2026, index).Solve().MaxRegret.Should().BeLessThan(1e-11);

    // The guide's errors once made these meshes crowd into thousands of elements.
    [Theory]
    [InlineData(35)]
    [InlineData(263)]
    [InlineData(361)]
    public void Meshes_do_not_crowd(int index) => RandomAuctions.Draw(1, index).Solve().Path.Elements.Length.Should().BeLessThan(150);
}
