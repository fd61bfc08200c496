namespace Auctions.Bidding;

/// <summary>
/// A sample of bids on a grid of at most 512 ranks, on the scale x = ±ln(bid as it counts), on which the lowest x wins.
/// </summary>
/// <remarks>
/// Inversion needs the inverse of the bids' hazard. The gap between two neighbouring bids, times the number of bids beyond it, is a nearly
/// independent exponential draw with just that mean (Rényi's representation). So no density is estimated or divided by: those scaled
/// gaps are smoothed over ranks, which adapts to how thick the bids lie, and costs the same for any size of sample.
/// </remarks>
internal sealed class RankedBids
{
    private const int UsualNodes = 128, MostNodes = 512;

    // Beyond this the bias outgrows the noise for bell-shaped costs, well before cross-validation can see it.
    private const double Widest = 0.55;

    // Winners come from the first 1 / n of the ranks. In a crowd, that range needs nodes and narrow windows of its own:
    // at the rank u, a window reaches no further than 2u + 1.5 / n. Neither rule binds up to 9 bidders.
    private const double NodesPerBidder = 12, WinnersReach = 1.5;
    private readonly double[] gaps;

    /// <summary>Summarises two or more values, which must be sorted.</summary>
    /// <param name="sorted">The values.</param>
    /// <param name="bidders">The usual number of bidders in their auctions.</param>
    public RankedBids(ReadOnlySpan<double> sorted, double bidders = 2)
    {
        (Count, Bidders) = (sorted.Length, bidders);
        int wanted = (int)Math.Max(4 * Math.Sqrt(Count), NodesPerBidder * bidders);
        int size = Math.Min(Count, Math.Clamp(wanted, UsualNodes, MostNodes)), below = 0;
        (Nodes, gaps) = (new double[size], new double[size - 1]);
        double perNode = (double)Count / size, total = 0, before = 0;
        for (int i = 0; i < size; i++)
        {
            double position = (i + 0.5) * perNode - 0.5;
            for (; below < Math.Min((int)position, Count - 2); below++)
                total += (Count - 1 - below) * (sorted[below + 1] - sorted[below]);
            double part = (position - below) * (sorted[below + 1] - sorted[below]), reached = total + (Count - 1 - below) * part;
            Nodes[i] = sorted[below] + part;
            if (i > 0)
                gaps[i - 1] = Math.Max(reached - before, 0) / perNode;
            before = reached;
        }
    }

    public int Count { get; }

    /// <summary>The usual number of bidders in the bids' auctions.</summary>
    public double Bidders { get; }

    /// <summary>The quantiles at the ranks (i + 1/2) / length.</summary>
    public double[] Nodes { get; }

    /// <summary>A bandwidth at which the bias of a local line vanishes beside its noise, as confidence bands need.</summary>
    public double Undersmoothed => 1 / Math.Cbrt(Count);

    /// <summary>
    /// The inverse hazard at each node, by a local parabola or line with the Epanechnikov kernel. Either corrects itself at the boundaries.
    /// A wide window needs the parabola: a line's bias has one sign at most ranks, and so does not average out of the mean cost.
    /// </summary>
    public double[] InverseHazards(double bandwidth, bool parabola)
    {
        var values = new double[Nodes.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = Smooth(i - 0.5, bandwidth, parabola, skip: -1);
        return values;
    }

    /// <summary>
    /// The parabola's bandwidth, by the leave-one-out likelihood of the gaps outside the tails. That is noisy, so the widest bandwidth
    /// that comes near the best is taken, and one below the rule of thumb must be clearly better.
    /// </summary>
    public double CrossValidated()
    {
        List<(double Bandwidth, double Loss)> ladder = [];
        for (double bandwidth = Widest; ladder.Count == 0 || bandwidth > Undersmoothed; bandwidth /= 1.3)
        {
            double loss = bandwidth < Math.Min(2 * Math.Pow(Count, -0.2), Widest) ? 3 : 0;
            for (int j = gaps.Length / 50; j < gaps.Length - gaps.Length / 20; j++)
            {
                double mean = Smooth(j, bandwidth, parabola: true, skip: j);
                loss += (gaps[j] / mean + Math.Log(mean)) * Count / Nodes.Length;
            }

            ladder.Add((bandwidth, loss));
        }

        double best = ladder.Min(rung => rung.Loss);
        return ladder.First(rung => rung.Loss <= best + 1).Bandwidth;
    }

    // Gap j lies between nodes j and j + 1. The window narrows towards the ends, where the hazard changes fastest.
    private double Smooth(double centre, double bandwidth, bool parabola, int skip)
    {
        double rank = (centre + 1) / Nodes.Length;
        double widest = Nodes.Length * (2 * rank + WinnersReach / Bidders);
        double reach = Math.Max(Math.Min(bandwidth * Nodes.Length * 2 * Math.Sqrt(rank * (1 - rank)), widest),
            parabola ? 8 : 5), inverse = 1 / reach;
        double w0 = 0, w1 = 0, w2 = 0, w3 = 0, w4 = 0, y0 = 0, y1 = 0, y2 = 0;
        for (int j = Math.Max((int)Math.Ceiling(centre - reach), 0), end = Math.Min((int)(centre + reach), gaps.Length - 1); j <= end; j++)
        {
            double z = (j - centre) * inverse, w = j == skip ? 0 : 1 - z * z, wz = w * z, wzz = wz * z;
            (w0, w1, w2, y0, y1) = (w0 + w, w1 + wz, w2 + wzz, y0 + w * gaps[j], y1 + wz * gaps[j]);
            if (parabola)
                (w3, w4, y2) = (w3 + wzz * z, w4 + wzz * z * z, y2 + wzz * gaps[j]);
        }

        // The first row of the adjugate of the normal equations.
        var (a, b, c) = parabola ? (w2 * w4 - w3 * w3, w2 * w3 - w1 * w4, w1 * w3 - w2 * w2) : (w2, -w1, 0);
        double determinant = a * w0 + b * w1 + c * w2, level = w0 > 0 ? y0 / w0 : 0;

        // The curve can dip below 0 next to an outlier, and tied bids have no gap at all.
        return Math.Max(determinant > 1e-9 ? Math.Max((a * y0 + b * y1 + c * y2) / determinant, 0.1 * level) : level, 1e-12);
    }
}
