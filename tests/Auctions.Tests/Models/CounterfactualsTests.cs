using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models;

/// <summary>The engine, on a project whose every effect has a closed form.</summary>
public class CounterfactualsTests
{
    // A price of 100 with a standard error of 2, and a cost of 80 with one of 1, independent.
    private static readonly PlainFit Fit = new()
    {
        Converged = true,
        StopReason = "done",
        AuctionCount = 1,
        BidCount = 1,
        Estimates = new(["price", "cost"], [100, 80], Matrix<double>.Build.DenseOfDiagonalArray([4, 1])),
    };

    private static readonly (string, Func<Job, Job>) Rebate = ("Rebate", job => job with { Price = job.Price - 10 });

    private static Counterfactuals<Job> Engine => new(Fit, x => new(x[0], x[1]));

    [Fact]
    public void Levels_differences_and_relative_changes_have_their_delta_method_errors()
    {
        var table = Engine.Compare(Rebate);
        var (cost, margin) = (table["Rebate", Measure.ProcurementCost], table["Rebate", Measure.WinnersMargin]);

        Close(cost.Level, 90, 2);
        Close(cost.Difference, -10, 0);
        Close(cost.RelativeChange, -0.1, 2 * 10 / 1e4);
        Close(margin.Level, 1 - 80 / 90.0, double.Hypot(2 * 80 / 8100.0, 1 / 90.0));
        table["Rebate", Measure.NoAward].RelativeChange.Value.Should().Be(double.NaN);
        ((double)table.ToJsonObject()["policies"][1]["relativeChange"]["procurementCost"]["upper"])
            .Should().BeApproximately(-0.1 + 1.96 * 0.002, 1e-6);
        ((string)table.ToJsonObject()["units"]["winnersMargin"]).Should().Be("share");
    }

    [Fact]
    public void Over_several_projects_a_ratio_is_one_of_totals()
    {
        WeightedProject<Job>[] projects =
            [new(_ => new(100, 50), Weight: 3), new(_ => new(10, 9) { Fails = 0.2 }) { Scale = 2 }];
        var row = new Counterfactuals<Job>(Fit, Uncertainty.None(), projects).Compare().Baseline;

        row[Measure.WinnersMargin].Level.Value.Should().BeApproximately(1 - (150 + 2 * 7.2) / (300 + 2 * 8), 1e-12);
        row[Measure.NoAward].Level.Value.Should().BeApproximately(0.05, 1e-12);
        row[Measure.ProcurementCost].Level.Value.Should().BeApproximately((300 + 2 * (8 + 0.2 * 150)) / 4, 1e-12);
        (row.Outcome, row[Measure.ProcurementCost].Level.StandardError).Should().Be((null, double.NaN));
    }

    [Fact]
    public void Bootstrap_intervals_are_percentiles_and_count_the_draws_that_fail()
    {
        // Of the 39 that can be solved, the ranks 2.5% and 97.5% are the least and the greatest.
        var draws = Enumerable.Range(81, 39).Append(-1).Select(price => ImmutableArray.Create<double>(price));
        var table = new Counterfactuals<Job>(Fit, Uncertainty.Bootstrap([100], draws), [new(x => new(x[0], 80))])
            .Compare(Rebate);
        var change = table["Rebate", Measure.ProcurementCost].RelativeChange;

        (change.Lower, change.Upper, change.Interval).Should().Be((-10 / 81.0, -10 / 119.0, IntervalKind.Bootstrap));
        table.Diagnostics.Should().ContainSingle(
            item => item.Code == DiagnosticCode.FailedReplicates).Which.Message.Should().StartWith("1 of 40");
    }

    [Fact]
    public void A_project_that_fails_under_one_policy_is_an_error_or_is_left_out_of_all()
    {
        WeightedProject<Job>[] projects = [new(_ => new(100, 50)), new(_ => new(5, 4))];
        PolicyTable Compare(bool skip) => new Counterfactuals<Job>(Fit, Uncertainty.None(), projects, skip).Compare(Rebate);

        FluentActions.Invoking(() => Compare(false)).Should().Throw<SolverException>();
        Compare(true).Baseline[Measure.ProcurementCost].Level.Value.Should().Be(100);
        Compare(true).Diagnostics.Single(item => item.Code == DiagnosticCode.SolverFailed).Message.Should().Contain("50%");
    }

    [Fact]
    public void An_unbuilt_project_is_charged_and_marked_in_every_table()
    {
        var table = Engine.Compare(Rebate, ("Low reserve", job => job with { Fails = 1 }));

        table["Low reserve", Measure.ProcurementCost].Level.Value.Should().Be(150);
        table["Low reserve", Measure.WinningBid].Level.Value.Should().Be(double.NaN);
        table["Low reserve", Measure.ProcurementCost].Difference.StandardError.Should().BeApproximately(2, 1e-6);
        table.Diagnostics.Should().ContainSingle().Which.Subjects.Should().Equal("Low reserve");
        table.Summary().Rows.Select(row => row[^1].Text).Should().Equal(null, null, "caution");
        table.ToString().Should().Contain("No award").And.Contain("counted at 150.00");
        table.Details(Measure.Entrants).Rows.Select(row => row[1].Text).Should().Contain("No award");
    }

