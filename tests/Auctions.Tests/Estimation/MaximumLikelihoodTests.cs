using Auctions.Estimation;
using Auctions.Numerics;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class MaximumLikelihoodTests
{
    private static readonly double[] Y = Normals(100, 4, 5, 2);
    private static readonly double Mean = Y.Average(), Sd = Math.Sqrt(Variance(Y));

    private static readonly MaximumLikelihood Normal = new()
    {
        Parameters = [new("mean", 0), new("sd", 1) { Lower = 0 }],
        Contributions = p => LogDensities(p[0], p[1]),
        Errors = StandardErrors.Classical,
    };

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void The_normal_model_has_its_closed_form(bool analytic, bool derivativeFree)
    {
        var fit = (Normal with
        {
            Scores = analytic ? p => Rows(100, i => [(Y[i] - p[0]) / (p[1] * p[1]), (Math.Pow((Y[i] - p[0]) / p[1], 2) - 1) / p[1]]) : null,
            DerivativeFree = derivativeFree,
        }).Estimate();
        fit.Converged.Should().BeTrue();
        fit.Warnings.Should().BeEmpty();
        fit.Estimates.Values.ShouldBeNear([Mean, Sd], 2e-5);
        fit.Estimates.Errors().ShouldBeNear([Sd / 10, Sd / Math.Sqrt(200)], 1e-5);
        fit.LogLikelihood.Should().BeApproximately(-50 * (1 + Math.Log(2 * Math.PI * Sd * Sd)), 1e-8);
    }

    [Theory]
    [InlineData(1e6, 0)]
    [InlineData(1e-4, 0)]
    [InlineData(1, 500)]
    public void A_regression_is_found_from_a_start_in_the_wrong_units_or_despite_a_wild_point(double unit, double wild)
    {
        double[] x = [.. Normals(100, 6).Select(z => unit * Math.Exp(z))],
            y = [.. Y.Select((e, i) => 0.9 * x[i] + unit * (i == 0 ? e + wild : e))];
        var fit = (Normal with
        {
            Parameters = [.. Normal.Parameters, new("slope", 0)],
            Contributions = p => [.. y.Select((v, i) => StandardNormal.LogDensity((v - p[0] - p[2] * x[i]) / p[1]) - Math.Log(p[1]))],
        }).Estimate();
        var exact = new LinearRegression { Errors = StandardErrors.Classical }.Estimate(y, WithConstant(x), ["mean", "slope"]).Estimates;
        fit.Warnings.Should().BeEmpty();
        foreach (var item in exact.Items)
        {
            fit.Estimates[item.Name].Value.Should().BeApproximately(item.Value, 1e-3 * item.StandardError);
            (fit.Estimates[item.Name].StandardError / item.StandardError).Should().BeApproximately(Math.Sqrt(0.98), 1e-3);
        }
    }

    [Fact]
    public void A_mixture_started_at_the_saddle_of_equal_components_leaves_it()
    {
        double[] y = [.. Normals(100, 1, 1), .. Normals(100, 2, 5)];
        var fit = new MaximumLikelihood
        {
            Parameters = [new("first", y.Average()), new("second", y.Average())],
            Contributions = p => [.. y.Select(v => Math.Log(StandardNormal.Density(v - p[0]) + StandardNormal.Density(v - p[1])))],
        }.Estimate();
        fit.Warnings.Should().BeEmpty();
        fit.Estimates.Values.Order().ShouldBeNear([1, 5], 0.35);
    }

    [Fact]
    public void Wrong_scores_are_not_convergence() =>
        (Normal with { Scores = p => Rows(100, i => [(Y[i] - p[0] + 0.5) / (p[1] * p[1]), (Math.Pow((Y[i] - p[0]) / p[1], 2) - 1) / p[1]]) })
            .Estimate().Converged.Should().BeFalse();

    [Fact]
    public void The_sandwich_is_right_under_a_wrong_fixed_variance()
    {
        var model = Normal with { Parameters = [new("mean", 0), new("sd", 0.5) { Fixed = true }], Errors = StandardErrors.Robust };
        var fit = model.Estimate();
        fit.Estimates.Errors().ShouldBeNear([Sd / 10, 0], 1e-6);
        fit.Estimates["sd"].Should().Match<Estimate>(sd => sd.Value == 0.5 && sd.Interval == IntervalKind.Fixed);
        model.ProfileInterval(fit, "mean").Upper.Should().BeApproximately(Mean + 1.959964 * Sd / 10, 1e-3);
    }

    [Fact]
    public void The_profile_interval_and_the_ratio_test_have_their_closed_forms()
    {
        // With the variance profiled out, the ratio is N ln(1 + (mean - m)² / s²).
        var fit = Normal.Estimate();
        var mean = Normal.ProfileInterval(fit, "mean");
        double half = Sd * Math.Sqrt(Math.Exp(3.841459 / 100) - 1);
        new[] { mean.Lower, mean.Upper }.ShouldBeNear([Mean - half, Mean + half], 5e-4);
        mean.Interval.Should().Be(IntervalKind.Profile);

        var test = fit.LikelihoodRatioTest((Normal with { Parameters = [new("mean", 4.5) { Fixed = true }, Normal.Parameters[1]] }).Estimate());
        test.Statistic.Should().BeApproximately(100 * Math.Log(1 + Math.Pow((Mean - 4.5) / Sd, 2)), 1e-6);
        test.DegreesOfFreedom.Should().Be(1);
    }

    [Theory]
    [InlineData(1e-9, 5e-4)]
    [InlineData(0.02, 5e-3)]
    public void A_skewed_profile_interval_ends_where_the_ratio_is_critical_even_at_a_loose_tolerance(double tolerance, double error)
    {
        // The mean is profiled out at the sample's, whatever the s.d.; here it is reached through mean / sd, which moves with the s.d.
        var model = Normal with { Contributions = p => LogDensities(p[0] * p[1], p[1]) };
        var sd = (model with { Search = new() { Tolerance = tolerance } }).ProfileInterval(model.Estimate(), "sd");
        double Excess(double s) => 100 * (2 * Math.Log(s / Sd) + Sd * Sd / (s * s) - 1) - 3.841459;
        new[] { sd.Lower, sd.Upper }.ShouldBeNear([Roots.Find(Excess, 1, Sd), Roots.Find(Excess, Sd, 9)], error);
    }

    [Fact]
    public void A_standard_deviation_on_its_bound_is_named_and_gets_a_profile_interval()
    {
        var model = Normal with { Contributions = p => LogDensities(p[0], Math.Sqrt(5.5 + p[1] * p[1])) };
        var fit = model.Estimate();
        fit.Converged.Should().BeTrue();
        fit.Warnings.Should().ContainSingle().Which.Should().StartWith("sd is on its lower bound, 0");
        fit.Estimates["sd"].StandardError.Should().Be(double.NaN);
        fit.Estimates["mean"].StandardError.Should().BeApproximately(Math.Sqrt(0.055), 1e-5);

        var sd = model.ProfileInterval(fit, "sd");
        sd.Lower.Should().Be(0);
        (2 * (fit.LogLikelihood - model.Contributions([Mean, sd.Upper]).Sum())).Should().BeApproximately(3.8415, 0.01);
    }

    [Fact]
    public void Parameters_that_cannot_be_told_apart_are_named_and_the_rest_keep_their_errors()
    {
        var model = Normal with
        {
            Parameters = [.. Normal.Parameters, new("shift", 1), new("unused", 1)],
            Contributions = p =>
            LogDensities(p[0] + 2 * p[2], p[1])
        };
        var fit = model.Estimate();
        fit.Converged.Should().BeTrue();
        fit.Warnings.Should().HaveCount(2).And.ContainMatch("*singular: mean, shift cannot*").And.ContainMatch("unused is not identified*");
        fit.Estimates.Errors().Select(double.IsNaN).Should().Equal(true, false, true, true);
        fit.Estimates.Delta("variance", p => p[1] * p[1]).StandardError.Should().BeApproximately(2 * Sd * Sd / Math.Sqrt(200), 1e-4);
        model.ProfileInterval(fit, "unused").Upper.Should().Be(double.PositiveInfinity);
    }

    [Fact]
    public void Nearly_collinear_parameters_are_named()
    {
        double[] x = Normals(100, 5, 1, 2e-5);
        var fit = (Normal with
        {
            Parameters = [.. Normal.Parameters, new("slope", 0)],
            Contributions = p => [.. Y.Select((y, i) => StandardNormal.LogDensity((y - p[0] - p[2] * x[i]) / p[1]) - Math.Log(p[1]))],
        }).Estimate();
        fit.Diagnostics.Single(item => item.Code == Auctions.Reporting.DiagnosticCode.Collinear).Subjects.Should().Equal(
            "mean", "slope");
    }

    [Fact]
    public void Several_starts_find_the_higher_of_two_maxima_and_say_so()
    {
        double[] y = [.. Normals(10, 1, -5, 0.1), .. Normals(15, 2, 5, 0.1)];
        var cauchy = new MaximumLikelihood
        {
            Parameters = [new("centre", -5) { Scale = 6 }],
            Contributions = p =>
            [.. y.Select(v => -Math.Log(1 + Math.Pow(v - p[0], 2)))]
        };
        cauchy.Estimate().Estimates[0].Value.Should().BeNegative();
        foreach (var fit in new[] { (cauchy with { Starts = [[3]] }).Estimate(), (cauchy with { RandomStarts = 12 }).Estimate() })
        {
            fit.Estimates[0].Value.Should().BeApproximately(5, 0.2);
            fit.Warnings.Should().ContainMatch("*different optima*");
        }
    }

    [Fact]
    public void A_failure_at_the_start_is_an_error_unless_another_start_works()
    {
        var model = Normal with { Parameters = [new("mean", 0), new("sd", 0) { Lower = 0 }] };
        model.Invoking(m => m.Estimate()).Should().Throw<SolverException>()
            .WithMessage("*starting values (mean = 0, sd = 0): term 1 of 100 is NaN*");
        (model with { Starts = [[0, 1]] }).Estimate().Converged.Should().BeTrue();
    }

    [Fact]
    public void An_early_stop_is_marked_and_cancellation_is_heard()
    {
        var fit = (Normal with { Search = new() { MaxIterations = 1 } }).Estimate();
        fit.Converged.Should().BeFalse();
        fit.ToString().Should().Contain("(not converged)").And.Contain("limit of 1 iteration");
        Normal.Invoking(m => m.Estimate(null, new CancellationToken(true))).Should().Throw<OperationCanceledException>();
    }

    [Fact]
    public void A_noisy_inner_solver_does_not_prevent_convergence()
    {
        var fit = (Normal with
        {
            Contributions = p =>
            [.. LogDensities(p[0], p[1]).Select((l, i) => l + 1e-9 * Math.Sin(1e12 * (p[0] + 3 * p[1]) + i * i))]
        }).Estimate();
        fit.Converged.Should().BeTrue();
        fit.Estimates.Values.ShouldBeNear([Mean, Sd], 2e-3);
        fit.Estimates.Errors().ShouldBeNear([Sd / 10, Sd / Math.Sqrt(200)], 1e-3);
    }

    [Fact]
    public void A_first_step_adds_its_variance()
    {
        // The mean of y - γ, with γ the mean of an independent sample.
        double[] other = Normals(50, 9);
        var first = new Influence(Rows(50, i => [(other[i] - other.Average()) / 50]), [.. Enumerable.Range(100, 50)]);
        var fit = (Normal with
        {
            Parameters = [new("mean", 0), new("sd", 1) { Fixed = true }],
            Contributions = p => LogDensities(p[0] + other.Average(), 1),
            FirstStep = _ => first.Through(Columns([-100, 0])),
            Errors = StandardErrors.Robust,
        }).Estimate();
        fit.Estimates[0].StandardError.Should().BeApproximately(Math.Sqrt(Variance(Y) / 100 + Variance(other) / 50), 1e-6);
    }

    [Fact]
    public void The_fit_is_bit_identical_on_one_and_two_threads()
    {
        var model = Normal with { Search = new() { ParallelDerivatives = true }, Errors = StandardErrors.Robust };
        Estimates On(int threads)
        {
            using (Cores.Limit(threads))
                return model.Estimate().Estimates;
        }

        On(2).Should().Be(On(1));
    }

    private static double[] LogDensities(double mean, double sd) => [.. Y.Select(y => StandardNormal.LogDensity((y - mean) / sd) - Math.Log(sd))];
}
