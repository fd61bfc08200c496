using System.Globalization;
using System.Text.Json;
using Auctions.Data;
using CsCheck;
using static Auctions.Tests.IO.Files;

namespace Auctions.Tests.Data;

public class FormulaTests
{
    private static readonly Table Rows = Read("x,Work Days,kind,zone,date\n2,3,b,10,2019-05-01\n4,5,a,9,2020-11-30\n8,7,c,10,2020-01-01\n");

    [Theory]
    [InlineData("", "constant", new double[] { 1 })]
    [InlineData("x + work_days + x", "constant x work_days", new double[] { 1, 2, 3 })]
    [InlineData("x^2 + x:workdays - 1", "x^2 x:workdays", new double[] { 4, 6 })]
    [InlineData("0 + x * workdays", "x workdays x:workdays", new double[] { 2, 3, 6 })]
    [InlineData("I(-x^2+12/`Work Days`/2)", "constant I(-x^2+12/`Work Days`/2)", new double[] { 1, -2 })]
    [InlineData("log(x)^2 + I(x>=2)", "constant log(x)^2 I(x>=2)", new[] { 1, 0.4804530139182014, 1 })]
    [InlineData("kind", "constant kind[b] kind[c]", new double[] { 1, 1, 0 })]
    [InlineData("kind + C(zone) - 1", "kind[a] kind[b] kind[c] C(zone)[10]", new double[] { 0, 1, 0, 1 })]
    [InlineData("x * kind", "constant x kind[b] kind[c] x:kind[b] x:kind[c]", new double[] { 1, 2, 1, 0, 2, 0 })]
    [InlineData("(x + workdays):C(zone)", "constant x:C(zone)[9] x:C(zone)[10] workdays:C(zone)[9] workdays:C(zone)[10]",
        new double[] { 1, 0, 2, 0, 3 })]
    [InlineData("C(year(date)) + quarter(date)", "constant C(year(date))[2020] quarter(date)", new double[] { 1, 0, 2 })]
    [InlineData("log(50*x,10) + log(x,base=4) + log2(x) - 1", "log(50*x,10) log(x,base=4) log2(x)", new[] { 2, 0.5, 1 })]
    [InlineData("poly(workdays,2,raw=TRUE) - 1",
        "poly(workdays,2,raw=TRUE)[1] poly(workdays,2,raw=TRUE)[2]", new double[] { 3, 9 })]
    [InlineData("i.zone * c.x", "constant i.zone[10] c.x i.zone[10]:c.x", new double[] { 1, 1, 2, 2 })]
    [InlineData("ib10.zone", "constant ib10.zone[9]", new double[] { 1, 0 })]
    [InlineData("C(zone,ref=10.0)", "constant C(zone,ref=10.0)[9]", new double[] { 1, 0 })]
    [InlineData("C(kind,ref='c')", "constant C(kind,ref='c')[a] C(kind,ref='c')[b]", new double[] { 1, 0, 1 })]
    [InlineData("relevel(factor(zone),10)", "constant relevel(factor(zone),10)[9]", new double[] { 1, 0 })]
    public void A_formula_gives_named_columns(string formula, string names, double[] firstRow)
    {
        var design = new Formula(formula).Build(Rows);
        string.Join(' ', design.Names).Should().Be(names);
        design.Row(0).ToArray().Should().Equal(firstRow, (a, b) => Math.Abs(a - b) < 1e-15);
    }

    [Theory]
    [InlineData("a:b", 6)]
    [InlineData("a * b", 6)]
    [InlineData("a + a:b", 6)]
    [InlineData("a + b - 1", 4)]
    [InlineData("x:a + x:b", 5)]
    [InlineData("x * a * b", 12)]
    public void Dummies_span_their_terms_without_collinearity(string formula, int rank)
    {
        var rows = Enumerable.Range(0, 18).Select(i => new { a = $"a{i % 3}", b = $"b{i % 2}", x = Math.Sqrt(i) });
        var design = new Formula(formula).Build(Table.FromRecords(rows));
        (design.ColumnCount, design.ToMatrix().Rank()).Should().Be((rank, rank));
    }

