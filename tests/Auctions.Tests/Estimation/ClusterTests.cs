using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Distributions;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class ClusterTests
{
    // The 97.5% point of Student's t on 5 degrees of freedom, from tables.
    private const double T5 = 2.570581836;

    private static readonly int[] Six = Labels(60, i => i / 10);
    private static readonly double[] X = Normals(560, 1), Y = [.. Normals(560, 2).Select((e, i) => X[i] + e)];

    [Theory]
    [InlineData("regression")]
    [InlineData("likelihood")]
    [InlineData("moments")]
    public void A_mean_of_equal_clusters_gets_the_t_test_of_the_cluster_means(string estimator)
    {
        double[] means = [.. Y[..60].Chunk(10).Select(cluster => cluster.Average())];
        double error = Math.Sqrt(Variance(means) / 5), p = 2 * StudentT.CDF(0, 1, 5, -Math.Abs(means.Average()) / error);
        var fit = Mean(estimator, Y[..60], Six);
        var mean = fit.Estimates[0];
        (mean.Interval, mean.DegreesOfFreedom).Should().Be((IntervalKind.Student, 5));
        new[] { mean.StandardError, mean.Upper - mean.Value, mean.PValue(), fit.Estimates.WaldTest("mean").PValue }
            .ShouldBeNear([error, T5 * error, p, p], 1e-4);
        fit.Warnings.Should().ContainMatch("*only 6 clusters*");

        var triple = fit.Estimates.Delta("triple", v => 3 * v[0]);
        (triple.Upper - triple.Value).Should().BeApproximately(3 * T5 * error, 1e-4);
        mean.Transform("triple", v => 3 * v).PValue().Should().BeApproximately(p, 1e-4);
        new Estimates(["mean"], [mean.Value], Influence.Join(fit.Influence))[0].DegreesOfFreedom.Should().Be(5);
    }

    [Fact]
    public void A_profile_interval_of_a_mean_is_Students_too()
    {
        var model = Likelihood(Y[..60], Six);
        var fit = model.Estimate();
        model.ProfileInterval(fit, "mean").Upper.Should().BeApproximately(fit.Estimates[0].Upper, 2e-3);
    }

    [Fact]
    public void A_logit_and_its_marginal_effect_get_the_t_test_of_the_clusters_differences()
    {
        // Every cluster has five rows with d = 0 and five with d = 1.
        double[] d = [.. Six.Select((_, i) => i % 2.0)], y = [.. Y[..60].Select(v => v > 0 ? 1.0 : 0)];
        double[] differences = [.. y.Chunk(10).Select(cluster => cluster.Select((v, i) => i % 2 == 1 ? v : -v).Sum() / 5)];
        var fit = new BinaryRegression { Link = BinaryLink.Logit, Clusters = Six }.Estimate(
            y, WithConstant(d), ["constant", "d"]);
        fit.Estimates["d"].DegreesOfFreedom.Should().Be(5);
        fit.MarginalEffects["d"].Upper.Should().BeApproximately(
            differences.Average() + T5 * Math.Sqrt(Variance(differences) / 5), 1e-8);
    }

    [Fact]
    public void A_joint_test_of_two_means_is_Hotellings()
    {
        var fit = new Gmm
        {
            Parameters = [new("x", 0), new("y", 0)],
            Moments = ["x", "y"],
            Contributions = p => Rows(60, i => [X[i] - p[0], Y[i] - p[1]]),
            Clusters = Six,
        }.Estimate();
        var means = Rows(6, g => [X.Skip(10 * g).Take(10).Average(), Y.Skip(10 * g).Take(10).Average()]);
        var centre = means.ColumnSums() / 6;
        var deviations = means.MapIndexed((_, k, v) => v - centre[k]);
        double hotelling = 6 * centre * (deviations.TransposeThisAndMultiply(deviations) / 5).Solve(centre);
        fit.Estimates.WaldTest("x", "y").PValue.Should().BeApproximately(
            1 - FisherSnedecor.CDF(2, 4, hotelling * 4 / 10), 1e-4);
    }

    [Fact]
    public void Three_clusters_cannot_test_three_restrictions() =>
        new LinearRegression { Clusters = Labels(60, i => i / 20) }
            .Estimate(Y[..60], WithConstant([.. X[..60].Select((_, i) => i % 2.0)],
                [.. X[..60].Select((_, i) => i % 5.0)]), ["a", "b", "c"])
            .Estimates.WaldTest("a", "b", "c").PValue.Should().Be(double.NaN);

    [Theory]
    [InlineData("regression", 40 / 39.0)]
    [InlineData("likelihood", 40 / 39.0)]
    [InlineData("moments", 1)]
    public void Many_clusters_keep_the_normal_interval(string estimator, double factor)
    {
        var fit = Mean(estimator, Y, Labels(560, i => i / 14));
        double error = Math.Sqrt(factor * Variance([.. Y.Chunk(14).Select(cluster => cluster.Average())]) / 40);
        (fit.Estimates[0].Interval, fit.Estimates[0].DegreesOfFreedom).Should().Be((IntervalKind.Normal, null));
        fit.Estimates[0].Upper.Should().BeApproximately(Y.Average() + 1.959964 * error, 1e-5);
        fit.Diagnostics.Should().BeEmpty();
    }

    [Theory]
    [InlineData("nested")]
    [InlineData("crossed")]
    [InlineData("none")]
    public void Singletons_of_the_fixed_effects_change_nothing(string clusters)
    {
        int[] groups = Labels(560, i => i < 60 ? i / 10 : i);
        int[] labels = clusters == "nested" ? groups
            : clusters == "crossed" ? Labels(560, i => i < 60 ? i % 4 : i % 100) : null;
        LinearFit Fit(int n) =>
            new LinearRegression { Clusters = labels?[..n], FixedEffects = [groups[..n]] }.Estimate(
                Y[..n], Columns(X[..n]), ["x"]);
        var (without, with) = (Fit(60).Estimates[0], Fit(560).Estimates[0]);
        new[] { with.StandardError, with.Upper }.ShouldBeNear([without.StandardError, without.Upper], 1e-9);
        Fit(560).Diagnostics.Has(DiagnosticCode.RoughIntervals).Should().Be(labels is not null);
    }

    [Fact]
    public void A_regressor_that_varies_within_six_of_many_clusters_rests_on_those()
    {
        int[] groups = Labels(560, i => i / 10);
        double[] rare = [.. groups.Select((g, i) => g < 6 ? i % 2.0 : 0)],
            common = [.. groups.Select((_, i) => i % 10 / 2 * 1.0)];
        var fit = new LinearRegression { Clusters = groups, FixedEffects = [groups] }.Estimate(
            Y, Columns(rare, common), ["rare", "common"]);
        fit.Estimates.Items.Select(item => item.DegreesOfFreedom).Should().Equal(5, null);
        fit.Diagnostics.Should().ContainSingle().Which.Subjects.Should().Equal("rare");
    }

    [Fact]
    public void One_real_cluster_gives_no_standard_error()
    {
        int[] groups = Labels(560, i => i < 60 ? 0 : i);
        new LinearRegression { Clusters = groups, FixedEffects = [groups] }.Invoking(
            model => model.Estimate(Y, Columns(X), ["x"]))
            .Should().Throw<BidDataException>().WithMessage("*1 that carries information, of 501*");
        (Moments(Y, new int[560]) with { Weighting = GmmWeighting.OneStep }).Invoking(model => model.Estimate())
            .Should().Throw<BidDataException>().WithMessage("*at least 2 clusters*");
    }

    [Fact]
    public void A_dummy_of_one_cluster_has_no_standard_error_and_the_other_coefficients_keep_theirs()
    {
        int[] clusters = Labels(560, i => i / 4);
        double[] d = [.. clusters.Select(g => g == 0 ? 1.0 : 0)];
        string[] names = ["constant", "x", "d"];
        EstimatorFit[] fits =
        [
            new LinearRegression { Clusters = clusters }.Estimate(Y, WithConstant(X, d), names),
            new MaximumLikelihood
            {
                Parameters = [.. names.Select(name => new Parameter(name, 0))],
                Contributions = p => [.. Y.Select((y, i) => StandardNormal.LogDensity(y - p[0] - p[1] * X[i] - p[2] * d[i]))],
                Clusters = clusters,
            }.Estimate(),
        ];
        foreach (var fit in fits)
        {
            fit.Estimates.Errors().Select(double.IsNaN).Should().Equal(false, false, true);
            fit.Estimates.Delta("sum", p => p[1] + p[2]).StandardError.Should().Be(double.NaN);
            fit.Diagnostics.About("d").Worst.Should().Be(Severity.Unreliable);
            fit.Diagnostics.About("x").Should().BeEmpty();
        }
    }

    [Theory]
    [InlineData("regression")]
    [InlineData("likelihood")]
    [InlineData("moments")]
    public void Rows_without_a_label_are_reported_and_share_no_cluster(string estimator)
    {
        var codes = Column.Of("firm", Y.Select((_, i) => i < 400 ? $"firm {i / 4}" : null)).Codes();
        var fit = Mean(estimator, Y, [.. codes]);
        fit.Estimates[0].StandardError.Should()
            .BeApproximately(Mean(estimator, Y, Labels(560, i => i < 400 ? i / 4 : i)).Estimates[0].StandardError, 1e-9);
        fit.Diagnostics.Should().ContainSingle(found => found.Code == DiagnosticCode.DataFinding)
            .Which.Message.Should().Match("*160 observations, first in observation 401*");
    }

    [Fact]
    public void Rows_without_a_fixed_effect_are_reported_and_have_no_part_in_the_estimates()
    {
        int[] groups = Labels(560, i => i < 400 ? i / 4 : -1);
        LinearFit Fit(int n) => new LinearRegression { FixedEffects = [groups[..n]] }.Estimate(Y[..n], Columns(X[..n]), ["x"]);
        Fit(560).Estimates[0].Upper.Should().BeApproximately(Fit(400).Estimates[0].Upper, 1e-12);
        Fit(560).Diagnostics.Has(DiagnosticCode.DataFinding).Should().BeTrue();
    }

    // With 1,000 samples a coverage has a standard error under 0.01. With three large clusters the interval errs on the
    // wide side.
    [Theory]
    [InlineData(3, 300)]
    [InlineData(5, 100)]
    [InlineData(5, 20)]
    public void Intervals_cover_with_500_singleton_clusters_beside_a_few_large_ones(int large, int size)
    {
        int[] clusters = Labels(large * size + 500, i => i < large * size ? i / size : i);
        var fits = Enumerable.Range(0, 1000).Select(seed => Mean("regression", Correlated(clusters, seed), clusters)).ToList();
        double coverage = fits.Average(fit => fit.Estimates[0].Covers(0) ? 1.0 : 0);
        double warned = fits.Average(fit => fit.Diagnostics.Has(DiagnosticCode.RoughIntervals) ? 1.0 : 0);
        coverage.Should().BeGreaterThan(0.93);
        warned.Should().BeGreaterThan(0.7);
    }

    [Fact]
    public void Efficient_GMM_on_eight_clusters_covers_and_its_J_test_has_its_size()
    {
        int[] clusters = Labels(24, i => i / 3);
        var fits = Enumerable.Range(0, 1000).Select(seed =>
        {
            double[][] measures = [.. Enumerable.Range(0, 3).Select(k => Correlated(clusters, 3 * seed + k))];
            return new Gmm
            {
                Parameters = [new("mean", 0)],
                Moments = ["a", "b", "c"],
                Contributions = p => Columns(measures) - p[0],
                Clusters = clusters,
            }.Estimate();
        }).ToList();
        fits.Average(fit => fit.Estimates[0].Covers(0) ? 1.0 : 0).Should().BeApproximately(0.95, 0.025);
        fits.Average(fit => fit.JTest.PValue < 0.05 ? 1.0 : 0).Should().BeApproximately(0.05, 0.025);
    }

    private static int[] Labels(int count, Func<int, int> label) => [.. Enumerable.Range(0, count).Select(label)];

    // Half of the variance is common to a cluster.
    private static double[] Correlated(int[] clusters, int seed)
    {
        double[] draws = Normals(2 * clusters.Length, seed);
        return [.. clusters.Select((g, i) => draws[i] + draws[clusters.Length + g])];
    }

    private static EstimatorFit Mean(string estimator, double[] y, int[] clusters) => estimator switch
    {
        "regression" => new LinearRegression { Clusters = clusters }.Estimate(y, Columns([.. y.Select(_ => 1.0)]), ["mean"]),
        "likelihood" => Likelihood(y, clusters).Estimate(),
        _ => Moments(y, clusters).Estimate(),
    };

    private static MaximumLikelihood Likelihood(double[] y, int[] clusters) => new()
    {
        Parameters = [new("mean", 0)],
        Contributions = p => [.. y.Select(v => StandardNormal.LogDensity(v - p[0]))],
        Clusters = clusters,
    };

    private static Gmm Moments(double[] y, int[] clusters) => new()
    {
        Parameters = [new("mean", 0)],
        Moments = ["mean"],
        Contributions = p => Columns(y) - p[0],
        Clusters = clusters,
    };
}
