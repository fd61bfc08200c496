using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>Policies beside the project as it is, from <see cref="Counterfactuals{TProject}"/>.</summary>
public sealed record PolicyTable : Reportable
{
    internal const string AsItIs = "As it is";

    internal PolicyTable(ImmutableArray<PolicyRow> rows, DiagnosticList diagnostics) =>
        (Rows, Diagnostics) = (rows, diagnostics);

    /// <summary>The heading.</summary>
    public string Title { get; init; } = "";

    /// <summary>Which projects the results are for.</summary>
    public string Scope { get; init; } = "";

    /// <summary>The measures shown after those that every table has.</summary>
    public ImmutableArray<Measure> Shown { get; init; } = [];

    /// <summary>The fit's diagnostics, then those of the policies.</summary>
    public DiagnosticList Diagnostics { get; init; }

    /// <summary>Charts that go with the table, such as a curve through its policies.</summary>
    public ImmutableArray<Plot> Plots { get; init; } = [];

    /// <summary>The project as it is.</summary>
    public PolicyRow Baseline => Rows[0];

    /// <summary>The policies, in the order given.</summary>
    public ImmutableArray<PolicyRow> Policies => Rows[1..];

    /// <summary>The baseline, then the policies.</summary>
    internal ImmutableArray<PolicyRow> Rows { get; }

    private bool HasIntervals => double.IsFinite(Baseline[Measure.ProcurementCost].Level.StandardError);

    private bool IsSale => Baseline[Measure.Payment].Level.Value < 0;

    /// <summary>One measure under the policy with this name.</summary>
    public PolicyMeasure this[string policy, Measure measure] => Rows.Where(row => row.Name == policy).ToList() switch
    {
        [var only] => only[measure],
        [] => throw new ArgumentException(
            $"There is no policy \"{policy}\". There are: {string.Join("; ", Rows)}.", nameof(policy)),
        _ => throw new ArgumentException($"Several policies are named \"{policy}\". Take them from Policies.", nameof(policy)),
    };

    /// <summary>A row for each policy: its cost, the relative change in that, and the levels of the main measures.</summary>
    public ReportTable Summary()
    {
        Measure[] levels =
            [.. new[] { Measure.WinningBid, Measure.WinnersMargin, Measure.Entrants, Measure.NoAward }.Union(Shown)];
        Cell[] Row(PolicyRow row)
        {
            var cost = row[Measure.ProcurementCost];
            var change = IsSale ? cost.RelativeChange.Negated() : cost.RelativeChange;
            return
            [
                row.Name, (IsSale ? -1 : 1) * cost.Level.Value, .. Cells(row == Baseline ? null : change, MeasureUnit.Share),
                .. levels.Select(measure => Show(row[measure].Level.Value, measure.Unit)),
            ];
        }

        string[] columns = ["Policy", IsSale ? "Revenue" : Measure.ProcurementCost.Label,
            .. Headings("Change"), .. levels.Select(m => m.Label)];
        return new ReportTable(Title, columns, Rows.Select(Row), Notes()).WithCaveats(Rows.Select(CaveatsOf));
    }

    /// <summary>
    /// A row for each policy and measure: the level, the difference and the relative change, with their intervals.
    /// </summary>
    /// <param name="measures">All of them by default. The chance of no award is always added.</param>
    public ReportTable Details(params IEnumerable<Measure> measures)
    {
        Measure[] asked = [.. Require.NotNull(measures)];
        var shown = asked.Length > 0 ? asked.Union([Measure.NoAward]) : Baseline.Measures.Select(item => item.Measure);
        var lines = Rows.SelectMany(row => shown.Select(measure => (Row: row, Item: row[measure]))).ToList();
        return new ReportTable(
            $"{Title}: in detail",
            ["Policy", "Measure", .. Headings("Level"), .. Headings("Difference"), .. Headings("Change")],
            lines.Select(line => (Cell[])
            [
                line.Row.Name, line.Item.Measure.Label, .. Cells(line.Item.Level, line.Item.Measure.Unit),
                .. Cells(line.Row == Baseline ? null : line.Item.Difference, line.Item.Measure.Unit),
                .. Cells(line.Row == Baseline ? null : line.Item.RelativeChange, MeasureUnit.Share),
            ]),
            Notes()).WithCaveats(lines.Select(line => CaveatsOf(line.Row)));
    }

    /// <summary>
    /// Every number by name: <c>title</c>, <c>scope</c>, <c>units</c>, <c>policies</c> (the project as it is first) and
    /// <c>diagnostics</c>. A policy has its <c>name</c>, and for each measure <c>level</c>, <c>difference</c> and
    /// <c>relativeChange</c>. An undefined number is null.
    /// </summary>
    public JsonObject ToJsonObject()
    {
        static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;
        static JsonObject Of(Estimate estimate) => new()
        {
            ["estimate"] = Number(estimate.Value),
            ["standardError"] = Number(estimate.StandardError),
            ["lower"] = Number(estimate.Lower),
            ["upper"] = Number(estimate.Upper),
        };
        static JsonObject ByMeasure(PolicyRow row, Func<PolicyMeasure, JsonNode?> value) =>
            new(row.Measures.Select(item => KeyValuePair.Create(item.Measure.Name, value(item))));
        return new()
        {
            ["title"] = Title,
            ["scope"] = Scope,
            ["units"] = ByMeasure(Baseline, item => ReportJson.Word(item.Measure.Unit)),
            ["policies"] = ReportJson.List(Rows, row => new JsonObject
            {
                ["name"] = row.Name,
                ["level"] = ByMeasure(row, item => Of(item.Level)),
                ["difference"] = ByMeasure(row, item => Of(item.Difference)),
                ["relativeChange"] = ByMeasure(row, item => Of(item.RelativeChange)),
            }),
            ["diagnostics"] = ReportJson.Of(Diagnostics),
        };
    }

    /// <inheritdoc />
    public override Report ToReport() => Report.Of(Diagnostics, Summary()) with { Plots = Plots };

    private static Cell Show(double? value, MeasureUnit unit) => unit switch
    {
        MeasureUnit.Money => value,
        MeasureUnit.Count => Cell.Fixed(value, 2),
        _ => Cell.Percent(value, 2),
    };

    private string[] Headings(string name) => HasIntervals ? [name, "95% from", "to"] : [name];

    private IEnumerable<Cell> Cells(Estimate? estimate, MeasureUnit unit) =>
        new[] { estimate?.Value, estimate?.Lower, estimate?.Upper }.Take(HasIntervals ? 3 : 1).Select(x => Show(x, unit));

    // A policy rests on all the estimates, so whatever is unreliable in the fit marks it.
    private DiagnosticList CaveatsOf(PolicyRow row) => [.. Diagnostics.Where(item => item.Subjects.Contains(row.Name)
        || (item.Severity == Severity.Unreliable && !Rows.Any(other => item.Subjects.Contains(other.Name))))];

    private IEnumerable<string> Notes()
    {
        if (Scope.Length > 0)
            yield return Scope;
        double[] stated = [.. Rows.Select(row => (IsSale ? -1 : 1) * row[Measure.NoAwardCost].Level.Value + 0.0)];
        string least = ((Cell)stated.Min()).ToString(), most = ((Cell)stated.Max()).ToString();
        if (!double.IsNaN(stated[0]))
            yield return $"An auction with no award is counted at {(least == most ? least : $"{least} to {most}, by policy")}.";
    }
}