    // R codes a factor by contrasts where the rest of its term lies within an earlier term.
    [Theory]
    [InlineData("a:c + a:e - 1", "a[0]:c[0] a[0]:c[1] a[1]:c[0] a[1]:c[1] a[2]:c[0] a[2]:c[1] "
        + "a[0]:e[1] a[0]:e[2] a[1]:e[1] a[1]:e[2] a[2]:e[1] a[2]:e[2]")]
    [InlineData("c:b + c:e - 1", "c[0]:b[0] c[0]:b[1] c[1]:b[0] c[1]:b[1] c[0]:e[1] c[0]:e[2] c[1]:e[1] c[1]:e[2]")]
    public void Interactions_that_share_a_factor_have_Rs_columns(string formula, string names) =>
        string.Join(' ', new Formula(formula).Build(Crossed()).Names).Replace("L", "").Should().Be(names);

    [Fact]
    public void Any_set_of_terms_has_full_rank_and_spans_all_its_cells()
    {
        var table = Crossed();
        string[] terms = ["a", "b", "x", "a:b", "a:c", "b:c", "c:e", "a:b:c", "b:c:e", "x:a", "x:b:c", "x:a:b"];
        Seeded.Among(terms).Array[1, 5].ForAll(150, chosen =>
        {
            foreach (bool constant in new[] { true, false })
            {
                var design = new Formula(string.Join(" + ", chosen) + (constant ? "" : " - 1")).Build(table).ToMatrix();
                var cells = chosen.Select(term => term + " - 1").Concat(constant ? ["1"] : [])
                    .Select(alone => new Formula(alone).Build(table).ToMatrix())
                    .Aggregate((left, right) => left.Append(right));
                static int Rank(MathNet.Numerics.LinearAlgebra.Matrix<double> m) =>
                    m.Svd(false).S.Count(value => value > 1e-8);
                (design.ColumnCount, Rank(design)).Should().Be((Rank(cells), Rank(cells)), string.Join(" + ", chosen));
            }
        });
    }

    [Fact]
    public void A_formula_stored_in_format_1_keeps_the_columns_that_its_fit_has_coefficients_for()
    {
        JsonSerializer.Deserialize<Formula>("""{ "Text": "a:c + a:e - 1", "MaxDepth": 32 }""")!.Build(Crossed()).ColumnCount.Should().Be(14);
        JsonSerializer.Deserialize<Formula>(JsonSerializer.Serialize(new Formula("a:c + a:e - 1")))!.Build(
            Crossed()).ColumnCount.Should().Be(12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2016)]
    public void Polynomials_are_orthonormal_and_keep_their_basis_on_new_rows(int shift)
    {
        // On five equally spaced points t = -2..2 they are t / √10, (t² - 2) / √14 and (5t³ - 17t) / (6 √10).
        static double[] At(double t) =>
            [1, t / Math.Sqrt(10), (t * t - 2) / Math.Sqrt(14), (5 * t * t - 17) * t / (6 * Math.Sqrt(10))];
        static bool Near(double a, double b) => Math.Abs(a - b) < 1e-10;
        var design = new Formula("poly(x, 3)")
            .Build(new Table(Column.Of("x", new[] { -2, -1, 0, 1, 2, double.NaN }.Select(t => t + shift))));
        design.IncompleteRows.Should().Equal(5);
        for (int row = 0; row < 5; row++)
            design.Row(row).ToArray().Should().Equal(At(row - 2), Near);

        var loaded = JsonSerializer.Deserialize<Formula>(JsonSerializer.Serialize(design.Formula))!;
        loaded.Should().Be(design.Formula).And.NotBe(new Formula("poly(x, 3)"));
        loaded.Build(new Table(Column.Of("x", [shift + 3.5]))).Row(0).ToArray().Should().Equal(At(3.5), Near);
    }

    [Theory]
    [InlineData("x > 2 & zone > 9", new double[] { 0, 0, 1 })]
    [InlineData("x == 2 | x == 4 && zone == 9", new double[] { 1, 1, 0 })]
    [InlineData("!x > 2 || !(zone != 9)", new double[] { 1, 1, 0 })]
    [InlineData("kind == 'a' | \"c\" == kind", new double[] { 0, 1, 1 })]
    [InlineData("kind != 'a'", new double[] { 1, 0, 1 })]
    [InlineData("!log(x - 4) | 1", new[] { double.NaN, double.NaN, 1 })]
    public void Conditions_combine_as_in_R(string condition, double[] values) =>
        Rows.Evaluate($"I({condition})").Should().Equal(values);

