namespace Auctions.Bidding;

/// <summary>Equilibrium bids of like bidders who know only the distribution of their number, which is at least two.</summary>
internal static class RandomRivalBids
{
    /// <summary>
    /// The bid at each of the ranks (i + 1/2) / length, from the costs there. A bid is the expected lowest cost
    /// among the rivals, given that it lies above one's own. For values, pass their negatives.
    /// </summary>
    /// <param name="costs">The cost quantiles, increasing.</param>
    /// <param name="frequencies">How often each number of bidders occurs among auctions.</param>
    public static double[] Solve(double[] costs, IReadOnlyList<(int Bidders, double Weight)> frequencies)
    {
        double total = frequencies.Sum(count => count.Bidders * count.Weight), tail = 0, above = 0;
        double Win(double index) =>
            frequencies.Sum(count => count.Bidders * count.Weight * Math.Pow(1 - index / costs.Length, count.Bidders - 1)) / total;
        var bids = new double[costs.Length];
        for (int i = costs.Length - 1; i >= 0; i--)
        {
            double below = Win(i), win = Win(i + 0.5);
            bids[i] = win > 1e-280 ? (tail + costs[i] * (win - above)) / win : costs[i];
            (tail, above) = (tail + costs[i] * (below - above), below);
        }

        return bids;
    }
}
