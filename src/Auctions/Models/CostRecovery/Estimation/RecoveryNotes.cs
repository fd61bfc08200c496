using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>What a <see cref="Recovery"/> has to say beyond its estimates: how the bids were pooled, and what the model cannot explain.</summary>
internal sealed class RecoveryNotes(Recovery run, List<CostCurve> curves, ImmutableArray<RecoveredBid> bids)
{
    // With this share of their variance in common, bids spread a fifth more than private costs make them, and so do markups.
    private const double StrongCorrelation = 0.3;

    // The margin is a mean, and the bids with negative costs are those that win. Costs below 0 may make this share of it.
    private const double MostFromNegativeCosts = 0.1;

    private static readonly double?[] Cuts = [null, 0.01, 0.05, 0.1, 0.2];
    private readonly BidCells cells = run.Cells;

    public ReportTable CellTable(double[]? bandwidths)
    {
        var byCell = Enumerable.Range(0, bids.Length).ToLookup(bid => cells.CellOf[bid], bid => bids[bid].Markup);
        return new("Bid distributions", ["Bidders", "Lineups", "Bids", "Bandwidth", "Median markup"], cells.Cells.Select((cell, c) => new Cell[]
        {
            cells.DescribeCell(c), cells.Strata[cell.Stratum].Length, run.Sample.Ranked[c].Count, Cell.Fixed(bandwidths?[c], 2),
                Cell.Percent(byCell[c].Median()),
        }));
    }

    public IEnumerable<ReportTable> TailCutTable()
    {
        if (run.Model.Family is null)
            yield break;
        List<Cell[]> rows = [];
        foreach (double? cut in Cuts.Append(run.Model.TailCut).Distinct())
        {
            double deepest = 0, profits = 0;
            List<CostCurve> implied;
            try
            {
                implied = run.Sample.Parametric(cut, used => (deepest, profits) = (Math.Max(deepest, used.TailCut), profits + used.TotalProfit()));
            }
            catch (SolverException) when (cut is null)
            {
                rows.Add(["default: none keeps costs positive", Cell.Empty, Cell.Empty, Cell.Empty, Cell.Empty]);
                continue;
            }

            int sign = run.Model.Sign;
            rows.Add(
            [
                (cut is null ? Text.Of($"default, up to {100 * deepest:F1}%") : Text.Of($"{100 * cut:G3}%")) + (
                    cut == run.Model.TailCut ? " (used)" : ""),
                Cell.Percent(new PooledSample(implied.Select(curve => (curve.Markups(), curve.Weight))).Quantile(0.5)),
                sign * implied.Sum(curve => curve.Weight * curve.Costs.Average()) / bids.Length,
                profits / run.Data.Auctions.Length,
                Cell.Percent(implied.Sum(curve =>
                    curve.Weight * Array.FindAll(curve.Costs, cost => sign * cost < 0).Length / curve.Costs.Length) / bids.Length),
            ]);
        }

        yield return new("How results move with the tail cut", ["Cut", "Median markup", "Mean cost", "Winner's mean profit", "Negative costs"], rows);
    }

    public Plot BidFunctions()
    {
        int sign = run.Model.Sign;
        return new("Bid functions, average project", run.Model.HighBidWins ? "Value" : "Cost", "Bid",
            curves.OrderByDescending(curve => curve.Weight).Take(6).Select(curve =>
        {
            double[] at = [.. Enumerable.Range(2, 47).Select(i => (curve.Bids.Length - 1) * i / 50.0)];
            string name = cells.Describe(curve.Group, cells.Situations[curve.Situation].Lineups);
            return new PlotSeries(name, at.Select(i => sign * Polyline.At(curve.Costs, i)), at.Select(i => sign * Polyline.At(curve.Bids, i)));
        }));
    }

