using Auctions.Numerics;

namespace Auctions.Models.CostRecovery;

/// <summary>
/// The buyer's expected outlay with like bidders and a reserve r: r - ∫ P(second lowest cost ≤ t) dt up to r, plus (fallback - r) × P(no bid).
/// For a seller, pass the negatives of all money.
/// </summary>
internal sealed class SecondLowest
{
    private readonly double[] quantiles, integrals;
    private readonly (int Bidders, double Share)[] counts;
    private readonly double fallback;

    /// <summary>
    /// From the cost quantiles at <see cref="RecoveredCosts.Ranks"/>, which are symmetric about 1/2, and the share of auctions with
    /// each number of bidders.
    /// </summary>
    public SecondLowest(double[] quantiles, (int Bidders, double Share)[] counts, double fallback)
    {
        (this.quantiles, this.counts, this.fallback) = (quantiles, counts, fallback);
        integrals = new double[quantiles.Length];
        for (int i = 1; i < quantiles.Length; i++)
            integrals[i] = integrals[i - 1] + Integral(i - 1, i);
    }

    public double Fails(double reserve) => NoneBelow(Polyline.Through(quantiles, RecoveredCosts.Ranks.AsSpan(), reserve));

    public double Total(double reserve)
    {
        double r = Math.Clamp(reserve, quantiles[0], quantiles[^1]), position = Polyline.Position(quantiles, r);
        return r - integrals[(int)position] - Integral((int)position, position) + (fallback - r) * Fails(reserve);
    }

    public double Best()
    {
        int best = Enumerable.Range(0, quantiles.Length).MinBy(i => Total(quantiles[i]));
        double from = quantiles[Math.Max(best - 1, 0)], to = quantiles[Math.Min(best + 1, quantiles.Length - 1)];
        return to > from ? Minimize.Scalar(Total, from, to, tolerance: 1e-4).Point : from;
    }

    private double NoneBelow(double rank) => counts.Sum(count => count.Share * Math.Pow(1 - rank, count.Bidders));

    // Simpson's rule between two fractional indices of one segment.
    private double Integral(double from, double to)
    {
        double TwoBelow(double position)
        {
            double u = Polyline.At(RecoveredCosts.Ranks.AsSpan(), position);
            return counts.Sum(count => count.Share * (1 - Math.Pow(1 - u, count.Bidders - 1) * (1 + (count.Bidders - 1) * u)));
        }

        return (Polyline.At(quantiles, to) - Polyline.At(quantiles, from)) * (TwoBelow(from) + 4 * TwoBelow((from + to) / 2) + TwoBelow(to)) / 6;
    }
}
