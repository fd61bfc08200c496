using Auctions.Estimation;
using Auctions.Numerics;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class BinaryRegressionTests
{
    private static readonly string[] Names = ["constant", "x", "d"];
    private static readonly double[] X = Normals(200, 1), D = [.. X.Select((_, i) => i % 4 == 0 ? 1.0 : 0)];
    private static readonly double[] Y = [.. Normals(200, 2).Select((e, i) => 0.2 + 0.8 * X[i] - 0.5 * D[i] > e ? 1.0 : 0)];

    [SharedDataFact]
    public void Caltrans_matches_statsmodels()
    {
        var fit = new BinaryRegression()
            .Estimate(Caltrans("SmallBusinessPreference"), WithConstant(Caltrans("Estimate").Logs(), Caltrans("WorkDays").Logs()), Names);
        fit.Converged.Should().BeTrue();
        fit.Estimates.Values.ShouldBeNear([5.1547549046, -0.4752150284, 0.1798643593], 1e-9);
        fit.Estimates.Errors().ShouldBeNear([0.4171399358, 0.0340941270, 0.0286597099], 1e-9);
        fit.LogLikelihood.Should().BeApproximately(-1945.20838898, 1e-8);
    }

    [Fact]
    public void A_grouped_logit_on_a_two_by_two_table_gives_the_log_odds_ratio()
    {
        var fit = new BinaryRegression { Link = BinaryLink.Logit, Trials = [40, 50, 0] }
            .Estimate([10, 30, 0], WithConstant([0, 1, 1]), ["constant", "d"]);
        fit.Estimates["d"].Value.Should().BeApproximately(Math.Log(30.0 / 20 / (10.0 / 30)), 1e-12);
        fit.Estimates["d"].StandardError.Should().BeApproximately(Math.Sqrt(1.0 / 10 + 1.0 / 30 + 1.0 / 30 + 1.0 / 20), 1e-12);
        fit.MarginalEffects["d"].Value.Should().BeApproximately(0.6 - 0.25, 1e-12);
        fit.MarginalEffects["d"].StandardError.Should().BeApproximately(Math.Sqrt(0.6 * 0.4 / 50 + 0.25 * 0.75 / 40), 1e-12);
    }

    [Theory]
    [InlineData(StandardErrors.Robust)]
    [InlineData(StandardErrors.Classical)]
    [InlineData(StandardErrors.OuterProduct)]
    public void The_probit_agrees_with_its_likelihood_maximised_numerically(StandardErrors errors)
    {
        int[]? clusters = errors == StandardErrors.Robust ? [.. X.Select((_, i) => 1000 - i / 5)] : null;
        var probit = new BinaryRegression { Errors = errors, Clusters = clusters }.Estimate(Y, WithConstant(X, D), Names);
        var general = new MaximumLikelihood
        {
            Parameters = [.. Names.Select(name => new Parameter(name, 0))],
            Contributions = b => [.. Y.Select((y, i) => StandardNormal.LogCdf((2 * y - 1) * (b[0] + b[1] * X[i] + b[2] * D[i])))],
            Errors = errors,
            Clusters = clusters,
        }.Estimate();
        probit.Estimates.Values.ShouldBeNear(general.Estimates.Values, 1e-5);
        probit.Estimates.Errors().ShouldBeNear(general.Estimates.Errors(), 1e-5);
    }

    [Theory]
    [InlineData(BinaryLink.Probit)]
    [InlineData(BinaryLink.Logit)]
    public void Marginal_effects_match_differences_of_the_fitted_probability(BinaryLink link)
    {
        var fit = new BinaryRegression { Link = link }.Estimate(Y, WithConstant(X, D), Names);
        double[] Effects(double[] b, double[] xs, double[] ds)
        {
            double P(double x, double d) => link.Probability(b[0] + b[1] * x + b[2] * d);
            return [xs.Zip(ds, (x, d) => (P(x + 1e-4, d) - P(x - 1e-4, d)) / 2e-4).Average(), xs.Average(x => P(x, 1) - P(x, 0))];
        }

        foreach (var (actual, xs, ds) in new[] { (fit.MarginalEffects, X, D), (fit.MarginalEffectsAtMeans, [X.Average()], [D.Average()]) })
        {
            var expected = fit.Estimates.Delta(["x", "d"], b => Effects(b, xs, ds));
            actual.Values.ShouldBeNear(expected.Values, 1e-8);
            actual.Errors().ShouldBeNear(expected.Errors(), 1e-7);
        }
    }

    [Theory]
    [InlineData(BinaryLink.Probit)]
    [InlineData(BinaryLink.Logit)]
    public void Separation_is_detected_and_named(BinaryLink link)
    {
        var model = new BinaryRegression { Link = link };
        var partial = model.Estimate([.. Y.Zip(D, Math.Max)], WithConstant(X, D), Names);
        partial.Converged.Should().BeFalse();
        partial.Warnings.Should().ContainMatch("*(separation) by d, so*");
        partial.Estimates["d"].StandardError.Should().Be(double.NaN);
        partial.Estimates["x"].StandardError.Should().BePositive();

        var complete = model.Estimate([.. X.Select(x => x > 0.3 ? 1.0 : 0)], WithConstant(X), Names[..2]);
        complete.Converged.Should().BeFalse();
        complete.Warnings.Should().ContainMatch("*(separation) by constant, x*");

        // One far point that is predicted perfectly is not separation.
        model.Estimate([.. Y, 1], WithConstant([.. X, 1e4]), Names[..2]).Converged.Should().BeTrue();
    }

    [Fact]
    public void Bad_outcomes_are_named()
    {
        var model = new BinaryRegression();
        model.Invoking(m => m.Estimate([0, 2, 1], Columns([1, 2, 3]), ["x"])).Should().Throw<BidDataException>()
            .WithMessage("*2 in observation 2*");
        model.Invoking(m => m.Estimate([1, 1, 1], Columns([1, 2, 3]), ["x"])).Should().Throw<BidDataException>().WithMessage("*never varies*");
        model.Invoking(m => m.Estimate(Y, WithConstant(X, X), Names)).Should().Throw<BidDataException>().WithMessage("*d is collinear with x*");
    }
}
