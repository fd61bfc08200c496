using Auctions.Numerics;

namespace Auctions.Models.WinnersCurse;

/// <summary>
/// The first step, ln b = ζ(n) + z'γ + e, and the bids that it homogenises. They are divided by the index at the mean z and by their own
/// geometric mean too, which keeps them near 1 and keeps the error in γ out of their level.
/// </summary>
internal sealed class CostIndex : Homogenisation
{
    private readonly AuctionSample sample;
    private readonly double meanLogBid;

    public CostIndex(AuctionSample sample)
        : base(sample.Data, sample.CostDesign, [.. sample.Data.AuctionOfBid.Select(a => sample.Entrants[a])])
    {
        (this.sample, meanLogBid) = (sample, sample.LogBids.Average());
        Bids = BidsAt(Slopes);
    }

    /// <summary>The homogenised bids, auction by auction.</summary>
    public double[] Bids { get; }

    /// <summary>What must be added to the log of a homogenised sum to put it in the paper's units, in which the index is exp(z'γ).</summary>
    public double ToPaperUnits(ReadOnlySpan<double> slopes) => meanLogBid - TallMatrix.Dot(Means, slopes);

    /// <summary>What each auction's bids are divided by.</summary>
    public double[] Divisors(double[] slopes) => [.. Shifts(slopes).Select(index => Math.Exp(index + meanLogBid))];

    /// <summary>The bids homogenised with another γ.</summary>
    public double[] BidsAt(double[] slopes)
    {
        double[] divisors = Divisors(slopes);
        return [.. sample.Data.Auctions.SelectMany((auction, a) => auction.Bids.Select(bidder => bidder.Bid / divisors[a]))];
    }
}
