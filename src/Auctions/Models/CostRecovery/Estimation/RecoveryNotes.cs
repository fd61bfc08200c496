using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.CostRecovery;

/// <summary>What a <see cref="Recovery"/> has to say beyond its estimates: how the bids were pooled, and what the model cannot explain.</summary>
internal sealed class RecoveryNotes(
    Recovery run, List<CostCurve> curves, ImmutableArray<RecoveredBid> bids, ImmutableArray<int> negativeRows)
{
    // The margin is a mean, and the bids with negative costs are those that win. Costs below 0 may make this share of it.
    private const double MostFromNegativeCosts = 0.1;

    // The margin without the tail's bound, over the margin with it: worth a word, and too much to trust either.
    private const double TailMatters = 1.1, TailDecides = 1.2;

    // Thin lineups with a smaller share of the bids move no result.
    private const double FewBorrowed = 0.05;

    private const int FewAuctions = 20;

    private static readonly double?[] Cuts = [null, 0.01, 0.05, 0.1, 0.2];
    private readonly BidCells cells = run.Cells;
    private readonly string noun = run.Model.Noun;

    public int NegativeCosts => negativeRows.Length;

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

        yield return new("How results move with the tail cut",
            ["Cut", "Median markup", $"Mean {noun}", "Winner's mean profit", $"Negative {noun}s"], rows);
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

    /// <summary>
    /// What the floor at 0 and the tail's bound did to the curves that the first-order condition gave.
    /// </summary>
    public IEnumerable<Diagnostic> AboutTail(List<CostCurve> inverted, Winners winners, CostStatistics layout)
    {
        int[] once = [.. Enumerable.Repeat(1, run.Shifts.Length)];
        double bounded = winners.Margin(curves, once), free = winners.Margin(inverted, once);
        double floored = winners.Margin(inverted.ConvertAll(curve => curve.WithFloor()), once);
        string[] subjects = [.. layout.Named(CostStatistics.MeanCost), ModelFit.WinnersMarginName];
        bool driven = free - floored > MostFromNegativeCosts * free;
        if (NegativeCosts > 0)
        {
            yield return new(DiagnosticCode.ImpossibleCosts, driven ? Severity.Unreliable : Severity.Caution,
                Text.Of($"{NegativeCosts:N0} of {bids.Length:N0} implied costs ")
                + Text.Of($"({100.0 * NegativeCosts / bids.Length:F1}%) ")
                + "are negative: those bids are too far below the rest for any cost to explain. Each is given the "
                + "lowest cost that the other bids allow, or 0, which is a bound and no estimate. Prefer medians"
                + (driven ? $", or use {AssumptionChecks.GeneralModel}." : "."))
            {
                Subjects = [.. subjects],
                Rows = negativeRows,
            };
        }

        if (!driven && free > TailMatters * bounded)
        {
            yield return new(DiagnosticCode.Extrapolation,
                free > TailDecides * bounded ? Severity.Unreliable : Severity.Caution,
                $"The {(run.Model.HighBidWins ? "highest" : "lowest")} bids thin out, where an equilibrium's bunch. "
                + $"Their {noun}s are bounded by extending the others', and are not estimates. Without that bound the "
                + Text.Of($"winners' margin is {100 * free:F1}%, not {100 * bounded:F1}%. Stray bids can cause this, ")
                + $"and {AssumptionChecks.GeneralModel}, allows for them.")
            {
                Subjects = [.. subjects],
            };
        }
    }

    public IEnumerable<Diagnostic> Diagnostics(EquilibriumTest test, Estimate margin, CostStatistics layout,
        bool resampled)
    {
        if (test.PValue < 0.05)
        {
            yield return new(DiagnosticCode.ModelRejected, test.PValue < 0.01 ? Severity.Unreliable : Severity.Caution,
                Text.Of($"The test of equilibrium rejects (p = {test.PValue:F3}): ")
                + $"implied {noun}s fall as bids rise ({test.Where}). "
                + $"No private {noun}s can have produced these bids. The {noun}s shown are rearranged to rise.")
            {
                Subjects = [.. layout.MarkupNames, .. layout.CostNames],
            };
        }

        if (double.IsNaN(test.PValue) && resampled)
        {
            yield return Diagnostic.Caution(DiagnosticCode.NotComputed,
                "There are too few distinct bids to test for equilibrium.");
        }

        if (double.IsNaN(margin.Value))
        {
            yield return Diagnostic.Caution(DiagnosticCode.NotComputed,
                "There is no winners' margin, as it needs auctions in which every bidder's bid is known.", margin.Name);
        }

        Auction[] thin = [.. run.Data.Auctions.Where((_, a) => cells.Thin.Contains(cells.LineupOf[a]))];
        if (run.Model.RivalsKnown && thin.Sum(auction => auction.Bids.Length) is > 0 and var borrowed)
        {
            yield return new(DiagnosticCode.Approximation,
                borrowed < FewBorrowed * bids.Length ? Severity.Note : Severity.Caution,
                Text.Of($"In {Text.Count(thin.Length, "auction")}, with {borrowed:N0} of the {bids.Length:N0} bids, ")
                + Text.Of($"the lineup of bidders is rare: a group has under {run.Model.FewestBids} bids ")
                + Text.Of($"or {BidCells.FewestAuctions} auctions ")
                + "in it. Such bids are pooled with those of nearby lineups, and each is still inverted with its own "
                + "rivals. Intervals do not allow for this approximation.");
        }

        if (resampled && run.Data.Auctions.Length is < FewAuctions and var auctions)
        {
            yield return Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                $"The bootstrap draws from only {auctions} auctions, so its intervals are rough.");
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
                + $"so {noun}s are wrong if the missing ones are mostly high or mostly low.");
        }

        if (run.Sample.Ranked.Min(cell => cell.Count) is var fewest && fewest < 60)
        {
            yield return Diagnostic.Caution(DiagnosticCode.SmallSample,
                $"One bid distribution rests on only {fewest} bids, so its {noun}s and their intervals are rough.");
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
}
