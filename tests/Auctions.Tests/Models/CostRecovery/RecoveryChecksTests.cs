using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;
using static Auctions.Tests.Models.CostRecovery.CostRecoveryTests;

namespace Auctions.Tests.Models.CostRecovery;

/// <summary>Bids on which the inversion must hold back, or say that it cannot be trusted.</summary>
public class RecoveryChecksTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly CostRecoveryModel Quick = new() { Bootstrap = null };
    private static readonly CostRecoveryModel Brief = new() { Bootstrap = new() { Replicates = 40 } };

    // Costs are uniform on [1, 2]. Utility is profit to the power 1 - aversion.
    private static IEnumerable<(string Group, double Cost, double Bid)> Uniform(SeededRandom random, int n,
        double aversion = 0) =>
        Enumerable.Range(0, n).Select(_ => random.NextUniform())
            .Select(u => ("all", 1 + u, 1 + u + (1 - u) * (1 - aversion) / (n - aversion)));

    private static BidData WithUnseenLevel(double sd, int auctions = 600) => Market(auctions, random =>
        Math.Exp(sd * random.NextNormal()) is var level
            ? Uniform(random, 4).Select(one => (one.Group, level * one.Cost, level * one.Bid)) : []);

    // A tenth of the projects are far cheaper than the rest, and the data do not say which.
    private static BidData WithCheapProjects() => Market(600, random =>
        (random.NextUniform() < 0.1 ? 0.4 + 0.5 * random.NextUniform() : 1) is var level
            ? Enumerable.Range(0, 2 + random.NextIndex(3))
                .Select(_ => ("all", 0.0, level * (970 + 30 * random.NextUniform())))
            : []);

    private static Diagnostic[] Marks(ModelFit fit, string subject = ModelFit.WinnersMarginName) =>
        [.. fit.Diagnostics.About(subject).Where(item => item.Severity == Severity.Unreliable)];

    [Fact]
    public void An_auction_that_may_have_lost_its_winning_bid_is_left_out()
    {
        var clean = new CostRecoveryMarket().Simulate(60, seed: 1);
        int lost = clean.Auctions[0].Bids.MinBy(bid => bid.Bid).Row;
        var fit = new WinningBidModel().Estimate(BidData.From(clean.Source.With(
            Column.Of(Roles.Bid, clean.Source[Roles.Bid].Texts().Select((bid, row) => row == lost ? "see note" : bid)))));
        fit.Bids.Select(bid => bid.Bid).Should()
            .Equal(clean.Auctions.Skip(1).Select(auction => auction.Bids.Min(bid => bid.Bid)));
    }

    [Theory]
    [InlineData(40, 40, 100)]
    [InlineData(12, 60, 80)]
    public void Crowded_auctions_get_estimates_with_intervals(int auctions, int fewest, int most)
    {
        var data = Market(auctions, random => Uniform(random, fewest + random.NextIndex(most - fewest + 1)));
        var fit = Brief.Estimate(data);
        fit.Diagnostics.Has(DiagnosticCode.FailedReplicates).Should().BeFalse();
        fit.Estimates.Items.Should().OnlyContain(item => item.StandardError > 0);
        double markup = data.BidTable.Evaluate("1 - cost / bid").Median();
        fit.Parameters.MedianMarkup.Value.Should().BeApproximately(markup, 0.15 * markup);

        // The winner earns the gap between the two lowest costs, 1 / (n + 1), and is paid the second.
        double margin = data.Auctions.Sum(a => 1.0 / (a.Entrants + 1))
            / data.Auctions.Sum(a => 1 + 2.0 / (a.Entrants + 1));
        fit.WinnersMargin.Value.Should().BeApproximately(margin, 3 * fit.WinnersMargin.StandardError);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Too_few_auctions_to_resample_cost_only_the_intervals(int auctions)
    {
        var fit = Brief.Estimate(Market(auctions, random => Uniform(random, 70)));
        fit.Parameters.MedianCosts[0].Value.Should().BeApproximately(1.5, 0.2);
        fit.Parameters.MedianCosts[0].StandardError.Should().Be(double.NaN);
        fit.Warnings.Should().ContainMatch("*bootstrap needs 5 auctions*");
    }

    [Fact]
    public void One_odd_auction_is_counted_as_one()
    {
        int made = 0;
        var data = Market(200, random => Uniform(random, made++ % 200 == 0 ? 3 : 4));
        var said = Quick.Estimate(data).Diagnostics.Single(item => item.Code == DiagnosticCode.Approximation);
        said.Severity.Should().Be(Severity.Note);
        said.Message.Should().StartWith("In 1 auction, with 3 of the 799 bids");
    }

    [Fact]
    public void No_cost_reserve_or_payment_is_negative_and_the_bids_at_fault_are_named()
    {
        var fit = Brief.Estimate(WithCheapProjects());
        fit.Bids.Should().OnlyContain(bid => bid.Cost >= 0 && bid.Cost <= bid.Bid);
        fit.Costs[0].Bands.Should().OnlyContain(band => band.UniformLower >= 0);
        var named = Marks(fit).Single(item => item.Code == DiagnosticCode.ImpossibleCosts).Rows;
        fit.NegativeCostShare.Should().BeGreaterThan(0.03).And.Be((double)named.Length / fit.BidCount);
        fit.Bids.Where(bid => named.Contains(bid.RowNumber)).Should().OnlyContain(bid => bid.Bid < 975);

        var table = fit.PriceReserves();
        foreach (var measure in new[] { Measure.Payment, Measure.WinnerCost, CostRecoveryProject.ReserveMeasure })
        {
            table.Policies.Should()
                .OnlyContain(row => !(row[measure].Level.Lower < 0) && row[measure].Level.Value >= 0);
        }

        table.Policies[0][CostRecoveryProject.ReserveMeasure].Level.Value.Should()
            .BeGreaterThan(fit.Bids.Min(bid => bid.Bid));
        table.Diagnostics.About(CostRecoveryFit.BestReservePolicy).Worst.Should().Be(Severity.Unreliable);
        table.Scope.Should().StartWith("NO RESERVE IS RECOMMENDED");
    }

    [Fact]
    public void A_reserve_is_recommended_only_if_it_gains_more_than_the_model_misses()
    {
        // The best reserve gains 1/32 on a mean winning bid of 3/2.
        var fit = Quick.Estimate(ThreeBidders(3000, UniformBid));
        DiagnosticList Said(double misfit) => (fit with { Fit = [new("meanWinningBid", 1.5, 1.5 + misfit)] })
            .PriceReserves(noAwardCost: 2).Diagnostics.About(CostRecoveryFit.BestReservePolicy);
        fit.PriceReserves(noAwardCost: 2).Scope.Should().NotContain("RECOMMENDED");
        Said(0.02).Should().BeEmpty();
        Said(-0.04).Should().ContainSingle(item =>
            item.Code == DiagnosticCode.PoorFit && item.Severity == Severity.Unreliable);
    }

    [Fact]
    public void A_stray_low_bid_gets_a_cost_near_the_others()
    {
        int made = 0;
        var data = Market(1000, random =>
            Uniform(random, 3).Select(one => made++ % 3000 == 0 ? one with { Bid = 0.9 } : one));
        var fit = Quick.Estimate(data);
        fit.Bids[0].Bid.Should().Be(0.9);
        fit.Bids[0].Cost.Should().BeInRange(0.4, 0.9);
        fit.Costs[0].Quantile(0.005).Should().BeApproximately(1.005, 0.15);
    }

    // As in the laboratory: values are uniform up to 30, and each bid is a share of its value that varies by bidder.
    [Theory]
    [InlineData(3, 0.83, 0.07)]
    [InlineData(6, 0.88, 0.05)]
    public void Top_bids_that_thin_out_get_values_no_worse_than_a_plain_kernel_s(int n, double share, double sd)
    {
        var runs = Enumerable.Range(1, 40).Select(seed =>
        {
            var data = Market(204 / n, random => Enumerable.Range(0, n).Select(_ => 0.3 + 29.7 * random.NextUniform())
                .Select(value => ("all", value, value * Math.Min(share + sd * random.NextNormal(), 1))), seed);
            var fit = (Quick with { HighBidWins = true }).Estimate(data);
            double[] bids = [.. fit.Bids.Select(bid => bid.Bid)];
            double width = 1.06 * bids.StandardDeviation() * Math.Pow(bids.Length, -0.2);
            double Kernel(double bid) => bid + bids.Count(other => other <= bid) * width
                / ((n - 1) * bids.Sum(other => StandardNormal.Density((bid - other) / width)));
            double Error(IEnumerable<double> values) =>
                values.Zip(data.BidTable["cost"].Numbers(), (found, truth) => found - truth).RootMeanSquare();
            return (Ours: Error(fit.Bids.Select(bid => bid.Cost)), Plain: Error(bids.Select(Kernel)),
                Top: fit.Bids.Max(bid => bid.Cost), PlainTop: Kernel(bids.Max()));
        }).ToArray();
        double ours = runs.Average(run => run.Ours), plain = runs.Average(run => run.Plain);
        double top = runs.Average(run => run.Top), plainTop = runs.Average(run => run.PlainTop);
        output.WriteLine($"{n} bidders: RMSE {ours:F2} against {plain:F2}; top value {top:F1} against {plainTop:F1}");
        ours.Should().BeLessThan(plain);
        top.Should().BeLessThan(plainTop);
    }

    [Fact]
    public void The_more_bids_share_within_auctions_the_more_is_marked()
    {
        CostRecoveryFit none = Quick.Estimate(WithUnseenLevel(0)), slight = Quick.Estimate(WithUnseenLevel(0.05));
        CostRecoveryFit strong = Quick.Estimate(WithUnseenLevel(0.11)), total = Quick.Estimate(WithUnseenLevel(1));
        none.Diagnostics.Worst.Should().Be(Severity.Note);
        Marks(slight).Should().Contain(item => item.Code == DiagnosticCode.DoubtfulAssumption);
        Marks(slight, "medianCost").Should().BeEmpty();

        // The log bid's own s.d. is 0.135.
        strong.WithinAuctionCorrelation.Should().BeApproximately(0.4, 0.07);
        Marks(strong, "medianCost").Should().ContainSingle().Which.Subjects.Should().Contain("medianMarkup");
        Marks(total, "medianCost").Should().ContainSingle().Which.Subjects.Should().BeEmpty();
        total.Warnings.Should().ContainMatch("*no estimate*CompetitionModel*");
    }

    [Fact]
    public void Passing_the_test_of_equilibrium_does_not_read_as_passing_the_model()
    {
        var fit = Brief.Estimate(WithUnseenLevel(0.11));
        fit.EquilibriumTest.PValue.Should().BeGreaterThan(0.05);
        fit.ToReport().Tables.Single(table => table.Title.StartsWith("Checks", StringComparison.Ordinal)).Notes
            .Should().ContainMatch("These bids FAIL a check*tests only that*");
    }

    [Fact]
    public void Projects_that_differ_in_spread_are_marked()
    {
        var data = Market(600, random => (random.NextUniform() < 0.5 ? 0.3 : 1) is var spread
            ? Uniform(random, 4).Select(one =>
                (one.Group, 5 + spread * (one.Cost - 1.625), 5 + spread * (one.Bid - 1.625))) : []);
        Marks(Quick.Estimate(data)).Select(item => item.Message).Should()
            .ContainMatch("*closer together in some auctions*");
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.5, true)]
    public void Risk_aversion_shows_in_the_response_to_rivals(double aversion, bool marked) =>
        Marks(Quick.Estimate(Market(3000, random => Uniform(random, 2 + random.NextIndex(5), aversion))))
            .Select(item => item.Code).Should().Equal(marked ? [DiagnosticCode.PoorFit] : []);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Sound_markets_are_rarely_marked(bool sale)
    {
        var market = new CostRecoveryMarket { HighBidWins = sale };
        int marked = Enumerable.Range(1, 200)
            .Count(seed => Marks((Quick with { HighBidWins = sale }).Estimate(market.Simulate(300, seed))).Length > 0);
        output.WriteLine($"sale {sale}: {marked} of 200 marked");
        marked.Should().BeLessThanOrEqualTo(6);
    }

    [Fact]
    public void A_sale_speaks_of_values_and_keeps_the_names_of_costs()
    {
        var market = new CostRecoveryMarket { HighBidWins = true };
        var fit = (Brief with { HighBidWins = true }).Estimate(market.Simulate(500, 1));
        (string, string)[] names =
            [("meanValue", "meanCost"), ("medianValue", "medianCost"), ("value: log(estimate)", "cost: log(estimate)")];
        foreach (var (value, cost) in names)
        {
            Estimate found = fit.Estimates[value];
            found.Should().Be(fit.Estimates[cost] with { Name = value });
            found.Value.Should().BeApproximately(market.Truth[value], 3.5 * found.StandardError);
        }

        var doubtful = (Quick with { HighBidWins = true }).Estimate(WithUnseenLevel(0.11));
        Marks(doubtful, "medianValue").Should().NotBeEmpty();
        doubtful.Warnings.Should().NotContainMatch("*cost*");
    }
}
