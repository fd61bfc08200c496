using Auctions.Data;
using Auctions.IO;
using Auctions.Models;
using Auctions.Models.SelectiveEntry;
using Auctions.Samples.SelectiveEntry;

namespace Auctions.Tests.Models.SelectiveEntry;

public class SelectiveFitTests
{
    private static readonly SelectiveEntryMarket Market = new();
    private static readonly SelectiveEntryModel Quick = new() { ProfileIntervals = false };
    private static readonly SelectiveEntryMarket Alike = new()
    {
        CostConstant = 1,
        EstimateSlope = 0,
        DistanceSlope = 0,
        EntryCostConstant = 0.005,
        EntryCostSlope = 0
    };
    private static readonly SelectiveEntryModel Plain = new() { CostShifters = "1", FirmShifters = "1" };
    private static readonly Lazy<BidData> Data = new(() => Market.Simulate(200, 1));
    private static readonly Lazy<SelectiveEntryFit> Fit = new(() => Quick.Estimate(Data.Value));

    [Fact]
    public void The_default_market_resembles_Table_1()
    {
        var auctions = Data.Value.Auctions;
        (auctions.Min(a => a.PotentialBidders), auctions.Max(a => a.PotentialBidders)).Should().Be((2, 15));
        auctions.Average(a => a.PotentialBidders).Should().BeApproximately(5.96, 0.6);
        auctions.Average(a => a.Entrants).Should().BeApproximately(3.86, 0.4);
        auctions.Average(a => a.Bids.Min(bid => bid.Bid) / a.Estimate).Should().BeApproximately(0.943, 0.04);
        Data.Value.BidderTable["distance"].Numbers().Average().Should().BeApproximately(51.6, 8);
    }

    [Fact]
    public void The_truth_is_recovered_from_default_starts_with_no_auction_left_out()
    {
        var fit = Fit.Value;
        (fit.Converged, fit.AuctionCount).Should().Be((true, 200));
        foreach (var (name, truth) in Market.Truth)
            fit.Estimates[name].Value.Should().BeApproximately(truth, 3.5 * fit.Estimates[name].StandardError, name);
        fit.Parameters.CostSd.StandardError.Should().BeLessThan(0.02);
        (fit.NoSelection!.Method, fit.NoSelection.PValue < 0.001).Should().Be(("likelihood ratio", true));
        fit.ToString().Should().Contain("In simulated markets");
        fit.Fit.Should().AllSatisfy(row => row.Model.Should().BeApproximately(row.Data, 0.07 * row.Data));
    }

    [Fact]
    public void Policies_have_intervals_and_the_nearest_firm_has_market_power()
    {
        var auctions = Fit.Value.Projects.Where(auction => auction.PotentialBidders == 4).Take(3).ToList();
        var power = Fit.Value.CompareMarketPower(auctions).Policies.ToDictionary(policy => policy.Name, policy => policy.Change.ProcurementCost);
        power["Nearest firm removed"].Lower.Should().BePositive();
        power["Nearest firm removed"].Value.Should().BeGreaterThan(power["Farthest firm removed"].Value);
        power["Second firm moved beside the nearest"].Upper.Should().BeNegative();

        var help = Fit.Value.CompareHelpForDistantFirms(auctions).Policies;
        help[0].Level.ProcurementCost.Value.Should().BeApproximately(
            auctions.Average(a => Fit.Value.Project(a).Solve(new() { SearchForOthers = false }).ProcurementCost / a.Estimate), 1e-4);
        help[1].Change.Bidders.Lower.Should().BePositive();
    }

    [Fact]
    public void A_saved_fit_is_loaded_whole()
    {
        string file = Path.GetTempFileName();
        try
        {
            Fit.Value.Save(file);
            var loaded = ModelFit.Load<SelectiveEntryFit>(file);
            SameState.Differences(Fit.Value, loaded).Should().BeEmpty();
            loaded.MedianProject().Should().Be(Fit.Value.MedianProject());
        }
        finally
        {
            File.Delete(file);
        }
    }

