using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>
/// The hazard of a log bid at a scaled distance ζ above the lowest bid that its auction allows: a Bernstein polynomial in w = exp(-ζ), whose
/// positive coefficients run from the hazard at the lowest bid to that in the far tail. Markups rest on how sharply bids begin, which a
/// two-parameter family would read off its upper tail.
/// </summary>
internal sealed class BidHazard
{
    public const int Terms = 5;

    // Bernstein polynomial k, C(K, k) (1 - w)^k w^(K - k), in powers of w.
    private static readonly double[][] Basis = [.. Enumerable.Range(0, Terms).Select(k => Enumerable.Range(0, Terms).Select(power =>
        power - (Terms - 1 - k) is >= 0 and var j
            ? SpecialFunctions.Binomial(Terms - 1, k) * SpecialFunctions.Binomial(k, j) * (j % 2 == 0 ? 1 : -1) : 0).ToArray())];

    /// <summary>The hazard whose first coefficient, that of the lowest bid, is multiplied by <paramref name="edge"/>.</summary>
    public BidHazard(ReadOnlySpan<double> coefficients, double edge)
    {
        for (int k = 0; k < Terms; k++)
        {
            for (int power = 0; power < Terms; power++)
                Powers[power] += (k == 0 ? edge : 1) * coefficients[k] * Basis[k][power];
        }
    }

    /// <summary>The coefficients of the powers of w.</summary>
    public double[] Powers { get; } = new double[Terms];

    /// <summary>Turns derivatives in <see cref="Powers"/> into derivatives in the Bernstein coefficients.</summary>
    public static void Chain(ReadOnlySpan<double> inPowers, Span<double> inCoefficients)
    {
        for (int k = 0; k < Terms; k++)
        {
            for (int power = 0; power < Terms; power++)
                inCoefficients[k] += inPowers[power] * Basis[k][power];
        }
    }

    public double At(double w) => Polynomial.Evaluate(w, Powers);

    /// <summary>The w at the bid below which this share of bids lies.</summary>
    public double WithShareBelow(double share)
    {
        double Cumulative(double distance) =>
            Powers[0] * distance - Enumerable.Range(1, Terms - 1).Sum(k => Powers[k] * Elementary.Expm1(-k * distance) / k);
        return Math.Exp(-Roots.FindFrom(distance => Cumulative(distance) + Elementary.Log1p(-share), 0, 0.1, lower: 0));
    }
}
