using System.Text.RegularExpressions;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>A journal's table, with a column for each fit.</summary>
internal static partial class SideBySideTable
{
    private const int MostNamesInNote = 8;

    private static readonly (string Label, Func<FitColumn, Cell> Cell)[] Statistics =
    [
        ("Auctions", column => column.Fit is ModelFit fit ? fit.AuctionCount : Cell.Empty),
        ("Bids", column => column.Fit is ModelFit fit ? fit.BidCount : Cell.Empty),
        ("Observations", column => column.Fit is EstimatorFit fit ? fit.Observations : Cell.Empty),
        ("R-squared", column => Cell.Fixed((column.Fit as LinearFit)?.RSquared, 4)),
        ("Pseudo R-squared", column => Cell.Fixed((column.Fit as BinaryFit)?.PseudoRSquared, 4)),
        ("Log-likelihood", column => Cell.Fixed(column.Fit switch
        {
            ModelFit fit => fit.LogLikelihood,
            BinaryFit fit => fit.LogLikelihood,
            LikelihoodFit fit => fit.LogLikelihood,
            _ => null,
        }, 2)),
        ("J", column => Cell.Fixed(column.JTest?.Statistic, 2)),
        ("J: d.f.", column => column.JTest is { } test ? test.DegreesOfFreedom : Cell.Empty),
        ("J: p-value", column => Cell.Fixed(column.JTest?.PValue, 4)),
    ];

    public static ReportTable Of(string title, FitColumn[] columns)
    {
        var estimates = Matched(columns);
        Estimate?[] margins = [.. columns.Select(column => (column.Fit as ModelFit)?.WinnersMargin)];
        if (margins.Any(margin => margin is { Value: not double.NaN }))
            estimates.Add(("Winners' margin", margins));

        List<Cell[]> rows = [];
        foreach (var (label, row) in estimates)
        {
            var cells = columns.Zip(row, (column, estimate) => column.Cells(estimate)).ToList();
            rows.Add([label, .. cells.Select(cell => cell.Value)]);
            rows.AddRange(new[] { cells.Select(cell => cell.Error), cells.Select(cell => cell.Interval) }
                .Where(under => under.Any(cell => cell.ToString().Length > 0))
                .Select(under => (Cell[])["", .. under]));
        }

        rows.AddRange(Statistics.Select(statistic => (Cell[])[statistic.Label, .. columns.Select(statistic.Cell)])
            .Where(row => row.Any(cell => cell.Number is not null)));
        var headings = columns.Select(column => column.Heading + (column.IsUnreliable ? FitColumn.Mark : ""));
        return new(title, ["", .. headings], rows, Notes(columns, estimates));
    }

    /// <summary>A row for each parameter, under its first spelling.</summary>
    private static List<(string Label, Estimate?[] Row)> Matched(FitColumn[] columns)
    {
        // Where one fit tells two spellings apart, such as b and B, they are two parameters in every fit.
        HashSet<string> ambiguous = [.. columns.SelectMany(column =>
            column.Estimates.Names.CountBy(Key).Where(alike => alike.Value > 1).Select(alike => alike.Key))];
        return
        [
            .. columns
                .SelectMany((column, j) => column.Estimates.Items.Select(estimate => (Column: j, Estimate: estimate)))
                .GroupBy(item => Key(item.Estimate.Name) is var key && ambiguous.Contains(key)
                    ? (key, item.Estimate.Name)
                    : (key, ""))
                .Select(alike => (alike.First().Estimate.Name, columns
                    .Select((_, j) => (Estimate?)alike.FirstOrDefault(item => item.Column == j).Estimate).ToArray())),
        ];
    }

    // A column's name may lose its points and hyphens, but a number may not: 1.5 is not 15, nor -1 the same as 1.
    private static string Key(string name) =>
        Names.Key(PartOfNumber().Replace(name, sign => sign.Value == "." ? "\u0001" : "\u0002"));

    [GeneratedRegex(@"(?<!\p{L}\s*)[.-](?=\s*\d)")]
    private static partial Regex PartOfNumber();

    private static IEnumerable<string> Notes(FitColumn[] columns, List<(string Label, Estimate?[] Row)> estimates)
    {
        string[] Labels(int j, Func<Estimate, bool> holds) =>
            [.. estimates.Where(item => item.Row[j] is { } estimate && holds(estimate)).Select(item => item.Label)];
        yield return "Standard errors are in brackets.";
        if (columns.Where((column, j) => Labels(j, column.NeedsInterval).Length > 0).Any())
            yield return "Square brackets hold a 95% interval, where the standard error is a poor guide to it.";
        if (columns.Where((column, j) => column.IsUnreliable || Labels(j, column.IsMarked).Length > 0).Any())
            yield return $"{FitColumn.Mark} marks a number or a column that is unreliable.";
        foreach (var (j, column) in columns.Index())
        {
            if (!column.Converged)
                yield return $"{column.Heading} did NOT CONVERGE.";
            foreach (var item in column.Diagnostics.Where(item => item.Severity == Severity.Unreliable))
            {
                if (column.Converged || item.Code != DiagnosticCode.NotConverged)
                    yield return $"{column.Heading} is UNRELIABLE: {item.Message}";
            }

            if (Labels(j, column.IsRough) is [_, ..] rough)
            {
                yield return $"In {column.Heading}, the interval is itself rough for "
                    + $"{Names.List(rough, MostNamesInNote)} (on a bound or weakly identified).";
            }

            if (column.Diagnostics.Count > 0)
                yield return $"{column.Heading} has {Text.Count(column.Diagnostics.Count, "warning")}.";
        }
    }
}
