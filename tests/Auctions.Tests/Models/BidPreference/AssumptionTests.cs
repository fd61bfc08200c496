using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using CompetitionMarket = Auctions.Models.Competition.CompetitionMarket;

namespace Auctions.Tests.Models.BidPreference;

/// <summary>What the fit says where its assumptions fail, and that it keeps quiet where they hold.</summary>
public class AssumptionTests
{
    private static readonly BidPreferenceModel Model = new() { Nodes = 5 };

    private static readonly BidPreferenceMarket Sluggish = WithLogNormalEntry(EstimationTests.Market);
    private static readonly Lazy<BidData> SluggishData = new(() => Sluggish.Simulate(900, 1));

    // Equilibrium bids from costs, by code that shares nothing with this model.
    private static readonly CompetitionMarket Primitives = new() { CostSkew = 0, CostTails = 1, EntryShockSd = 0 };

    internal static BidPreferenceMarket WithLogNormalEntry(BidPreferenceMarket market) => market with
    {
        EntryCostFamily = EntryCostFamily.LogNormal,
        Small = market.Small with { Entry = [-2.2, -0.1], EntryCostSd = 2.2 },
        Large = market.Large with { Entry = [-3, -0.05], EntryCostSd = 1.8 },
    };

    private static Diagnostic Mark(DiagnosticList diagnostics, string subject) =>
        diagnostics.About(subject).FirstOrDefault(item => item.Severity == Severity.Unreliable);

    // Gives the firms of the chosen auctions one bid, but for a relative jitter.
    private static BidData Tied(Func<int, bool> auctions, double jitter = 0, bool smallOnly = false)
    {
        var (source, random) = (EstimationTests.Market.Simulate(300, 4).Source, new SeededRandom(1));
        var (ids, bids, small) = (source["auction"].Codes(), source["bid"].Numbers(), source["small"].Numbers());
        return BidData.From(source.With(Column.Of("bid", bids.Select((bid, row) =>
            !auctions(ids[row]) || (smallOnly && small[row] != 1)
                ? bid
                : bids[Enumerable.Range(0, row + 1).First(first =>
                    ids[first] == ids[row])] * (1 + jitter * random.NextNormal())))));
    }

    [Theory]
    [InlineData(0, false, 1)]
    [InlineData(0.005, false, 1)]
    [InlineData(0, true, 1)]
    [InlineData(0, false, 5)]
    public void Bids_that_mostly_tie_are_refused_before_any_search(double jitter, bool smallOnly, int untiedOneIn) =>
        FluentActions.Invoking(() =>
                new PreferenceData(Tied(id => untiedOneIn == 1 || id % untiedOneIn > 0, jitter, smallOnly), Model))
            .Should().Throw<BidDataException>().WithMessage("*tied*bid column*");

    [Fact]
    public void Many_ties_mark_the_whole_fit() =>
        Mark(Model.Estimate(Tied(id => id % 3 == 0)).Diagnostics, "heterogeneitySd").Message.Should().Contain("tied");

    [Fact]
    public void A_search_that_creeps_up_to_a_jump_is_ended_and_says_why()
    {
        // The criterion falls towards x = 0, and jumps up just short of it.
        int evaluations = 0;
        static double Moment(double x) => x > 1 ? x : x + 10;
        var (fit, stalled) = StallGuard.Estimate(new()
        {
            Parameters = [new("x", 3) { Scale = 1 }],
            Moments = ["x"],
            Contributions = x => Matrix<double>.Build.Dense(100, 1, (row, _) => Moment(x[0]) + 2 * (row % 2) - 1),
            Means = x =>
            {
                evaluations++;
                return [Moment(x[0])];
            },
            Jacobian = _ => Matrix<double>.Build.DenseIdentity(1),
            Weight = Matrix<double>.Build.DenseIdentity(1),
            Weighting = Auctions.Estimation.GmmWeighting.OneStep,
        }, auctions: 100, null, default);

        (stalled, fit.Converged).Should().Be((true, false));
        fit.Estimates[0].Value.Should().BeInRange(1, 1.01);
        evaluations.Should().BeLessThan(100);
        fit.Diagnostics.Single(item => item.Code == DiagnosticCode.NotConverged).Message.Should()
            .Contain("several equilibria");
    }

    [Fact]
    public void Nothing_is_marked_where_the_assumptions_hold() =>
        EstimationTests.Fit.Value.Diagnostics.Worst.Should().Be(Severity.Caution);

