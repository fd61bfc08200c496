using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Models.SelectiveEntry;
using Auctions.Numerics;
using Auctions.Reporting;
using Auctions.Samples.SelectiveEntry;

namespace Auctions.Tests.Models.SelectiveEntry;

/// <summary>
/// The rules of the data, and markets that break the model. Most bids are the general model's simulator's.
/// </summary>
public class SelectiveReserveTests
{
    private const double EntryCost = 0.008;

    private static readonly SelectiveEntryModel Plain = new() { CostShifters = "1" };
    private static readonly CompetitionMarket Market = new()
    {
        HasSmallFirms = false,
        Preference = 0,
        Rivals = Rivals.Unseen,
        CostConstant = 0,
        CostElasticity = 1,
        HeterogeneitySd = 0,
        CostFamily = (_, _) => Distribution.TruncatedNormal(0.95, 0.15, 0.3, 2),
        Reserve = 1.2,
        SignalCorrelation = 0.6,
        PlanHolders = (2, 9),
        EntryConstant = Math.Log(EntryCost),
        EntryElasticity = 0,
        EntryShockSd = 0,
        EntryCostLogSd = 0,
    };

    private static readonly CompetitionMarket Placebo =
        Market with { SignalCorrelation = 0, EntryConstant = Math.Log(0.04) };
    private static readonly Lazy<BidData> Data = new(() => Market.Simulate(800, 1));
    private static readonly Lazy<SelectiveEntryFit> Fit = new(() => Plain.Estimate(Data.Value));

    [Theory]
    [InlineData(1.2)]
    [InlineData(1.75)]
    public void An_unstated_reserve_is_found_and_selection_with_it(double reserve)
    {
        var fit = Plain.Estimate((Market with { Reserve = reserve }).Simulate(800, 1));
        fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
        fit.Parameters.Reserve.Value.Should().BeApproximately(reserve, 0.01);
        Near(fit.Parameters.SignalCorrelation, 0.6, 0.05);
        Near(fit.Parameters.MeanEntryCost, EntryCost, 0.002);
        fit.Diagnostics.About("reserve").Should().NotBeEmpty();
    }

    [Fact]
    public void Each_point_of_the_profile_is_the_fit_at_that_reserve()
    {
        var profile = Fit.Value.ReserveProfile;
        profile.Select(point => point.Reserve).Should().BeInAscendingOrder();
        var best = profile.MaxBy(point => point.LogLikelihood)!;
        (best.Reserve, best.LogLikelihood).Should()
            .Be((Fit.Value.Parameters.Reserve.Value, Fit.Value.LogLikelihood!.Value));
        profile.IndexOf(best).Should().BeInRange(1, profile.Length - 2);

        var above = profile[profile.IndexOf(best) + 1];
        var held = (Plain with { Reserve = above.Reserve }).Estimate(Data.Value);
        above.LogLikelihood.Should().BeApproximately(held.LogLikelihood!.Value, 0.5);
        held.ReserveProfile.Should().BeEmpty();
        held.Invoking(fit => fit.PriceAcrossReserves()).Should().Throw<InvalidOperationException>()
            .WithMessage("*Reserve unset*");

        // Policies at that point are those of the fit with its reserve stated.
        var across = Fit.Value.PriceAcrossReserves();
        var few = Systematic.Sample([.. held.Ranking.Select(a => held.Projects[a])], 48);
        double Removal(PolicyTable table) => table["One firm removed", Measure.ProcurementCost].RelativeChange.Value;
        Removal(across.Tables[profile.IndexOf(above)]).Should()
            .BeApproximately(Removal(held.PriceMarketPower(few)), 1e-3)
            .And.NotBeApproximately(Removal(across.Tables[profile.IndexOf(best)]), 3e-3);
    }

    [Fact]
    public void A_stated_reserve_is_kept_and_marked_only_if_the_bids_reject_it()
    {
        var right = (Plain with { Reserve = 1.2 }).Estimate(Data.Value);
        (right.Parameters.Reserve.Interval, right.Diagnostics.Worst).Should()
            .Be((IntervalKind.Fixed, Severity.Caution));
        (Plain with { Reserve = 1.5 }).Estimate(Data.Value).Diagnostics.About("signalCorrelation").Should()
            .Contain(item => item.Severity == Severity.Unreliable
                && item.Message.Contains("reserve of 1.5 times the estimate, for a lower"));
        (Plain with { Reserve = 1.8, EstimateReserve = true }).Estimate(Data.Value).LogLikelihood.Should()
            .BeApproximately(Fit.Value.LogLikelihood, 0.5);
    }

