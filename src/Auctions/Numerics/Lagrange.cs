namespace Auctions.Numerics;

/// <summary>Polynomial interpolation through given points.</summary>
internal static class Lagrange
{
    /// <summary>The barycentric weights: for each point, 1 over the product of its differences from the others.</summary>
    public static double[] BarycentricWeights(double[] points) =>
        [.. points.Select(x => 1 / points.Where(other => other != x).Aggregate(1.0, (product, other) => product * (x - other)))];
}
