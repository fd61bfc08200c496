using System.Collections.Immutable;
using System.ComponentModel;
using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.CostRecovery;

/// <summary>The outcome of one reserve price.</summary>
/// <param name="Reserve">The reserve, which caps bids as they count.</param>
/// <param name="ExpectedPayment">The expected payment, taking no award as 0.</param>
/// <param name="NoAwardProbability">The chance that no bid meets the reserve.</param>
/// <param name="Total">The expected payment plus the chance of no award times its worth, with a pointwise interval.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record ReservePoint(double Reserve, double ExpectedPayment, double NoAwardProbability, Estimate Total);

/// <summary>The expected payment against the reserve price, on the average project. Intervals are given where there is one group.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record ReserveCurve : Reportable
{
    /// <summary>What a failed auction costs the buyer, or is worth to the seller.</summary>
    public required double NoAwardCost { get; init; }

    /// <summary>The expected payment without a reserve.</summary>
    public required Estimate WithoutReserve { get; init; }

    /// <summary>The curve, by increasing reserve.</summary>
    public required ImmutableArray<ReservePoint> Points { get; init; }

    /// <summary>The reserve with the lowest total for a buyer, or the highest for a seller.</summary>
    public required Estimate BestReserve { get; init; }

    /// <summary>What the best reserve gains over having none.</summary>
    public required Estimate Gain { get; init; }

    /// <summary>What the reader must know before trusting the curve.</summary>
    public ImmutableArray<string> Warnings { get => Diagnostics.Messages; init => Diagnostics = Diagnostics.WithMessages(value); }

    internal DiagnosticList Diagnostics { get; init; } = [];

    /// <inheritdoc />
    public override Report ToReport()
    {
        var best = new ReportTable("Best reserve, average project", ["Quantity", "Estimate", "Std. error", "95% from", "to"],
            new[] { ("Best reserve", BestReserve), ("Its gain", Gain), ("Expected payment without a reserve", WithoutReserve) }
                .Select(row => new Cell[] { row.Item1, row.Item2.Value, row.Item2.StandardError, row.Item2.Lower, row.Item2.Upper }),
            $"A failed auction is counted at {(Cell)NoAwardCost}, and the best reserve depends on that figure. Bidders are assumed to keep coming.");
        var curve = new ReportTable("Payment against the reserve", ["Reserve", "Expected payment", "No award", "Total", "95% from", "to"],
            Points.Select(point =>
            new Cell[] { point.Reserve, point.ExpectedPayment, Cell.Percent(point.NoAwardProbability), point.Total.Value, point.Total.Lower,
                point.Total.Upper }));
        double[] reserves = [.. Points.Select(point => point.Reserve)];
        var total = new PlotSeries("Total, with failed auctions", reserves, Points.Select(point => point.Total.Value));
        var plot = new Plot(curve.Title, "Reserve", "Expected amount",
            double.IsNaN(Gain.StandardError) ? total : total.WithBand(Points.Select(point => point.Total.Lower),
                Points.Select(point => point.Total.Upper)),
            new PlotSeries("Payment alone", reserves, Points.Select(point => point.ExpectedPayment), PlotStyle.Dashed));
        return Report.Of(Diagnostics, best, curve) with { Plots = [plot] };
    }
}