    public IEnumerable<Diagnostic> Diagnostics(EquilibriumTest test, Winners winners, Estimate margin)
    {
        IEnumerable<string> Named(string statistic) =>
            cells.Groups.Select(group => CostStatistics.Name(statistic, group, cells.Groups.Length));
        if (bids.Count(bid => bid.Cost < 0) is > 0 and var negative)
        {
            bool driven =
                winners.Mean(bid => Math.Max(-bids[bid].Cost / bids[bid].Bid, 0)) > MostFromNegativeCosts * margin.Value;
            yield return new(DiagnosticCode.ImpossibleCosts, driven ? Severity.Unreliable : Severity.Caution,
                Text.Of($"{negative:N0} of {bids.Length:N0} implied costs ({100.0 * negative / bids.Length:F1}%) are negative: ")
                + "those bids are too far below the rest for any cost to explain. "
                + "They are kept, and pull down the mean cost; prefer medians.")
            {
                Subjects = [.. Named(CostStatistics.MeanCost), margin.Name],
            };
        }

        if (test.PValue < 0.05)
        {
            yield return Diagnostic.Caution(DiagnosticCode.ModelRejected,
                Text.Of($"The test of equilibrium rejects (p = {test.PValue:F3}): implied costs fall as bids rise ({test.Where}). ")
                + "No private costs can have produced these bids. The costs shown are rearranged to rise.");
        }

        if (double.IsNaN(test.PValue))
        {
            yield return run.Model.Bootstrap is null
                ? Diagnostic.Note(DiagnosticCode.NotComputed,
                    "Without the bootstrap there are no standard errors, bands or test.")
                : Diagnostic.Caution(DiagnosticCode.NotComputed, "There are too few distinct bids to test for equilibrium.");
        }

        if (double.IsNaN(margin.Value))
        {
            yield return Diagnostic.Caution(DiagnosticCode.NotComputed,
                "There is no winners' margin, as it needs auctions in which every bidder's bid is known.", margin.Name);
        }

        if (WithinAuctions() is ( > 0.05, > 3) and var (correlation, _))
        {
            yield return new(DiagnosticCode.DoubtfulAssumption,
                correlation < StrongCorrelation ? Severity.Caution : Severity.Unreliable,
                Text.Of($"Homogenised bids in the same auction are correlated ({correlation:F2}), ")
                + "as when bidders see something of the project that the covariates miss. "
                + "The estimator takes that for private cost, and so overstates markups.")
            {
                Subjects = [.. Named(CostStatistics.MedianMarkup).Union([CostStatistics.MedianMarkup, margin.Name])],
            };
        }

        if (run.Model.RivalsKnown
            && curves.Where(curve => cells.Strata[cells.Cells[curve.Cell].Stratum].Length > 1).Sum(curve => curve.Weight) is > 0 and var pooled)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                Text.Of($"Some lineups of bidders have under {run.Model.FewestBids} bids of a group, ")
                + Text.Of($"so {100 * pooled / bids.Length:F0}% of the bids share a distribution with those of nearby lineups. ")
                + "Each is still inverted with its own rivals. Intervals do not allow for this approximation.");
        }

        if (cells.PoolsPotentials)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                "Some numbers of potential bidders are rare, so their auctions share bid distributions "
                + "and beliefs with those of nearby numbers.");
        }

        if (run.Data.MissingBidShare() is > 0.02 and var unseen)
        {
            yield return Diagnostic.Caution(DiagnosticCode.MissingBids,
                Text.Of($"{100 * unseen:F0}% of the bidders have no usable bid. The rest are taken for a random sample of bids, ")
                + "so costs are wrong if the missing ones are mostly high or mostly low.");
        }

        if (run.Sample.Ranked.Min(cell => cell.Count) is var fewest && fewest < 60)
        {
            yield return Diagnostic.Caution(DiagnosticCode.SmallSample,
                $"One bid distribution rests on only {fewest} bids, so its costs and their intervals are rough.");
        }

        if (run.Sample.Ranked.Any(cell => cell.Nodes.CountBy(x => x).Max(tie => tie.Value) > Math.Max(3, cell.Nodes.Length / 20)))
        {
            yield return Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption,
                "Over 5% of some lineup's homogenised bids are the same number. "
                + "Equilibrium bids do not tie, and markups near that bid are understated.",
                    CostStatistics.MedianMarkup, margin.Name);
        }

        if (run.Model.Family is { } family)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                $"Equilibrium bids are never exactly {family}. The intervals take the family and its tail cut as given.",
                margin.Name);
        }
    }

    // The correlation between two log bids of one auction about their cells' means, and its z-score with auctions as clusters.
    private (double Correlation, double Score) WithinAuctions()
    {
        var means = new double[cells.Cells.Length];
        for (int bid = 0; bid < bids.Length; bid++)
            means[cells.CellOf[bid]] += run.Residuals[bid] / run.Sample.Ranked[cells.CellOf[bid]].Count;
        double products = 0, squaredProducts = 0, scale = 0;
        for (int a = 0, bid = 0; a < run.Data.Auctions.Length; a++)
        {
            int n = run.Data.Auctions[a].Bids.Length;
            double sum = 0, squares = 0;
            for (int end = bid + n; bid < end; bid++)
            {
                double error = run.Residuals[bid] - means[cells.CellOf[bid]];
                (sum, squares) = (sum + error, squares + error * error);
            }

            double product = n > 1 ? (sum * sum - squares) / (n - 1) : 0;
            (products, squaredProducts, scale) = (products + product, squaredProducts + product * product, scale + (n > 1 ? squares : 0));
        }

        return (products / scale, products / Math.Sqrt(squaredProducts));
    }
}
