using Auctions.Data;
using Auctions.Models;
using Auctions.Models.SelectiveEntry;
using Auctions.Reporting;

namespace Auctions.Tests.Models.SelectiveEntry;

public class SelectiveKitTests
{
    private static readonly Lazy<BidData> Data = new(() => new SelectiveEntryMarket().Simulate(200, 2));
    private static readonly Lazy<SelectiveEntryFit> Fit =
        new(() => new SelectiveEntryModel { ProfileIntervals = false, Reserve = 1.5 }.Estimate(Data.Value));

    private static List<SelectiveEntryTraits> Few => [.. Fit.Value.Projects.Where(a => a.PotentialBidders == 4).Take(3)];

    [Fact]
    public void The_headline_matches_the_true_costs_and_the_winning_bids()
    {
        var fit = Fit.Value;
        fit.Diagnostics.Should()
            .NotContain(item => item.Severity == Severity.Unreliable || item.Code == DiagnosticCode.Unclassified);
        fit.WinnersMargin.Value.Should().BeApproximately(TrueMargin(Data.Value), 3 * fit.WinnersMargin.StandardError);
        fit.WinnersMargin.StandardError.Should().BeInRange(0.002, 0.015);
        fit.FitByBidders.Sum(row => row.Auctions).Should().Be(200);
        fit.FitByBidders.Should()
            .AllSatisfy(row => row.Model.Should().BeApproximately(row.Data, 0.4 / Math.Sqrt(row.Auctions)));
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.08, 0.1, 0.2)]
    public void At_the_true_parameters_the_lowest_bid_is_that_of_a_large_market(
        double error, double outliers, double heterogeneity)
    {
        var market = new SelectiveEntryMarket { CostConstant = 1, EstimateSlope = 0, DistanceSlope = 0, EntryCostSlope = 0 };
        market = market with { EntryCostConstant = 0.005 };
        market = market with { BidErrorSd = error, OutlierShare = outliers, HeterogeneitySd = heterogeneity };
        var data = market.Simulate(4000, 1);
        var sample = new EntrySample(new() { CostShifters = "1", FirmShifters = "1" }, data);
        double[] theta =
            [1, 0.005, 0, market.CostSd, market.SignalCorrelation, market.Reserve, error, outliers, heterogeneity];
        var model = new SampleLikelihood(sample).Each(theta, (a, solver) => new LowestBid(sample, a, solver.System, theta));

        var contested = model.Where(auction => auction.Bidders > 1).Select(auction => auction.AtEstimates).ToList();
        (1 - contested.Sum(w => w.Cost) / contested.Sum(w => w.Bid)).Should()
            .BeApproximately(TrueMargin(data), 0.002 + error / 25);
        double[] gaps = [.. data.Auctions.Zip(
            model, (a, m) => Math.Log(Headline.WinningBid(a) / a.Estimate.Value) - m.AtEstimates.LogBid)];
        gaps.Average().Should().BeApproximately(0, 3 * Math.Sqrt(gaps.Average(gap => gap * gap) / gaps.Length));
    }

    [Fact]
    public void Tables_are_in_money_for_the_mean_estimate_and_carry_the_diagnostics()
    {
        var doubt = Diagnostic.Unreliable(DiagnosticCode.ModelRejected, "Rejected.");
        var fit = Fit.Value with { Diagnostics = [doubt] };
        var table = fit.PriceMarketPower(Few);
        double share = Few.Average(a => fit.Project(a).Solve(new() { SearchForOthers = false }).ProcurementCost / a.Estimate);
        (table.Baseline[Measure.ProcurementCost].Level.Value / Few.Average(a => a.Estimate)).Should()
            .BeApproximately(share, 1e-4);
        table["Nearest firm removed", Measure.ProcurementCost].RelativeChange.Lower.Should().BePositive();
        table.Diagnostics.Should().Contain(doubt);
        fit.CompareMarketPower(Few).ToReport().Diagnostics.Should().Contain(doubt);
    }

    [Fact]
    public void A_low_reserve_cannot_lower_the_cost_of_no_award_of_a_fitted_project()
    {
        var table = Fit.Value.Counterfactuals(Few).Compare(
            ("By method", p => p.WithReserve(0.8 * p.Estimate.Value)),
            ("By hand", p => p with { Reserve = 0.5 * p.Estimate.Value }));
        table.Diagnostics.Has(DiagnosticCode.NoAward).Should().BeTrue();
        table.Policies.Should().AllSatisfy(row =>
        {
            row[Measure.NoAward].Level.Value.Should().BeGreaterThan(0.5);
            row[Measure.NoAwardCost].Difference.Value.Should().Be(0);
            row[Measure.ProcurementCost].Difference.Lower.Should().BePositive();
        });
    }

    [Fact]
    public void The_default_cost_of_no_award_has_a_floor()
    {
        static double Cost(SelectiveEntryProject project) => ((IProject)project).Solve().Values[Measure.NoAwardCost];
        var project = DistanceEffects.PapersExample;
        Cost(project).Should().Be(0.75);
        Cost(project.WithReserve(0.2)).Should().Be(0.75);
        Cost(project with { Reserve = 0.2 }).Should().BeApproximately(0.5, 1e-9);
        Cost(project with { Reserve = 0.2, Estimate = 0.6 }).Should().Be(0.6);
        Cost(project with { NoAwardCost = 0.1 }).Should().Be(0.1);
        (project with { Firms = [new(3.4, 0.1)], CostSd = 0.1 }).CostOfNoAward().Should().BeApproximately(1 - 0.1 / 24, 1e-4);
    }

    [Fact]
    public void A_comparison_tells_of_its_solver_error_and_of_other_equilibria()
    {
        var clear = ((IProject)DistanceEffects.PapersExample).Solve();
        clear.SolverError.Should().BeInRange(1e-12, 1e-3);
        clear.Diagnostics.Should().BeEmpty();
        var weak = DistanceEffects.PapersExample.WithFirmAt(1, 0.51).WithNoSelection();
        new Counterfactuals<SelectiveEntryProject>(weak).Compare().Diagnostics.Has(DiagnosticCode.SeveralEquilibria)
            .Should().BeTrue();
    }

    // An outlier has no cost, so the auctions that one wins are left out.
    private static double TrueMargin(BidData data)
    {
        var costs = data.BidderTable[Simulation.CostColumn].Numbers();
        var winners = data.Auctions.Index().Where(a => a.Item.Entrants > 1).Select(a =>
        {
            var (j, firm) = a.Item.Bidders.Index().Where(bidder => bidder.Item.HasBid).MinBy(bidder => bidder.Item.Bid);
            return (Cost: costs[data.BidderRange(a.Index).Start.Value + j] / a.Item.Estimate.Value,
                Bid: firm.Bid / a.Item.Estimate.Value);
        }).Where(winner => !double.IsNaN(winner.Cost)).ToList();
        return 1 - winners.Sum(winner => winner.Cost) / winners.Sum(winner => winner.Bid);
    }
}
