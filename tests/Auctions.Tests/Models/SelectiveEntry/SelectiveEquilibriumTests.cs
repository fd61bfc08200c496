using Auctions.Distributions;
using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Models.SelectiveEntry;

public class SelectiveEquilibriumTests
{
    private static readonly SelectiveEntryProject Example = DistanceEffects.PapersExample;
    private static readonly SelectiveEntryOptions Alone = new() { SearchForOthers = false };

    private static readonly SelectiveEntryProject Unlike = new()
    {
        Firms = [new(0.40, 0.03), new(0.48, 0.025), new(0.55, 0.035) { Preference = 0.05 }, new(0.6, 0.03) { Subsidy = 0.01 }],
        CostSd = 0.2,
        SignalSd = 0.15,
        LowestCost = 0.1,
        Reserve = 0.8,
    };

    // The expected values are from shooting, and from the closed form of symmetric bids.
    [Theory]
    [InlineData(0.1, 0.324992, 0.475816, 0.571266)]
    [InlineData(0.5, 0.353981, 0.353981, 0.587457)]
    [InlineData(0.9, 0.396286, 0.259596, 0.613567)]
    public void The_papers_example_matches_shooting(double rival, double first, double second, double bestBid)
    {
        var outcome = Example.WithFirmAt(1, rival).Solve();
        outcome.EntryProbabilities.Should().Equal([first, second], (x, y) => Math.Abs(x - y) < 2e-6);
        outcome.BestBid.Should().BeApproximately(bestBid, 2e-6);
        outcome.Equilibria.Should().ContainSingle().Which.IsStable.Should().BeTrue();
        outcome.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Five_alike_firms_match_the_closed_form_in_any_units()
    {
        foreach (double unit in new[] { 1, 1e7 })
        {
            var outcome = new SelectiveEntryProject
            {
                Firms = [.. Enumerable.Repeat(new SelectiveFirm(0.5 * unit, 0.04 * unit), 5)],
                CostSd = 0.2 * unit,
                SignalSd = Math.Sqrt(0.02) * unit,
                Reserve = 0.9 * unit,
                HighestCost = unit,
            }.Solve(Alone);
            outcome.EntryProbabilities.Should().AllSatisfy(p => p.Should().BeApproximately(0.485747, 2e-6));
            (outcome.BestBid / unit).Should().BeApproximately(0.340686, 2e-6);
            outcome.InefficiencyCost.Should().BeLessThan(1e-5 * unit);
        }
    }

    [Fact]
    public void No_firm_gains_by_changing_its_threshold_or_its_bid_in_simulated_play()
    {
        const int draws = 200_000;
        var outcome = Unlike.Solve(Alone);
        var random = new SeededRandom(1);
        var play = Unlike.Firms.Select((firm, k) =>
        {
            var costs = Distribution.TruncatedNormal(firm.Location, Unlike.CostSd, Unlike.LowestCost, Unlike.HighestCost);
            return Enumerable.Range(0, draws).Select(_ => costs.Draw(random))
                .Select(cost => (Cost: cost, Signal: cost + Unlike.SignalSd * random.NextNormal(),
                    Bid: outcome.Bid(k, cost) ?? double.PositiveInfinity)).ToArray();
        }).ToArray();

        for (int k = 0; k < play.Length; k++)
        {
            var firm = Unlike.Firms[k];
            double[] toBeat = [.. Enumerable.Range(0, draws)
                .Select(i => Enumerable.Range(0, play.Length).Where(j => j != k && play[j][i].Signal <= outcome.Thresholds[j])
                .Select(j => play[j][i].Bid / (1 + Unlike.Firms[j].Preference)).Append(Unlike.Reserve * (1 + 1e-12))
                    .Min() * (1 + firm.Preference))];
            double[] Profits(double shift, double raise) => [.. play[k].Select((own, i) => own.Signal > outcome.Thresholds[k] + shift ? 0
                : (own.Bid + raise < toBeat[i] ? own.Bid + raise - own.Cost : 0) - firm.EntryCost + firm.Subsidy)];
            static (double Mean, double Error) Summary(double[] x) => (x.Average(), Math.Sqrt(x.Average(v => v * v) / x.Length));

            double[] played = Profits(0, 0);
            Summary(played).Mean.Should().BeApproximately(outcome.ExpectedProfits[k], 4 * Summary(played).Error);
            foreach (var (shift, raise) in new[] { (0.02, 0.0), (-0.02, 0), (0, 0.01), (0, -0.01), (0.12, 0), (-0.12, 0), (0, 0.07), (0, -0.07) })
            {
                var (gain, error) = Summary([.. Profits(shift, raise).Zip(played, (other, own) => other - own)]);

                // A large deviation must show as a loss, or the test could not see a gain.
                gain.Should().BeLessThan(Math.Abs(shift + raise) > 0.05
                    ? -2 * error
                    : 3 * error, $"firm {k} moves its threshold by {shift} and its bids by {raise}");
            }
        }
    }

    [Fact]
    public void The_general_solver_and_its_certificate_confirm_the_bids_and_the_thresholds()
    {
        var outcome = Unlike.Solve(Alone);
        var general = outcome.BiddingStage().Solve();
        general.MaxRegret.Should().BeLessThan(1e-7);
        outcome.BestBid.Should().BeApproximately(general.BestBid, 5e-6);
        outcome.ExpectedPayment.Should().BeApproximately(general.ExpectedPayment, 1e-5);
        outcome.ExpectedWinnerCost.Should().BeApproximately(general.ExpectedWinnerCost, 1e-5);
        outcome.InefficiencyCost.Should().BeApproximately(general.InefficiencyCost, 1e-5);
        outcome.WinProbabilities.Should().Equal(general.WinProbabilities, (x, y) => Math.Abs(x - y) < 1e-5);
        foreach (var (k, firm) in Unlike.Firms.Index())
        {
            foreach (double cost in new[] { 0.15, 0.3, 0.5, 0.7 })
                outcome.Bid(k, cost).Should().BeApproximately(general.Bid(k, cost), 1e-4);

            // The posterior has the precision h_c + h_s.
            double prior = Math.Pow(Unlike.CostSd, -2), signal = Math.Pow(Unlike.SignalSd, -2);
            var posterior = Distribution.TruncatedNormal(
                (prior * firm.Location + signal * outcome.Thresholds[k]) / (prior + signal), Math.Pow(prior + signal, -0.5), 0.1, 1);
            posterior.Expect(cost => general.InterimProfit(k, cost)).Should().BeApproximately(firm.EntryCost - firm.Subsidy, 2e-6);
        }
    }

    [Fact]
    public void Random_markets_are_solved_with_increasing_bids_and_awards_that_add_up() =>
        Gen.Select(Gen.Double[0.85, 1.05].Array[1, 9], Gen.Double[0.07, 0.25], Gen.Double[0.3, 3], Gen.Double[0.003, 0.06]).ForAll(25, drawn =>
        {
            var (locations, sd, noise, entryCost) = drawn;
            var outcome = new SelectiveEntryProject
            {
                Firms = [.. locations.Select(x => new SelectiveFirm(x, entryCost))],
                CostSd = sd,
                SignalSd = noise * sd,
                LowestCost = 0.3,
                HighestCost = 2,
                Reserve = 1.5,
            }.Solve(Alone with { Tolerance = 1e-4 });
            (outcome.WinProbabilities.Sum() + outcome.NoAwardProbability).Should().BeApproximately(1, 1e-4);
            outcome.ExpectedProfits.Should().AllSatisfy(profit => profit.Should().BeGreaterThan(-1e-5));
            Enumerable.Range(4, 11).Select(j => Math.Round(outcome.Bid(0, j / 10.0)!.Value, 4)).Should().BeInAscendingOrder();
        });

    [Fact]
    public void Selection_flattens_the_effects_of_distance_and_lowers_bids()
    {
        var effects = DistanceEffects.Of(Example, 0, 1, [0.3, 0.7], [Math.Sqrt(0.1), Math.Sqrt(10)]);
        var (near, far, blindNear, blindFar) = (effects.Points[0], effects.Points[1], effects.Points[2], effects.Points[3]);
        double direct = near.RivalEntry - far.RivalEntry, competitive = far.FirmEntry - near.FirmEntry;
        competitive.Should().BePositive().And.BeLessThan(direct).And.BeLessThan((blindFar.FirmEntry - blindNear.FirmEntry) / 2);
        direct.Should().BeLessThan((blindNear.RivalEntry - blindFar.RivalEntry) / 2);
        (far.FirmBid, far.RivalBid).Should().Match<(double Firm, double Rival)>(bids => bids.Firm > near.FirmBid && bids.Rival > near.RivalBid);
        far.FirmBid.Should().BeLessThan(blindFar.FirmBid);
        effects.Plots.Should().HaveCount(4).And.AllSatisfy(plot => plot.Series.Should().HaveCount(4));
    }

    [Fact]
    public void Best_responses_slope_down_and_cross_at_the_equilibrium()
    {
        var project = Example.WithFirmAt(1, 0.9);
        project.BestResponse(0, [0.5, 0.259596]).Should().BeApproximately(0.396286, 2e-5);
        project.BestResponse(1, [0.396286, 0.5]).Should().BeApproximately(0.259596, 2e-5);
        project.BestResponse(0, [0.5, 0.8]).Should().BeLessThan(0.39);
    }

    [Fact]
    public void Without_selection_alike_firms_mix_and_other_equilibria_are_reported()
    {
        (Example with { SignalSd = Math.Sqrt(10) }).Solve(Alone).EntryProbabilities[0].Should().BeApproximately(0.261968, 2e-6);

        // Levin and Smith: an entrant earns the integral of F(c) (1 - p F(c)) up to the reserve.
        var costs = Distribution.TruncatedNormal(0.5, Math.Sqrt(0.5), 0, 1);
        double Moment(int power) => 0.75 * QuadratureRule.Legendre(20).Average(t => Math.Pow(costs.Cdf(0.75 * t), power));
        var outcome = Example.WithNoSelection().Solve();
        outcome.EntryProbabilities.Should().AllSatisfy(p => p.Should().BeApproximately((Moment(1) - 0.25) / Moment(2), 5e-6));
        outcome.Equilibria.Should().Contain(other => other.IsStable && other.EntryProbabilities.Max() == 1);
        outcome.Warnings.Should().Contain(warning => warning.Contains("equilibria"));

        var other = outcome.Equilibria.First(found => found.EntryProbabilities.Max() == 1).EntryProbabilities;
        Example.WithNoSelection().Solve(Alone with { Start = other }).EntryProbabilities.Should().Equal(other, (x, y) => Math.Abs(x - y) < 1e-3);
    }

    [Fact]
    public void With_perfect_selection_the_marginal_firm_wins_only_alone_and_at_the_reserve()
    {
        // Samuelson: (r - c) (1 - F(c))^(N - 1) = e at the threshold.
        var costs = Distribution.TruncatedNormal(0.5, Math.Sqrt(0.5), 0, 1);
        double cut = Roots.Find(c => (0.75 - c) * costs.Survival(c) - 0.25, 0, 0.75);
        var alike = Example.WithPerfectSelection().Solve(Alone);
        alike.Thresholds[0].Should().BeApproximately(cut, 5e-6);
        alike.EntryProbabilities[0].Should().BeApproximately(costs.Cdf(cut), 5e-6);

        // Of two unlike firms, both marginal types bid the reserve; the one that enters less undercuts the other's mass of bids there.
        var unlike = Example.WithFirmAt(1, 0.9).WithPerfectSelection().Solve(Alone with { Tolerance = 1e-4 });
        ((0.75 - unlike.Thresholds[0]) * (1 - unlike.EntryProbabilities[1])).Should().BeApproximately(0.25, 2e-4);
    }

    [Fact]
    public void Corners_are_exact()
    {
        var outcome = (Example with { Firms = [new(0.5, 0), new(0.5, 0.1), new(0.5, 0.8)] }).Solve(Alone);
        (outcome.EntryProbabilities[0], outcome.EntryProbabilities[2]).Should().Be((1, 0));
        outcome.EntryProbabilities[1].Should()
            .BeApproximately((Example with { Firms = [new(0.5, 0), new(0.5, 0.1)] }).Solve(Alone).EntryProbabilities[1], 1e-5);

        var nobody = (Example with { Firms = [new(0.5, 0.8), new(0.6, 0.9)] }).Solve();
        (nobody.NoAwardProbability, nobody.ProcurementCost).Should().Be((1, 0.75));

        var lone = (Example with { Firms = [new(0.5, 0.25)] }).Solve();
        lone.ExpectedBids[0].Should().BeApproximately(0.75, 1e-6);
        Distribution.TruncatedNormal((0.5 / 0.5 + lone.Thresholds[0] / 0.1) / 12, Math.Sqrt(1 / 12.0), 0, 1)
            .Expect(c => Math.Max(0.75 - c, 0)).Should().BeApproximately(0.25, 1e-5);
    }

    [Fact]
    public void Policies_change_the_firms_picked()
    {
        var project = Example.WithFirmAt(1, 0.9);
        var before = project.Solve(Alone);
        var helped = project.WithEntrySubsidy(0.05, firm => firm.Location > 0.5).Solve(Alone);
        helped.EntryProbabilities.Should().Equal(
            (project with { Firms = [new(0.5, 0.25), new(0.9, 0.2)] }).Solve(Alone).EntryProbabilities, (x, y) => Math.Abs(x - y) < 1e-6);
        helped.Subsidies.Should().BeApproximately(0.05 * helped.EntryProbabilities[1], 1e-12);
        project.WithPreference(0.1, firm => firm.Location > 0.5).Solve(Alone).WinProbabilities[1].Should()
            .BeGreaterThan(before.WinProbabilities[1]);
        project.WithoutFirm(1).Solve(Alone).ExpectedProfits[0].Should().BeGreaterThan(before.ExpectedProfits[0]);
        (project with { EntryCostSlope = 0.1 }).WithFirmAt(0, 0.7).Firms[0].EntryCost.Should().BeApproximately(0.27, 1e-12);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        static void Refused(Func<object> act, string name) => act.Should().Throw<ArgumentException>().WithMessage($"*{name}*");
        Refused(() => Example with { Firms = [] }, "Firms");
        Refused(() => Example with { SignalSd = double.NaN }, "SignalSd");
        Refused(() => new SelectiveFirm(double.NaN, 0.1), "Location");
        Refused(() => (Example with { Reserve = 0 }).Solve(), "Reserve");
        Refused(() => (Example with { HighestCost = 0 }).Solve(), "HighestCost");
        Refused(() => Example.WithFirmAt(1, 50).Solve(), "Location");
        Refused(() => Example.WithoutFirm(2), "firm");
        Refused(() => Example.Solve(new() { Start = [0.5] }), "Start");
    }
}
