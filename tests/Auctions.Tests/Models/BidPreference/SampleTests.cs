using Auctions.Reporting;
using Auctions.Samples.BidPreference;

namespace Auctions.Tests.Models.BidPreference;

public class SampleTests
{
    [Fact]
    public void Solve_answers_a_problem_and_names_what_is_wrong_with_another()
    {
        // With uniform costs one of n bidders earns 1 / (n (n + 1)), so a firm alone with the government earns 1/6, and enters with that chance.
        const string uniform = """{ "type": "uniform", "lower": 0, "upper": 1 }""";
        static string Problem(int large) =>
            $$"""{ "problem": { "preference": 0, "small": { "potentialBidders": 1, "costs": {{uniform}}, "entryCosts": {{uniform}} }, """
            + $$""" "large": { "potentialBidders": {{large}}, "costs": {{uniform}}, "entryCosts": {{uniform}} } } }""";
        var run = SampleRun.Solve(new BidPreferenceSample(), $"[{Problem(0)}, {Problem(-1)}]");

        ((double)run.Json[0]["entryProbabilities"][0]).Should().BeApproximately(1 / 6.0, 1e-6);
        ((double)run.Json[0]["expectedPaymentGivenEntry"]).Should().BeApproximately(2 / 3.0, 1e-6);
        ((string)run.Json[1]["error"]).Should().Contain("PotentialBidders is -1");
    }

    [Theory]
    [InlineData("--preference", "5")]
    [InlineData("--target-share", "40")]
    [InlineData("--projects", "-1")]
    public void An_option_out_of_range_is_bad_input(string option, string value)
    {
        var run = SampleRun.Of(new BidPreferenceSample(), "--auctions", "50", option, value);
        (run.ExitCode, run.Output).Should().Be((2, ""));
        run.Error.Should().Contain($"is {value}, but must");
    }

    [SharedDataFact]
    public void The_California_data_are_fitted_and_the_preference_is_priced()
    {
        var data = Auctions.IO.BidFile.Read(SharedData.PathOf("caltrans.csv"), Auctions.Data.Columns.Parse(
            "auction=ProjectID", "firm=CompanyID", "bid=Bid", "estimate=Estimate", "small=SmallBusinessPreference", "potential-small=SBplanholders",
                "potential-large=LBplanholders"));
        var fit = new Auctions.Models.BidPreference.BidPreferenceModel { CostShifters = "log(Estimate) + log(WorkDays)", Nodes = 5 }.Estimate(data);
        var rows = fit.Fit.ToDictionary(row => row.Name);

        (fit.Converged, fit.AuctionCount).Should().Be((true, 705));
        rows["meanBid"].Model.Should().BeApproximately(rows["meanBid"].Data, 0.05 * rows["meanBid"].Data);
        rows["smallEntryRate"].Model.Should().BeApproximately(rows["smallEntryRate"].Data, 0.04);
        rows["largeEntryRate"].Model.Should().BeApproximately(rows["largeEntryRate"].Data, 0.04);
        fit.BlockTests.MinBy(test => test.PValue).Name.Should().Be("Entry");
        fit.Diagnostics.Single(item => item.Code == DiagnosticCode.ModelRejected).Message.Should().Contain("Entry");
        fit.Diagnostics.About("largeEntryCostSd").Worst.Should().Be(Severity.Unreliable);
        (fit.Model with { EntryCostFamily = Auctions.Models.BidPreference.EntryCostFamily.LogNormal }).Estimate(data)
            .JTest.Statistic.Should().BeLessThan(0.6 * fit.JTest.Statistic);
        var unbuilt = fit.Policies(fit.MedianTraits, new() { Intervals = false, Reserve = 0.5 }).CostOfPreference();
        unbuilt.Baseline.ProcurementCost.Value.Should().BeGreaterThan(fit.MedianProject().Solve().Measures.ProcurementCost);
        unbuilt.ToReport().Diagnostics.Select(item => item.Code)
            .Should().Contain([DiagnosticCode.NoAward, DiagnosticCode.ModelRejected]);
        var crowded = fit with
        {
            Projects =
            [fit.Projects.Single(p => p.PotentialBidders.Small == 23), fit.Projects.Single(p => p.PotentialBidders.Large == 34)]
        };
        crowded.Policies(new() { Intervals = false }).CostOfPreference().EntryFreeShare.Value.Should().BeInRange(-0.02, 0.02).And.NotBe(0);
    }
}
