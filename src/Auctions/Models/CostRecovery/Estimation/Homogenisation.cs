using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// Haile, Hong and Shum's first step: ln(bid) is regressed on the covariates with an effect for each cell, and bids are then divided by
/// exp((x - mean x)'β), which restates them for the average project.
/// </summary>
internal sealed class Homogenisation
{
    private readonly Design design;
    private readonly double[] influence = [], centre;

    public Homogenisation(BidData data, Formula formula, double[] logBids, int[] cellOf)
    {
        design = formula.Build(data.AuctionTable).WithoutConstant();
        Names = [.. design.Names.Select(Shifters.Name)];
        centre = design.Means();
        if (Names.Length == 0)
            return;
        var auctionOf = data.AuctionOfBid;
        var regressors = Matrix<double>.Build.Dense(logBids.Length, Names.Length, (bid, k) => design[auctionOf[bid], k]);
        var fit = new LinearRegression { Clusters = auctionOf, FixedEffects = [cellOf], OmitCollinear = true }.Estimate(logBids, regressors, Names);
        (Slopes, Diagnostics, influence) =
            (fit.Estimates.Items.ToArray(), fit.Diagnostics, fit.Influence.ToMatrix().ToRowMajorArray());
    }

    public Formula Formula => design.Formula;

    public string[] Names { get; }

    public Estimate[] Slopes { get; } = [];

    public DiagnosticList Diagnostics { get; } = [];

    /// <summary>
    /// The slopes when auction a is drawn <paramref name="counts"/>[a] times, by one Newton step from the estimate. That is exact to first
    /// order, and cannot turn singular when a resample misses a rare category.
    /// </summary>
    public double[] SlopesFor(ReadOnlySpan<int> counts)
    {
        double[] slopes = [.. Slopes.Select(slope => slope.Value)];
        for (int a = 0, at = 0; at < influence.Length; a++)
        {
            for (int k = 0; k < slopes.Length; k++)
                slopes[k] += (counts[a] - 1) * influence[at++];
        }

        return slopes;
    }

    /// <summary>Fills <paramref name="shifts"/> with (x - mean x)'β for each auction, and returns it.</summary>
    public double[] Shifts(double[] slopes, double[] shifts)
    {
        for (int a = 0; a < shifts.Length; a++)
        {
            var row = design.Row(a);
            shifts[a] = 0;
            for (int k = 0; k < slopes.Length; k++)
                shifts[a] += (row[k] - centre[k]) * slopes[k];
        }

        return shifts;
    }
}
