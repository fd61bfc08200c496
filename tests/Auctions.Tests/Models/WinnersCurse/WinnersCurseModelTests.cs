using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.WinnersCurse;
using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.WinnersCurse;

public class WinnersCurseModelTests
{
    private static readonly WinnersCurseMarket Market = new();
    private static readonly BidData Small = Market.Simulate(450, seed: 101);
    private static readonly Lazy<WinnersCurseFit> SmallFit = new(() => new WinnersCurseModel().Estimate(Small));

    [Theory]
    [InlineData(450, 102, true)]
    [InlineData(450, 103, false)]
    [InlineData(20_000, 104, false)]
    public void Estimates_lie_within_sampling_error_of_the_truth(int auctions, int seed, bool recordsEmpty)
    {
        var market = Market with { RecordsEmptyAuctions = recordsEmpty };
        var fit = new WinnersCurseModel().Estimate(market.Simulate(auctions, seed));
        fit.AuctionCount.Should().Be(auctions);
        fit.Model.RecordsEmptyAuctions.Should().Be(recordsEmpty);
        ShouldRecover(fit, market);
    }

    [Fact]
    public void Another_market_is_recovered_too()
    {
        var market = new WinnersCurseMarket
        {
            Signals = new() { LogCostMean = -0.4, PrivateCostSd = 0.06, CommonCostSd = 0.1, SignalNoiseSd = 0.12 },
            CostElasticity = 1.02,
            EntryConstant = -2,
            EntryElasticity = -0.2,
            EntryCostLogSd = 1.3,
            MedianEstimate = 3e6,
            MedianPotentialBidders = 4,
            PotentialBiddersLogSd = 0.7,
            RecordsEmptyAuctions = false,
        };
        ShouldRecover(new WinnersCurseModel().Estimate(market.Simulate(3000, seed: 105)), market);
    }

    [Fact]
    public void Simulated_moments_recover_the_truth()
    {
        var fit = new WinnersCurseModel { Simulations = 10, Seed = 1 }.Estimate(Small);
        ShouldRecover(fit, Market);
        fit.Estimates.Values.Should().NotEqual(SmallFit.Value.Estimates.Values);
        fit.Warnings.Should().ContainMatch("Another seed would move the estimates by about 0.4 standard errors*");
    }

    [Fact]
    public void The_report_notes_the_short_coverage_of_an_estimated_private_sd()
    {
        SmallFit.Value.ToString().Should().Contain("In simulated markets");
        new WinnersCurseModel { FixedPrivateCostSd = 0.2 }.Estimate(Small).ToString().Should().NotContain("In simulated markets");
    }

