using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models.LearningByDoing;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Tests.Models.LearningByDoing;

public class LearningInvarianceTests
{
    private static readonly LearningByDoingModel Model = new()
    {
        Types = 2,
        CostShifters = "log(estimate) + year + year^2",
        Rules = new() { LargeReceipts = 4e6 },
        Bootstrap = new() { Replicates = 199 },
    };

    // Lettings are monthly, so that auctions share dates, and receipts say which firms are large.
    private static readonly Lazy<Table> Rows = new(() =>
    {
        var table = new LearningByDoingMarket().WithScale(0.3).Solve(120).Simulate(900, seed: 1).Source;
        DateOnly[] dates = [.. table["date"].Dates().Select(date => new DateOnly(date!.Value.Year, date.Value.Month, 1))];
        return new Table(table.Columns.Where(column => column.Name is not ("small" or "won")))
            .With(Column.Of("date", dates), Column.Of("year", dates.Select(date => date.Year - 2006)));
    });

    private static readonly Lazy<LearningByDoingFit> Plain = new(() => Fit(Rows.Value, Model));

    [Fact]
    public void The_order_of_the_rows_changes_nothing()
    {
        var fit = Fit(Shuffled(Rows.Value), Model);

        fit.Estimates.Items.Should().Equal(Plain.Value.Estimates.Items);
        fit.WinnersMargin.Should().Be(Plain.Value.WinnersMargin);
        fit.Draws.SelectMany(draw => draw).Should().Equal(Plain.Value.Draws.SelectMany(draw => draw));
    }

    [Theory]
    [InlineData(1e-6, 1)]
    [InlineData(1e3, 1000)]
    public void Other_units_of_money_and_of_a_shifted_covariate_change_nothing(double money, double unit)
    {
        var table = Rows.Value;
        Column Changed(string name, Func<double, double> change) => Column.Of(name, table[name].Numbers().Select(change));
        var fit = Fit(
            table.With(Changed("bid", x => x * money), Changed("estimate", x => x * money),
                Changed("year", x => (x + 2006) * unit)),
            Model with { Rules = new() { LargeReceipts = Model.Rules.LargeReceipts * money } });
        static IEnumerable<Estimate> All(LearningByDoingFit fit) =>
            [.. fit.Estimates.Items, fit.WinnersMargin, fit.WithTypes.BidParameters["location: log(estimate)"]];

        foreach (var (found, plain) in All(fit).Zip(All(Plain.Value)))
        {
            double[] gaps =
                [found.Value - plain.Value, found.StandardError - plain.StandardError,
                    found.Lower - plain.Lower, found.Upper - plain.Upper];
            gaps.Should().OnlyContain(gap => Math.Abs(gap) < 0.01 * plain.StandardError, $"that is {plain}");
        }

        // The policies' intervals are functions of these.
        foreach (var (found, plain) in fit.Draws.Zip(Plain.Value.Draws))
        {
            found.Select((value, k) => Math.Abs(value - plain[k]) / fit.Estimates[k].StandardError)
                .Max().Should().BeLessThan(0.01);
        }
    }

    [Fact]
    public void The_bootstraps_seed_and_length_move_no_estimate()
    {
        var fit = Fit(Rows.Value, Model with { Bootstrap = new() { Replicates = 230, Seed = 2 } });

        fit.Estimates.Values.Should().Equal(Plain.Value.Estimates.Values);
    }

    [Fact]
    public void Other_names_of_firms_and_auctions_barely_move_the_estimates()
    {
        var table = Rows.Value;
        Column Reversed(string name) =>
            Column.Of(name, table[name].Texts().Select(id => id is null ? null : $"x{string.Concat(id.Reverse())}"));
        var fit = Fit(table.With(Reversed("firm"), Reversed("auction")), Model);

        foreach (var (found, plain) in fit.Estimates.Items.Zip(Plain.Value.Estimates.Items))
            found.Value.Should().BeApproximately(plain.Value, 0.1 * plain.StandardError, $"that is {plain}");
    }

    [Fact]
    public void Intervals_stay_within_what_the_quantities_can_be()
    {
        var fit = Plain.Value;

        fit.Estimates.Items.Should().OnlyContain(
            item => double.IsFinite(item.Minimum) && item.Lower >= item.Minimum && item.Upper <= item.Maximum);
        fit.WithTypes.States.Should().OnlyContain(state => state.Cost.Value < 0 || state.Cost.Lower >= 0);
    }

    [Fact]
    public void A_fit_that_stops_at_its_limit_names_the_option()
    {
        var fit = Fit(Rows.Value, Model with { Types = 1, CostShifters = "1", MaxIterations = 2 });

        fit.Diagnostics.Should().Contain(found => found.Code == DiagnosticCode.NotConverged
            && found.Message.Contains("MaxIterations"));
    }

    [Fact]
    public void A_tie_has_one_winner_in_any_order_and_is_pointed_out()
    {
        var table = new Table(
            Column.Of("auction", [1, 1, 2, 2]), Column.Of("firm", ["a", "b", "b", "a"]), Column.Of("bid", [9, 9, 9, 9]),
            Column.Of("date", ["2010-01-01", "2010-01-01", "2013-01-01", "2013-01-01"]));
        var panel = FirmPanel.Build(BidData.From(table));

        panel.Rows.Where(row => row.Won).Select(row => row.Firm).Should().Equal("a", "a");
        panel.Warnings.Should().ContainMatch("In 2 auctions the lowest bids tie*");
    }

    private static Table Shuffled(Table table)
    {
        var random = new SeededRandom(1);
        return table.Select([.. Enumerable.Range(0, table.RowCount).OrderBy(_ => random.NextUniform())]);
    }

    private static LearningByDoingFit Fit(Table table, LearningByDoingModel model) =>
        model.Estimate(BidData.From(table, rules: new() { EmptyBidsStayedOut = true }));
}
