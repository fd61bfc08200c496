using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>Increasing standard normal scores of ln u, with weights that sum to 1.</summary>
internal sealed record HeterogeneityNodes(double[] Scores, double[] Weights)
{
    public int Count => Scores.Length;

    public static HeterogeneityNodes Quadrature(int order) => new([.. QuadratureRule.Normal(order).Nodes], [.. QuadratureRule.Normal(order).Weights]);

    /// <summary>One draw from each of <paramref name="count"/> equally likely strata.</summary>
    public static HeterogeneityNodes Draws(int count, SeededRandom random) => new(
        [.. Enumerable.Range(0, count).Select(i => StandardNormal.Quantile(Math.Min((i + random.NextUniform()) / count, 1 - 1e-16)))],
        [.. Enumerable.Repeat(1.0 / count, count)]);
}