    [Fact]
    public void Exact_moments_are_the_mean_of_simulated_ones()
    {
        var sample = new AuctionSample(new() { RecordsEmptyAuctions = false, Simulations = 1 }, Small);
        var conditions = new MomentConditions(sample, new CostIndex(sample));
        double[] theta = [-0.1, 0.03, 0.06, 0.02, -2.8, 0.1, 0.9];
        double[][] draws = [.. Enumerable.Range(0, 30).Select(seed => Gmm.ColumnMeans(conditions.SimulatedContributions(theta, 20, seed)))];
        foreach (var (l, exact) in conditions.IntegratedGaps(theta).Index())
            draws.Average(draw => draw[l]).Should().BeApproximately(exact, 4 * draws.Select(draw => draw[l]).StandardDeviation() / Math.Sqrt(30));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_model_gives_the_moments_the_covariance_that_they_have_in_its_markets(bool recordsEmpty)
    {
        var data = (Market with { RecordsEmptyAuctions = recordsEmpty }).Simulate(20_000, seed: 106);
        var sample = new AuctionSample(new(), data);
        var index = new CostIndex(sample);
        var conditions = new MomentConditions(sample, index);
        var gmm = new Gmm
        {
            Parameters = MomentParameters.Start(sample, index, noiseShare: 0.5),
            Moments = [.. conditions.Statistics.Weighted.Select(l => conditions.Statistics.Names[l])],
            Contributions = conditions.ExactContributions,
            Means = conditions.Gaps,
        };
        double[] theta = [.. gmm.Estimate().Estimates.Values];

        (conditions.ModelWeight(theta) * new MomentSample(gmm, theta).Covariance).Evd().EigenValues
            .Should().OnlyContain(ratio => ratio.Real > 0.7 && ratio.Real < 1.4);
    }

    [Fact]
    public void The_last_weight_is_the_models_and_does_not_depend_on_the_order_of_auctions()
    {
        var backwards = BidData.From(Small.Source.Select(Enumerable.Range(0, Small.Source.RowCount).Reverse()));
        var (fit, twoStep) = (SmallFit.Value, new WinnersCurseModel { Weighting = GmmWeighting.TwoStep }.Estimate(Small));

        new WinnersCurseModel().Estimate(backwards).Estimates.Values.Should().Equal(fit.Estimates.Values, (a, b) => Math.Abs(a - b) < 1e-4);
        twoStep.Estimates.Items.Zip(fit.Estimates.Values, (two, three) => Math.Abs(two.Value - three) / two.StandardError).Max()
            .Should().BeInRange(0.01, 1.5);
    }

    [Fact]
    public void The_data_moments_are_the_textbook_statistics()
    {
        var fit = SmallFit.Value;
        double slope = fit.Parameters.CostCoefficients[0].Value;
        var rows = Small.Auctions.SelectMany(a => a.Bids.Select(b => (N: (double)a.Entrants, Bid: b.Bid / Math.Pow(a.Estimate!.Value, slope)))).ToList();
        double[] bids = [.. rows.Select(row => row.Bid)];
        var decisions = Small.Auctions.SelectMany(a => Enumerable.Range(0, a.PotentialBidders!.Value)
            .Select(i => (X: new double[] { a.PotentialBidders!.Value, Math.Log(a.Estimate!.Value) }, Entered: i < a.Entrants ? 1.0 : 0))).ToList();
        double[] entry = MathNet.Numerics.Fit.MultiDim([.. decisions.Select(d => d.X)], [.. decisions.Select(d => d.Entered)], intercept: true);
        double[] expected =
        [
            bids.Mean(), bids.StandardDeviation(), bids.Skewness(), .. MathNet.Numerics.Fit.Polynomial([.. rows.Select(row => row.N)], bids, 2),
            decisions.Select(d => d.Entered).StandardDeviation(), entry[1], entry[2],
        ];
        fit.Moments.Should().HaveCount(11);
        fit.Moments.Where((_, l) => l is not (6 or 8)).Select(moment => moment.Data).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    // The first step's error is most of that in μ, so this fails several times over if it is left out.
    [Fact]
    public void Standard_errors_match_the_spread_across_markets()
    {
        var market = Market with { MedianPotentialBidders = 4, PotentialBiddersLogSd = 0.3 };
        var model = new WinnersCurseModel { FixedSignalNoiseSd = 0.1573, FixedEntryCostLogSd = 0.6974 };
        var fits = Cores.Map(60, seed => model.Estimate(market.Simulate(300, 200 + seed)));
        foreach (string name in new[] { "logCostMean", "privateCostSd", "commonCostSd", "entry: constant", "cost: log(estimate)" })
        {
            double spread = fits.Select(fit => fit.Estimates[name].Value).StandardDeviation();
            (fits.Average(fit => fit.Estimates[name].StandardError) / spread).Should().BeInRange(0.72, 1.35, name);
        }
    }

    [Fact]
    public void Private_values_put_the_noise_near_its_bound_and_the_fit_says_so()
    {
        var fit = new WinnersCurseModel().Estimate((Market with { Signals = Market.Signals with { SignalNoiseSd = 0 } }).Simulate(600, seed: 106));
        fit.Converged.Should().BeTrue();
        fit.Parameters.SignalNoiseSd.Lower.Should().Be(0);
        fit.Parameters.SignalNoiseSd.StandardError.Should().BeInRange(0.01, 0.2);
        fit.Warnings.Should().ContainMatch("*consistent with no winner's curse*");
    }

    [Fact]
    public void With_the_noise_on_its_bound_policy_intervals_stay_within_what_is_possible()
    {
        var market = Market with { Signals = Market.Signals with { SignalNoiseSd = 0 } };
        var fit = Enumerable.Range(1, 20).Select(seed => new WinnersCurseModel().Estimate(market.Simulate(400, seed)))
            .First(found => found.Parameters.SignalNoiseSd.Value == 0);

        // Removing a noise that may be 0 or more cannot raise the cost, and doubling it cannot lower it.
        var changes = fit.PriceUncertainty().Policies.Select(row => row[Measure.ProcurementCost].RelativeChange).ToList();
        changes[0].Upper.Should().BeApproximately(0, 1e-6);
        changes[0].Lower.Should().BeLessThan(-0.002);
        changes[1].Lower.Should().BeApproximately(0, 1e-6);
        changes[1].Upper.Should().BeGreaterThan(0.002);
        fit.PriceEntryRights().Policies.Should().OnlyContain(row => row[Measure.ProcurementCost].Level.Lower > 0);
    }

    [Fact]
    public void A_calendar_year_gives_a_project_the_errors_of_the_centred_year()
    {
        double[] years = [.. Small.Source["auction"].Numbers().Select(id => 2016 + id % 7)];
        var data = BidData.From(
            Small.Source.With(Column.Of("year", years), Column.Of("t", years.Select(year => year - 2019))));
        Estimate WinningBid(string time) => new WinnersCurseModel { CostShifters = $"log(estimate) + {time}" }.Estimate(data)
            .Compare().Baseline[Measure.WinningBid].Level;

        var (calendar, centred) = (WinningBid("year"), WinningBid("t"));
        calendar.StandardError.Should().BeApproximately(centred.StandardError, 1e-4 * centred.StandardError);
    }

    [Fact]
    public void A_search_that_reaches_its_limit_says_how_to_raise_it()
    {
        var fit = new WinnersCurseModel { MaxIterations = 1 }.Estimate(Small);
        fit.Converged.Should().BeFalse();
        fit.StopReason.Should().Contain("MaxIterations");
    }

    [Fact]
    public void Bids_that_plunge_with_competition_reject_the_model()
    {
        var source = Market.Simulate(1500, seed: 107).Source;
        var bent = source.With(Column.Of("bid", source.Evaluate("bid * 0.85^bidders")));
        var fit = new WinnersCurseModel().Estimate(BidData.From(bent));
        fit.Warnings.Should().ContainMatch("The data reject the model*\"bids by the number of entrants\"*");
        fit.CompareEntryRights().ToString().Should().Contain("The data reject the model");
        fit.PriceEntryRights().Diagnostics.Has(Auctions.Reporting.DiagnosticCode.ModelRejected).Should().BeTrue();
    }

    [Fact]
    public void Results_follow_the_units_of_money_and_ignore_the_threads()
    {
        var source = Small.Source;
        var cents = BidData.From(source.With(Column.Of("bid", source.Evaluate("100 * bid")), Column.Of("estimate", source.Evaluate("100 * estimate"))));
        double cost = SmallFit.Value.MedianProject().WithEntrySubsidy(-3_000).Solve().ProcurementCost;
        new WinnersCurseModel().Estimate(cents).MedianProject().WithEntrySubsidy(-300_000).Solve().ProcurementCost
            .Should().BeApproximately(100 * cost, 1e-3 * cost);
        var shared = SmallFit.Value;
        using (Cores.Limit(1))
            new WinnersCurseModel().Estimate(Small).Estimates.Should().Be(shared.Estimates);
    }

    [Fact]
    public void Policy_intervals_hold_the_true_effects()
    {
        var fit = SmallFit.Value;
        var truth = Market.Project(fit.MedianTraits.Estimate!.Value, fit.MedianTraits.PotentialBidders);
        var rights = fit.CompareEntryRights().Policies[2];
        double effect = truth.WithEntryRights(2).Solve().ProcurementCost / truth.Solve().ProcurementCost - 1;
        rights.Change.ProcurementCost.Value.Should().BeApproximately(effect, 3.5 * rights.Change.ProcurementCost.StandardError);
        rights.Level.LowBid.Value.Should().BeApproximately(truth.WithEntryRights(2).Solve().LowBid, 3.5 * rights.Level.LowBid.StandardError);
        fit.Evaluate("low bid", project => project.WithEntryRights(2).Solve().LowBid).StandardError
            .Should().BeApproximately(rights.Level.LowBid.StandardError, 1e-6);
    }

    [Fact]
    public void A_fit_builds_projects_from_new_rows()
    {
        var fit = SmallFit.Value;
        var rows = new Table(
            Column.Of("estimate", [fit.MedianTraits.Estimate!.Value, double.NaN]),
            Column.Of("potential", [fit.MedianTraits.PotentialBidders, 3]));
        fit.Project(fit.Traits(rows.Select([0]))[0]).Should().Be(fit.MedianProject());
        FluentActions.Invoking(() => fit.Traits(rows)).Should().Throw<BidDataException>().WithMessage("Row 2*");
    }

    [Fact]
    public void The_median_project_is_one_project_whatever_the_formula()
    {
        var source = Small.Source;
        var kinds = Column.Of("kind", source["auction"].Numbers().Select(id => (id % 10) switch { 0 => "a", < 4 => "b", < 8 => "c", _ => "d" }));
        var data = BidData.From(source.With(kinds, Column.Of("federal", source["auction"].Numbers().Select(id => id % 7 < 4))));
        var traits = WinnersCurseTraits.Median(new(new() { CostShifters = "log(estimate) * federal + C(kind)" }, data));
        double size = Math.Log(traits.Estimate!.Value);
        traits.CostShifters.Should().BeEquivalentTo([size, 1, size, 0, 1, 0]);
    }

    [Fact]
    public void A_stray_empty_auction_does_not_switch_off_conditioning()
    {
        int stray = Small.Auctions.Index().First(auction => auction.Item.Entrants == 0).Index;
        var data = Small.Select(Enumerable.Range(0, 450).Where(a => a == stray || Small.Auctions[a].Entrants > 0));
        var sample = new AuctionSample(new(), data);
        sample.ConditionedOnEntry.Should().BeTrue();
        sample.Data.Report.Warnings.Should().ContainMatch("*no entrant*");
        new WinnersCurseModel { RecordsEmptyAuctions = true }.Estimate(data).Warnings.Should().ContainMatch("*auctions without entrants*");
    }

    [Fact]
    public void Many_missing_bids_are_warned_of_and_the_cost_of_no_entry_stays_put()
    {
        var source = Small.ExcludeBids(bid => bid % 8 == 0, "a test");
        var fit = new WinnersCurseModel().Estimate(source);
        fit.Warnings.Should().ContainMatch("*missing at random*");
        var project = fit.Project(fit.MedianTraits with { Estimate = null }).WithEntrySubsidy(-1e9);
        project.WithCostUncertainty(0).Solve().ProcurementCost.Should().Be(project.Solve().ProcurementCost);
    }

    [Theory]
    [InlineData("potential", "bidders", "*Every potential bidder bid*")]
    [InlineData("potential", "0 * potential + 30", "*FixedEntryCostLogSd*")]
    [InlineData("bid", "estimate + 0 * bid", "*all equal*")]
    public void Data_that_cannot_identify_the_model_are_refused(string column, string values, string message)
    {
        var data = BidData.From(Small.Source.With(Column.Of(column, Small.Source.Evaluate(values))));
        FluentActions.Invoking(() => new WinnersCurseModel().Estimate(data)).Should().Throw<BidDataException>().WithMessage(message);
    }

    [Fact]
    public void Collinear_shifters_and_cancellation_stop_the_fit()
    {
        FluentActions.Invoking(() => new WinnersCurseModel { EntryShifters = "log(estimate) + log(2 * estimate)" }.Estimate(Small))
            .Should().Throw<BidDataException>().WithMessage("*log(estimate)*");
        FluentActions.Invoking(() => new WinnersCurseModel().Estimate(Small, null, new CancellationToken(true)))
            .Should().Throw<OperationCanceledException>();
    }

    private static void ShouldRecover(WinnersCurseFit fit, WinnersCurseMarket market)
    {
        fit.Converged.Should().BeTrue(fit.StopReason);
        foreach (var (name, truth) in market.Truth)
            fit.Estimates[name].Value.Should().BeApproximately(truth, 3.5 * fit.Estimates[name].StandardError, name);
    }
}
