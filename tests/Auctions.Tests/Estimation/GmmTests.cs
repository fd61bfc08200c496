using Auctions.Estimation;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class GmmTests
{
    // Linear instrumental variables with heteroskedastic errors, where every step of GMM has a closed form.
    private const int N = 150;
    private static readonly Matrix<double> Z = WithConstant(Normals(N, 1), Normals(N, 2), Normals(N, 3, 0, 1000));
    private static readonly double[] U = Normals(N, 4);
    private static readonly Matrix<double> X = WithConstant([.. U.Select((u, i) => Z[i, 1] + Z[i, 2] + u)]);
    private static readonly Vector<double> Y = Vector<double>.Build.Dense(N, i => 1 + 2 * X[i, 1] + U[i] * (1 + Math.Abs(Z[i, 1])));
    private static readonly Matrix<double> G = Z.TransposeThisAndMultiply(X) / N;

    private static readonly Gmm Instruments = new()
    {
        Parameters = [new("constant", 0), new("slope", 0)],
        Moments = ["one", "z1", "z2", "z3"],
        Contributions = b => Rows(N, i => (Z.Row(i) * (Y[i] - b[0] - b[1] * X[i, 1])).ToArray()),
    };

    [Theory]
    [InlineData(GmmWeighting.OneStep)]
    [InlineData(GmmWeighting.Diagonal)]
    [InlineData(GmmWeighting.TwoStep)]
    [InlineData(GmmWeighting.Iterated)]
    public void Linear_instruments_have_their_closed_form(GmmWeighting weighting)
    {
        var first = Z.TransposeThisAndMultiply(Z).Inverse();
        var weight = first;
        for (int step = 0; step < weighting switch { GmmWeighting.OneStep => 0, GmmWeighting.Iterated => 30, _ => 1 }; step++)
        {
            weight = (Omega(Solve(weight)) is var omega && weighting == GmmWeighting.Diagonal
                ? Matrix<double>.Build.DenseOfDiagonalVector(omega.Diagonal())
                : omega).Inverse();
        }

        var beta = Solve(weight);
        var sensitivity = (G.Transpose() * weight * G).Inverse() * G.Transpose() * weight;
        var efficient = weighting is GmmWeighting.TwoStep or GmmWeighting.Iterated ? weight : Omega(beta).Inverse();
        var means = Z.TransposeThisAndMultiply(Y - X * Solve(efficient)) / N;

        var fit = (Instruments with { Weighting = weighting, Weight = first }).Estimate();
        fit.Converged.Should().BeTrue();
        fit.Warnings.Should().BeEmpty();
        fit.Estimates.Values.ShouldBeNear(beta, 2e-5);
        fit.Estimates.Errors().ShouldBeNear((sensitivity * Omega(beta) * sensitivity.Transpose()).Diagonal().PointwiseSqrt(), 1e-5);
        fit.JTest.Statistic.Should().BeApproximately(means * efficient * means, 1e-3);
        fit.JTest.DegreesOfFreedom.Should().Be(2);

        // The criterion is quadratic, so its interval is the normal one.
        (Instruments with { Weighting = weighting }).ProfileInterval(fit, "slope").Lower.Should()
            .BeApproximately(fit.Estimates["slope"].Lower, 2e-3);
    }

    [Fact]
    public void Cheap_means_and_a_Jacobian_give_the_same_fit_and_wrong_means_are_caught()
    {
        int calls = 0;
        double[] Means(double[] b) => (Z.TransposeThisAndMultiply(Y) / N - G * Vector<double>.Build.Dense(b)).ToArray();
        var model = Instruments with { Contributions = b => Instruments.Contributions(calls++ < 0 ? [] : b), Means = Means, Jacobian = _ => -G };
        var fit = model.Estimate();
        calls.Should().Be(3);
        fit.Estimates.Values.ShouldBeNear(Instruments.Estimate().Estimates.Values, 1e-5);
        (model with { Means = b => [.. Means(b).Select((m, l) => l == 2 ? m + 0.1 : m)] }).Estimate().Warnings.Should()
            .ContainMatch("*disagree*in z2.");
    }

    [Fact]
    public void Redundant_moments_are_named_and_change_nothing()
    {
        var plain = Instruments with { Weighting = GmmWeighting.Iterated };
        var fit = (plain with
        {
            Moments = [.. Instruments.Moments, "sum", "nothing"],
            Contributions = b =>
                Instruments.Contributions(b) is var m ? m.Append(Columns((m.Column(1) + m.Column(2)).ToArray(), new double[N])) : m,
        }).Estimate();
        fit.Warnings.Should().HaveCount(2).And.ContainMatch("*sum is redundant*of z1, z2.*").And.ContainMatch("*nothing does not vary*");
        fit.JTest.DegreesOfFreedom.Should().Be(2);
        fit.Estimates.Values.ShouldBeNear(plain.Estimate().Estimates.Values, 1e-4);
    }

    [Fact]
    public void A_first_step_hook_equals_stacking_the_moments()
    {
        // The mean of exp(residual), after a regression, with clusters.
        int[] clusters = [.. Enumerable.Range(0, N).Select(i => 7 * (i / 3))];
        double Residual(IReadOnlyList<double> b, int i) => Y[i] - b[0] - b[1] * X[i, 1];
        var first = new LinearRegression { Clusters = clusters }.Estimate(Y.ToArray(), X, ["constant", "slope"]);
        double[] e = [.. first.Residuals.Select(r => Math.Exp(r / 4))];
        var second = new Gmm
        {
            Parameters = [new("level", 2)],
            Moments = ["level"],
            Clusters = clusters,
            Contributions = p => Rows(N, i => [e[i] - p[0]]),
            FirstStep = _ => first.Influence.Through(Rows(1, _ => [-e.Average() / 4, -e.Select((v, i) => v * X[i, 1]).Average() / 4])),
        }.Estimate();
        var stacked = new Gmm
        {
            Parameters = [.. Instruments.Parameters, new("level", 2)],
            Moments = ["one", "x", "level"],
            Clusters = clusters,
            Contributions = p => Rows(N, i => [Residual(p, i), Residual(p, i) * X[i, 1], Math.Exp(Residual(p, i) / 4) - p[2]]),
        }.Estimate();
        var joined = new Estimates(stacked.Estimates.Names, [.. first.Estimates.Values, second.Estimates[0].Value],
            Influence.Join(first.Influence, second.Influence));
        joined.Values.ShouldBeNear(stacked.Estimates.Values, 1e-5);
        joined.CovarianceMatrix().Enumerate().ShouldBeNear(stacked.Estimates.CovarianceMatrix().Enumerate(), 1e-7);
    }

    [Fact]
    public void A_rejected_model_converges_with_its_bound_named()
    {
        var fit = new Gmm
        {
            Parameters = [new("mean", 1), new("extraSd", 1) { Lower = 0 }],
            Moments = ["first", "second", "third"],
            Contributions = p => Rows(N, i => [U[i] - p[0], Math.Pow(U[i] - p[0], 2) - 2 - p[1] * p[1], Math.Pow(U[i] - p[0], 3) - 1]),
        }.Estimate();
        fit.Converged.Should().BeTrue();
        fit.Warnings.Should().ContainSingle().Which.Should().StartWith("extraSd is on its lower bound");
        fit.JTest.PValue.Should().BeLessThan(1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Simulation_adds_one_over_S_to_the_variance(int simulations)
    {
        double[] y = Normals(3000, 1, 3);
        var simulated = new SimulatedMoments
        {
            Observed = Columns(y),
            Simulate = (p, _, random, m) =>
            m[0] = p[0] + random.NextNormal(),
            Simulations = simulations,
            Seed = 1
        };
        var model = new Gmm
        {
            Parameters = [new("mean", 0)],
            Moments = ["mean"],
            Contributions = simulated.Contributions,
            Weighting = GmmWeighting.OneStep
        };
        var mean = model.Estimate().Estimates[0];
        (3000 * mean.StandardError * mean.StandardError / (1 + 1.0 / simulations)).Should().BeApproximately(1, 0.08);
        mean.Value.Should().BeApproximately(3, 3.5 * mean.StandardError);

        // Common random numbers: a shift in the parameter moves every contribution by exactly that much, on any number of threads.
        var atZero = simulated.Contributions([0]);
        using (Cores.Limit(1))
            simulated.Contributions([0]).Equals(atZero).Should().BeTrue();
        (atZero - simulated.Contributions([1])).Enumerate().ShouldBeNear(y.Select(_ => 1.0), 1e-12);

        var pooled = (model with { Contributions = p => Columns(y) - p[0], Simulations = simulations }).Estimate();
        pooled.Estimates[0].StandardError.Should().BeApproximately(Math.Sqrt((1 + 1.0 / simulations) * Variance(y) / 3000), 1e-9);
    }

    [Fact]
    public void A_frequency_simulator_is_estimated_without_derivatives()
    {
        double[] y = [.. Normals(400, 1, 0.5).Select(v => v > 0 ? 1.0 : 0)];
        var simulated = new SimulatedMoments
        {
            Observed = Columns(y),
            Simulate = (p, _, random, m) =>
            m[0] = p[0] + random.NextNormal() > 0 ? 1 : 0,
            Simulations = 5
        };
        var fit = new Gmm
        {
            Parameters = [new("mean", 2)],
            Moments = ["share"],
            Contributions = simulated.Contributions,
            DerivativeFree = true,
            Search = new() { DerivativeStep = 0.1 },
        }.Estimate();
        double share = y.Average(), exact = StandardNormal.Quantile(share);
        fit.Converged.Should().BeTrue();
        fit.Estimates[0].Value.Should().BeApproximately(exact, 0.1);
        (fit.Estimates[0].StandardError * StandardNormal.Density(exact) / Math.Sqrt(1.2 * share * (1 - share) / 400)).Should()
            .BeApproximately(1, 0.2);
    }

    [Theory]
    [InlineData(GmmWeighting.TwoStep)]
    [InlineData(GmmWeighting.Diagonal)]
    public void The_J_statistic_is_chi_squared_under_the_model(GmmWeighting weighting)
    {
        // Three correlated measurements of one positive level: 2 degrees of freedom, so a mean of 2 and 5% above 5.99.
        double[] statistics = [.. Enumerable.Range(0, 300).Select(seed =>
        {
            double[] a = Normals(200, 3 * seed, 2), b = Normals(200, 3 * seed + 1), c = Normals(200, 3 * seed + 2, 2, 3);
            var measured = Columns(a, [.. a.Zip(b, (u, v) => u + v)], c);
            return new Gmm
            {
                Parameters = [new("log level", 0)],
                Moments = ["a", "b", "c"],
                Contributions = p => measured - Math.Exp(p[0]),
                Weighting = weighting,
            }.Estimate().JTest.Statistic;
        })];
        statistics.Average().Should().BeApproximately(2, 0.35);
        statistics.Count(j => j > 5.99).Should().BeInRange(5, 27);
    }

    [Fact]
    public void Moments_that_never_vary_give_no_estimate_and_fixed_parameters_still_give_a_J_test()
    {
        var constant = new Gmm { Parameters = [new("a", 0)], Moments = ["gap"], Contributions = p => Rows(9, _ => [p[0] - 1]) }.Estimate();
        constant.Converged.Should().BeFalse();
        constant.Warnings.Should().ContainMatch("*gap does not vary*");

        var known = (Instruments with { Parameters = [new("constant", 1) { Fixed = true }, new("slope", 2) { Fixed = true }] }).Estimate();
        var truth = Vector<double>.Build.Dense([1, 2]);
        var means = Z.TransposeThisAndMultiply(Y - X * truth) / N;
        known.JTest.DegreesOfFreedom.Should().Be(4);
        known.JTest.Statistic.Should().BeApproximately(means * Omega(truth).Solve(means), 1e-8);
    }

    [Fact]
    public void Impossible_problems_are_named()
    {
        (Instruments with { Moments = ["one"] }).Invoking(m => m.Estimate()).Should().Throw<ArgumentException>()
            .WithMessage("1 moment cannot identify 2*");
        (Instruments with { Clusters = [.. Enumerable.Range(0, N).Select(i => i % 4)] }).Invoking(m => m.Estimate()).Should()
            .Throw<BidDataException>().WithMessage("*there are 4*");
        (Instruments with { Contributions = _ => Rows(N, i => [0, i == 6 ? double.NaN : 0, 0, 0]) })
            .Invoking(m => m.Estimate()).Should().Throw<SolverException>().WithMessage("*starting values*z1 is not finite in observation 7*");
    }

    private static Vector<double> Solve(Matrix<double> weight) =>
        (G.Transpose() * weight * G).Solve(G.Transpose() * weight * Z.TransposeThisAndMultiply(Y) / N);

    private static Matrix<double> Omega(Vector<double> beta)
    {
        var m = Instruments.Contributions(beta.ToArray());
        var mean = m.ColumnSums() / N;
        return (m.TransposeThisAndMultiply(m) / N - mean.OuterProduct(mean)) / N;
    }
}
