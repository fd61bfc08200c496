using Auctions.Estimation;
using static Auctions.Tests.Estimation.Samples;

namespace Auctions.Tests.Estimation;

public class LinearRegressionTests
{
    private static readonly double[] X = Normals(120, 1), Z = Normals(120, 2),
        Y = [.. Normals(120, 3).Select((e, i) => 1 + 2 * X[i] + e * (1 + Math.Abs(X[i])))];

    [SharedDataFact]
    public void Caltrans_matches_statsmodels()
    {
        var x = WithConstant(
            Caltrans("Estimate").Logs(), Caltrans("WorkDays").Logs(), Caltrans("SmallBusinessPreference"),
            Caltrans("NumberofSmallBusinessBidders"), Caltrans("NumberofLargeBusinessBidders"));
        var fit = new LinearRegression { Clusters = [.. Caltrans("ProjectID").Select(id => (int)id)] }
            .Estimate(Caltrans("Bid").Logs(), x, ["a", "b", "c", "d", "e", "f"]);
        fit.Estimates.Values.ShouldBeNear([0.4789134846, 0.9694090246, 0.0334015485, 0.0059763672, -0.0156246943, -0.0275289260], 1e-10);
        fit.Estimates.Errors().ShouldBeNear([0.1521550131, 0.0125172675, 0.0106556258, 0.0097776289, 0.0037853298, 0.0063237562], 1e-10);
        fit.Estimates.Items.Should().OnlyContain(item => item.Interval == IntervalKind.Normal);
        fit.Diagnostics.Should().BeEmpty();
    }

    [Fact]
    public void A_slope_and_its_errors_match_the_textbook_formulas()
    {
        double[] dx = [.. X.Select(x => x - X.Average())];
        double sxx = dx.Sum(d => d * d), slope = dx.Zip(Y, (d, y) => d * y).Sum() / sxx;
        double[] e = [.. Y.Select((y, i) => y - Y.Average() - slope * dx[i])];
        var robust = new LinearRegression().Estimate(Y, WithConstant(X), ["constant", "x"]);
        var classical = new LinearRegression { Errors = StandardErrors.Classical }.Estimate(Y, WithConstant(X), ["constant", "x"]);
        robust.Estimates["x"].Value.Should().BeApproximately(slope, 1e-13);
        robust.Estimates["x"].StandardError.Should()
            .BeApproximately(Math.Sqrt(120.0 / 118 * dx.Zip(e, (d, r) => d * d * r * r).Sum()) / sxx, 1e-13);
        classical.Estimates["x"].StandardError.Should().BeApproximately(Math.Sqrt(e.Sum(r => r * r) / 118 / sxx), 1e-13);
        robust.RSquared.Should().BeApproximately(1 - Variance(e) / Variance(Y), 1e-13);
        robust.Residuals.ShouldBeNear(e, 1e-12);
    }

    [Theory]
    [InlineData(1, StandardErrors.Robust)]
    [InlineData(2, StandardErrors.Classical)]
    [InlineData(3, StandardErrors.Robust)]
    public void Absorbed_effects_give_what_dummies_give(int sets, StandardErrors errors)
    {
        // The first two sets fall into two unconnected halves.
        int[][] effects = [.. new Func<int, int>[] { i => i / 6, i => i / 60 * 100 + i * i % 7, i => i * i * i % 11 % 3 }.Take(sets)
            .Select(f => Enumerable.Range(0, 120).Select(f).ToArray())];
        double[][] dummies = [.. effects.SelectMany(set => set.Distinct().Select(level => set.Select(own => own == level ? 1.0 : 0).ToArray()))];
        var model = new LinearRegression { Errors = errors, Weights = [.. Z.Select(Math.Exp)], OmitCollinear = true };
        var spelled = model.Estimate(Y, Columns([X, .. dummies]), ["x", .. dummies.Select((_, k) => $"d{k}")]);
        var absorbed = (model with { FixedEffects = effects }).Estimate(Y, Columns(X), ["x"]);
        absorbed.DegreesOfFreedom.Should().Be(spelled.DegreesOfFreedom);
        absorbed.Estimates[0].Value.Should().BeApproximately(spelled.Estimates[0].Value, 1e-10);
        absorbed.Estimates[0].StandardError.Should().BeApproximately(spelled.Estimates[0].StandardError, 1e-10);
        absorbed.Residuals.ShouldBeNear(spelled.Residuals, 1e-9);
    }

    [Fact]
    public void Effects_nested_in_the_clusters_cost_no_degrees_of_freedom()
    {
        int[] pairs = [.. Enumerable.Range(0, 120).Select(i => i / 2)];
        double[] Within(double[] v) => [.. v.Select((value, i) => (value - v[i ^ 1]) / 2)];
        var absorbed = new LinearRegression { Clusters = pairs, FixedEffects = [pairs] }.Estimate(Y, Columns(X), ["x"]);
        var demeaned = new LinearRegression { Clusters = pairs }.Estimate(Within(Y), WithConstant(Within(X)), ["constant", "x"]);
        absorbed.Estimates["x"].StandardError.Should().BeApproximately(demeaned.Estimates["x"].StandardError, 1e-12);
    }

    [Fact]
    public void Collinear_regressors_are_named()
    {
        var x = WithConstant(X, Z, [.. X.Select(v => 1e6 * (3 - v))]);
        string[] names = ["constant", "x", "z", "copy"];
        FluentActions.Invoking(() => new LinearRegression().Estimate(Y, x, names)).Should().Throw<BidDataException>()
            .WithMessage("The regressor copy is collinear with constant, x.*");
        var fit = new LinearRegression { OmitCollinear = true, FixedEffects = [[.. X.Select((_, i) => i % 5)]] }.Estimate(Y, x, names);
        fit.Warnings.Should().HaveCount(2).And.ContainMatch("*constant is collinear with the fixed effects*")
            .And.ContainMatch("*copy is collinear with x and*");
        fit.Estimates["copy"].Interval.Should().Be(IntervalKind.Fixed);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var model = new LinearRegression();
        model.Invoking(m => m.Estimate([1, 2, 3], WithConstant([1, double.NaN, 2]), ["constant", "x"])).Should().Throw<BidDataException>()
            .WithMessage("*x is NaN in observation 2*");
        model.Invoking(m => m.Estimate([1, 2], WithConstant([1, 2]), ["constant", "x"])).Should().Throw<BidDataException>()
            .WithMessage("*2 observations for 2 parameters*");
        (model with { Clusters = [1] }).Invoking(m => m.Estimate(Y, Columns(X), ["x"])).Should().Throw<ArgumentException>()
            .WithMessage("Clusters has 1*");
        (model with { Clusters = [.. X.Select((_, i) => i % 3)] }).Estimate(Y, Columns(X), ["x"]).Warnings.Should()
            .ContainMatch("*only 3 clusters*");
    }
}