    [Fact]
    public void A_saved_fit_keeps_its_profile_and_that_no_reserve_was_stated()
    {
        string file = Path.GetTempFileName();
        Fit.Value.Save(file);
        var loaded = ModelFit.Load<SelectiveEntryFit>(file);
        File.Delete(file);
        SameState.Differences(Fit.Value, loaded).Should().BeEmpty();
        (loaded.Model.EstimatesReserve, (loaded.Model with { Reserve = 1.5 }).EstimatesReserve).Should()
            .Be((true, false));
    }

    [Fact]
    public void Selection_is_tested_by_the_ratio_to_the_fit_without_it()
    {
        var without = (Plain with { FixedSignalCorrelation = 0 }).Estimate(Data.Value);
        var test = Fit.Value.NoSelection!;
        (test.Method, test.IsLowerBound).Should().Be(("likelihood ratio", false));

        // The statistic is divided by the design effect, which is near 1.
        (test.Statistic / (2 * (Fit.Value.LogLikelihood - without.LogLikelihood))).Should().BeInRange(0.7, 1.001);
        var placebo = Plain.Estimate(Placebo.Simulate(600, 1));
        (placebo.NoSelection!.PValue > 0.01, placebo.Diagnostics.Worst).Should().Be((true, Severity.Caution));
    }

    [Theory]
    [InlineData(1, Rivals.Unseen, "Response to potential bidders")]
    [InlineData(0, Rivals.Seen, "Bids independent of who entered")]
    public void What_passes_for_selection_is_marked(double entryCostLogSd, Rivals rivals, string test)
    {
        var fit = Plain.Estimate((Placebo with { EntryCostLogSd = entryCostLogSd, Rivals = rivals }).Simulate(800, 1));
        fit.SpecificationTests.Single(found => found.Name == test).PValue.Should().BeLessThan(0.002);
        fit.Diagnostics.About("signalCorrelation").Should()
            .Contain(item => item.Severity == Severity.Unreliable && item.Message.Contains("CompetitionModel"));
    }

    [Fact]
    public void A_baseline_that_misses_the_winning_bids_is_marked_in_the_policies()
    {
        // The lowest of several bids with large errors is well below the lowest without them.
        var random = new SeededRandom(1);
        double[] bids =
            [.. Data.Value.Source[Roles.Bid].Numbers().Select(bid => bid * Math.Exp(0.15 * random.NextNormal()))];
        var data = BidData.From(Data.Value.Source.With(Column.Of(Roles.Bid, bids)));
        var fit = (Plain with { Reserve = 1.2, FixedSignalCorrelation = 0.6 }).Estimate(data);
        FitStatistic recorded = fit.Fit.Single(row => row.Name == "winningBidOverEstimate"),
            equilibrium = fit.Fit.Single(row => row.Name == "equilibriumWinningBidOverEstimate");
        recorded.Data.Should().BeApproximately(
            data.Auctions.Average(a => a.Bids.Min(bid => bid.Bid) / a.Estimate!.Value), 1e-9);
        recorded.Model.Should().BeApproximately(recorded.Data, 0.015);
        equilibrium.Model.Should().BeApproximately(Fit.Value.Fit.Single(row => row.Name == recorded.Name).Data, 0.02);
        fit.Counterfactuals(fit.Projects.Take(2)).Compare().Diagnostics.About(Measure.ProcurementCost.Name)
            .Worst.Should()
            .Be(Severity.Unreliable);
    }

