using Auctions.Numerics;
using CsCheck;

namespace Auctions.Tests.Numerics;

public class MinimizeTests
{
    // Problems, starts and minima from Moré, Garbow and Hillstrom's test set (1981).
    private static readonly Dictionary<string, (Func<double[], double[]> Residuals, double[] Start, double Least)> Problems = new()
    {
        ["Rosenbrock"] = (x => [10 * (x[1] - x[0] * x[0]), 1 - x[0]], [-1.2, 1], 0),
        ["Freudenstein-Roth"] = (x =>
            [-13 + x[0] + ((5 - x[1]) * x[1] - 2) * x[1], -29 + x[0] + ((x[1] + 1) * x[1] - 14) * x[1]], [0.5, -2], 48.9842),
        ["Brown badly scaled"] = (x => [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2], [1, 1], 0),
        ["Beale"] = (x => [1.5 - x[0] * (1 - x[1]), 2.25 - x[0] * (1 - x[1] * x[1]), 2.625 - x[0] * (1 - x[1] * x[1] * x[1])], [1, 1], 0),
        ["Jennrich-Sampson"] = (x =>
            [.. Enumerable.Range(1, 10).Select(i => 2 + 2 * i - Math.Exp(i * x[0]) - Math.Exp(i * x[1]))], [0.3, 0.4], 124.362),
        ["Powell singular"] = (x => [x[0] + 10 * x[1], Math.Sqrt(5) * (x[2] - x[3]), Math.Pow(x[1] - 2 * x[2], 2),
            Math.Sqrt(10) * Math.Pow(x[0] - x[3], 2)], [3, -1, 0, 1], 0),
        ["Wood"] = (x => [10 * (x[1] - x[0] * x[0]), 1 - x[0], Math.Sqrt(90) * (x[3] - x[2] * x[2]), 1 - x[2],
            Math.Sqrt(10) * (x[1] + x[3] - 2), (x[1] - x[3]) / Math.Sqrt(10)], [-3, -1, -3, -1], 0),
        ["Brown-Dennis"] = (x => [.. Enumerable.Range(1, 20).Select(i => i / 5.0).Select(t =>
            Math.Pow(x[0] + t * x[1] - Math.Exp(t), 2) + Math.Pow(x[2] + x[3] * Math.Sin(t) - Math.Cos(t), 2))], [25, 5, -5, -1], 85822.2),
    };

    private static readonly string[] MethodNames = ["least squares", "quasi-Newton", "Nelder-Mead"];

    public static TheoryData<string> Methods => [.. MethodNames];

    public static IEnumerable<object[]> MethodsAndProblems =>
        MethodNames.SelectMany(method => Problems.Keys.Select(problem => new object[] { method, problem }));

