using Auctions.Bidding;
using static Auctions.Distributions.Distribution;

namespace Auctions.Tests.Bidding;

public class WarmStartTests
{
    private static readonly EquilibriumOptions Rough = new() { Tolerance = 1e-6 };

    [Theory]
    [InlineData(4.004, 1)]
    [InlineData(4.04, 2)]
    public void A_small_change_keeps_the_mesh_and_meets_the_tolerance(double mean, int steps)
    {
        Equilibrium start = Normals(mean).Solve(Rough), warm = Normals(4).Solve(Rough with { WarmStart = start });
        warm.Iterations.Should().Be(steps);
        warm.Path.Elements.Should().HaveSameCount(start.Path.Elements);
        ShouldMatch(warm, Normals(4).Solve(), 1e-6);
    }

    [Fact]
    public void A_rough_start_is_refined_to_the_tolerance_asked_for() =>
        ShouldMatch(Normals(4).Solve(new() { WarmStart = Normals(4).Solve(new() { Tolerance = 1e-4 }) }), Normals(4).Solve(new() { Tolerance = 1e-11 }), 2e-9);

    [Fact]
    public void Errors_do_not_build_up_along_a_chain_of_warm_starts()
    {
        var warm = Normals(4).Solve(Rough);
        for (int step = 1; step <= 200; step++)
        {
            warm = Normals(4 + 0.01 * step).Solve(Rough with { WarmStart = warm });
            if (step % 20 == 0)
                ShouldMatch(warm, warm.Auction.Solve(), 1e-6);
        }
    }

    // The second group makes the lowest bid only while its lowest cost is below about 1/9. The chain crosses that in both directions.
    [Fact]
    public void A_change_in_who_makes_the_lowest_bid_is_noticed()
    {
        static FirstPriceAuction From(double lowest) => new(new BidderGroup(3, Uniform(0, 1)), new BidderGroup(1, Uniform(lowest, 1)));
        var warm = From(0.025).Solve();
        var firstStages = new HashSet<int>();
        foreach (int step in Enumerable.Range(1, 40))
        {
            warm = From(0.225 - 0.01 * Math.Abs(step - 20)).Solve(new() { WarmStart = warm });
            ShouldMatch(warm, warm.Auction.Solve(), 1e-8);
            firstStages.Add(warm.Path.Elements[0].Stages[1]);
        }

        firstStages.Should().HaveCount(2);
    }

    [Fact]
    public void Perturbed_random_auctions_match_a_cold_solve_and_are_certified()
    {
        double[] changes = [1e-6, -1e-3, 1e-2, -0.1];
        for (int index = 0; index < 80; index++)
        {
            var auction = RandomAuctions.Draw(31, index);
            if (auction.Groups.Length > 5)
                continue;
            var (last, change) = (auction.Groups[^1], changes[index % 4]);
            var group = (index % 3) switch
            {
                0 => last with { Costs = last.Costs.Scale(1 + change) },
                1 when last.EntryProbability < 1 => last with { EntryProbability = last.EntryProbability * (1 - Math.Abs(change)) },
                _ => last with { Preference = last.Preference + Math.Abs(change) },
            };
            var moved = auction with { Groups = auction.Groups.SetItem(auction.Groups.Length - 1, group) };
            Equilibrium cold = moved.Solve(), warm = moved.Solve(new() { WarmStart = auction.Solve() });
            warm.ExpectedPayment.Should().BeApproximately(cold.ExpectedPayment, 2e-8 * last.Costs.Quantile(0.5));
            warm.WinProbabilities.Should().Equal(cold.WinProbabilities, (a, b) => Math.Abs(a - b) < 2e-8);
            warm.MaxRegret.Should().BeLessThan(1e-8, $"auction {index} must be certified");
            RandomAuctions.BidsAreOrderly(warm).Should().BeTrue();
        }
    }

    private static FirstPriceAuction Normals(double firstMean) =>
        new(new[] { firstMean, 5, 6 }.Select(mean => new BidderGroup(1, TruncatedNormal(mean, 1.5, 2, 8))));

    private static void ShouldMatch(Equilibrium warm, Equilibrium cold, double tolerance)
    {
        double money = tolerance * cold.Path.Contest.Scale;
        warm.ExpectedPayment.Should().BeApproximately(cold.ExpectedPayment, money);
        warm.WinProbabilities.Should().Equal(cold.WinProbabilities, (a, b) => Math.Abs(a - b) < tolerance);
        for (int k = 0; k < cold.Auction.Groups.Length; k++)
        {
            for (double share = 0.05; share < 1; share += 0.1)
            {
                double cost = cold.Auction.Groups[k].Costs.Quantile(share);
                warm.Path.Bid(k, cost).Should().BeApproximately(cold.Path.Bid(k, cost), money);
            }
        }
    }
}
