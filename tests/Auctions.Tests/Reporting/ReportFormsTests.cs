using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Auctions.Reporting;

namespace Auctions.Tests.Reporting;

public class ReportFormsTests
{
    private static readonly ReportTable Table = new(
        "Costs", ["Firm", "Cost", "Share"], [["A & B", 1234567.891, Cell.Percent(0.051)], ["C", -0.25, Cell.Empty], ["D", double.NaN, 7]], "A note.");

    public static TheoryData<string> Hostile =>
        ["<script>alert(1)</script>", "a|b *c* [d](e) `f`", "\\input{x} 100% $5 #1 a_b ~^", "=1+1", "\"q\", r;\ns", "\u001b[31m"];

    [Fact]
    public void Text_is_aligned() => Table.ToString().Should().Be("""
        Costs
          Firm        Cost  Share
          -----  ---------  -----
          A & B  1,234,568   5.1%
          C        -0.2500
          D            n/a      7
          A note.

        """);

    [Fact]
    public void Markdown_has_a_pipe_table() => Table.ToMarkdown().Should().Be("""
        ### Costs

        | Firm | Cost | Share |
        | :--- | ---: | ---: |
        | A \& B | 1,234,568 | 5.1% |
        | C | -0.2500 |  |
        | D | n/a | 7 |

        A note.

        """);

    [Fact]
    public void Latex_uses_booktabs() => Table.ToLatex().Should().Contain("""
        \begin{tabular}{lrr}
        \toprule
        Firm & Cost & Share \\
        \midrule
        A \& B & 1,234,568 & 5.1\% \\
        C & $-$0.2500 &  \\
        D & n/a & 7 \\
        \bottomrule
        """);

    [Fact]
    public void Csv_and_json_keep_full_precision()
    {
        Table.ToCsv().Should().Be("Firm,Cost,Share\nA & B,1234567.891,0.051\nC,-0.25,\nD,NA,7\n");
        JsonNode.Parse(Table.ToJson())["tables"][0]["rows"].AsArray().Skip(1).Select(row => row.ToJsonString())
            .Should().Equal("[\"C\",-0.25,null]", "[\"D\",null,7]");
    }

    [Fact]
    public void Every_form_carries_the_warnings_and_ignores_the_culture()
    {
        var report = new Report("Title", [Table], ["Not to be trusted"]);
        string[] Forms() => [report.ToString(), report.ToHtml(), report.ToMarkdown(), report.ToLatex(), report.ToCsv(), report.ToJson()];
        string[] forms = Forms();
        forms.Should().AllSatisfy(form => form.Should().Contain("Not to be trusted"));

        var (before, odd) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator, odd.NumberFormat.NegativeSign) = (",", ".", "−");
        CultureInfo.CurrentCulture = odd;
        try
        {
            Forms().Should().Equal(forms);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [MemberData(nameof(Hostile))]
    public void A_users_text_stays_text(string text)
    {
        var report = new Report(text, [new ReportTable(text, [text], [[text]], text)], [text]);
        string shown = string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
        XElement.Parse(report.ToHtml()).Descendants().Where(element => !element.HasElements && element.Value != "Warnings")
            .Select(element => element.Value).Should().HaveCount(6).And.AllBe(shown);
        ((string)JsonNode.Parse(report.ToJson())["tables"][0]["rows"][0][0]).Should().Be(text);
        report.ToString().ToCharArray().Should().NotContain('\u001b');
        report.ToLatex().Should().NotContain("\\input").And.NotMatchRegex(@"[^\\][$#_%]|[~^<]");
        report.ToMarkdown().Should().NotMatchRegex(@"[^\\][<`*\[$]|a\|b");
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("+x,\"y\"", "\"'+x,\"\"y\"\"\"")]
    [InlineData("a;=b", "\"a;=b\"")]
    public void No_csv_cell_is_a_formula(string text, string written) =>
        new ReportTable("", ["Firm"], [[text]]).ToCsv().Should().Be($"Firm\n{written}\n");

    [Fact]
    public void A_ragged_table_or_series_is_refused()
    {
        FluentActions.Invoking(() => new ReportTable("T", ["a", "b"], [[1]])).Should().Throw<ArgumentException>().WithMessage("Row 1*1 cells for 2*");
        FluentActions.Invoking(() => new PlotSeries("s", [1, 2], [1])).Should().Throw<ArgumentException>().WithMessage("*2 points*");
    }
}
