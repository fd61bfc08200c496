using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.BidPreference;

public class ProjectTests
{
    private static readonly BidPreferenceProject Project = new()
    {
        Small = new(2, Distribution.TruncatedNormal(1, 0.12, 0.7, 1.5), Distribution.TruncatedNormal(0.03, 0.03, 0, double.PositiveInfinity)),
        Large = new(3, Distribution.TruncatedNormal(0.92, 0.1, 0.7, 1.5), Distribution.TruncatedNormal(0.03, 0.02, 0, double.PositiveInfinity)),
        Estimate = 1,
    };

    // From an independent collocation solver.
    [Theory]
    [InlineData(0, 0.25051, 0.64889, 0.02, 0.03893, 0.95812)]
    [InlineData(0.05, 0.41061, 0.57328, 0.03031, 0.03516, 0.96355)]
    public void Entry_profits_and_payment_match_the_reference(double preference, double small, double large, double smallProfit, double largeProfit,
        double payment)
    {
        var outcome = Project.WithPreference(preference).Solve();
        double[] found = [.. outcome.Measures.EntryProbabilities.ToArray(), .. outcome.ExpectedProfits.ToArray(), outcome.Measures.PaymentGivenEntry];
        found.Should().Equal([small, large, smallProfit, largeProfit, payment], (a, b) => Math.Abs(a - b) < 1e-5);
        outcome.MaxRegret.Should().BeLessThan(1e-6);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1.05)]
    public void Playing_the_game_out_gives_the_reported_measures(double? reserve)
    {
        var project = (Project with { Reserve = reserve }).WithPreference(0.05).WithEntrySubsidies(0.01, -0.02);
        var outcome = project.Solve();
        double[] subsidies = [0.01, -0.02], discounts = [1.05, 1];
        var lone = outcome.Bidding(0, 1);
        double[] Play(int round)
        {
            var random = new SeededRandom(7, round);
            var entrants = Enumerable.Range(0, 5).Select(i => i < 2 ? 0 : 1).Select(k => (Group: k, Paid: project.Firms[k].EntryCosts.Draw(random)))
                .Where(firm => firm.Paid < outcome.ExpectedProfits[firm.Group] + subsidies[firm.Group]).ToList();
            int small = entrants.Count(firm => firm.Group == 0);
            var bids = entrants.Select(firm => (firm.Group, Firm: true)).Concat(entrants.Count == 1 && reserve is null ? [(1, false)] : [])
                .Select(b => (b.Group, b.Firm, Cost: project.Firms[b.Group].Costs.Draw(random)))
                .Select(b => (b.Group, b.Firm, b.Cost, Bid: outcome.Bidding(small, entrants.Count - small).Bid(small > 0 ? b.Group : 0, b.Cost))).ToList();
            var winner = bids.Where(b => b.Bid is not null).OrderBy(b => b.Bid / discounts[b.Group])
                .FirstOrDefault((Group: -1, Firm: false, Cost: reserve ?? lone.ExpectedWinnerCost, Bid: reserve ?? lone.ExpectedPayment));
            double Wins(int k) => winner.Firm && winner.Group == k ? 1 : 0;
            double Net(int k) =>
                Wins(k) * (winner.Bid.Value - winner.Cost) + entrants.Where(firm => firm.Group == k).Sum(firm => subsidies[k] - firm.Paid);
            return
            [
                winner.Bid.Value + entrants.Sum(firm => subsidies[firm.Group]), entrants.Count, Wins(0), Wins(1), Net(0), Net(1),
                    winner.Cost + entrants.Sum(firm => firm.Paid),
                winner.Group < 0 ? double.NaN : bids.Any(b => b.Cost < winner.Cost) ? 1 : 0,
            ];
        }

        double[][] rounds = [.. Enumerable.Range(0, 30_000).Select(Play)];
        var m = outcome.Measures;
        foreach (var (i, reported) in new[] { m.ProcurementCost, m.Entrants, m.WinShares.Small, m.WinShares.Large, m.NetProfits.Small,
            m.NetProfits.Large, m.SocialCost, m.InefficientShare }.Index())
        {
            double[] played = [.. rounds.Select(round => round[i]).Where(double.IsFinite)];
            reported.Should().BeApproximately(played.Mean(), 4 * played.StandardDeviation() / Math.Sqrt(played.Length), $"measure {i}");
        }
    }

    [Fact]
    public void Heterogeneity_averages_projects_whose_costs_are_scaled()
    {
        double Scaled(double score)
        {
            double u = Math.Exp(0.3 * score);
            return (Project with
            {
                Small = Project.Small with { Costs = Project.Small.Costs.Scale(u) },
                Large = Project.Large with { Costs = Project.Large.Costs.Scale(u) }
            })
                .Solve().Measures.ProcurementCost;
        }

        (Project with
        {
            HeterogeneitySd = 0.3,
            Nodes = 3
        }).Solve().Measures.ProcurementCost.Should().BeApproximately(QuadratureRule.Normal(3).Average(Scaled), 1e-6);
    }

    [Fact]
    public void With_entry_fixed_a_subsidy_is_a_transfer_and_a_set_aside_only_removes_large_firms()
    {
        var comparison = Project.Policies().Compare([new() { SmallSubsidy = 0.01 }, new() { SetAside = true }, PreferencePolicy.Discount(0.05)]);
        var (subsidy, setAside, discount) = (comparison.Policies[0], comparison.Policies[1], comparison.Policies[2]);

        subsidy.EntryFixed.Change.ProcurementCost.Value.Should().BeApproximately(0.01 * 2 * 0.25051, 1e-6);
        subsidy.EntryFixed.Change.SocialCost.Value.Should().Be(0);
        setAside.EntryFixed.Change.EntryProbabilities.Small.Value.Should().Be(0);
        var withoutLarge = Project with { Large = Project.Large with { PotentialBidders = 0 } };
        setAside.EntryFree.Level.ProcurementCost.Value.Should().BeApproximately(withoutLarge.Solve().Measures.ProcurementCost, 1e-9);
        discount.EntryFree.Change.PaymentGivenEntry.Value.Should().BeApproximately(0.96355 - 0.95812, 2e-5);
        Project.WithPreference(0.05).Policies().CostOfPreference().EntryFree.Value
            .Should().BeApproximately(discount.EntryFree.Change.ProcurementCost.Value, 1e-6);
    }

    [Fact]
    public void No_discount_on_a_grid_beats_the_cheapest()
    {
        var cheapest = Project.Policies().CheapestDiscount(-0.1, 0.1);
        var curve = Project.Policies().DiscountCurve(-0.1, 0.1, 15);
        cheapest.Policies[0].EntryFree.Level.ProcurementCost.Value.Should().BeLessThan(curve.Cheapest.EntryFree.Level.ProcurementCost.Value + 1e-6);
        Project.Policies().CheapestDiscount(0.05, 0.1).Warnings.Should().ContainSingle().Which.Should().Contain("edge of the range");
    }

    [Fact]
    public void The_cheapest_policies_reach_the_target_and_no_subsidies_on_a_grid_do_so_for_less()
    {
        var analysis = Project.Policies();
        var found = analysis.CheapestPolicy(0.3, largestDiscount: 0.2);
        found.Policies.Should().HaveCount(4).And.OnlyContain(effect => effect.EntryFree.Level.WinShares.Small.Value >= 0.3 - 1e-6);
        found.Policies.Select(effect => effect.EntryFree.Level.ProcurementCost.Value).Should().BeInAscendingOrder();

        var grid = analysis.Compare(
            from small in Enumerable.Range(-6, 13)
            from large in Enumerable.Range(-8, 13)
            select new PreferencePolicy
            {
                SmallSubsidy = 0.005 * small,
                LargeSubsidy = 0.005 * large
            });
        double least = grid.Policies.Select(effect => effect.EntryFree.Level)
            .Where(level => level.WinShares.Small.Value >= 0.3)
            .Min(level => level.ProcurementCost.Value);
        var subsidiesOnly = found.Policies.Single(effect => effect.Policy is { SmallFirmDiscount: 0, LargeFirmDiscount: 0, SetAside: false });
        subsidiesOnly.EntryFree.Level.ProcurementCost.Value.Should().BeInRange(least - 0.003, least + 1e-5);
        analysis.CheapestPolicy(0.99, largestDiscount: 0.1).Warnings.Should().Contain(warning => warning.StartsWith("No set-aside"));
    }

    [Fact]
    public void The_participation_schedules_fall_and_cross_at_the_equilibrium()
    {
        var schedules = Project.Schedules(101);
        schedules.Entry.Small.Should().BeInDescendingOrder();
        schedules.Entry.Small[65].Should().BeApproximately(0.25051, 1e-3);
        schedules.Entry.Large[25].Should().BeApproximately(0.64889, 1e-3);
        schedules.Profits.Large[25].Should().BeApproximately(0.03893, 1e-4);
    }

    [Fact]
    public void Several_equilibria_are_reported_and_the_rule_chooses()
    {
        // A lone firm earns 1/2 and each of two 1/6, so there is room for one.
        var firm = new FirmGroup(1, Distribution.Uniform(0, 1), Distribution.Uniform(0.25, 0.35));
        var project = new BidPreferenceProject { Small = firm, Large = firm, Reserve = 1 };
        project.Solve().Warnings.Should().Contain(warning => warning.Contains("3 equilibria"));
        project.Solve().Measures.EntryProbabilities.Should().Be(new SmallAndLarge<double>(1, 0));
        (project with { Selection = EntrySelection.LeastEntry }).Solve().Measures.EntryProbabilities.Should().Be(new SmallAndLarge<double>(0, 1));
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var nobody = Project with { Small = Project.Small with { PotentialBidders = 0 }, Large = Project.Large with { PotentialBidders = 0 } };
        FluentActions.Invoking(() => nobody.Solve()).Should().Throw<ArgumentException>().WithMessage("*at least one potential bidder*");
        FluentActions.Invoking(() => Project.WithPreference(double.NaN)).Should().Throw<ArgumentException>().WithMessage("discount is NaN*");
        FluentActions.Invoking(() => Project.Policies().CheapestPolicy(30)).Should().Throw<ArgumentException>().WithMessage("smallShare is 30*");
        FluentActions.Invoking(() => Project.Policies().DiscountCurve(0.1, 0)).Should().Throw<ArgumentException>().WithMessage("to is 0*");
    }
}
