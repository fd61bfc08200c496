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
}