    [Fact]
    public void Lognormal_entry_costs_are_recovered_and_saved()
    {
        var fit = (Model with { EntryCostFamily = EntryCostFamily.LogNormal }).Estimate(SluggishData.Value);

        EstimationTests.ShouldRecover(fit, Sluggish);
        fit.Diagnostics.Worst.Should().Be(Severity.Caution);
        var (large, project) = (fit.Parameters.Large, fit.MedianProject());
        double logEstimate = Math.Log(project.Estimate.Value);
        Math.Log(project.Large.EntryCosts.Quantile(StandardNormal.Cdf(1))).Should().BeApproximately(
            logEstimate + large.Entry[0].Value + large.Entry[1].Value * logEstimate + large.EntryCostSd.Value, 1e-9);

        string path = Path.GetTempFileName();
        fit.Save(path);
        var loaded = ModelFit.Load<BidPreferenceFit>(path);
        File.Delete(path);
        loaded.MedianProject().Solve().Measures.Should().Be(project.Solve().Measures);
    }

    [Fact]
    public void A_truncated_normal_fitted_to_them_overstates_entry_costs_and_is_marked()
    {
        var fit = Model.Estimate(SluggishData.Value);
        var few = new PolicyOptions { Intervals = false, MostProjects = 30 };
        var truth = fit with
        {
            Model = fit.Model with { EntryCostFamily = EntryCostFamily.LogNormal },
            WorkingEstimates = Auctions.Estimation.Estimates.WithoutErrors(Sluggish.Layout.Names, Sluggish.Working),
        };
        var costs = fit.Costs(few);

        costs.Small.EntryCostPaid.Value.Should().BeGreaterThan(1.2 * truth.Costs(few).Small.EntryCostPaid.Value);
        Mark(costs.Diagnostics, costs.Small.EntryCostPaid.Name).Message.Should().Contain("LogNormal")
            .And.Contain("CompetitionModel");
        fit.Diagnostics.Should().Contain(item => item.Code == DiagnosticCode.DoubtfulAssumption);
        Mark(fit.Diagnostics, ModelFit.WinnersMarginName).Should().BeNull();
        fit.Policies(fit.MedianTraits, few).PriceRemoval().Summary().Rows[^1][^1].Text.Should().Be("unreliable");
    }

    [Fact]
    public void A_margin_that_right_skewed_costs_inflate_is_marked()
    {
        var market = Primitives with
        {
            CostFamily = (level, sd) => Distribution.Weibull(1.2, 1.3 * sd).Shift(0.85).Scale(Math.Exp(level)),
        };
        var fit = Model.Estimate(market.Simulate(800, 1));

        fit.WinnersMargin.Value.Should().BeGreaterThan(1.25 * market.TrueWinnersMargin());
        var mark = Mark(fit.Diagnostics, ModelFit.WinnersMarginName);
        mark.Message.Should().Contain("skewed to the right").And.Contain("too high").And.Contain("CompetitionModel");
        mark.Subjects.Should().Contain("large: markup, winning bids");
    }

    [Theory]
    [InlineData(4, 5, false)]
    [InlineData(8, 9, true)]
    public void With_lognormal_costs_the_margin_is_marked_only_where_many_bidders_make_it_too_low(int fewest, int most,
        bool low)
    {
        var market = Primitives with
        {
            PlanHolders = (fewest - 1, most),
            SmallPlanHolders = (0, 2),
            EntryConstant = low ? -5 : -3,
        };
        var fit = (Model with { Nodes = 3 }).Estimate(market.Simulate(1500, 1));
        double ratio = fit.WinnersMargin.Value / market.TrueWinnersMargin();
        var mark = Mark(fit.Diagnostics, ModelFit.WinnersMarginName);

        if (low)
            (ratio < 0.8, mark?.Message.Contains("too low")).Should().Be((true, true), $"the ratio is {ratio}");
        else
            (Math.Abs(ratio - 1) < 0.1, mark).Should().Be((true, null), $"the ratio is {ratio}");
    }

    [Fact]
    public void A_profile_interval_is_that_of_the_full_search()
    {
        var data = new PreferenceData(EstimationTests.Data, Model with { Nodes = 3 });
        data = data with { Projects = [.. data.Projects.Select(new ShifterBasis(data).Orthogonal)] };
        var system = new MomentSystem(data, [.. Moment.All(data).Where(moment => !moment.Name.Contains('^'))]);
        var parameters = StartingValues.Of(data);
        var gmm = new Auctions.Estimation.Gmm
        {
            Parameters = parameters,
            Moments = [.. system.Moments.Select(moment => moment.Name)],
            Contributions = system.Contributions,
            Means = system.Means,
            Jacobian = system.Jacobian,
            Search = new() { Tolerance = 1e-3 },
        };
        var fit = gmm.Estimate();
        var full = gmm.ProfileInterval(fit, "largeEntryCostSd");
        var rough = EntryIntervals.Profiled(data, system, RoughSearch.Space(parameters, default), fit, [])[full.Name];

        rough.Interval.Should().Be(Auctions.Estimation.IntervalKind.Profile);
        new[] { rough.Lower, rough.Upper }.Should().Equal(
            [full.Lower, full.Upper], (a, b) => Math.Abs(a - b) < 0.05 * Math.Abs(b - full.Value) + 1e-9);
    }
}