    [Fact]
    public void A_preference_in_the_data_is_told_from_a_difference_in_costs()
    {
        var (data, margin) = WithPreference(0.15, smallShift: 0.08);
        var fit = (Plain with { Preference = 0.15 }).Estimate(data);
        fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
        Near(fit.Parameters.FirmCoefficients.Single(), 0.08, 0.01);
        Near(fit.Parameters.SignalCorrelation, 0.8, 0.06);
        Near(fit.WinnersMargin, margin, 0.01);
        fit.Parameters.Reserve.Value.Should().BeApproximately(1.3, 0.02);
        fit.Fit.Should().AllSatisfy(row => row.Model.Should().BeApproximately(row.Data, 0.04 * row.Data));
        (Plain with { Reserve = 1.3, FixedSignalCorrelation = 0.8 }).Estimate(data).LogLikelihood.Should()
            .BeLessThan(fit.LogLikelihood!.Value - 20);

        var few = fit.Projects.Take(2).ToList();
        fit.Project(few[0]).Firms.Select(firm => firm.Preference).Distinct().Should().BeEquivalentTo([0, 0.15]);
        fit.PriceHelpForDistantFirms(few)["No preference", Measure.ProcurementCost].Difference.Value.Should().NotBe(0);
        fit.PriceMarketPower(few).ToString().Should().Contain("Strongest firm removed")
            .And.NotContainEquivalentOf("local").And.NotContainEquivalentOf("nearest");
    }

    [Fact]
    public void The_sample_profiles_a_file_without_a_reserve_and_speaks_of_no_distance()
    {
        string file = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid():N}.csv");
        Market.Simulate(150, 1).Source.WriteCsv(file);
        var run = SampleRun.Of(new SelectiveEntrySample(), file, "--covariates", "1", "--json");
        File.Delete(file);
        run.Json["reserveProfile"]!.AsArray().MaxBy(point => point!["logLikelihood"]!.GetValue<double>())!["reserve"]!
            .GetValue<double>().Should().BeApproximately(1.2, 0.01);
        run.Json.ToJsonString().Should().Contain("Policies across the reserve")
            .And.NotContainEquivalentOf("local market");
    }

    private static void Near(Estimate found, double truth, double largestError)
    {
        found.StandardError.Should().BeLessThan(largestError, found.Name);
        found.Value.Should().BeApproximately(truth, 3.5 * found.StandardError, found.Name);
    }

    // Firms draw costs and signals, and bid as the general solver says they do at the thresholds.
    private static (BidData Data, double Margin) WithPreference(double preference, double smallShift)
    {
        var random = new SeededRandom(1);
        List<(int Auction, int Large, int Small, bool IsSmall, double Bid, double Cost)> rows = [];
        foreach (var (game, (large, small)) in new[] { (1, 1), (2, 1), (1, 3), (3, 3), (5, 3) }.Index())
        {
            SelectiveFirm usual = new(0.9, 0.012), preferred = new(0.9 + smallShift, 0.012) { Preference = preference };
            var project = new SelectiveEntryProject
            {
                Firms = [.. Enumerable.Repeat(usual, large), .. Enumerable.Repeat(preferred, small)],
                CostSd = 0.12,
                SignalSd = 0.09,
                Reserve = 1.3,
                LowestCost = 0.3,
                HighestCost = 2,
            };
            var outcome = project.Solve(new() { SearchForOthers = false, Tolerance = 1e-4 });
            var bidding = outcome.BiddingStage().Solve();
            for (int auction = 1000 * game; auction < 1000 * game + 150; auction++)
            {
                foreach (var (k, firm) in project.Firms.Index())
                {
                    double cost = firm.Location + project.CostSd * random.NextNormal();
                    if (cost + project.SignalSd * random.NextNormal() < outcome.Thresholds[k]
                        && bidding.Bid(k, cost) is { } bid)
                    {
                        rows.Add((auction, large, small, k >= large, bid * Math.Exp(0.01 * random.NextNormal()), cost));
                    }
                }
            }
        }

        var winners = rows.GroupBy(row => row.Auction).Where(bids => bids.Count() > 1)
            .Select(bids => bids.MinBy(row => row.Bid / (row.IsSmall ? 1 + preference : 1))).ToList();
        var table = new Table(
            Column.Of(Roles.Auction, rows.Select(row => row.Auction)),
            Column.Of(Roles.Bid, rows.Select(row => row.Bid)),
            Column.Of(Roles.Estimate, rows.Select(_ => 1.0)),
            Column.Of(Roles.Small, rows.Select(row => row.IsSmall ? 1 : 0)),
            Column.Of(Roles.PotentialLarge, rows.Select(row => row.Large)),
            Column.Of(Roles.PotentialSmall, rows.Select(row => row.Small)));
        return (BidData.From(table), 1 - winners.Sum(row => row.Cost) / winners.Sum(row => row.Bid));
    }
}
