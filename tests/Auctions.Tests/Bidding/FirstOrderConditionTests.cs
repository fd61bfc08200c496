using Auctions.Bidding;
using Auctions.Models.LearningByDoing;

namespace Auctions.Tests.Bidding;

public class FirstOrderConditionTests
{
    // Four bidders with costs uniform on [0, 1] bid (1 + 3c) / 4, which is uniform on [1/4, 1].
    private static double Hazard(double bid) => 3 * bid / (1 - bid);

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.9)]
    public void Recovers_uniform_costs(double cost)
    {
        double bid = (1 + 3 * cost) / 4;
        (bid * (1 - FirstOrderCondition.Margin(Hazard, bid))).Should().BeApproximately(cost, 1e-15);
    }

    [Fact]
    public void A_bid_beyond_the_cut_keeps_the_margin_there()
    {
        FirstOrderCondition.Margin(Hazard, 0.3, cut: 0.5).Should().BeApproximately(1.0 / 3, 1e-15);
        FirstOrderCondition.Margin(Hazard, 0.25, widest: 0.9).Should().Be(0.9);
        FirstOrderCondition.Margin(Hazard, 1).Should().Be(0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    public void Reports_a_hazard_that_implies_no_cost(double hazard) =>
        FluentActions.Invoking(() => FirstOrderCondition.Margin(_ => hazard, 0, widest: 0.9))
            .Should().Throw<SolverException>().WithMessage("*hazard*must be positive*");

    [Fact]
    public void The_cut_of_winning_bids_is_one_value_under_both_names()
    {
        var model = new LearningByDoingModel { WinningBidTailCut = 0.2 };
        model.Should().Be(new LearningByDoingModel { TailCut = 0.2 });
        model.WinningBidTailCut.Should().Be(0.2);
        FluentActions.Invoking(() => model with { WinningBidTailCut = 0.8 })
            .Should().Throw<ArgumentException>().WithMessage("*WinningBidTailCut is 0.8*");
    }
}
