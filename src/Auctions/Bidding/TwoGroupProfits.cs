using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// The expected profits that two groups' lognormal bids imply, with derivatives and no allocation, for use inside an estimator.
/// Bids are as they count, and are truncated at the one bid below which a share <c>tailCut</c> of all bids lies.
/// </summary>
/// <remarks>
/// In t = ln b, let h[k] be a group's hazard, R[k] the sum of a bidder's rivals' hazards and A the chance that no bid lies below t.
/// The first-order condition gives the margin b / R[k], so profit[k] is the integral of exp(t) h[k] A / R[k] from the cut upwards.
/// </remarks>
internal readonly struct TwoGroupProfits(double tailCut)
{
    /// <summary>Values for each group: its profit, then the derivatives in the two log means and in the logs of the two s.d.</summary>
    public const int Width = 5;

    // The integral stops where A is about exp(-19).
    private const double Depth = 19;
    private static readonly (Vector256<double> Nodes, Vector256<double> Weights)[] Rule = InFours(QuadratureRule.Legendre(18));
    private readonly double cutScore = StandardNormal.Quantile(tailCut);

    /// <summary>Writes <see cref="Width"/> values for each group; zeros for a group without bidders. There must be two bidders in all.</summary>
    public void Compute(Bids first, Bids second, Span<double> result)
    {
        double reach = -StandardNormal.Quantile((1 - tailCut) * Math.Exp(-Depth / (first.Count + second.Count))) - cutScore;
        double cut = LogCut(first, second), length = reach * MeanSd(first, second);
        var (a0, b0) = (new Point(first, cut), new Point(second, cut));
        double logScale = -first.Count * a0.LogSurvival - second.Count * b0.LogSurvival;
        Sums one = default, two = default;
        foreach (var (nodes, weights) in Rule)
        {
            var t = Vector256.Create(cut) + length * nodes;
            var (a, b) = (new Points(first, t), new Points(second, t));
            var weight = length * weights * Vector256.Exp(t + Vector256.Create(logScale) + first.Count * a.LogSurvival + second.Count * b.LogSurvival);
            if (first.Count > 0)
                one.Add(weight, a, first.Count, b, second.Count);
            if (second.Count > 0)
                two.Add(weight, b, second.Count, a, first.Count);
        }

        // The cut moves with each group's quantile there, in proportion to the group's share of the density.
        double densityA = first.Count * a0.Density, densityB = second.Count * b0.Density, share = densityA / (densityA + densityB);
        result[..(2 * Width)].Clear();
        if (first.Count > 0)
            (result[0], result[1], result[2], result[3], result[4]) = one.Finish(Math.Exp(cut), a0, first, b0, second, share);
        if (second.Count > 0)
            (result[5], result[7], result[6], result[9], result[8]) = two.Finish(Math.Exp(cut), b0, second, a0, first, 1 - share);
    }

    /// <summary>The log of the lowest bid: Newton's method on the pooled distribution function, between the groups' own quantiles.</summary>
    /// <returns>
    /// NaN if it is not found, which makes the profits NaN, and an estimator step back from its trial point.
    /// </returns>
    public double LogCut(Bids first, Bids second)
    {
        double a = first.LogMean + first.LogSd * cutScore, b = second.LogMean + second.LogSd * cutScore, total = first.Count + second.Count;
        double t = (first.Count * a + second.Count * b) / total;
        if (first.Count == 0 || second.Count == 0)
            return t;
        var equation = new PooledShare(first, second, total * (1 - tailCut));
        return Roots.TryNewton(ref equation, Math.Min(a, b), Math.Max(a, b), ref t) ? t : double.NaN;
    }

    // The last vector is filled up with points of no weight.
    private static (Vector256<double>, Vector256<double>)[] InFours(QuadratureRule rule) =>
        [.. rule.Nodes.ToArray().Chunk(4).Zip(rule.Weights.ToArray().Chunk(4), (nodes, weights) =>
            (Vector256.Create<double>([.. nodes, 0, 0, 0]), Vector256.Create<double>([.. weights, 0, 0, 0])))];

    private static double MeanSd(Bids first, Bids second) => (first.Count * first.LogSd + second.Count * second.LogSd) / (first.Count + second.Count);

    /// <summary>A group's bidders, and the mean and s.d. of their log bids as they count.</summary>
    public readonly record struct Bids(int Count, double LogMean, double LogSd);

    // The expected number of bids above t is to equal `kept`.
    private readonly struct PooledShare(Bids first, Bids second, double kept) : INewtonEquation
    {
        public NewtonStep At(double t)
        {
            var (p, q) = (new Point(first, t), new Point(second, t));
            double aboveP = first.Count * Math.Exp(p.LogSurvival), aboveQ = second.Count * Math.Exp(q.LogSurvival);
            double excess = kept - aboveP - aboveQ, step = -excess / (aboveP * p.Hazard + aboveQ * q.Hazard);
            return new(excess, t + step, Math.Abs(step) < 1e-7 * first.LogSd);
        }
    }

    private readonly struct Point
    {
        public Point(Bids bids, double t)
        {
            double precision = 1 / bids.LogSd;
            Score = (t - bids.LogMean) * precision;
            (LogSurvival, Lambda) = NormalTail.At(Score);
            Hazard = Lambda * precision;
        }

        public double Score { get; }

        public double LogSurvival { get; }

        public double Lambda { get; }

        public double Hazard { get; }

        public double Density => Hazard * Math.Exp(LogSurvival);
    }

    // Four of them at once.
    private readonly struct Points
    {
        public readonly Vector256<double> Score, LogSurvival, Lambda, Hazard;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Points(Bids bids, Vector256<double> t)
        {
            double precision = 1 / bids.LogSd;
            Score = (t - Vector256.Create(bids.LogMean)) * precision;
            (LogSurvival, Lambda) = NormalTail.At(Score);
            Hazard = Lambda * precision;
        }
    }

    // Integrals of f, and of f times the derivative of ln f in each group's score z, plain and weighted by z.
    private struct Sums
    {
        private Vector256<double> profits, owns, others, ownsScaled, othersScaled;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector256<double> weight, in Points a, double count, in Points b, double otherCount)
        {
            Vector256<double> inverse = Vector256<double>.One / ((count - 1) * a.Hazard + otherCount * b.Hazard), f = weight * a.Hazard * inverse;

            // ln f rises with the own group's log hazard, and falls with the other's, by the other's share of the rivals' hazard.
            var share = otherCount * b.Hazard * inverse;
            var inOwn = share * (a.Lambda - a.Score) - count * a.Lambda;
            var inOther = -share * (b.Lambda - b.Score) - otherCount * b.Lambda;
            profits += f;
            owns += f * inOwn;
            others += f * inOther;
            ownsScaled += f * (inOwn * a.Score + share);
            othersScaled += f * (inOther * b.Score - share);
        }

        public readonly (double Profit, double OwnMean, double OtherMean, double OwnSd, double OtherSd) Finish(
            double lowestBid, in Point a, Bids mine, in Point b, Bids theirs, double share)
        {
            double profit = Vector256.Sum(profits), own = Vector256.Sum(owns), other = Vector256.Sum(others);
            double ownScaled = Vector256.Sum(ownsScaled), otherScaled = Vector256.Sum(othersScaled);
            double pullA = profit * mine.Count * a.Lambda, pullB = profit * theirs.Count * b.Lambda;
            double inCut = pullA / mine.LogSd + pullB / theirs.LogSd - lowestBid * a.Hazard / ((mine.Count - 1) * a.Hazard + theirs.Count * b.Hazard);
            return (profit,
                inCut * share - (own + pullA) / mine.LogSd,
                inCut * (1 - share) - (other + pullB) / theirs.LogSd,
                inCut * share * a.Score * mine.LogSd - ownScaled - pullA * a.Score,
                inCut * (1 - share) * b.Score * theirs.LogSd - otherScaled - pullB * b.Score);
        }
    }
}
