using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

/// <summary>The general estimators give the closed-form answer, however the problem is written.</summary>
public class InvarianceTests
{
    private const int N = 400;
    private static readonly double[] T = [.. Enumerable.Range(0, N).Select(i => i % 7 - 3.0)];
    private static readonly double[] Y = [.. Normals(N, 1).Select((e, i) => 1 + 0.05 * T[i] - 0.02 * T[i] * T[i] + 0.3 * e)];

    public static TheoryData<double, double> Units =>
        new() { { 2e6, 0.2 }, { 2e6, 1e-3 }, { 3e11, 0.3 }, { 2e-5, 0.2 }, { -4e8, 2 } };

    [Theory]
    [MemberData(nameof(Units))]
    public void Gmm_finds_a_mean_and_a_variance_in_any_units_from_0_and_1(double mean, double spread)
    {
        double[] y = Normals(N, 2, mean, spread * Math.Abs(mean));
        foreach (double lower in new[] { 0, double.NegativeInfinity })
        {
            var fit = new Gmm
            {
                Parameters = [new("mean", 0), new("variance", 1) { Lower = lower }],
                Moments = ["first", "second"],
                Contributions = p =>
                    Matrix<double>.Build.DenseOfRowArrays(y.Select(v => new[] { v - p[0], (v - p[0]) * (v - p[0]) - p[1] })),
            }.Estimate();
            ShouldBeNormalFit(fit, y, variance => variance);
        }
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void Maximum_likelihood_finds_a_mean_and_a_spread_in_any_units_from_0_and_1(double mean, double spread)
    {
        double[] y = Normals(N, 2, mean, spread * Math.Abs(mean));
        (double Lower, Func<double, double> ToVariance)[] scales =
            [(0, sd => sd * sd), (0, v => v), (double.NegativeInfinity, Math.Exp)];
        foreach (var (lower, toVariance) in scales)
        {
            var fit = new MaximumLikelihood
            {
                Parameters = [new("mean", 0), new("spread", 1) { Lower = lower }],
                Contributions = p =>
                    [.. y.Select(v => -0.5 * ((v - p[0]) * (v - p[0]) / toVariance(p[1]) + Math.Log(toVariance(p[1]))))],
            }.Estimate();
            ShouldBeNormalFit(fit, y, toVariance);
        }
    }

    [Theory]
    [InlineData(2019, 1, false)]
    [InlineData(2019, 1, true)]
    [InlineData(0, 1e6, false)]
    [InlineData(0, 1e-6, false)]
    public void A_likelihood_with_a_year_and_its_square_gives_least_squares(double shift, double unit, bool analytic)
    {
        double Residual(double[] p, int i) => Y[i] - Trend(p, shift + unit * T[i]);
        var model = new MaximumLikelihood
        {
            Parameters = [new("constant", 0), new("year", 0), new("square", 0), new("sd", 1) { Lower = 0 }],
            Contributions = p => [.. Y.Select((_, i) => StandardNormal.LogDensity(Residual(p, i) / p[3]) - Math.Log(p[3]))],
            Scores = !analytic ? null : p => Matrix<double>.Build.Dense(N, 4, (i, k) => k < 3
                ? Residual(p, i) * Math.Pow(shift + unit * T[i], k) / (p[3] * p[3])
                : (Math.Pow(Residual(p, i) / p[3], 2) - 1) / p[3]),
            Errors = StandardErrors.Classical,
        };
        var fit = model.Estimate();
        var exact = LeastSquares(StandardErrors.Classical);
        double correction = Math.Sqrt((N - 3.0) / N);

        ShouldBeTrend(fit, exact, shift, unit, correction);
        var profile = model.ProfileInterval(fit, "square");
        (unit * unit * (profile.Upper - profile.Lower) / (2 * 1.96 * correction * exact[2].StandardError))
            .Should().BeApproximately(1, 0.01);
    }

    [Theory]
    [InlineData(2019, 1)]
    [InlineData(0, 1e6)]
    public void Moments_with_a_year_and_its_square_give_least_squares(double shift, double unit)
    {
        var fit = new Gmm
        {
            Parameters = [new("constant", 0), new("year", 0), new("square", 0)],
            Moments = ["1", "year", "square"],
            Contributions = p => Matrix<double>.Build.Dense(
                N, 3, (i, k) => (Y[i] - Trend(p, shift + unit * T[i])) * Math.Pow(shift + unit * T[i], k)),
        }.Estimate();
        ShouldBeTrend(fit, LeastSquares(StandardErrors.Robust), shift, unit, Math.Sqrt((N - 3.0) / N));
    }

    [Fact]
    public void A_nearly_collinear_covariate_leaves_a_prediction_its_error()
    {
        double[] near = [.. Normals(N, 3).Select((e, i) => T[i] + 1e-5 * e)];
        var fit = new LinearRegression().Estimate(Y, WithConstant(T, near), ["constant", "t", "near"]).Estimates;
        var apart = new LinearRegression().Estimate(Y, WithConstant(T, Normals(N, 3)), ["constant", "t", "own"]).Estimates;

        var expected = apart.Delta("", p => Math.Exp(p[0] + 2 * p[1]));
        fit.Delta("", p => Math.Exp(p[0] + 2 * p[1] + 2 * p[2])).StandardError.Should().BeApproximately(
            expected.StandardError, 1e-3 * expected.StandardError);
    }

    [Fact]
    public void Intervals_of_functions_leave_out_what_the_bounds_rule_out()
    {
        // Independent, with standard errors of 1: a is on its bound, and b one standard error above its own.
        var pair = new Estimates(["a", "b"], [0, 1], Matrix<double>.Build.DenseIdentity(2));
        var found = pair.With(pair["a"].Within(0)).With(pair["b"].Within(0))
            .Delta(["-a", "a + b", "b - a"], p => [-p[0], p[0] + p[1], p[1] - p[0]]);
        const double z = 1.959964;

        found.Items.SelectMany(item => new[] { item.Lower, item.Upper })
            .ShouldBeNear([-z, 0, 0, 1 + z * Math.Sqrt(2), -Math.Sqrt(z * z - 1), 1 + z], 1e-5);
        found["a + b"].StandardError.Should().BeApproximately(Math.Sqrt(2), 1e-9);
    }

    [Fact]
    public void Bounded_intervals_are_the_range_over_random_points_of_the_region()
    {
        var random = new SeededRandom(4);
        for (int trial = 0; trial < 20; trial++)
        {
            var root = Matrix<double>.Build.Dense(3, 3, (_, _) => random.NextNormal());
            var free = new Estimates(["a", "b", "c"], [0, 0, 0], root.TransposeAndMultiply(root));
            var all = free.Items.Aggregate(
                free, (set, item) => set.With(item.Within(-2 * random.NextUniform() * item.StandardError)));
            var slope = Vector<double>.Build.Dense(3, _ => random.NextNormal());
            var found = all.Delta("f", p => slope * Vector<double>.Build.Dense(p));
            double[] tried = [.. Enumerable.Range(0, 20_000)
                .Select(_ => Vector<double>.Build.Dense(3, _ => 1.96 * (2 * random.NextUniform() - 1)))
                .Where(y => y.L2Norm() < 1.9599).Select(y => root * y)
                .Where(x => all.Items.Select((item, k) => x[k] >= item.Minimum).All(ok => ok))
                .Select(x => slope * x)];

            tried.Max().Should().BeInRange(found.Upper - 0.35 * found.StandardError, found.Upper + 1e-6);
            tried.Min().Should().BeInRange(found.Lower - 1e-6, found.Lower + 0.35 * found.StandardError);
        }
    }

    [Fact]
    public void The_block_that_fails_is_named_though_other_moments_have_the_larger_t_ratios()
    {
        // Five measures of one mean. The first is precise and biased, so the estimate follows it and the others seem to miss.
        double[][] y = [.. Enumerable.Range(0, 5).Select(l => Normals(N, 10 + l, l == 0 ? 0.2 : 0, l == 0 ? 0.1 : 1))];
        var model = new Gmm
        {
            Parameters = [new("mean", 0)],
            Moments = ["biased", "a", "b", "c", "d"],
            Blocks = ["precise", "first pair", "first pair", "second pair", "second pair"],
            Contributions = p => Matrix<double>.Build.Dense(N, 5, (i, l) => y[l][i] - p[0]),
        };
        var fit = model.Estimate();
        var rest = new Gmm
        {
            Parameters = model.Parameters,
            Moments = ["a", "b", "c", "d"],
            Contributions = p => model.Contributions(p).RemoveColumn(0),
        };

        fit.Moments.Items.MaxBy(moment => Math.Abs(moment.Value / moment.StandardError)).Name.Should().NotBe("biased");
        fit.BlockTests.Select(test => test.DegreesOfFreedom).Should().Equal(1, 2, 2);
        fit.BlockTests[0].Statistic.Should().BeApproximately(fit.JTest.Statistic - rest.Estimate().JTest.Statistic, 1e-6);
        fit.ToReport().Tables[0].Notes[0].Should().Contain("fails is \"precise\"");
    }

    [Fact]
    public void Orthogonal_columns_do_not_depend_on_the_origin_of_a_covariate()
    {
        var table = new Table(Column.Of("t", T), Column.Of("year", T.Select(t => 2019 + t)));
        var raw = new Formula("year + year^2 + t").Build(table);
        var (design, map) = raw.Orthogonal();

        var expected = new Formula("t + t^2").Build(table).Orthogonal().Design.ToMatrix();
        (design.ToMatrix().RemoveColumn(3) - expected).InfinityNorm().Should().BeLessThan(1e-7);
        design.ToMatrix().Column(3).Should().OnlyContain(value => value == 0);
        (raw.ToMatrix().MapIndexed((_, k, x) => k == 0 ? x : x - raw.Means()[k]) * map - design.ToMatrix())
            .InfinityNorm().Should().BeLessThan(1e-7);
    }

    private static double Trend(double[] p, double x) => p[0] + p[1] * x + p[2] * x * x;

    private static Estimates LeastSquares(StandardErrors errors) => new LinearRegression { Errors = errors }
        .Estimate(Y, WithConstant(T, [.. T.Select(t => t * t)]), ["constant", "t", "square"]).Estimates;

    private static void ShouldBeTrend(EstimatorFit fit, Estimates exact, double shift, double unit, double correction)
    {
        var expected = exact.Delta("", p => Math.Exp(Trend(p, 2)));
        var found = fit.Estimates.Delta("", p => Math.Exp(Trend(p, shift + unit * 2)));

        fit.Converged.Should().BeTrue(fit.StopReason);
        fit.Diagnostics.Where(item => item.Severity > Severity.Note).Should().BeEmpty();
        found.Value.Should().BeApproximately(expected.Value, 0.01 * expected.StandardError);
        found.StandardError.Should().BeApproximately(correction * expected.StandardError, 0.005 * expected.StandardError);
    }

    private static void ShouldBeNormalFit(EstimatorFit fit, double[] y, Func<double, double> toVariance)
    {
        double variance = y.PopulationVariance(), error = Math.Sqrt(variance / N);
        fit.Converged.Should().BeTrue(fit.StopReason);
        fit.Diagnostics.Count.Should().Be(0, $"the fit is {fit.Estimates[0]}, {fit.Estimates[1]}, {fit.Diagnostics}");
        fit.Estimates[0].Value.Should().BeApproximately(y.Mean(), 0.01 * error);
        fit.Estimates[0].StandardError.Should().BeApproximately(error, 0.005 * error);
        toVariance(fit.Estimates[1].Value).Should().BeApproximately(variance, 1e-3 * variance);
    }
}
