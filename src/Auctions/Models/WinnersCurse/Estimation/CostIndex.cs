using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// The first step, ln b = ζ(n) + z'γ + e, and the bids that it homogenises. They are divided by the index at the mean z and by their own
/// geometric mean too, which keeps them near 1 and keeps the error in γ out of their level.
/// </summary>
internal sealed class CostIndex
{
    private readonly AuctionSample sample;

    public CostIndex(AuctionSample sample)
    {
        this.sample = sample;
        LogScale = sample.LogBids.Average();
        var z = sample.CostDesign;
        var ofBid = sample.Data.AuctionOfBid;
        if (z.ColumnCount > 0)
        {
            Regression = new LinearRegression { Clusters = ofBid, FixedEffects = [[.. ofBid.Select(a => sample.Entrants[a])]] }
                .Estimate(sample.LogBids, Matrix<double>.Build.Dense(ofBid.Length, z.ColumnCount, (i, j) => z[ofBid[i], j]), z.Names);
        }

        Slopes = [.. Regression?.Estimates.Values ?? []];
        Bids = BidsAt(Slopes);
    }

    /// <summary>The regression; null without cost shifters.</summary>
    public LinearFit? Regression { get; }

    /// <summary>γ.</summary>
    public double[] Slopes { get; }

    /// <summary>The mean log bid.</summary>
    public double LogScale { get; }

    /// <summary>The homogenised bids, auction by auction.</summary>
    public double[] Bids { get; }

    /// <summary>What must be added to the log of a homogenised sum to put it in the paper's units, in which the index is exp(z'γ).</summary>
    public double ToPaperUnits(ReadOnlySpan<double> slopes)
    {
        double shift = LogScale;
        for (int j = 0; j < slopes.Length; j++)
            shift -= sample.CostMeans[j] * slopes[j];
        return shift;
    }

    /// <summary>What each auction's bids are divided by.</summary>
    public double[] Divisors(double[] slopes) =>
        [.. AuctionSample.Centred(sample.CostDesign, sample.CostMeans, slopes).Select(index => Math.Exp(index + LogScale))];

    /// <summary>The bids homogenised with another γ.</summary>
    public double[] BidsAt(double[] slopes)
    {
        double[] divisors = Divisors(slopes);
        return [.. sample.Data.Auctions.SelectMany((auction, a) => auction.Bids.Select(bidder => bidder.Bid / divisors[a]))];
    }
}
