using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>Chooses the reserves that the engine prices for a fit, and finds the best one.</summary>
internal sealed class ReserveSearch(
    CostRecoveryFit fit, double? noAwardCost, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    private const string BestName = "bestReserve";

    // Several groups need a solve for each lineup and reserve, so their grid is coarser, and is refined around the best point.
    private const int FinePoints = 20, CoarsePoints = 10, Halvings = 3;

    // A model that misses the mean winning bid by a smaller share fits well, whatever a reserve gains.
    private const double SlightMisfit = 0.01;

    // Where impossible costs drive the fit, they alone would meet a reserve below nearly all bids. None is priced.
    private readonly double lowest =
        fit.Diagnostics.Any(item => item is { Code: DiagnosticCode.ImpossibleCosts, Severity: Severity.Unreliable })
            ? fit.Costs.Min(group => group.BidQuantiles[RecoveredCosts.Ranks.IndexOf(0.01)] / (1 + group.Preference))
            : 0;

    private readonly Counterfactuals<CostRecoveryProject> engine = fit.Counterfactuals(noAwardCost: noAwardCost);

    public PolicyTable Run()
    {
        List<double> reserves = [.. Grid(fit.Costs.Length == 1 ? FinePoints : CoarsePoints)];
        var best = fit.Costs.Length == 1 ? BestOfOneGroup() : BestByHalving(reserves);
        if (IsAtEdge(best.Value))
            best = new(BestName, best.Value, double.NaN);
        var table = engine.Compare(
            [(CostRecoveryFit.BestReservePolicy, project => project.WithReserve(best.Value)), .. reserves.Select(Policy)],
            progress, cancellation);

        // The engine holds the best reserve fixed, as a buyer must. Where it lies is an estimate too.
        var row = table.Policies[0];
        var reserve = row[CostRecoveryProject.ReserveMeasure];
        row = new(row.Name, row.Measures.Replace(reserve, reserve with { Level = best }), row.Outcome);
        string interval = double.IsNaN(best.Lower)
            ? ""
            : $" Its 95% interval runs from {(Cell)best.Lower} to {(Cell)best.Upper}.";
        var objection = Objection(row);
        string advice = objection is null ? "" : "NO RESERVE IS RECOMMENDED: see the caveat on the best one. ";
        return new([.. table.Rows.SetItem(1, row).Select(WithPossibleIntervals)],
            [.. table.Diagnostics, .. objection is null ? [] : new[] { objection }, .. Doubts(best.Value)])
        {
            Title = "Reserve prices",
            Scope = $"{advice}{table.Scope} The best reserve depends on what a failed auction is counted at.{interval}",
            Shown = table.Shown,
            Plots = [PlotOf(reserves, table.Policies[1..])],
        };
    }

    private static (string, Func<CostRecoveryProject, CostRecoveryProject>) Policy(double reserve) =>
        ($"Reserve of {(Cell)reserve}", project => project.WithReserve(reserve));

    private bool IsAtEdge(double reserve) => lowest > 0 && reserve <= lowest * (1 + 1e-3);

    // The percentile interval of each replicate's own best reserve, widened to hold the estimate.
    private Estimate BestOfOneGroup()
    {
        var (costs, project) = (fit.Costs[0], fit.Project(fit.Lineups, noAwardCost));
        double[] Best(double[] quantiles) =>
            [RevenueEquivalence.Tabulated(quantiles, fit.Model.Sign)
                .BestReserve(project, [.. quantiles.Select(cost => Math.Max(cost, lowest))])];
        var best = Uncertainty.Bootstrap(costs.Quantiles, costs.Draws)
            .Of(Best([.. costs.Quantiles]), Best, [], cancellation)[0];
        return best with { Name = BestName, Lower = Math.Min(best.Lower, best.Value), Upper = Math.Max(best.Upper, best.Value) };
    }

    // Adds the reserves that it tries to the list, which stays sorted.
    private Estimate BestByHalving(List<double> reserves)
    {
        int Cheapest() => engine.Compare(reserves.Select(Policy), progress, cancellation).Policies.Index()
            .MinBy(row => row.Item[Measure.ProcurementCost].Level.Value).Index;
        for (int halving = 0; halving < Halvings; halving++)
        {
            int at = Cheapest();
            if (at + 1 < reserves.Count)
                reserves.Insert(at + 1, (reserves[at] + reserves[at + 1]) / 2);
            if (at > 0)
                reserves.Insert(at, (reserves[at - 1] + reserves[at]) / 2);
        }

        return new(BestName, reserves[Cheapest()], double.NaN);
    }

    private Plot PlotOf(List<double> reserves, IReadOnlyList<PolicyRow> rows) => new(
        "Payment against the reserve", "Reserve", "Expected amount",
        Curve.Of("Total, with failed auctions", reserves,
            rows.Select(row => fit.InUsersSign(row[Measure.ProcurementCost].Level))),
        new PlotSeries(
            "Payment alone", reserves,
            rows.Select(row => fit.Model.Sign * row[Measure.Payment].Level.Value), PlotStyle.Dashed));

    // Evenly spaced over nearly all costs as they count, but above 0.
    private IEnumerable<double> Grid(int points)
    {
        double Counted(RecoveredCosts group, double rank) =>
            group.Quantile(rank) / Math.Pow(1 + group.Preference, fit.Model.Sign);
        double to = fit.Costs.Max(group => Counted(group, 0.99)), from = Math.Max(fit.Costs.Min(group => Counted(group, 0.01)), to / 100);
        return to > 0
            ? MathNet.Numerics.Generate.LinearSpaced(points, Math.Max(from, lowest), Math.Max(to, lowest)).Distinct()
            : throw new SolverException("Nearly all implied costs are negative, so no reserve price can be judged.");
    }

    // A normal interval about the replicates' mean can cross 0, which a payment or a price cannot.
    private PolicyRow WithPossibleIntervals(PolicyRow row) => new(row.Name, [.. row.Measures.Select(item =>
    {
        bool negative = fit.Model.HighBidWins && item.Measure.Unit == MeasureUnit.Money
            && item.Measure != Measure.WinningBid;
        (double, double) From(double end) =>
            negative ? (double.NegativeInfinity, -end) : (end, double.PositiveInfinity);
        return item.Measure.KeepsSign
            ? item with { Level = item.Level.CutTo(From(0)), RelativeChange = item.RelativeChange.CutTo(From(-1)) }
            : item;
    })], row.Outcome);

    // Why the best reserve is no advice, if it is not.
    private Diagnostic? Objection(PolicyRow best)
    {
        double gain = Math.Max(0 - best[Measure.ProcurementCost].Difference.Value, 0);
        bool marked = fit.Diagnostics.About(ModelFit.WinnersMarginName).Worst == Severity.Unreliable;
        if (fit.Fit.FirstOrDefault(row => row.Name == ImpliedBids.MeanWinningBid) is { } winning
            && Math.Abs(winning.Model - winning.Data) is var misfit && gain <= misfit)
        {
            return new(DiagnosticCode.PoorFit,
                marked || misfit > SlightMisfit * winning.Data ? Severity.Unreliable : Severity.Caution,
                Text.Of($"The best reserve gains {100 * gain / winning.Data:F2}% of the mean winning bid, which ")
                + Text.Of($"the model itself misses by {100 * misfit / winning.Data:F2}%. ")
                + "So these bids do not show that any reserve beats none.")
            {
                Subjects = [CostRecoveryFit.BestReservePolicy],
            };
        }

        return !marked ? null : Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
            "The best reserve and its gain come from the winners' markups, which are unreliable. "
            + $"Price reserves with {AssumptionChecks.GeneralModel}.", CostRecoveryFit.BestReservePolicy);
    }

    private IEnumerable<Diagnostic> Doubts(double best)
    {
        if (IsAtEdge(best))
        {
            yield return Diagnostic.Caution(DiagnosticCode.EdgeOfSearch,
                "The best reserve is only the lowest that was priced, and has no interval. A lower one would exclude "
                + "99% of the bids seen, and be met by the impossible costs alone.", CostRecoveryFit.BestReservePolicy);
        }

        if (fit.Costs.All(group => group.Cdf(best) < 0.05) || fit.Costs.All(group => group.Cdf(best) > 0.95))
        {
            yield return Diagnostic.Caution(DiagnosticCode.Extrapolation,
                $"The best reserve lies in the outer 5% of the recovered {fit.Model.Noun}s, where few bids inform it: "
                + "the best may be no reserve, or no auction.", CostRecoveryFit.BestReservePolicy);
        }

        if (fit.NegativeCostShare > 0.01 || fit.EquilibriumTest.PValue < 0.05)
        {
            yield return Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption,
                $"The reserve prices rest on recovered {fit.Model.Noun}s that the model does not fully explain, "
                + "and a strict reserve leans on the least credible of them.");
        }
    }
}
