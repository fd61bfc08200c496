using Auctions.Distributions;
using Auctions.Entry;
using CsCheck;

namespace Auctions.Tests.Entry;

public class GroupEntryTests
{
    private static readonly Distribution Unit = Distribution.Uniform(0, 1);

    // Like firms, each earning 1.25 alone and 2 less for each rival.
    private static GroupEntryGame RoomForOne(int firms) =>
        GroupEntryGame.WithSeenRivals(Enumerable.Repeat(new EntryGroup(1, Unit), firms), n => [.. n.Select(_ => 1.25 - 2 * (n.Sum() - 1))]);

    private static bool Near(double a, double b) => Math.Abs(a - b) < 1e-9;

    [Fact]
    public void A_market_for_one_of_two_firms_has_two_stable_corners_and_a_saddle()
    {
        var result = RoomForOne(2).Solve();
        result.All.SelectMany(e => e.Probabilities).Should().Equal([1, 0, 0, 1, 1.25 / 3, 1.25 / 3], Near);
        result.All.Select(e => e.IsStable).Should().Equal(true, true, false);
        result.All[2].LargestEigenvalue.Should().BeApproximately(2, 1e-6);
        result.All.Should().OnlyContain(e => e.Residual < 1e-11);
        result.Selected.Probabilities.Should().Equal(1, 0);
        result.ToString().Should().Contain("3 equilibria");
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Every_subset_of_firms_can_share_a_market_for_one(int firms)
    {
        var result = RoomForOne(firms).Solve();
        result.All.Should().HaveCount((1 << firms) - 1);
        result.All.Count(e => e.IsStable).Should().Be(firms);
        result.Warnings.Should().ContainSingle();
    }

    [Fact]
    public void Two_separate_games_with_three_equilibria_each_have_nine()
    {
        static double Cubic(double p) => p - (p - 0.2) * (p - 0.5) * (p - 0.9);
        EntryEquilibria Solve(EntrySelection rule) =>
            new EntrySolver { Selection = rule }.Solve([2, 1], (p, r) => (r[0], r[1]) = (Cubic(p[0]), Cubic(p[1])), [0.3, 0.7]);

        Solve(EntrySelection.MostEntry).All.Should().HaveCount(9).And.Subject.Count(e => e.IsStable).Should().Be(4);
        Solve(EntrySelection.MostEntry).Selected.Probabilities.Should().Equal([0.9, 0.9], Near);
        Solve(EntrySelection.LeastEntry).Selected.Probabilities.Should().Equal([0.2, 0.2], Near);
        Solve(EntrySelection.NearestToStart).Selected.Probabilities.Should().Equal([0.2, 0.9], Near);
    }

    [Fact]
    public void A_warm_start_stays_with_its_equilibrium_when_a_subsidy_moves_it()
    {
        var game = RoomForOne(2);
        var moved = game.WithGroups([game.Groups[0] with { Subsidy = 0.03 }, game.Groups[1]]);
        moved.SolveFrom([0.4167, 0.4167]).Probabilities.Should().Equal([1.22 / 3, 1.31 / 3], Near);
    }

    [Fact]
    public void Splitting_like_firms_into_groups_keeps_the_symmetric_equilibrium() =>
        Gen.Select(Gen.Int[0, 8], Gen.Int[1, 12], Gen.Double[-5, 0], Gen.Double[0.02, 1.5]).ForAll(100, drawn =>
        {
            var (first, second, mu, sigma) = drawn;
            static double Profit(int n) => 1.0 / (n * (n + 1));
            var costs = Distribution.LogNormal(mu, sigma);
            double p = SymmetricEntry.Probability([.. Enumerable.Range(1, first + second).Select(Profit)], costs);
            var game = GroupEntryGame.WithSeenRivals([new(first, costs), new(second, costs)], n => [Profit(n.Sum()), Profit(n.Sum())]);
            game.Solve().All.Should().Contain(e => Math.Abs(e.Probabilities[1] - p) < 1e-7 && Math.Abs(e.Probabilities[0] - (first > 0 ? p : 0)) < 1e-7);
        });

    [Fact]
    public void Unseen_rivals_and_participation_schedules_match_a_linear_game()
    {
        // p1 = 0.8 - 0.6 p1 - 0.3 p2, and p2 = 0.9 - 0.2 p1 - 0.5 p2.
        var game = GroupEntryGame.WithUnseenRivals([new(3, Unit), new(2, Unit)], p => [0.8 - 0.6 * p[0] - 0.3 * p[1], 0.9 - 0.2 * p[0] - 0.5 * p[1]]);
        game.Solve().All.Should().ContainSingle().Which.Probabilities.Should().Equal([0.93 / 2.34, 1.28 / 2.34], Near);
        game.Participation(0, [0, 1]).Should().BeApproximately(0.5 / 1.6, 1e-10);
        game.ExpectedProfits([0, 1]).Should().Equal([0.5, 0.4], Near);
    }

    [Fact]
    public void A_game_without_a_fixed_point_fails_and_says_so() =>
        FluentActions.Invoking(() => new EntrySolver { Starts = 1 }.Solve([1], (p, r) => r[0] = p[0] < 0.4 ? 1 : 0))
            .Should().Throw<SolverException>().WithMessage("No entry equilibrium*");

    [Fact]
    public void Bad_input_is_named()
    {
        FluentActions.Invoking(() => new EntrySolver().Solve([1], (_, r) => r[0] = double.NaN))
            .Should().Throw<SolverException>().WithMessage("*NaN*not a probability*");
        FluentActions.Invoking(() => new EntryGroup(-1, Unit)).Should().Throw<ArgumentException>().WithMessage("PotentialBidders is -1*");
        FluentActions.Invoking(() => RoomForOne(2).SolveFrom([0.5])).Should().Throw<ArgumentException>().WithMessage("*1 probabilities for 2 groups*");
        FluentActions.Invoking(() => RoomForOne(25)).Should().Throw<ArgumentException>().WithMessage("*configurations*");
        FluentActions.Invoking(() => GroupEntryGame.WithSeenRivals([new(2, Unit)], _ => [double.NaN]))
            .Should().Throw<ArgumentException>().WithMessage("*group 1 with (1)*NaN*");
    }
}
