using Auctions.Data;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Reporting;

namespace Auctions.Tests.Models.Competition;

/// <summary>Costs, forecasts and tables of fit, against auctions that the fit has not seen.</summary>
public class CompetitionUsesTests
{
    private static readonly Dictionary<string, CompetitionMarket> Markets = new()
    {
        ["groups"] = new() { EntryConstant = -1.2 },
        ["sale"] = Known.Alike with { HasPlanHolders = false, HighBidWins = true, LevelPerLogBidder = 0.1 },
    };

    private static readonly Dictionary<string, Lazy<CompetitionFit>> Fits = Markets.ToDictionary(
        pair => pair.Key,
        pair => new Lazy<CompetitionFit>(() =>
            Known.Model(pair.Value).Estimate(pair.Value.Simulate(2000, seed: 1))));

    [Theory]
    [InlineData("groups")]
    [InlineData("sale")]
    public void Each_bids_cost_is_unbiased_and_its_interval_covers(string name)
    {
        var data = Markets[name].Simulate(800, seed: 2);
        var (costs, truth) = (Fits[name].Value.Costs(data).Items, data.Source[Simulation.CostColumn].Numbers());
        double True(EstimatedCost cost) => truth[cost.Row - 1];

        costs.Select(cost => cost.Bid).Should().Equal(data.Source[Roles.Bid].Numbers());
        costs.Should().OnlyContain(cost => 0 < cost.Lower && cost.Lower <= cost.Upper
            && (name == "sale" ? cost.Cost > cost.Bid : cost.Cost < cost.Bid));
        costs.Average(cost => (cost.Cost - True(cost)) / cost.Bid).Should().BeApproximately(0, 0.01);
        costs.Average(cost => cost.Lower <= True(cost) && True(cost) <= cost.Upper ? 1.0 : 0)
            .Should().BeInRange(0.9, 0.99);
    }

    [Theory]
    [InlineData("groups")]
    [InlineData("sale")]
    public void Forecasts_are_calibrated(string name)
    {
        var market = Markets[name];
        var data = (market with { RecordsEmptyAuctions = true }).Simulate(1200, seed: 3);
        var forecasts = Fits[name].Value.Predict(data);
        double[] ranks = [.. data.Auctions.Zip(forecasts).Where(pair => !pair.First.Bids.IsEmpty)
            .Select(pair => pair.Second.WinningBid.Cdf(
                Headline.WinningBid(pair.First, bid => market.HighBidWins
                    ? -bid.Bid
                    : bid.Bid / (bid.Small == true ? 1 + market.Preference : 1))))];

        foreach (double level in new[] { 0.1, 0.5, 0.9 })
        {
            ranks.Average(rank => rank < level ? 1.0 : 0)
                .Should().BeApproximately(level, 4 * Math.Sqrt(1.6 * level * (1 - level) / ranks.Length));
        }

        forecasts.Average(forecast => forecast.Bidders)
            .Should().BeApproximately(data.Auctions.Average(auction => auction.Entrants), 0.15);
        forecasts.Average(forecast => forecast.NoAwardProbability)
            .Should().BeApproximately(data.Auctions.Average(auction => auction.Bids.IsEmpty ? 1.0 : 0), 0.025);
    }

    [Fact]
    public void A_table_of_coming_projects_is_forecast_in_its_order_and_its_faults_are_named()
    {
        var fit = Fits["groups"].Value;
        Column[] columns =
        [
            Column.Of("Job", ["b", "a", "huge"]), Column.Of(Roles.Estimate, [4e5, 4e5, 4e10]),
            Column.Of(Roles.PotentialSmall, [0, 3, 1]), Column.Of(Roles.PotentialLarge, [2, 5, 3]),
        ];
        var forecasts = fit.Predict(new Table(columns), new() { Auction = "Job", Bid = "Amount" });

        forecasts.Select(forecast => forecast.Auction).Should().Equal("b", "a", "huge");
        (forecasts[0].Bidders < forecasts[1].Bidders
            && forecasts[0].WinningBid.Quantile(0.5) > forecasts[1].WinningBid.Quantile(0.5)).Should().BeTrue();
        forecasts.Diagnostics.Should().Contain(
            item => item.Code == DiagnosticCode.Extrapolation && item.Subjects.SequenceEqual(new[] { "huge" }));
        fit.Invoking(f => f.Predict(new Table(columns[..2])))
            .Should().Throw<BidDataException>().WithMessage("*plan holders*");
        fit.Invoking(f => f.Predict(new Table(columns[2..])))
            .Should().Throw<BidDataException>().WithMessage("*estimate*");
    }

    [Theory]
    [InlineData("groups")]
    [InlineData("sale")]
    public void The_tables_of_fit_agree_where_the_model_is_true(string name)
    {
        var checks = Fits[name].Value.Checks
            .Where(check => check.Auctions >= 50 && check.Data * check.Auctions is < 0 or > 5).ToList();
        checks.Select(check => check.Dimension).Distinct().Should().HaveCount(name == "groups" ? 3 : 2);
        checks.Should().OnlyContain(check => Math.Abs(check.Data - check.Model) < 4 * check.Error);
        Fits[name].Value.ToReport().Plots.Should().NotBeEmpty();
    }
}
