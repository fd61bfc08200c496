using System.Collections.Immutable;
using System.IO.Compression;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Models.WinnersCurse;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models;

public class SideBySideTests
{
    private static readonly Matrix<double> X = Matrix<double>.Build.Dense(8, 2, (i, j) => j == 0 ? 1 : i % 2);

    // The means are 2.5 where x is 0 and 4.5 where it is 1. The sum of squares is 10 within those groups and 18 in all.
    private static readonly LinearFit Ols =
        new LinearRegression().Estimate([1, 3, 2, 4, 3, 5, 4, 6], X, ["constant", "log(estimate)"]);

    private static readonly WinnersCurseFit Curse = Saved<WinnersCurseFit>();

    [Fact]
    public void Regressions_stand_beside_a_models_fit()
    {
        var probit = new BinaryRegression().Estimate([0, 1, 0, 1, 0, 1, 1, 0], X, ["Constant", "log(Estimate)"]);
        var table = ModelFit.SideBySide("", ("OLS", Ols), ("Probit", probit), ("Effects", probit.MarginalEffects),
            ("Model", Curse));

        table.Rows.Select(row => row[0].Text).Should().NotContain(["log(Estimate)", "Constant"]);
        Row(table, "log(estimate)").Should().Equal("2.0000", "1.3490", "0.5000", "");
        Row(table, "Observations").Should().Equal("8", "8", "", "");
        Row(table, "R-squared").Should().Equal("0.4444", "", "", "");
        Row(table, "Log-likelihood")[1].Should().Be("-4.50");
        Row(table, "Auctions").Should().Equal("", "", "", ((Cell)Curse.AuctionCount).ToString());
    }

    [Fact]
    public void J_is_shown_for_every_fit_that_has_one()
    {
        var test = new ChiSquaredTest("J", 2 * Math.Log(20), 2);
        var gmm = new Gmm
        {
            Parameters = [new("mean", 0)],
            Moments = ["mean"],
            Contributions = p => X.SubMatrix(0, 8, 1, 1) - p[0],
        }.Estimate();
        var table = ModelFit.SideBySide("", ("a", Curse with { JTest = test }),
            ("b", Saved<BidPreferenceFit>() with { JTest = test }),
            ("c", gmm with { JTest = test }), ("exactly identified", gmm));
        Row(table, "J").Should().Equal("5.99", "5.99", "5.99", "");
        Row(table, "J: d.f.").Should().Equal("2", "2", "2", "");
        Row(table, "J: p-value").Should().Equal("0.0500", "0.0500", "0.0500", "");
    }

    [Theory]
    [InlineData("Work Days", "work_days", 1)]
    [InlineData("lane-1", "Lane 1", 1)]
    [InlineData("C(zone)[1.5]", "C(zone)[15]", 2)]
    [InlineData("C(zone)[-1]", "C(zone)[1]", 2)]
    public void Names_match_as_columns_do_but_numbers_stay_apart(string one, string other, int parameters) =>
        ModelFit.SideBySide("", ("a", Set(new Estimate(one, 1, 1))), ("b", Set(new Estimate(other, 2, 1))))
            .Rows.Should().HaveCount(2 * parameters);

    [Fact]
    public void Spellings_that_one_fit_tells_apart_stay_apart()
    {
        var table =
            ModelFit.SideBySide("", ("a", Set(new Estimate("B", 3, 1))), ("b", Set(new("b", 1, 1), new("B", 2, 1))));
        Row(table, "B").Should().Equal("3.0000", "2.0000");
        Row(table, "b").Should().Equal("", "1.0000");
    }

    [Fact]
    public void An_interval_stands_where_the_standard_error_would_mislead()
    {
        var fit = Ols with
        {
            Estimates = Set(
                new("plain", 1, 0.5),
                new Estimate("profile", 1, 0.5).WithInterval(-0.5, double.PositiveInfinity, IntervalKind.Profile),
                new Estimate("bootstrap", 1, 0.5).WithInterval(0.5, 3, IntervalKind.Bootstrap),
                new Estimate("bound", 0, 0.5).Within(0),
                new Estimate("stuck", 0, double.NaN).Within(0),
                new("weak", 1, 0.5),
                new("wrong", 1, 0.5)),
            Diagnostics =
            [
                Diagnostic.Caution(DiagnosticCode.WeakIdentification, "Flat.", "weak"),
                Diagnostic.Unreliable(DiagnosticCode.PoorFit, "Missed.", "wrong"),
            ],
        };
        var table = ModelFit.SideBySide("", ("(1)", fit));
        table.Rows.Where(row => row[0].Text == "").Select(row => row[1].ToString()).Should().Equal(
            "(0.5000)", "(0.5000)", "[-0.5000, inf]", "(0.5000)", "[0.5000, 3.0000]",
            "[0.0000, 0.9800]", "(on bound)", "[0.0200, 1.9800]", "[0.0200, 1.9800]†");
        Row(table, "wrong").Should().Equal("1.0000†");
        table.Columns.Should().Equal("", "(1)");
        table.Notes.Should().Contain("(1) is UNRELIABLE: Missed.").And.ContainMatch("*rough for bound, weak (*");
        table.ToCsv().Should().Contain("wrong,1\n,\"[0.0200, 1.9800]†\"");
        table.ToLatex().Should().Contain("{[}$-$0.5000, inf{]}");
    }

    [Fact]
    public void A_fit_that_is_wholly_unreliable_is_marked_in_its_heading() =>
        ModelFit.SideBySide("", ("a", Ols), ("b", Ols with { Converged = false }),
                ("c", Ols with { Diagnostics = [Diagnostic.Unreliable(DiagnosticCode.ModelRejected, "Rejected.")] }))
            .Columns.Should().Equal("", "a", "b†", "c†");

    [Fact]
    public void Every_way_of_passing_models_fits_compiles()
    {
        List<(string, ModelFit)> list = [("a", Curse)];
        Func<string, IEnumerable<(string, ModelFit)>, ReportTable> method = ModelFit.SideBySide;
        ReportTable[] tables =
            [ModelFit.SideBySide("", list), ModelFit.SideBySide("", [("a", Curse)]),
                ModelFit.SideBySide("", ("a", Curse)), method("", list)];
        tables.Select(table => table.ToString()).Distinct().Should().ContainSingle();
        ModelFit.SideBySide("").Columns.Should().ContainSingle();
        ModelFit.SideBySide("", []).Rows.Should().BeEmpty();
    }

    [Fact]
    public void A_result_without_estimates_is_refused() =>
        FluentActions.Invoking(() => ModelFit.SideBySide("", ("Test", Curse.JTest)))
            .Should().Throw<ArgumentException>().WithMessage("*\"Test\" is a ChiSquaredTest*");

    private static Estimates Set(params Estimate[] items) =>
        new([.. items], [.. items.Select(_ => new double[items.Length].ToImmutableArray())]);

    private static TFit Saved<TFit>()
        where TFit : ModelFit
    {
        string packed = Path.Combine(
            SharedData.RepositoryRoot, "tests", "Auctions.Tests", "SavedFits", $"format-1-{typeof(TFit).Name}.json.gz");
        using var reader = new StreamReader(new GZipStream(File.OpenRead(packed), CompressionMode.Decompress));
        string path = Path.GetTempFileName();
        File.WriteAllText(path, reader.ReadToEnd());
        var fit = ModelFit.Load<TFit>(path);
        File.Delete(path);
        return fit;
    }

    private static string[] Row(ReportTable table, string label) =>
        [.. table.Rows.Single(row => row[0].Text == label).Skip(1).Select(cell => cell.ToString())];
}
