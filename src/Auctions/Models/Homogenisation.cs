using Auctions.Data;
using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models;

/// <summary>
/// Haile, Hong and Shum's first step: ln(bid) is regressed on the covariates with an effect for each cell, and bids are
/// then divided by exp((x - mean x)'β), which restates them for the average project.
/// </summary>
internal class Homogenisation
{
    /// <param name="data">The bids.</param>
    /// <param name="design">The auctions' covariates, without a constant.</param>
    /// <param name="cellOf">Each bid's cell, such as its number of rivals.</param>
    /// <param name="prefix">What goes before each term in the name of its slope.</param>
    /// <param name="omitCollinear">As <see cref="LinearRegression.OmitCollinear"/>.</param>
    public Homogenisation(BidData data, Design design, int[] cellOf, string prefix = "", bool omitCollinear = false)
    {
        (Design, Means) = (design, design.Means());
        if (design.ColumnCount == 0)
            return;
        var auctionOf = data.AuctionOfBid;
        Regression = new LinearRegression
        {
            Clusters = auctionOf,
            FixedEffects = [cellOf],
            OmitCollinear = omitCollinear,
        }.Estimate(
            [.. data.Auctions.SelectMany(auction => auction.Bids).Select(bidder => Math.Log(bidder.Bid))],
            Matrix<double>.Build.Dense(auctionOf.Length, design.ColumnCount, (bid, k) => design[auctionOf[bid], k]),
            [.. design.Names.Select(name => prefix + name)]);
        Slopes = [.. Regression.Estimates.Values];
    }

    /// <summary>x.</summary>
    public Design Design { get; }

    /// <summary>The mean of x over auctions.</summary>
    public double[] Means { get; }

    /// <summary>The regression, clustered by auction; null without covariates.</summary>
    public LinearFit? Regression { get; }

    /// <summary>β.</summary>
    public double[] Slopes { get; } = [];

    /// <summary>(x - mean x)'β for each auction, in <paramref name="shifts"/> if that is given.</summary>
    public double[] Shifts(double[] slopes, double[]? shifts = null)
    {
        shifts ??= new double[Design.RowCount];
        for (int a = 0; a < shifts.Length; a++)
        {
            var row = Design.Row(a);
            shifts[a] = 0;
            for (int k = 0; k < slopes.Length; k++)
                shifts[a] += (row[k] - Means[k]) * slopes[k];
        }

        return shifts;
    }
}
