using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>The tables and charts of a fit, beside those that every model has.</summary>
internal static class FitReport
{
    // A chart leaves out the numbers of bidders with fewer auctions than this, whose means are noise.
    private const int FewestPlotted = 10;

    public static IEnumerable<Reportable> Of(CompetitionFit fit)
    {
        yield return Alternatives(fit);
        if (fit.EntryCost is { } cost)
        {
            yield return new ReportTable("Entry costs", ["Estimate", "Std. error", "95% from", "to"],
                [[.. new[] { cost.Value, cost.StandardError, cost.Lower, cost.Upper }
                    .Select(share => Cell.Percent(share, 2))]],
                "What the average bidder spent on entering, as a share of the estimate.")
                    .WithCaveats([fit.Caveats.About(cost.Name)]);
        }

        foreach (var dimension in fit.Checks.GroupBy(check => check.Dimension))
            yield return Checks(dimension.Key, [.. dimension]);
        var common = fit.FitByBidders.Where(row => row.Auctions >= FewestPlotted)
            .Select(row => Text.Of($"{row.Bidders}")).ToHashSet();
        foreach (var statistic in fit.Checks
            .Where(check => check.Dimension == FitChecks.ByBidders && common.Contains(check.Class))
            .GroupBy(check => check.Statistic))
        {
            double[] counts =
            [
                .. statistic.Select(check =>
                    double.Parse(check.Class, System.Globalization.CultureInfo.InvariantCulture)),
            ];
            yield return new Plot($"{statistic.Key}, by the number of bidders", "Bidders", statistic.Key,
                new PlotSeries("Model", counts, statistic.Select(check => check.Model)).WithBand(
                    statistic.Select(check => check.Model - 2 * check.Error),
                    statistic.Select(check => check.Model + 2 * check.Error)),
                new PlotSeries("Data", counts, statistic.Select(check => check.Data), PlotStyle.Points));
        }
    }

    private static ReportTable Alternatives(CompetitionFit fit) => new(
        "Structures tried",
        ["Structure", "Parameters", "AIC above the chosen", "Winners' margin", "Std. error", "Status"],
        fit.Alternatives.Select(row => new Cell[]
        {
            row.Structure.ToString(), row.Estimates.Count, Cell.Fixed(row.Criterion - fit.Alternatives[0].Criterion, 1),
            Cell.Percent(row.WinnersMargin.Value), Cell.Percent(row.WinnersMargin.StandardError),
            !row.Converged ? "not converged"
            : row.Structure == fit.Structure ? "chosen"
            : row.IsCandidate ? ""
            : "a check only",
        }),
        "The least value of Akaike's criterion (AIC) is chosen, but a stand-in in every auction must win by 10. "
            + "The data say little between structures within about 4 of it.");

    private static ReportTable Checks(string dimension, FitCheck[] checks)
    {
        // The winning bid by the number of bidders is the headline's table.
        string[] statistics = [.. checks.Select(check => check.Statistic).Distinct()
            .Where(statistic => dimension != FitChecks.ByBidders || statistic != FitChecks.Winning)];
        return new(
            dimension == FitChecks.ByBidders ? "Fit by the number of bidders" : $"Fit by {dimension}",
            [char.ToUpperInvariant(dimension[0]) + dimension[1..],
                .. statistics.SelectMany(statistic => new[] { statistic, "Model" })],
            checks.GroupBy(check => check.Class).Select(alike => (Cell[])[alike.Key, .. statistics.SelectMany(statistic =>
                alike.FirstOrDefault(check => check.Statistic == statistic) is { } check
                    ? new[] { Cell.Fixed(check.Data, 3), Cell.Fixed(check.Model, 3) }
                    : [Cell.Empty, Cell.Empty])]),
            "Each mean in the data, and then in the model. Gaps are in logs, as bids count."
                + (dimension == FitChecks.ByGroup ? " Winning bids and gaps are by the winner's group." : ""));
    }
}
