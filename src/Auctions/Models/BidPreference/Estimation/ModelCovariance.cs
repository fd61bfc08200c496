using Auctions.Entry;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The covariance of one auction's moments if the model holds, summed exactly over the configurations of entrants.
/// </summary>
/// <remarks>
/// Given the entrants, the entry residuals are fixed and the bid residuals have mean zero, so the two kinds are uncorrelated.
/// </remarks>
internal static class ModelCovariance
{
    // A configuration with less than this chance adds only rounding.
    private const double Negligible = 1e-15;

    public static Matrix<double> Of(
        PreferenceData data, IReadOnlyList<Moment> moments, double[] working, CancellationToken cancellation = default)
    {
        var nodes = HeterogeneityNodes.Quadrature(data.Model.Nodes);
        var residuals = new Residuals(data.Model.HighestBidMoment, data.FewestEntrants);
        int count = moments.Count;
        double[] lower = Cores.Sum(data.Count, count * count, (j, total) =>
        {
            double[][] products = Products(data, data.Projects[j], working, nodes, residuals);
            double[] instruments = [.. moments.Select(moment => moment.OfProject(j))];
            for (int a = 0; a < count; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    total[a * count + b] += instruments[a] * instruments[b]
                        * products[Pair(moments[a].Factor, moments[b].Factor)][moments[a].Residual * residuals.Count
                            + moments[b].Residual];
                }
            }
        }, cancellation);
        return Matrix<double>.Build.Dense(count, count, (a, b) => lower[Math.Max(a, b) * count + Math.Min(a, b)] / data.Count);
    }

    // The position of an unordered pair of factors.
    private static int Pair(int f, int g) => Math.Max(f, g) * (Math.Max(f, g) + 1) / 2 + Math.Min(f, g);

    // E[f g r r'] for each pair of the instruments' factors f and g, among auctions with enough entrants to be in the data.
    private static double[][] Products(
        PreferenceData data, BidPreferenceTraits project, double[] working, HeterogeneityNodes nodes, Residuals residuals)
    {
        var indices = data.Layout.At(working, project);
        double[] p = new ProjectEntry(project, indices).Solve(nodes.Scores);
        var configurations = new Configurations(project.PotentialBidders.ToArray());
        double[][] chances = [.. Enumerable.Range(0, nodes.Count).Select(q => configurations.Chances(p.AsSpan(2 * q, 2)))];
        double[] expected = new double[2 * Residuals.EntryPowers], entry = new double[expected.Length];
        double seen = residuals.EntrantMoments(project.PotentialBidders, nodes, p, expected);

        int width = residuals.Count;
        var bids = new BidCovariance(data.Model.HighestBidMoment, width);
        double[] given = new double[width * width], common = bids.Common;
        double[][] products = [.. Enumerable.Range(0, Pair(Moment.Factors, 0)).Select(_ => new double[given.Length])];
        for (int at = 0; at < configurations.Count; at++)
        {
            int[] n = configurations.Entrants(at);
            Array.Clear(common);
            for (int q = 0; q < nodes.Count; q++)
            {
                double v = indices.HeterogeneitySd * nodes.Scores[q], term = nodes.Weights[q] * chances[q][at];
                for (int t = 0; t < common.Length; t++, term *= v)
                    common[t] += term;
            }

            double chance = common[0] / seen;
            if (n[0] + n[1] < data.FewestEntrants || chance < Negligible)
                continue;
            for (int t = common.Length - 1; t >= 0; t--)
                common[t] /= common[0];

            SmallAndLarge<int> entrants = new(n[0], n[1]), bidders = Groups.WithGovernment(n[0], n[1]);
            Array.Clear(given);
            if (n[0] + n[1] > 0)
                bids.Fill(entrants, new(indices.Sd(0, bidders), indices.Sd(1, bidders)), given);
            Residuals.OfEntry(entrants, expected, entry);
            for (int i = 0; i < entry.Length; i++)
            {
                TallMatrix.AddTo(
                    given.AsSpan((Residuals.Entrants + i) * width + Residuals.Entrants, entry.Length), entry[i], entry);
            }

            for (int f = 0; f < Moment.Factors; f++)
            {
                for (int g = 0; g <= f; g++)
                {
                    TallMatrix.AddTo(products[Pair(f, g)],
                        chance * Moment.FactorAt(f, bidders) * Moment.FactorAt(g, bidders), given);
                }
            }
        }

        return products;
    }
}
