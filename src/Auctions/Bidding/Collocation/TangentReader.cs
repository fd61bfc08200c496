using static Auctions.Bidding.Collocation.Basis;

namespace Auctions.Bidding.Collocation;

/// <summary>Reads from a solved <see cref="Tangent"/> the slopes of bids at fixed ranks, and how well its mesh follows the change.</summary>
internal sealed class TangentReader
{
    // A step that moves amounts by less than this share of themselves has no effect but for rounding.
    private const double Noise = 3e-10;
    private readonly Tangent tangent;
    private readonly Contest contest;

    // By group, element and node: db/du, and the weight of y in u = c + θ y.
    private readonly double[] steepness, thetas;

    // The best chance of winning at each element's left edge.
    private readonly double[] chances;

    public TangentReader(Tangent tangent, Contest contest)
    {
        (this.tangent, this.contest, chances) = (tangent, contest, new double[tangent.Mesh.Count]);
        steepness = new double[contest.Groups.Length * tangent.Mesh.Count * Size];
        thetas = new double[steepness.Length];
        Span<double> bidRates = stackalloc double[Size], rates = stackalloc double[Size], costRates = stackalloc double[Size];
        for (int e = 0; e < tangent.Mesh.Count; e++)
        {
            var element = tangent.Mesh[e];
            Slopes(Backward, element.Bids, element.RightBid, bidRates);
            double largest = 0;
            for (int k = 0; k < contest.Groups.Length; k++)
            {
                if (!element.IsActive(k))
                    continue;
                largest = Math.Max(largest, element.LeftY[k]);
                Slopes(Forward, element.Y(k), element.LeftY[k], rates);
                Slopes(Forward, element.Costs(k), Dot(AtLeft, element.Costs(k)), costRates);
                double jump = Math.Abs(Rise(AtLeft, element.Y(k), element.LeftY[k]));
                for (int i = 0, at = Offset(k, e); i < Size; i++, at++)
                {
                    thetas[at] = CostPath.Weight(element, k, rates[i], jump);
                    double rate = costRates[i] + thetas[at] * rates[i];
                    steepness[at] = rate > 0 ? bidRates[i] / rate : 0;
                }
            }

            chances[e] = Math.Exp(largest - element.Start);
        }
    }

    /// <summary>A node that slides along the moved curve by du has left the firm whose rank it had, which bids db/du × du less.</summary>
    public void BidSlopes(int group, int element, Span<double> slopes)
    {
        if (!tangent.Mesh[element].IsActive(group))
            return;
        ReadOnlySpan<double> costs = tangent.Slides[element].Costs(group), y = tangent.Slides[element].Y(group);
        double[] bids = tangent.Derivatives[element].Bids;
        for (int i = 0, at = Offset(group, element); i < Size; i++, at++)
            slopes[i] = bids[i] - steepness[at] * (costs[i] + thetas[at] * y[i]);
    }

    public double LastMarginSlope(int group)
    {
        int last = tangent.Mesh.Count - 1;
        var derivative = tangent.Derivatives[last];
        return tangent.Mesh[last].IsActive(group) ? derivative.RightBid - Dot(AtRight, derivative.Costs(group)) : 0;
    }

    /// <summary>
    /// The largest jump of the derivatives at an edge, as a share of their largest value. Both are weighed by the chance of
    /// winning, with bids in spreads of costs.
    /// </summary>
    public double Error(double step)
    {
        double error = 0, size = Noise * (1 + Math.Abs(tangent.Mesh[0].RightBid) / contest.Scale) / Math.Abs(step);
        for (int e = 0; e < tangent.Mesh.Count; e++)
        {
            var (element, derivative) = (tangent.Mesh[e], tangent.Derivatives[e]);
            double bidWeight = chances[e] / Math.Max(contest.Scale, element.Margin);
            double yWeight = chances[e] / (Math.Min(1, contest.End) + element.End);
            error = Math.Max(error, bidWeight * Math.Abs(Rise(AtRight, derivative.Bids, derivative.RightBid)));
            size = Math.Max(size, bidWeight * Math.Abs(derivative.Bids[0]));
            for (int k = 0; k < contest.Groups.Length; k++)
            {
                if (!element.IsActive(k))
                    continue;
                error = Math.Max(error, yWeight * Math.Abs(Rise(AtLeft, derivative.Y(k), derivative.LeftY[k])));
                size = Math.Max(size, yWeight * Math.Abs(derivative.LeftY[k]));
                size = Math.Max(size, bidWeight * Math.Min(element.Length, 1) * Math.Abs(derivative.Costs(k)[0]));
            }
        }

        return error / size;
    }

    private int Offset(int group, int element) => (group * tangent.Mesh.Count + element) * Size;
}
