using Auctions.Numerics;
using MathNet.Numerics.Statistics;

namespace Auctions.Bidding;

/// <summary>A parametric family of bids. In both, the log of a bid is a location plus a scale times a standard draw.</summary>
public enum BidFamily
{
    /// <summary>The standard draw is normal.</summary>
    LogNormal,

    /// <summary>The standard draw is the log of a unit exponential.</summary>
    Weibull,
}

/// <summary>A group of like bidders and the distribution fitted to their bids: ln(bid) = <see cref="Location"/> + <see cref="Scale"/> × Z.</summary>
/// <param name="Family">The distribution of Z.</param>
/// <param name="Location">The mean of a lognormal's log, or the log of a Weibull's scale.</param>
/// <param name="Scale">The standard deviation of a lognormal's log, or 1 / shape of a Weibull.</param>
/// <param name="Bidders">The number of bidders, or of potential bidders where <see cref="EntryProbability"/> is below 1. It may be 0.</param>
public sealed record FittedBids(BidFamily Family, double Location, double Scale, int Bidders = 1)
{
    /// <summary>The chance that each of them bids, as rivals see it. With 1, the default, the number of rivals is known.</summary>
    public double EntryProbability { get; init; } = 1;

    /// <summary>δ: a bid counts as bid / (1 + δ), or as bid × (1 + δ) where the high bid wins, and is paid in full.</summary>
    public double Preference { get; init; }

    /// <summary>Bidders whose log bids are normal.</summary>
    public static FittedBids LogNormal(double logMean, double logSd, int bidders = 1) =>
        new(BidFamily.LogNormal, Require.Finite(logMean), Require.Positive(logSd), Require.AtLeast(bidders, 0));

    /// <summary>Bidders whose bids exceed b with probability exp(-(b / <paramref name="scale"/>)^<paramref name="shape"/>).</summary>
    public static FittedBids Weibull(double shape, double scale, int bidders = 1) =>
        new(BidFamily.Weibull, Math.Log(Require.Positive(scale)), 1 / Require.Positive(shape), Require.AtLeast(bidders, 0));

    /// <summary>One bidder, with the family's maximum-likelihood fit to the logs of a sample of bids.</summary>
    /// <exception cref="BidDataException">The bids are all the same.</exception>
    public static FittedBids Fit(BidFamily family, IEnumerable<double> logBids)
    {
        double[] logs = [.. Require.NotNull(logBids).Select(value => Require.Finite(value, nameof(logBids)))];
        var (mean, sd) = (ArrayStatistics.Mean(logs), ArrayStatistics.PopulationStandardDeviation(logs));
        if (!(sd > 1e-7))
            throw new BidDataException("A bid distribution needs bids that differ, and these do not.");
        if (family == BidFamily.LogNormal)
            return new(family, mean, sd);

        // The Weibull scale equals the mean of the logs weighted by exp(log / scale), less their plain mean.
        double top = logs.Max();
        double Total(double scale) => logs.Sum(value => Math.Exp((value - top) / scale));
        double fitted = Roots.Find(
            scale => scale - logs.Sum(value => (value - mean) * Math.Exp((value - top) / scale)) / Total(scale), 1e-6 * (top - mean),
            2 * (top - mean), 1e-10 * sd);
        return new(family, top + fitted * Math.Log(Total(fitted) / logs.Length), fitted);
    }

    /// <summary>ln P(Z &gt; z) and its hazard, of Z or, if <paramref name="mirrored"/>, of -Z.</summary>
    internal (double LogSurvival, double Hazard) Tail(double z, bool mirrored)
    {
        if (Family == BidFamily.LogNormal)
            return (StandardNormal.LogCdf(-z), StandardNormal.Hazard(z));
        double e = Math.Exp(Math.Clamp(mirrored ? -z : z, -600, 600));
        return !mirrored ? (-e, e) : (e > 1 ? Elementary.Log1p(-Math.Exp(-e)) : Math.Log(-Elementary.Expm1(-e)), e / Elementary.Expm1(e));
    }

    /// <summary>The inverse of <see cref="Tail"/>: the z at which the log of the survival function is <paramref name="logSurvival"/>.</summary>
    internal double Score(double logSurvival, bool mirrored)
    {
        double below = -Elementary.Expm1(logSurvival), above = Math.Exp(logSurvival);
        if (Family == BidFamily.LogNormal)
            return below < 0.5 ? StandardNormal.Quantile(below) : -StandardNormal.Quantile(above);
        return !mirrored ? Math.Log(-logSurvival) : -Math.Log(below < 0.5 ? -Math.Log(below) : -Elementary.Log1p(-above));
    }
}
