using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Tests.Reporting;

public class DiagnosticTests
{
    private static readonly Report Mixed = Report.Of(
        [
            Diagnostic.Note(DiagnosticCode.DataFinding, "harmless"),
            Diagnostic.Caution(DiagnosticCode.OnBound, "careful", "sd"),
            Diagnostic.Unreliable(DiagnosticCode.NotIdentified, "useless", "mean"),
        ],
        new ReportTable("Figures", ["x"], [[1]]));

    [Fact]
    public void Every_form_puts_what_is_unreliable_first_and_the_notes_last()
    {
        foreach (string form in new[] { Mixed.ToString(), Mixed.ToMarkdown(), Mixed.ToLatex(), Mixed.ToCsv() })
            form.Should().Match("*useless*Figures*careful*harmless*");
        Mixed.ToHtml().Should().Match("*useless*careful*Figures*<details*harmless*</details>*");
        JsonNode.Parse(Mixed.ToJson())["diagnostics"].AsArray().Select(item => $"{item["severity"]} {item["code"]}")
            .Should().Equal("unreliable notIdentified", "caution onBound", "note dataFinding");
    }

    [Fact]
    public void Warnings_are_a_view_that_can_still_be_set()
    {
        Mixed.Warnings.Should().Equal("harmless", "careful", "useless");
        (Mixed with { Warnings = ["mine", .. Mixed.Warnings[2..]] }).Diagnostics.Select(item => (item.Code, item.Severity))
            .Should().Equal((DiagnosticCode.Unclassified, Severity.Caution),
                (DiagnosticCode.NotIdentified, Severity.Unreliable));
    }

    [Fact]
    public void A_message_given_twice_keeps_its_highest_severity() =>
        Report.Combine("", new Report("", [], ["useless"]), Mixed).Diagnostics.Should().HaveCount(3)
            .And.ContainSingle(item => item.Message == "useless").Which.Severity.Should().Be(Severity.Unreliable);

    [Fact]
    public void An_estimate_is_concerned_by_what_names_it_or_condemns_the_whole()
    {
        DiagnosticList stopped = [.. Mixed.Diagnostics, Diagnostic.Unreliable(DiagnosticCode.NotConverged, "stopped")];
        Mixed.Diagnostics.About("sd").Worst.Should().Be(Severity.Caution);
        Mixed.Diagnostics.About("other").Worst.Should().BeNull();
        stopped.About("sd").Messages.Should().Equal("careful", "stopped");
    }

    [Fact]
    public void Estimators_name_the_parameters_concerned()
    {
        double[] y = [-1, -2, -3, -2.5];
        var fit = new MaximumLikelihood
        {
            Parameters = [new("mean", 1) { Lower = 0 }, new("idle", 1)],
            Contributions = p => [.. y.Select(v => -0.5 * (v - p[0]) * (v - p[0]))],
        }.Estimate();

        fit.Diagnostics.About("mean").Single().Code.Should().Be(DiagnosticCode.OnBound);
        fit.Diagnostics.About("idle").Single()
            .Should().BeEquivalentTo(new { Code = DiagnosticCode.NotIdentified, Severity = Severity.Unreliable });
    }

    [Theory]
    [InlineData(2, Severity.Note)]
    [InlineData(30, Severity.Caution)]
    public void A_finding_in_the_data_is_a_note_only_while_it_concerns_few_rows(int zeros, Severity severity)
    {
        var table = new Table(
            Column.Of("auction", Enumerable.Range(0, 200).Select(row => row / 2)),
            Column.Of("bid", Enumerable.Range(0, 200).Select(row => row < zeros ? 0 : 100 + row)));
        var found = BidData.From(table).Report.Diagnostics.First(item => item.Rows.Length == zeros);
        (found.Code, found.Severity).Should().Be((DiagnosticCode.DataFinding, severity));
    }
}