    [Theory]
    [MemberData(nameof(MethodsAndProblems))]
    public void Standard_problems_are_solved_from_their_standard_starts(string method, string problem)
    {
        var (residuals, start, least) = Problems[problem];
        var found = Run(method, residuals, start);
        found.Converged.Should().BeTrue(found.StopReason);
        found.Value.Should().BeApproximately(least, 1e-7 + 2e-6 * least);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Bounds_are_never_crossed_and_a_binding_one_is_met(string method)
    {
        double[] Residuals(double[] x) =>
            x[0] > 0.5 || x[2] != 7 ? throw new InvalidOperationException("outside") : [10 * (x[1] - x[0] * x[0]), 1 - x[0]];
        var found = Run(method, Residuals, [-1.2, 1, 7], [-5, -5, 7], [0.5, 5, 7]);
        found.Converged.Should().BeTrue(found.StopReason);
        found.Point.Should().Equal([0.5, 0.25, 7], (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Failures_at_trial_points_are_stepped_around(string method)
    {
        int failures = 0;
        double[] Residuals(double[] x) => x[0] > 0.009 ? [Math.Sqrt(x[0]) - 0.1, x[1] - 2] : failures++ % 2 == 0
            ? [double.NaN, 0]
            : throw new SolverException("no equilibrium");
        var found = Run(method, Residuals, [3, 0]);
        failures.Should().BePositive();
        found.Converged.Should().BeTrue(found.StopReason);
        found.Point[0].Should().BeApproximately(0.01, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_start_that_fails_or_lies_on_a_plateau_is_not_convergence(string method)
    {
        var failed = Run(method, _ => throw new SolverException("no equilibrium"), [1, 1]);
        (failed.Converged, failed.Value).Should().Be((false, double.NaN));
        failed.StopReason.Should().Contain("starting values").And.Contain("no equilibrium");
        Run(method, _ => [1e5], [1, 1]).Converged.Should().BeFalse();
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_zero_slope_at_a_zero_standard_deviation_is_not_taken_for_a_minimum(string method)
    {
        var found = Run(method, x => [x[0] * x[0] - 0.04, x[1] - 1], [0, 1], [0, -9], [9, 9]);
        found.Point[0].Should().BeApproximately(0.2, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void An_early_stop_returns_the_best_point_marked(string method)
    {
        var (residuals, start, _) = Problems["Rosenbrock"];
        var found = Run(method, residuals, start, options: new() { MaxIterations = 3 });
        found.Converged.Should().BeFalse();
        found.StopReason.Should().Contain("limit");
        found.Value.Should().BeLessThan(24.2).And.BeApproximately(residuals([.. found.Point]).Sum(r => r * r), 1e-12);
    }

    [Fact]
    public void A_saddle_is_left()
    {
        var found = Minimize.QuasiNewton(x => x[0] * x[0] + x[1] * x[1] - 3 * x[0] * x[1] + Math.Pow(x[0] + x[1], 4), [0, 0]);
        found.Value.Should().BeApproximately(-1.0 / 64, 1e-8);
    }

    [Fact]
    public void A_wrong_gradient_or_a_wall_of_failures_is_not_convergence()
    {
        Minimize.QuasiNewton(x => x[0] * x[0], [1], gradient: x => [2 * x[0] + 1]).Converged.Should().BeFalse();
        var walled = Minimize.QuasiNewton(x => x[0] < 1 ? double.NaN : x[0] * x[0], [3]);
        walled.Converged.Should().BeFalse();
        walled.Point[0].Should().BeApproximately(1, 1e-3);
    }

    [Theory]
    [InlineData("least squares", 1e-7, 1)]
    [InlineData("least squares", 1e7, 1e-8)]
    [InlineData("quasi-Newton", 1e-7, 1)]
    [InlineData("quasi-Newton", 1e7, 1e-8)]
    public void Units_do_not_matter(string method, double unit, double size)
    {
        var found = Run(method, x => [size * (Math.Exp(x[0] / unit) - 2), size * (x[1] - x[0] / unit)], [unit > 1 ? unit : 0, 0]);
        found.Converged.Should().BeTrue(found.StopReason);
        (found.Point[0] / unit).Should().BeApproximately(Math.Log(2), 1e-4);
    }

    [Fact]
    public void A_convex_problem_in_a_box_ends_where_the_Kuhn_Tucker_conditions_hold() =>
        Gen.Double[-2, 2].Array[30].ForAll(50, a =>
        {
            double[] Residuals(double[] x) =>
                [.. Enumerable.Range(0, 6).Select(i => 2 * a[24 + i] + x.Select((v, k) => (a[4 * i + k] + (i == k ? 5 : 0)) * v).Sum())];
            var found = Minimize.LeastSquares(Residuals, [0, 0, 0, 0], [0, -0.2, -0.2, -9], [9, 0.2, 0, 9]);
            found.Converged.Should().BeTrue(found.StopReason);
            double[] r = Residuals([.. found.Point]), lower = [0, -0.2, -0.2, -9], upper = [9, 0.2, 0, 9];
            for (int k = 0; k < 4; k++)
            {
                double slope = r.Select((e, i) => e * (a[4 * i + k] + (i == k ? 5 : 0))).Sum();
                Math.Clamp(found.Point[k] - slope, lower[k], upper[k]).Should().BeApproximately(found.Point[k], 1e-3);
            }
        });

    [Fact]
    public void Scalar_finds_the_lower_of_two_valleys_an_end_and_a_kink()
    {
        Minimize.Scalar(x => Math.Min(Math.Pow(x - 1, 2), Math.Cosh(x - 7.3) - 2), 0, 10).Point.Should().BeApproximately(7.3, 3e-6);
        Minimize.Scalar(x => x > 3 ? double.NaN : x, 1, 5).Should().Be((1, 1));
        Minimize.Scalar(x => Math.Abs(x - 0.01), 0, 1).Point.Should().BeApproximately(0.01, 3e-7);
        FluentActions.Invoking(() => Minimize.Scalar(_ => double.NaN, 0, 1)).Should().Throw<SolverException>();
    }

    [Fact]
    public void A_start_outside_its_bounds_is_named() =>
        FluentActions.Invoking(() => Minimize.QuasiNewton(x => x[0], [0, 2], [0, 0], [1, 1])).Should().Throw<ArgumentOutOfRangeException>()
            .WithMessage("start[1] is 2*");

    private static Minimum Run(string method, Func<double[], double[]> residuals, double[] start, double[]? lower = null,
        double[]? upper = null, MinimizeOptions? options = null) =>
        method switch
        {
            "least squares" => Minimize.LeastSquares(residuals, start, lower, upper, options: options),
            "quasi-Newton" => Minimize.QuasiNewton(x => residuals(x).Sum(r => r * r), start, lower, upper, options: options),
            _ => Minimize.NelderMead(x => residuals(x).Sum(r => r * r), start, lower, upper, options),
        };
}
