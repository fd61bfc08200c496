using Auctions.Data;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Numerics;

namespace Auctions.Tests.Models.BidPreference;

public class EstimationTests
{
    internal static readonly BidPreferenceMarket Market = new() { MostPlanHolders = new(4, 6) };
    internal static readonly BidData Data = Market.Simulate(700, 1);
    internal static readonly Lazy<BidPreferenceFit> Fit = new(() => new BidPreferenceModel { Nodes = 5 }.Estimate(Data));

    // Each interval, stretched about the estimate from 1.96 to 3.5 standard errors, holds the truth.
    internal static void ShouldRecover(BidPreferenceFit fit, BidPreferenceMarket market)
    {
        fit.Converged.Should().BeTrue();
        fit.JTest.PValue.Should().BeGreaterThan(0.001);
        foreach (var (name, truth) in market.Truth)
        {
            var e = fit.Estimates[name];
            truth.Should().BeInRange(e.Value + 1.8 * (e.Lower - e.Value), e.Value + 1.8 * (e.Upper - e.Value), name);
        }
    }

    private static BidData Changed(string column, Func<double, int, double> change) =>
        BidData.From(Data.Source.With(Column.Of(column, Data.Source[column].Numbers().Select(change))));

    [Fact]
    public void Seven_hundred_auctions_recover_the_truth_from_default_starts()
    {
        ShouldRecover(Fit.Value, Market);
        Fit.Value.Parameters.HeterogeneitySd.StandardError.Should().BeLessThan(0.01);
        Fit.Value.Parameters.Large.BidPerBidder.Small.Should().Be(Fit.Value.Estimates["large bid: small bidders"]);
        Fit.Value.Fit.Where(row => row.Name is "meanBid" or "entryRate").Should().HaveCount(2).And.OnlyContain(row =>
            Math.Abs(row.Model / row.Data - 1) < 0.03);
    }

    [Fact]
    public void Ten_thousand_auctions_recover_it_closely_though_those_without_bids_are_missing()
    {
        var market = Market with
        {
            MostPlanHolders = new(3, 4),
            Preference = 0.1,
            Small = Market.Small with { Entry = [0.08, -0.002] },
            Large = Market.Large with { Entry = [0.09, -0.003] }
        };
        var data = market.Simulate(10_000, 2);
        var fit = new BidPreferenceModel { Nodes = 5 }.Estimate(data.ExcludeAuctions(j => data.Auctions[j].Entrants == 0, "without bids"));

        ShouldRecover(fit, market);
        fit.Projects.Should().OnlyContain(project => project.Preference == 0.1);
        fit.Parameters.Small.EntryCostSd.StandardError.Should().BeLessThan(0.1 * market.Small.EntryCostSd);
        fit.Warnings.Should().NotContain(warning => warning.Contains("Weak"));
    }

    [Fact]
    public void A_small_sample_is_warned_of_weak_identification_and_is_the_same_on_one_thread_and_in_other_money()
    {
        var market = Market with { MostPlanHolders = new(3, 3), Small = Market.Small with { Entry = [0, 0], EntryCostSd = 0.1 } };
        var (model, data) = (new BidPreferenceModel { Nodes = 3, EntryShifters = "1", SpreadShifters = "1", CostShifters = "1" }, market.Simulate(150, 3));
        var fit = model.Estimate(data);
        fit.Warnings.Should().Contain(warning => warning.StartsWith("Weak identification: the small"));
        fit.Parameters.Small.EntryCostSd.Upper.Should().BeGreaterThan(0.1);

        // A power of two rescales without rounding.
        var cents = data.Source.With(new[] { "bid", "estimate" }.Select(name => Column.Of(name, data.Source[name].Numbers().Select(x => 128 * x))));
        using (Cores.Limit(1))
            model.Estimate(BidData.From(cents)).Estimates.Should().Be(fit.Estimates);
    }

    [Fact]
    public void The_tests_by_block_blame_the_higher_powers_when_bids_are_skewed()
    {
        Fit.Value.BlockTests.Should().HaveCount(3).And.OnlyContain(test => test.PValue > 0.001);

        // Bending the logarithm skews every bid, and leaves entry as it was.
        var estimates = Data.Source["estimate"].Numbers();
        var fit = new BidPreferenceModel { Nodes = 5 }.Estimate(
            Changed("bid", (bid, row) => bid * Math.Exp(0.5 * Math.Pow(Math.Log(bid / estimates[row]), 2))));

        fit.BlockTests.MinBy(test => test.PValue).Name.Should().StartWith("Spreads and higher powers");
        fit.Warnings.Should().Contain(warning => warning.StartsWith("The J test rejects")
            && warning.Contains("Spreads and higher powers"));
        fit.ToString().Should().Contain("Levels and slopes of bids");
    }

    [Fact]
    public void A_preference_that_varies_enters_the_bid_equations_and_the_median_project_is_coherent()
    {
        var auctions = Data.Source["auction"].Codes();
        var data = new PreferenceData(Changed("preference", (_, row) => auctions[row] % 3 == 0 ? 0 : 0.05),
            new() { SpreadShifters = "log(estimate) * potential_large" });

        data.Layout.Names.Should().Contain("small bid: log(1 + preference in force)");
        data.Projects.Select(project => project.CostShifters[^1]).Distinct().Should().BeEquivalentTo([0, Math.Log(1.05)]);
        data.Median.SpreadShifters[^1].Should().BeApproximately(Math.Log(data.Median.Estimate) * data.Median.PotentialBidders.Large, 1e-12);
    }

    [Fact]
    public void A_saved_fit_prices_policies_alike()
    {
        string path = Path.GetTempFileName();
        Fit.Value.Save(path);
        var loaded = ModelFit.Load<BidPreferenceFit>(path);
        File.Delete(path);
        loaded.ToString().Should().Be(Fit.Value.ToString());
        loaded.MedianProject().Solve().Measures.Should().Be(Fit.Value.MedianProject().Solve().Measures);
    }

    [Fact]
    public void Data_that_cannot_identify_the_model_are_refused_with_the_cause()
    {
        static void Refused(BidData data, string message, BidPreferenceModel model = null) =>
            FluentActions.Invoking(() => (model ?? new()).Estimate(data)).Should().Throw<BidDataException>().WithMessage(message);

        Refused(BidData.From(new Table(Data.Source.Columns.Where(column => column.Name != "small"))), "*small*");
        Refused(Data.Select(Enumerable.Range(0, 20)), "20 auctions cannot identify*");
        Refused(Changed("small", (small, _) => 0 * small), "*0 bids by small firms*");
        Refused(Changed("potential-large", (_, _) => 0), "Every large potential bidder bid*");
        Refused(Changed("preference", (_, _) => 5), "*is 5, but must be a fraction*");
        Refused(Changed("preference", (_, row) => row % 2 * 0.05), "The preference varies within auction*");
        Refused(Data, "*has no constant*", new() { CostShifters = "log(estimate) - 1" });
        Refused(Data, "*preference does not vary*", new() { EntryShifters = "preference" });
    }
}
