namespace Auctions.Models.LearningByDoing;

/// <summary>A fitted mixture's bids, inverted under one tail cut, and their statistics.</summary>
internal sealed class InvertedBids
{
    private readonly BidSample sample;
    private readonly Exposure exposure;

    public InvertedBids(BidSample sample, Exposure exposure, FiniteMixture mixture, double tailCut, CancellationToken cancellation)
    {
        (this.sample, this.exposure, Mixture, TailCut) = (sample, exposure, mixture, tailCut);
        Bids = MarkupInversion.Of(sample, mixture.Likelihood, mixture.Point, tailCut, cancellation);
        Sums = new StatisticsAccumulator(sample, exposure, mixture.Likelihood).Total(Bids);
    }

    public FiniteMixture Mixture { get; }

    public double TailCut { get; }

    /// <summary>By row.</summary>
    public StaticBid[] Bids { get; }

    public SufficientStatistics Sums { get; }

    public InvertedBids WithTailCut(double tailCut, CancellationToken cancellation) => new(sample, exposure, Mixture, tailCut, cancellation);
}
