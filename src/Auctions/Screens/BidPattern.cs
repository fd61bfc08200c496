namespace Auctions.Screens;

/// <summary>The statistics of one auction's bids, in logs. Bids are signed so that the least is the best.</summary>
/// <param name="Spread">The log of the s.d. of the bids.</param>
/// <param name="Distance">The log of the gap to the second bid over the mean gap among losers; 0 for two bids.</param>
/// <param name="Price">The best bid.</param>
/// <param name="Gap">The gap to the second bid.</param>
internal readonly record struct BidPattern(double Spread, double Distance, double Price, double Gap)
{
    // Keeps ties finite. Bids closer than this are as good as equal.
    private const double Grain = 1e-4;

    public static BidPattern Of(ReadOnlySpan<double> sorted)
    {
        double mean = 0, squares = 0, gap = sorted[1] - sorted[0];
        foreach (double bid in sorted)
            mean += bid / sorted.Length;
        foreach (double bid in sorted)
            squares += (bid - mean) * (bid - mean);
        return new(
            0.5 * Math.Log(squares / (sorted.Length - 1) + Grain * Grain),
            sorted.Length < 3 ? 0 : Math.Log((gap + Grain) / ((sorted[^1] - sorted[1]) / (sorted.Length - 2) + Grain)),
            sorted[0], gap);
    }
}