    [Fact]
    public void What_was_learnt_from_the_data_holds_on_the_median_row()
    {
        var design = new Formula("poly(x, 2) + ib9.zone + I(kind == 'a')").Build(Rows);
        var median = design.Formula.Build(MedianRow.Of(Rows, design.Formula.Variables()));

        // The three kinds are equally common, so the first by name is taken.
        median.Row(0).ToArray().Should().Equal(1, design[1, 1], design[1, 2], 1, 1);
    }

    [Fact]
    public void A_column_whose_name_looks_like_Statas_prefix_keeps_its_meaning() =>
        new Formula("i.x").Build(Read("x,i.x\n1,5\n2,7\n")).Row(0).ToArray().Should().Equal(1, 5);

    [Fact]
    public void A_saved_formula_builds_the_same_columns_on_new_rows()
    {
        var fitted = new Formula("kind + C(zone)").Build(Rows).Formula;
        var loaded = JsonSerializer.Deserialize<Formula>(JsonSerializer.Serialize(fitted))!;
        loaded.Should().Be(fitted);
        var design = loaded.Build(new Table(Column.Of("kind", ["c"]), Column.Of("zone", [10])));
        design.Row(0).ToArray().Should().Equal(1, 0, 1, 1);
        design.WithoutConstant().Times([1, 10, 100]).Should().Equal(110);
        Refused(() => loaded.Build(new Table(Column.Of("kind", ["z"]), Column.Of("zone", [10]))), "Row 1*\"z\"*\"a\", \"b\", \"c\"*");
    }

    [Fact]
    public void Rows_without_a_finite_value_are_listed_and_give_no_level()
    {
        var design = new Formula("I(log(x) > 0) + g").Build(Read("x,g\n2,a\n0,b\nNA,c\n3,\ntbd,d\n5,e\n"));
        design.IncompleteRows.Should().Equal(1, 2, 3, 4);
        design.Names.Should().Equal("constant", "I(log(x) > 0)", "g[e]");
    }

    [Fact]
    public void A_column_of_numbers_with_much_text_is_not_silently_categorical() =>
        Refused(() => new Formula("x").Build(Read("id,x\n1,2\n2,3\n3,tbd\n4,5\n5,tbd\n")), "Row 4 of column \"x\"*--missing*");

    [Theory]
    [InlineData("log(x", "*character 6*closing bracket*")]
    [InlineData("x +", "*is expected*")]
    [InlineData("y ~ x", "*without ~*")]
    [InlineData("x / zone", "*inside I()*")]
    [InlineData("x - zone", "*I(a - b)*")]
    [InlineData("x * x", "*x^2*")]
    [InlineData("Work Days", "*backticks*")]
    [InlineData("lg(x)", "*not a function*")]
    [InlineData("log(kind)", "*\"kind\"*not a number*")]
    [InlineData("log(y)", "*no column \"y\"*\"Work Days\"*")]
    [InlineData("a*b*c*d*e*f*g*h*i*j*k*l", "*2,000 terms*")]
    [InlineData("x > 2 & zone > 0", "*inside I()*")]
    [InlineData("(x > 2)", "*inside I()*")]
    [InlineData("x | kind", "*C(firm)*")]
    [InlineData("I(x = 2)", "*==*")]
    [InlineData("I(x + 1 = 2)", "*==*")]
    [InlineData("I(x %in% 2)", "*a == 1 | a == 2*")]
    [InlineData("I(kind > 'a')", "*\"kind\"*not a number*")]
    [InlineData("I(x > 'a')", "*only be compared*")]
    [InlineData("i.zone##c.x", "*a * b for a##b*")]
    [InlineData("i.(zone kind)", "*i.a + i.b*")]
    [InlineData("log(i.zone)", "*is categorical*")]
    [InlineData("log(x, 1)", "*log(x, 10)*")]
    [InlineData("sqrt(x, 2)", "*one argument*")]
    [InlineData("poly(x, zone, 2)", "*poly(x, 2)*")]
    [InlineData("poly(x, 1.5)", "*poly(x, 2)*")]
    [InlineData("poly(zone, 2)", "*needs 3 distinct values, but has 2*")]
    [InlineData("log(poly(x, 2))", "*cannot be used as a number*")]
    [InlineData("scale(x)", "*I((x - 120) / 30)*")]
    [InlineData("C(zone, base = 2)", "*ref = 4*")]
    [InlineData("C(zone, 2)", "*ref = 4*")]
    [InlineData("C(kind, Treatment('b'))", "*ref = 4*")]
    [InlineData("C(kind, ref = 'z')", "*\"z\"*\"a\", \"b\", \"c\"*")]
    public void A_bad_formula_says_what_is_wrong(string formula, string message) => Refused(() => new Formula(formula).Build(Rows), message);

