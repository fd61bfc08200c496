namespace Auctions.Models.LearningByDoing;

/// <summary>One auction's laws of bids as linear functions of a bidder's strength θ, its rivals' mean strength r and the gap θ - r.</summary>
internal readonly record struct AuctionTerms(
    double Location, double LocationByOwn, double LocationByRivals, double LogScale, double ScaleByGap, double LogFloor, double FloorByGap,
    double Shape, double Blur)
{
    /// <summary>A bidder's law, with the logs of its scale and floor in their places.</summary>
    public BidLaw LawInLogs(double own, double rivals, double logScaleOfKind) => new(
        Location + own * LocationByOwn + rivals * LocationByRivals,
        LogScale + (own - rivals) * ScaleByGap + logScaleOfKind,
        LogFloor + (own - rivals) * FloorByGap,
        Shape,
        Blur);
}

/// <summary>The derivatives of some bids' log densities in the <see cref="AuctionTerms"/> of their auction, summed.</summary>
internal struct BidScores
{
    public double Location, LocationOwn, LocationRivals, Scale, ScaleGap, ScaleNew, ScaleLarge, Floor, FloorGap, Shape, Blur, Outlier;

    public void Add(FirmKind kind, double own, double rivals, double byLocation, double byScale, double byFloor)
    {
        Location += byLocation;
        LocationOwn += byLocation * own;
        LocationRivals += byLocation * rivals;
        Scale += byScale;
        ScaleGap += byScale * (own - rivals);
        ScaleNew += kind == FirmKind.New ? byScale : 0;
        ScaleLarge += kind == FirmKind.OldLarge ? byScale : 0;
        Floor += byFloor;
        FloorGap += byFloor * (own - rivals);
    }
}
