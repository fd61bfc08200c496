using Auctions.Charts;
using Auctions.Data;
using Auctions.Numerics;
using Auctions.Reporting;
using Auctions.Samples.Screens;
using Auctions.Screens;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Screens;

public class ScreenTests
{
    // The market's own structure, so that no time goes on the search.
    private static readonly CollusionScreen Quick = new()
    {
        Model = new() { FlexibleCosts = false, SpreadFactor = true, LevelMovesWithEntry = false },
    };

    private static readonly Lazy<BidData> Honest = new(() => new RiggedMarket { RiggedShare = 0 }.Simulate(500, 1));

    [Fact]
    public void Competition_gives_uniform_p_values_and_no_finding()
    {
        var result = Quick.Run(Honest.Value);
        result.Scores.Select(score => score.Auction).Should()
            .Equal(Honest.Value.Auctions.Where(auction => auction.Bids.Length > 1).Select(auction => auction.Id));
        foreach (double level in new[] { 0.05, 0.3, 0.7 })
        {
            result.Scores.Average(score => score.PValue <= level ? 1.0 : 0).Should()
                .BeApproximately(level, 3 * Math.Sqrt(level * (1 - level) / result.Scores.Length));
        }

        (result.MarketTests.Length, result.MarketPValue > 0.01).Should().Be((3, true));
        result.Pairs.Should().NotBeEmpty().And.OnlyContain(pair => pair.QValue > 0.01);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_third_of_the_auctions_rigged_are_found_and_do_not_spoil_the_fit(bool sale)
    {
        var market = new RiggedMarket { RiggedShare = 1.0 / 3, Overcharge = 0.2, Cover = (0.002, 0.02) };
        market = market with { Market = market.Market with { HighBidWins = sale } };
        var data = market.Simulate(400, 1);
        var result = (Quick with { Model = Quick.Model with { HighBidWins = sale } }).Run(data);

        var detection = new Detection(result, data, "rigged");
        (detection.Area > 0.95, detection.Flagged(true) > 0.7, detection.Flagged(false) < 0.1)
            .Should().Be((true, true, true));
        result.MarketPValue.Should().BeLessThan(1e-4);
        (result.Fit.WinnersMargin.Value / market.Market.TrueWinnersMargin()).Should().BeApproximately(1, 0.2);
        result.Scores.MaxBy(score => score.Score).Reason.Should().Match("Bids differ by*");
        result.ToHtmlPage().Should().Contain("no proof").And.Contain("<svg");
    }

    [Fact]
    public void Auctions_said_to_be_rigged_get_their_overcharge()
    {
        var data = new RiggedMarket { Overcharge = 0.25 }.Simulate(500, 1);
        var share = (Quick with { Rigged = "rigged" }).Run(data).Overcharge.Share;
        (Math.Abs(share.Value - 0.25) < 3 * share.StandardError, share.StandardError < 0.03).Should().Be((true, true));
    }

    [Fact]
    public void A_clean_period_exposes_a_cartel_that_rigs_most_of_the_file()
    {
        var (honest, rigged) = (Honest.Value.Source, new RiggedMarket { RiggedShare = 1 }.Simulate(500, 1).Source);
        var bids = honest[Roles.Date].Dates().Select((date, row) =>
            (date.Value.Year < 2023 ? rigged : honest)[Roles.Bid].Numbers()[row]);
        var result = (Quick with { Clean = "year(date) >= 2023" })
            .Run(BidData.From(honest.With(Column.Of(Roles.Bid, bids))));

        result.MarketTests.Should().OnlyContain(test => test.PValue < 0.01 || test.Name.Contains("close"));
        result.MarketTests[^1].Finding.Should().Match("*before 2023-01-*");
    }

    [Fact]
    public void Missing_close_bids_are_counted_against_the_next_band()
    {
        static double PValue(params double[] ranks) => MarketScreens.MissingBids(
            [.. ranks.Select(rank => new Screened(null, null, 1, 0, rank, default))]).PValue;
        PValue(0.2, 0.25, 0.29, 0.16, 0.9).Should().BeApproximately(1.0 / 16, 1e-12);
        PValue(0.1, 0.25, 0.5).Should().BeApproximately(0.75, 1e-12);
    }

    // Firm 0 is dearer than the others, which alone must flag nothing. Firms 1 and 2 share a shock, or win in turn.
    [Theory]
    [InlineData("together")]
    [InlineData("turns")]
    [InlineData("")]
    public void Pairs_that_move_together_or_take_turns_are_the_only_ones_flagged(string pattern)
    {
        var random = new SeededRandom(1);
        var rows = Enumerable.Range(0, 120).SelectMany(a =>
        {
            var (project, shared) = (random.NextNormal(), 0.2 * random.NextNormal());
            double Own(int firm) => (pattern, firm) switch
            {
                (_, 0) => 0.3,
                ("together", 1 or 2) => shared,
                ("turns", 1 or 2) when a % 2 == firm - 1 => -1,
                _ => 0,
            };
            return Enumerable.Range(0, 7).Select(firm =>
                new { Auction = a, Firm = firm, Bid = Math.Exp(project + Own(firm) + 0.05 * random.NextNormal()) });
        }).ToList();
        var flagged = PairScreens.Run([.. BidData.From(Table.FromRecords(rows)).Auctions], 1, dated: true)
            .Where(pair => pair.QValue < 0.01 && pair.Reason.Contains(pattern)).ToList();

        flagged.Take(1).Select(pair => pair.First + pair.Second).Should().Equal(pattern == "" ? [] : new[] { "12" });
    }

    [Fact]
    public void A_bare_file_is_screened_and_told_what_was_skipped()
    {
        var source = Honest.Value.Source;
        var result = Quick.Run(BidData.From(new Table(source[Roles.Auction], source[Roles.Bid])));
        (result.MarketTests.Length, result.Pairs.Length).Should().Be((2, 0));
        result.Diagnostics.Where(item => item.Code == DiagnosticCode.NotComputed).Select(item => item.Message)
            .Should().ContainMatch("*estimates*").And.ContainMatch("*no dates*").And.ContainMatch("*name firms*");
        Refused(() => (Quick with { Clean = "estimate < 0" }).Run(Honest.Value), "*holds in no auction*");
        Refused(() => (Quick with { Rigged = "estimate" }).Run(Honest.Value), "*0 and 1*");
    }

    [Fact]
    public void The_sample_prints_a_score_for_each_auction_and_one_p_value()
    {
        var run = SampleRun.Of(new ScreensSample(), "--auctions", "120", "--rigged", "rigged", "--json");
        run.ExitCode.Should().Be(0);
        run.Json["scores"][0].AsObject().Select(key => key.Key).Should().Contain(["auction", "score", "pValue"]);
        ((double)run.Json["marketPValue"]).Should().BeInRange(0, 1);
        ((double)run.Json["overcharge"]["share"]["upper"]).Should().BePositive();
        SampleRun.Of(new ScreensSample(), "--break", "May").Error.Should().Match("error: --break*");
    }
}
