using System.Text.Json;
using System.Text.Json.Serialization;
using Auctions.Estimation;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class EstimatesTests
{
    private static readonly Estimates Pair = new(["a", "b"], [2, 4], Columns([0.04, 0.01], [0.01, 0.09]));

    [Fact]
    public void The_delta_method_matches_the_formulas_for_a_ratio_and_a_sum()
    {
        var derived = Pair.Delta(["ratio", "sum", "undefined"], x => [x[0] / x[1], x[0] + x[1], double.NaN]);
        derived.Covariance[0][0].Should().BeApproximately(0.04 / 16 - 2 * 0.01 * 2 / 64 + 0.09 * 4 / 256, 1e-10);
        derived.Covariance[0][1].Should().BeApproximately(0.05 / 4 - 0.10 / 8, 1e-9);
        derived["sum"].Upper.Should().BeApproximately(6 + 1.959964 * Math.Sqrt(0.15), 1e-6);
        derived["undefined"].StandardError.Should().Be(double.NaN);
    }

    [Fact]
    public void The_delta_method_stays_within_bounds_and_survives_a_solver_that_fails_on_one_side()
    {
        var bounded = Pair.With(Pair["a"].Within(2));
        bounded["a"].Lower.Should().Be(2);
        double Function(double[] x) =>
            x[0] < 2 ? throw new InvalidOperationException("outside") : x[1] > 4 ? throw new SolverException("failed") : x[0] * x[0] + x[1];
        bounded.Delta("f", Function).StandardError.Should().BeApproximately(Math.Sqrt(16 * 0.04 + 8 * 0.01 + 0.09), 1e-8);
    }

    [Fact]
    public void A_transformed_interval_is_the_image_of_the_original()
    {
        var rate = Pair["a"].Transform("rate", x => Math.Exp(-x));
        new[] { rate.Lower, rate.Upper, rate.StandardError }
            .ShouldBeNear([Math.Exp(-2 - 0.3919928), Math.Exp(-2 + 0.3919928), 0.2 * Math.Exp(-2)], 1e-7);
        rate.Interval.Should().Be(IntervalKind.Transformed);
    }

    [Fact]
    public void Wald_tests_match_their_quadratic_forms()
    {
        Pair.WaldTest("a", "b").Statistic.Should().BeApproximately((4 * 0.09 - 16 * 0.01 + 16 * 0.04) / 0.0035, 1e-9);
        var repeated = Pair.WaldTest("b = a + 1.5", x => [x[1] - x[0] - 1.5, 2 * (x[1] - x[0] - 1.5)]);
        repeated.DegreesOfFreedom.Should().Be(1);
        repeated.PValue.Should().BeApproximately(Pair.Delta("gap", x => x[1] - x[0]).PValue(1.5), 1e-9);
        new ChiSquaredTest("two", 3, 2).PValue.Should().BeApproximately(Math.Exp(-1.5), 1e-14);
    }

    [Fact]
    public void Influences_are_matched_by_cluster_label()
    {
        Influence a = new(Columns([1, 2, 4]), [9, 5, 9]), b = new(Columns([10, 20]), [7, 9]);
        Influence.Join(a, b).ToMatrix().ToColumnMajorArray().Should().Equal(2, 0, 5, 0, 10, 20);
        a.Plus(b).Covariance()[0, 0].Should().Be(4 + 100 + 625);
    }

    [Fact]
    public void Estimates_and_fits_survive_JSON()
    {
        var options = new JsonSerializerOptions(JsonSerializerDefaults.Web) { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };
        T Reloaded<T>(T value) => JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(value, options), options)!;
        var original = Pair.With(Pair["b"].Within(0).WithInterval(1, double.PositiveInfinity, IntervalKind.Profile));
        Reloaded(original).Should().Be(original).And.NotBe(Pair);
        var fit = new LinearRegression().Estimate([1, 3, 2, 5], WithConstant([1, 2, 3, 4]), ["constant", "x"]);
        Reloaded(fit).ToString().Should().Be(fit.ToString());
    }

    [Fact]
    public void Wrong_names_and_sizes_are_errors()
    {
        Pair.Invoking(p => p["c"]).Should().Throw<ArgumentException>().WithMessage("*\"c\"*a, b*");
        Pair.Invoking(p => p.Rename(_ => "same")).Should().Throw<ArgumentException>().WithMessage("*used twice*");
        FluentActions.Invoking(() => new Estimates(["a"], [1, 2], Columns([1]))).Should().Throw<ArgumentException>();
    }
}