    [Fact]
    public void A_saving_that_comes_from_building_less_is_pointed_out()
    {
        DiagnosticList Said(double noAwardCost) => (Engine with { Baseline = job => job with { NoAwardCost = noAwardCost } })
            .Compare(("Reserve", job => job with { Fails = 0.1, Price = job.Price - 20 })).Diagnostics;

        Said(50).Has(DiagnosticCode.NoAward).Should().BeTrue();
        Said(150).Should().BeEmpty();
    }

    [Fact]
    public void A_baseline_that_is_hardly_built_makes_every_row_unreliable() =>
        (Engine with { Baseline = job => job with { Fails = 0.95 } }).Compare(Rebate).Summary().Rows
            .Should().OnlyContain(row => row[row.Length - 1].Text == "unreliable");

    [Fact]
    public void A_sale_shows_revenue_and_the_margin_over_the_bid()
    {
        var sale = new Counterfactuals<Job>(new Job(-100, -125) { IsSale = true, NoAwardCost = 0 });
        var table = sale.Compare(("Higher", job => job with { Price = -110 }));

        table.Baseline[Measure.WinnersMargin].Level.Value.Should().Be(0.25);
        table.Summary().Columns[1].Should().Be("Revenue");
        table.Summary().Rows[1][1..4].Select(cell => cell.Number).Should().Equal(110, 0.1, 110);
    }

    [Fact]
    public void A_parameter_without_a_standard_error_is_said_to_cost_the_intervals()
    {
        var loose = Fit with { Estimates = new(["price", "cost"], [100, 80], Matrix<double>.Build.DenseOfDiagonalArray([double.NaN, 1])) };
        new Counterfactuals<Job>(loose, x => new(x[0], x[1]))
            .Compare(Rebate).Diagnostics.Has(DiagnosticCode.NotComputed).Should().BeTrue();
    }

    [Fact]
    public void Random_sets_of_projects_give_the_same_table_on_any_number_of_threads()
    {
        var random = new SeededRandom(3);
        double[] sizes = [.. Enumerable.Range(0, 200).Select(_ => 1 + random.NextUniform())];
        var projects = sizes.Select(size => new WeightedProject<Job>(x => new(size * x[0], x[1]) { Note = size > 1.5 }, size));
        var engine = new Counterfactuals<Job>(Fit, Uncertainty.Delta(Fit.Estimates), projects);
        var table = engine.Compare(Rebate);

        using (Cores.Limit(1))
            engine.Compare(Rebate).ToJsonObject().ToJsonString().Should().Be(table.ToJsonObject().ToJsonString());
        table.Diagnostics.Single().Message.Should().EndWith($"in up to {sizes.Count(size => size > 1.5)} of 200 projects.");
    }

    [Fact]
    public void Unknown_names_and_bad_arguments_are_refused_by_name()
    {
        var table = Engine.Compare(Rebate, Rebate);
        FluentActions.Invoking(() => table["Tax", Measure.Entrants])
            .Should().Throw<ArgumentException>().WithMessage("*\"Tax\"*Rebate*");
        FluentActions.Invoking(() => table["Rebate", Measure.Entrants])
            .Should().Throw<ArgumentException>().WithMessage("Several*");
        FluentActions.Invoking(() => table.Baseline[new("own", "Own", MeasureUnit.Count)])
            .Should().Throw<ArgumentException>().WithMessage("*\"Own\"*");
        FluentActions.Invoking(() => new Counterfactuals<Job>(Fit, Uncertainty.None(), []))
            .Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new Counterfactuals<Job>(Fit, Uncertainty.None(), [new(_ => new(1, 1), -1)]))
            .Should().Throw<ArgumentException>().WithMessage("*Weight is -1*");
    }

    private static void Close(Estimate found, double value, double error)
    {
        found.Value.Should().BeApproximately(value, 1e-9);
        found.StandardError.Should().BeApproximately(error, 1e-6);
    }

    private sealed record PlainFit : ModelFit
    {
        protected override string Title => "Plain";
    }

    private sealed record Job(double Price, double Cost) : IProject, IOutcome
    {
        public double Fails { get; init; }

        public double NoAwardCost { get; init; } = 150;

        public bool IsSale { get; init; }

        public bool Note { get; init; }

        public MeasureValues Values => new(Price * (1 - Fails), Cost * (1 - Fails), 3, Fails, NoAwardCost);

        public double SolverError => 0;

        public DiagnosticList Diagnostics => Note ? [Diagnostic.Note(DiagnosticCode.SolverAccuracy, "Rough.")] : [];

        public IOutcome Solve(SolveContext context = default) =>
            Price > 0 || IsSale ? this : throw new SolverException("No price.");
    }
}