    [Fact]
    public void The_regressions_are_least_squares_and_show_the_effects_of_distance()
    {
        var all = DistanceRegressions.Of(Data.Value).Regressions;
        all.Should().HaveCount(24);
        all.Where(r => r is { OfEntry: true, Rival: RivalDistance.None }).Should()
            .AllSatisfy(r => r.Fit.Estimates[DistanceRegressions.Own].Upper.Should().BeNegative());
        all.Single(r => r is { OfEntry: true, Rival: RivalDistance.NearestPotentialBidder, FirmEffects: false, AuctionEffects: false })
            .Fit.Estimates[DistanceRegressions.Rival].Lower.Should().BePositive();

        // Without firm ids, the column with auction effects is the slope on distances less their auction's mean.
        var anonymous = BidData.From(new(Data.Value.Source.Columns.Where(column => column.Name != Roles.Firm)));
        var rows = anonymous.BidderTable.Evaluate("log(distance)")
            .Zip(anonymous.Auctions.SelectMany(a => a.Bidders), anonymous.AuctionOfBidder).GroupBy(row => row.Third)
            .SelectMany(auction =>
                auction.Select(row => (X: row.First - auction.Average(other => other.First), Y: row.Second.Entered ? 1 : 0))).ToList();
        DistanceRegressions.Of(anonymous).Regressions.Single(r => r is { OfEntry: true, Rival: RivalDistance.None, AuctionEffects: true })
            .Fit.Estimates[0].Value
            .Should().BeApproximately(rows.Sum(row => row.X * row.Y) / rows.Sum(row => row.X * row.X), 1e-9);
        DistanceRegressions.Of(Data.Value, 15).Regressions[0].Fit.Observations.Should().BeInRange(1, all[0].Fit.Observations / 2);
    }

    [SharedDataFact]
    public void Caltrans_is_fitted_from_counts_and_one_wild_bid_moves_little()
    {
        var columns = Columns.Parse(
        [
            "auction=ProjectID", "firm=CompanyID", "bid=Bid", "estimate=Estimate", "small=SmallBusinessPreference",
                "potential-small=SBplanholders", "potential-large=LBplanholders",
        ]);

        // A third of the auctions keeps this quick; the study fits them all.
        var whole = BidFile.Read(SharedData.PathOf("caltrans.csv"), columns).Source;
        var table = whole.Select(whole["ProjectID"].Codes().Index().Where(row => row.Item % 3 == 0).Select(row => row.Index));
        var model = Quick with { FixedSignalCorrelation = 0.8, Reserve = 1.5 };
        var fit = model.Estimate(BidData.From(table, columns));
        fit.Converged.Should().BeTrue();
        fit.Parameters.FirmCoefficients.Single().Name.Should().Be("firm: small");
        fit.Parameters.HeterogeneitySd.Lower.Should().BeGreaterThan(0.1);
        fit.Fit.Where(row => row.Name.StartsWith("entryRate", StringComparison.Ordinal)).Should().HaveCount(3)
            .And.AllSatisfy(row => row.Model.Should().BeApproximately(row.Data, 0.05));

        var wild = model.Estimate(
            BidData.From(table.With(Column.Of("Bid", table["Bid"].Numbers().Select((bid, row) => row == 0 ? bid / 6 : bid))), columns));
        wild.BidCount.Should().Be(fit.BidCount);
        wild.Estimates.Values.Should().Equal(fit.Estimates.Items, (value, before) => Math.Abs(value - before.Value) <= 0.5 * before.StandardError);
    }

    [Fact]
    public void The_exact_likelihood_recovers_the_truth_from_exact_bids_and_claims_no_errors()
    {
        var market = Alike with { BidErrorSd = 0, OutlierShare = 0 };
        var fit = (Plain with { ExactLikelihood = true, FixedSignalCorrelation = market.SignalCorrelation }).Estimate(market.Simulate(60, 1));
        fit.Converged.Should().BeTrue();
        fit.Parameters.CostCoefficients[0].Value.Should().BeApproximately(1, 0.02);
        fit.Parameters.CostSd.Value.Should().BeApproximately(market.CostSd, 0.015);
        fit.Parameters.CostSd.StandardError.Should().Be(double.NaN);
        fit.Warnings.Should().Contain(warning => warning.Contains("takes the highest bid"));
    }

