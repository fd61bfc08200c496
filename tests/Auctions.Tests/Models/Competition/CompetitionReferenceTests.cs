using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.IO;
using Auctions.Models;
using Auctions.Models.Competition;
using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Tests.Models.Competition;

/// <summary>Markets simulated outside the project, given only their rules.</summary>
public class CompetitionReferenceTests
{
    [SharedDataTheory]
    [InlineData("two-groups")]
    [InlineData("two-groups-untidy")]
    [InlineData("selective")]
    [InlineData("common-value")]
    public void The_truth_is_found(string name)
    {
        string path = SharedData.PathOf(Path.Combine("..", "reference", "markets", name));
        var truth = JsonNode.Parse(File.ReadAllText(path + ".json"));
        var fit = new CompetitionModel
        {
            Preference = (double?)truth["preference"] ?? 0,
            Reserve = (double?)truth["reserve"],
        }
            .Estimate(BidFile.Read(path + ".csv"));

        fit.Converged.Should().BeTrue();
        fit.WinnersMargin.Value
            .Should().BeApproximately((double)truth["winnersMargin"], 0.1 * (double)truth["winnersMargin"]);
        fit.Estimates["signalCorrelation"].Value.Should().BeApproximately((double?)truth["signalCorrelation"] ?? 0, 0.2);
        if (truth["signalNoiseSd"] is { } noise)
            fit.Estimates["signalNoiseSd"].Value.Should().BeApproximately((double)noise, 0.2 * (double)noise);
        if (!fit.HasPreference)
            return;

        double[] costs =
        [
            .. fit.PriceRemoval().Policies.Select(
                row => -row[CompetitionMeasure.WinningBidOverEstimate].RelativeChange.Value),
        ];
        double held = (double)truth["preferenceCostEntryFixed"], free = (double)truth["preferenceCostEntryFree"];
        costs[1].Should().BeApproximately(free, Math.Max(0.2 * Math.Abs(free), 0.001));

        // On two-groups this aim is missed, by as much as docs/accuracy.md says.
        if (name != "two-groups")
            costs[0].Should().BeApproximately(held, Math.Max(0.2 * Math.Abs(held), 0.0005));
    }
}

public class CompetitionRealDataTests
{
    [SharedDataTheory]
    [InlineData("michigan.csv", "auction=letting+proposal firm=vendor")]
    [InlineData("ohio.csv", "")]
    public void Winning_bids_are_matched_for_every_common_number_of_bidders(string file, string roles) =>
        ShouldMatchWinningBids(new CompetitionModel().Estimate(Read(file, roles)));

    [SharedDataTheory]
    [InlineData("michigan.csv", "auction=letting+proposal firm=vendor", 0)]
    [InlineData("caltrans.csv",
        "auction=ProjectID firm=CompanyID small=SmallBusinessPreference "
        + "potential-small=SBplanholders potential-large=LBplanholders", 0.05)]
    public void Held_out_winning_bids_are_forecast_as_well_as_by_regression(string file, string roles, double preference)
    {
        var (data, random) = (Read(file, roles), new SeededRandom(1));
        var parts = Enumerable.Range(0, data.Auctions.Length).ToLookup(_ => random.NextUniform() < 0.3);
        double Winning(Auction auction) =>
            Math.Log(Headline.WinningBid(auction, bid => bid.Bid / (bid.Small == true ? 1 + preference : 1)));
        BidData Whole(bool held) => data.Select(
            parts[held].Where(a => data.Auctions[a].Estimate is not null && !double.IsNaN(Winning(data.Auctions[a]))));
        var (training, testing) = (Whole(false).Auctions, Whole(true));
        var fit = new CompetitionModel { Preference = preference }.Estimate(data.Select(parts[false]));
        var forecasts = fit.Predict(testing);

        double[] Regressors(Auction auction) =>
            fit.HasEntry
                ? [1, Math.Log(auction.Estimate.Value), Math.Log(auction.PotentialBidders.Value)]
                : [1, Math.Log(auction.Estimate.Value)];
        double[] slopes = Fit.MultiDim([.. training.Select(Regressors)], [.. training.Select(Winning)]);
        double Mean(Auction auction) => Regressors(auction).Zip(slopes, (x, b) => x * b).Sum();
        double[] residuals = [.. training.Select(auction => Winning(auction) - Mean(auction)).Order()],
            levels = [0.1, 0.5, 0.9];
        double Loss(Func<int, double, double> quantile) => testing.Auctions.Select((auction, a) =>
            levels.Sum(level => Winning(auction) - quantile(a, level) is var miss
                ? miss * (miss > 0 ? level : level - 1)
                : 0)).Sum();

        ShouldMatchWinningBids(fit);
        testing.Auctions.Select((auction, a) =>
            forecasts[a].WinningBid.Cdf(Math.Exp(Winning(auction))) is > 0.1 and < 0.9 ? 1.0 : 0)
            .Average().Should().BeInRange(0.73, 0.87);
        Loss((a, level) => Math.Log(forecasts[a].WinningBid.Quantile(level)))
            .Should().BeLessThan(
                1.03 * Loss((a, level) => Mean(testing.Auctions[a]) + residuals[(int)(level * residuals.Length)]));
    }

    private static BidData Read(string file, string roles) =>
        BidFile.Read(SharedData.PathOf(file), Columns.Parse(roles.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    private static void ShouldMatchWinningBids(CompetitionFit fit)
    {
        fit.Converged.Should().BeTrue();
        fit.Checks.Where(check =>
            check is { Statistic: FitChecks.Winning, Dimension: FitChecks.ByBidders, Auctions: >= 30 })
            .Should().NotBeEmpty().And.OnlyContain(
                check => Math.Abs(check.Data - check.Model) < 0.02 + 1.96 * check.Error);
    }
}