    [Fact]
    public void Nesting_is_limited_and_length_is_not()
    {
        static string Nested(int depth) => string.Concat(Enumerable.Repeat("abs(", depth)) + "x" + new string(')', depth);
        new Formula(Nested(32)).Build(Rows)[0, 1].Should().Be(2);
        new Formula(Nested(33), maxDepth: 33).Build(Rows)[0, 1].Should().Be(2);
        foreach (string deep in new[] { Nested(33), new string('(', 100_000), "I(" + new string('-', 100_000),
            string.Join('^', Enumerable.Repeat('x', 100_000)) })
        {
            Refused(() => new Formula(deep), "*more than 32 deep*");
        }

        Rows.Evaluate(string.Join('+', Enumerable.Repeat('x', 20_000)))[0].Should().Be(40_000);
    }

    [Fact]
    public void Any_expression_has_the_value_of_its_tree()
    {
        // Brackets are written only where precedence needs them, so that the parser's precedence is what is tested.
        static string Within((string Text, double Value, int Rank) part, int rank) => part.Rank < rank ? $"({part.Text})" : part.Text;
        var leaf = Gen.OneOf(Gen.Const(("x", 2.0, 3)), Gen.Int[1, 9].Select(n => (n.ToString(CultureInfo.InvariantCulture), (double)n, 3)));
        Gen<(string Text, double Value, int Rank)> Tree(int depth) =>
            depth == 0 ? leaf : Gen.Select(Tree(depth - 1), Tree(depth - 1), Gen.Int[0, 6], (a, b, op) => op switch
        {
            0 => ($"{a.Text} + {Within(b, 1)}", a.Value + b.Value, 0),
            1 => ($"{a.Text}-{Within(b, 1)}", a.Value - b.Value, 0),
            2 => ($"{Within(a, 1)} * {Within(b, 2)}", a.Value * b.Value, 1),
            3 when b.Value != 0 => ($"{Within(a, 1)}/{Within(b, 2)}", a.Value / b.Value, 1),
            4 => ($"-{Within(a, 3)}^2", -Math.Pow(a.Value, 2), 2),
            5 => ($"abs( {a.Text} )", Math.Abs(a.Value), 3),
            _ => a,
        });
        Tree(4).ForAll(400, tree => Rows.Evaluate(tree.Text)[0].Should().Be(tree.Value, tree.Text));
    }

    [Fact]
    public void Any_text_gives_a_design_or_the_librarys_own_error()
    {
        string[] pieces = ["x", "x", "kind", "date", "+", "+", "-", "*", ":", "^", "(", ")", ")", "log(", "C(", "year(", "1", "0", "1e", ".",
            "`", " ", "<", "\0", "é"];
        int refused = 0;
        Seeded.Among(pieces)
            .Array[1, 7].ForAll(3000, parts => refused += IsRefused(() => new Formula(string.Concat(parts)).Build(Rows)) ? 1 : 0);
        refused.Should().BeInRange(1, 2950);
    }

    [Fact]
    public void Any_arguments_give_a_design_or_the_librarys_own_error()
    {
        string[] pieces =
            ["x", "kind", "i.zone", ",", ",", "2", "ref=", "raw=", "=", "==", "'a'", "'", "!", "&", "|", " ", "poly(x,2)"];
        Seeded.Among(pieces).Array[1, 5].ForAll(1000, parts =>
        {
            foreach (string function in new[] { "I", "C", "log", "poly", "relevel", "year" })
                IsRefused(() => new Formula($"{function}({string.Concat(parts)})").Build(Rows));
        });
    }

    private static Table Crossed() => Table.FromRecords(Enumerable.Range(0, 72)
        .Select(i =>
            new { a = $"L{i % 3}", b = $"L{i / 3 % 2}", c = $"L{i / 6 % 2}", e = $"L{i / 12 % 3}", x = Math.Sin(i * i) }));
}
