using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Groups firms by comparing their bids in the auctions where they meet, after Krasnokutskaya, Song and Tang (2017). The pairwise
/// differences give each firm a score. A set of firms is split, at the point that separates its scores best, for as long as a test rejects
/// that they are equal.
/// </summary>
internal static class PairwiseGroups
{
    // Splitting a true group costs little, as both parts can still take one type, while joining two types cannot be undone.
    private const double Level = 0.1, FewestComparisons = 25;

    /// <summary>The groups, cheapest first, of those firms that meet others often enough.</summary>
    /// <param name="auctions">Each auction's residual log bids by the firms to be grouped.</param>
    /// <param name="errorSd">The standard deviation of one firm's residual.</param>
    public static List<(int[] Firms, double Score)> Find(IEnumerable<(int Firm, double Residual)[]> auctions, double errorSd)
    {
        var meetings = auctions.Where(bids => bids.Length > 1).ToList();
        int[] firms = [.. meetings.SelectMany(bids => bids).Select(bid => bid.Firm).Distinct().Order()];
        if (firms.Length == 0)
            return [];

        // With a weight of 1 / m on each pair among m firms, this is least squares with an effect for each auction. The ridge fixes the level.
        var normal = Matrix<double>.Build.DenseIdentity(firms.Length);
        var gaps = Vector<double>.Build.Dense(firms.Length);
        foreach (var bids in meetings)
        {
            foreach (var (own, rival) in bids.SelectMany(own => bids.Select(rival => (own, rival))))
            {
                int i = Array.BinarySearch(firms, own.Firm), j = Array.BinarySearch(firms, rival.Firm);
                normal[i, i] += 1.0 / bids.Length;
                normal[i, j] -= 1.0 / bids.Length;
                gaps[i] += (own.Residual - rival.Residual) / bids.Length;
            }
        }

        var scores = normal.Cholesky().Solve(gaps);
        List<(int[], double)> groups = [];
        Split([.. Enumerable.Range(0, firms.Length).Where(i => normal[i, i] > FewestComparisons).OrderBy(i => scores[i])]);
        return groups;

        double Mean(int[] set) => set.Sum(i => normal[i, i] * scores[i]) / set.Sum(i => normal[i, i]);

        double Spread(int[] set)
        {
            double mean = Mean(set);
            return set.Sum(i => normal[i, i] * Math.Pow((scores[i] - mean) / errorSd, 2));
        }

        void Split(int[] set)
        {
            if (set.Length > 1 && new ChiSquaredTest("equal scores", Spread(set), set.Length - 1).PValue < Level)
            {
                int cut = Enumerable.Range(1, set.Length - 1).MinBy(at => Spread(set[..at]) + Spread(set[at..]));
                Split(set[..cut]);
                Split(set[cut..]);
            }
            else if (set.Length > 0)
            {
                groups.Add(([.. set.Select(i => firms[i])], Mean(set)));
            }
        }
    }
}
