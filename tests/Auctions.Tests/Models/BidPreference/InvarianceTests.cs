using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Models.BidPreference;

public class InvarianceTests
{
    private static readonly BidPreferenceModel Model = new()
    {
        CostShifters = "log(estimate) + x + square",
        SpreadShifters = "x",
        EntryShifters = "x",
        Nodes = 3,
    };

    private static readonly Table Source = new BidPreferenceMarket { MostPlanHolders = new(3, 3) }.Simulate(300, 1).Source;
    private static readonly Lazy<BidPreferenceFit> Plain = new(() => Model.Estimate(Written()));
    private static readonly Lazy<Estimate[]> PlainResults = new(() => Results(Plain.Value));

    // The same auctions, with a covariate x = origin + unit t. Estimates are rounded to powers of two, so that many are tied.
    private static BidData Written(double origin = 0, double unit = 1, double money = 1, bool shuffled = false)
    {
        double[] x = [.. Source["auction"].Numbers().Select(id => origin + unit * (id % 7 - 3))],
            estimates = [.. Source["estimate"].Numbers()];
        double[] rounded = [.. estimates.Select(estimate => money * Math.Pow(2, Math.Round(Math.Log2(estimate))))];
        var table = Source.With(
            Column.Of("x", x), Column.Of("square", x.Select(value => value * value)), Column.Of("estimate", rounded),
            Column.Of("bid", Source["bid"].Numbers().Select((bid, row) => bid / estimates[row] * rounded[row])));
        var random = new SeededRandom(1);
        return BidData.From(
            shuffled ? table.Select([.. Enumerable.Range(0, table.RowCount).OrderBy(_ => random.NextUniform())]) : table);
    }

    // What no way of writing the data may change.
    private static Estimate[] Results(BidPreferenceFit fit)
    {
        var few = new PolicyOptions { MostProjects = 3, SlopeProjects = 1 };
        var costs = fit.Costs(few with { MostProjects = 20, SlopeProjects = 5 });
        var removal = fit.Policies(few).PriceRemoval();
        return
        [
            .. fit.Estimates.Items.Where(e => ((string[])["bidders", "Sd", "log(estimate)"])
                .Any(end => e.Name.EndsWith(end, StringComparison.Ordinal))),
            fit.WinnersMargin, .. costs.Small.ToArray(), .. costs.Large.ToArray(),
            .. removal.Policies.Select(row => row[Measure.ProcurementCost].RelativeChange),
        ];
    }

    private static void ShouldAgree(Estimate actual, Estimate expected, double factor = 1)
    {
        double[] Parts(Estimate e, double by) => [by * e.Value, by * e.StandardError, by * e.Lower, by * e.Upper];
        Parts(actual, factor).Should().Equal(
            Parts(expected, 1), (a, b) => a == b || Math.Abs(a - b) < 0.01 * expected.StandardError, expected.Name);
    }

    [Theory]
    [InlineData(2019, 1, 1e-6, false)]
    [InlineData(0, 1e-6, 1e3, true)]
    public void Results_do_not_depend_on_a_covariates_origin_or_unit_on_money_or_on_the_order_of_rows(
        double origin, double unit, double money, bool shuffled)
    {
        var fit = (Model with { Seed = 7 }).Estimate(Written(origin, unit, money, shuffled));

        fit.Converged.Should().BeTrue();
        fit.Diagnostics.Select(item => item.Code).Should().Equal(Plain.Value.Diagnostics.Select(item => item.Code));
        fit.BlockTests.Append(fit.JTest).Should().Equal(Plain.Value.BlockTests.Append(Plain.Value.JTest),
            (a, b) => a.DegreesOfFreedom == b.DegreesOfFreedom && Math.Abs(a.Statistic - b.Statistic) < 0.01);
        foreach (var (actual, expected) in Results(fit).Zip(PlainResults.Value))
            ShouldAgree(actual, expected);
        foreach (var (name, power) in new[] { ("small bid: square", 2), ("large spread: x", 1), ("large entry: x", 1) })
            ShouldAgree(fit.Estimates[name], Plain.Value.Estimates[name], Math.Pow(unit, power));
    }

    [Fact]
    public void An_auction_keeps_its_draws_of_u_when_the_rows_are_shuffled()
    {
        double[] Means(bool shuffled)
        {
            var data = new PreferenceData(Written(shuffled: shuffled), Model with { Simulations = 10 });
            return new MomentSystem(data, Moment.All(data)).Means([.. Plain.Value.WorkingEstimates.Values]);
        }

        Means(true).Should().Equal(Means(false), (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public void A_fit_that_stops_at_the_limit_names_the_option_that_raises_it()
    {
        var fit = (Model with { MaxIterations = 1 }).Estimate(Written());

        fit.Converged.Should().BeFalse();
        fit.Diagnostics.Single(item => item.Code == DiagnosticCode.NotConverged).Message.Should().Contain("MaxIterations");
    }
}