    [Fact]
    public void Without_selection_the_fit_warns_and_its_interval_and_test_hold()
    {
        var fit = Plain.Estimate((Alike with { SignalCorrelation = 0, EntryCostConstant = 0.02 }).Simulate(100, 1));
        (fit.Converged, fit.IsWeaklyIdentified).Should().Be((true, true));
        fit.Warnings.Should().Contain(warning => warning.Contains("weakly identified"));
        fit.ToString().Should().NotContain("In simulated markets", "a profile interval does not rest on the standard error");
        (fit.Parameters.SignalCorrelation.Interval, fit.Parameters.SignalCorrelation.Lower).Should()
            .Be((Auctions.Estimation.IntervalKind.Profile, 0));
        fit.NoSelection!.PValue.Should().BeGreaterThan(0.01);
    }

    [Fact]
    public void A_project_factor_is_noticed_and_recovered()
    {
        var fit = (Plain with { FixedSignalCorrelation = Alike.SignalCorrelation }).Estimate((Alike with { HeterogeneitySd = 0.15 }).Simulate(100, 1));
        fit.Parameters.HeterogeneitySd.Value.Should().BeApproximately(0.15, Math.Min(0.05, 3.5 * fit.Parameters.HeterogeneitySd.StandardError));
        fit.Parameters.CostSd.Value.Should().BeApproximately(Alike.CostSd, 3.5 * fit.Parameters.CostSd.StandardError);
    }

    [Fact]
    public void Alike_firms_keep_their_own_distances()
    {
        var sample = new EntrySample(new() { FirmShifters = "I(distance > 40)" }, Data.Value);
        sample.Auctions.Should().AllSatisfy(auction => auction.Firms.Length.Should().BeLessThan(3));
        sample.Auctions.SelectMany(auction => auction.Firms).SelectMany(firm => firm.Distances).Order().Should()
            .Equal(Data.Value.BidderTable["distance"].Numbers().Order());
    }

    [Fact]
    public void Data_that_cannot_serve_are_refused_with_the_reason()
    {
        static void Refused(SelectiveEntryModel model, BidData data, string reason) =>
            model.Invoking(m => m.Estimate(data)).Should().Throw<BidDataException>().WithMessage($"*{reason}*");
        var source = Data.Value.Source;
        var bidsOnly = source.Select(source["bid"].Numbers().Index().Where(row => !double.IsNaN(row.Item)).Select(row => row.Index));
        Refused(new(), Data.Value.Select(Enumerable.Range(0, 10)), "too few");
        Refused(new(), BidData.From(new(bidsOnly.Columns.Where(column => column.Name != Roles.Potential))), "potential");
        Refused(new() { FirmShifters = "distance" }, BidData.From(bidsOnly), "a row for every potential bidder");
        Refused(new() { FirmShifters = "log(estimate)" }, Data.Value, "does not vary");
        Refused(new() { Reserve = 0.5 }, Data.Value, "median bid");
        Refused(new() { ExactLikelihood = true, Reserve = 1.5 }, Data.Value, "above the reserve");
        Refused(new() { Preference = 0.05 }, Data.Value, "A preference needs the role \"small\"");
    }

    [Fact]
    public void The_sample_solves_problems_and_names_a_bad_one()
    {
        var run = SampleRun.Solve(new SelectiveEntrySample(), """
            [
              { "name": "far", "problem": { "costVariance": 0.5, "signalVariance": 0.1, "reserve": 0.75,
                "firms": [{ "location": 0.5, "entryCost": 0.25 }, { "location": 0.9, "entryCost": 0.25 }] } },
              { "name": "bad", "problem": { "costVariance": -1, "signalVariance": 0.1, "reserve": 0.75, "firms": [] } }
            ]
            """);
        run.Json[0]!["entryProbabilities"]![1]!.GetValue<double>().Should().BeApproximately(0.259596, 2e-6);
        run.Json[0]!["bestBid"]!.GetValue<double>().Should().BeApproximately(0.613567, 2e-6);
        run.Json[1]!["error"]!.GetValue<string>().Should().Contain("costVariance");
    }
}
