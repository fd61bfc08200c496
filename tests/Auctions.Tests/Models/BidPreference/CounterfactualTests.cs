using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Distributions;

namespace Auctions.Tests.Models.BidPreference;

public class CounterfactualTests
{
    private static readonly PolicyOptions Quick = new() { Intervals = false };

    private static BidPreferenceFit Fit => EstimationTests.Fit.Value;

    [Fact]
    public void A_policy_standard_error_matches_the_delta_method_taken_through_every_parameter()
    {
        var record = Fit.MedianTraits with { PotentialBidders = new(2, 2) };
        var found = Fit.Policies(record).CostOfPreference();
        var direct = Fit.WorkingEstimates.Delta(["fixed", "free"], theta =>
        {
            var moved = Fit with { WorkingEstimates = new(Fit.WorkingEstimates.Names, theta, Fit.WorkingEstimates.CovarianceMatrix()) };
            var cost = moved.Policies(record, Quick with { Tolerance = 1e-8 }).CostOfPreference();
            return [cost.EntryFixed.Value, cost.EntryFree.Value];
        });

        found.EntryFixed.StandardError.Should().BeApproximately(direct["fixed"].StandardError, 0.1 * direct["fixed"].StandardError);
        found.EntryFree.StandardError.Should().BeApproximately(direct["free"].StandardError, 0.1 * direct["free"].StandardError);
    }

    [Fact]
    public void The_whole_sample_is_the_mean_of_its_projects()
    {
        var few = Fit with { Projects = [.. Fit.Projects.Take(4)] };
        var policy = new PreferencePolicy { LargeSubsidy = -0.01, SubsidiesAreShares = true, SmallFirmDiscount = 0.05 };
        double each = few.Projects.Average(record => (few.Project(record) with { Policy = policy }).Solve().Measures.ProcurementCost);
        few.Policies(Quick).Compare(policy).Policies[0].EntryFree.Level.ProcurementCost.Value.Should().BeApproximately(each, 1e-6 * each);
    }

    [Fact]
    public void A_reserve_that_nobody_meets_does_not_lower_the_cost_and_is_marked()
    {
        var record = Fit.MedianTraits with { PotentialBidders = new(2, 3) };
        PolicyRow Priced(double? reserve, out DiagnosticList said)
        {
            var table = Fit.Policies(record, Quick with { Reserve = reserve }).PriceRemoval();
            said = table.Diagnostics;
            return table.Baseline;
        }

        var (usual, low) = (Priced(null, out var before), Priced(0.3, out var after));
        low[Measure.NoAward].Level.Value.Should().BeGreaterThan(0.99);
        low[Measure.ProcurementCost].Level.Value.Should().BeGreaterThan(usual[Measure.ProcurementCost].Level.Value);
        before.Has(DiagnosticCode.NoAward).Should().BeFalse();
        after.Should().Contain(item => item.Code == DiagnosticCode.NoAward && item.Severity == Severity.Unreliable);
    }

    [Fact]
    public void Changing_the_reserve_leaves_the_cost_of_no_award_where_it_was()
    {
        var record = Fit.MedianTraits with { PotentialBidders = new(1, 2) };
        var table = Fit.Counterfactuals(record, Quick with { Reserve = 1.6 })
            .Compare(("Low", p => p.WithReserve(0.8 * record.Estimate)), ("None", p => p.WithReserve(null)));

        table.Policies.Should().OnlyContain(row => row[Measure.NoAwardCost].Difference.Value == 0);
        table["Low", Measure.NoAward].Difference.Value.Should().BeGreaterThan(0.1);
    }

    [Fact]
    public void Entry_stays_fixed_through_any_later_change()
    {
        var project = Fit.Project(Fit.MedianTraits with { PotentialBidders = new(2, 2) });
        BidPreferenceProject Change(BidPreferenceProject p) =>
            p.WithFixedEntry().WithPreference(0.2).WithReserve(1.1 * p.Estimate);
        var row = new Counterfactuals<BidPreferenceProject>(project).Compare(("Held", Change)).Policies[0];

        row[BidPreferenceMeasure.EntryRate.Small].Difference.Value.Should().Be(0);
        row[BidPreferenceMeasure.WinShare.Small].Difference.Value.Should().BeGreaterThan(0.05);
        row[Measure.ProcurementCost].Level.Value.Should().BeApproximately(
            Change(project).Solve().Measures.ProcurementCost, 1e-9);
    }

    // Draws the cut lognormal bids of each auction's entrants. In logs, the winner's margin is 1 over the sum of its
    // rivals' hazards.
    [Fact]
    public void The_winners_margin_is_that_of_playing_the_fitted_bids_out()
    {
        var random = new SeededRandom(5);
        double margins = 0, weights = 0;
        foreach (var (auction, project) in EstimationTests.Data.Auctions.Zip(Fit.Projects)
            .Where(pair => pair.First.Entrants > 1))
        {
            SmallAndLarge<int> n = new(auction.SmallEntrants, auction.LargeEntrants);
            var indices = Fit.Layout.At(Fit.WorkingEstimates.Values.AsSpan(), project);
            var firms = auction.Bids.Select(bid => bid.Small == true ? 0 : 1)
                .Select(k => (Unit: k == 0 ? 1 + project.Preference : 1, Group: k))
                .Select(firm => (firm.Unit,
                    Counted: new Normal(indices.LogMean(firm.Group, n) - Math.Log(firm.Unit), indices.Sd(firm.Group, n))))
                .ToArray();
            double cut =
                Roots.Find(t => firms.Average(firm => firm.Counted.CumulativeDistribution(t)) - project.TailCut, -3, 3);
            double Draw(Normal law) =>
                law.InverseCumulativeDistribution(1 - random.NextUniform() * (1 - law.CumulativeDistribution(cut)));
            double profit = 0, paid = 0, weight = auction.Bids.Min(bid => bid.Bid) / project.Estimate;
            for (int round = 0; round < 200; round++)
            {
                var (t, winner) = firms.Select((firm, i) => (Draw(firm.Counted), i)).Min();
                double bid = firms[winner].Unit * Math.Exp(t);
                paid += bid;
                profit += bid / firms.Where((_, i) => i != winner)
                    .Sum(rival => rival.Counted.Density(t) / (1 - rival.Counted.CumulativeDistribution(t)));
            }

            (margins, weights) = (margins + weight * profit / paid, weights + weight);
        }

        Fit.WinnersMargin.Value.Should().BeApproximately(margins / weights, 0.005 * margins / weights);
        var direct = Fit.Costs(new() { MostProjects = 40 }).Large.WinningMarkup;
        Fit.WinnersMargin.StandardError.Should().BeInRange(direct.StandardError / 2, direct.StandardError * 2);
    }

    [Fact]
    public void Entry_in_the_solved_equilibrium_is_near_that_in_the_estimator() =>
        Fit.CompareEntry(new() { MostProjects = 9 }).Rows.Should().HaveCount(3).And.OnlyContain(row =>
            Math.Abs(row.Solved.Small - row.Estimation.Small) < 0.05
            && Math.Abs(row.Solved.Large - row.Estimation.Large) < 0.05
            && row.Solved != row.Estimation);

    [Fact]
    public void Cutting_the_tail_leaves_the_mean_bid_where_it_was_fitted()
    {
        var record = Fit.MedianTraits;
        var (project, indices) = (Fit.Project(record), Fit.Layout.At(Fit.WorkingEstimates.Values.AsSpan(), record));
        var bidding = project.Solve().Bidding(1, 2);
        double solved = (Enumerable.Range(0, 2).Sum(k =>
            (k + 1) * project.Firms[k].Costs.Expect(cost => Math.Log(bidding.Bid(k, cost).Value / record.Estimate)))) / 3;

        // The cut alone would add 0.03.
        solved.Should().BeApproximately((indices.LogMean(0, new(1, 2)) + 2 * indices.LogMean(1, new(1, 2))) / 3, 0.015);
    }

    [Fact]
    public void The_cost_summary_describes_the_recovered_distributions()
    {
        var one = Fit with { Projects = [Fit.MedianTraits] };
        var (summary, project) = (one.Costs().Small, one.MedianProject());
        double meanU = Math.Exp(0.5 * Math.Pow(project.HeterogeneitySd, 2));

        summary.MeanCost.Value.Should().BeApproximately(meanU * project.Small.Costs.Mean / project.Estimate.Value, 1e-4);
        summary.MeanEntryCost.Value.Should().BeApproximately(project.Small.EntryCosts.Mean / project.Estimate.Value, 1e-6);
        summary.EntryCostPaid.Value.Should().BeInRange(0.3 * summary.MeanEntryCost.Value, summary.MeanEntryCost.Value);
        summary.MeanEntryCost.Interval.Should().Be(IntervalKind.Transformed);
    }

    [Fact]
    public void A_shallow_cut_raises_markups_and_entry_costs_and_leaves_impossible_costs()
    {
        var rows = Fit.TailCutSensitivity(EstimationTests.Data, [0.005, 0.1]).Rows;
        rows[0].Costs.Large.Markup.Value.Should().BeGreaterThan(1.3 * rows[1].Costs.Large.Markup.Value);
        rows[0].Costs.Large.EntryCostPaid.Value.Should().BeGreaterThan(1.3 * rows[1].Costs.Large.EntryCostPaid.Value);
        (rows[0].LowestCost < 0, rows[0].PreferenceCostFree is null, rows[1].LowestCost > 0,
            rows[1].PreferenceCostFree is null).Should().Be((true, true, true, false));
        FluentActions.Invoking(() =>
            Fit.Project(Fit.MedianTraits with { TailCut = 0.005 })).Should().Throw<SolverException>().WithMessage("*not positive. Raise TailCut*");
    }
}
