using Auctions.Numerics;
using MathNet.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>
/// One auction's statistics less their expectations in the model (sections 1.4 and 1.5). A moment is a residual times an instrument.
/// </summary>
/// <remarks>
/// Let e = ln(bid / estimate) - [x, n]'α = v + ε, with v = ln u. Given the entrants n, ε is still normal and independent of v, but v has
/// the density h(v) Pr(n | v), normalised. So E[e^p | n] is the sum over t of C(p, t) E[v^t | n] E[ε^(p - t)], and a bid residual has mean
/// zero given (x, N, n): it may be weighted by any function of n, and is untouched by leaving out auctions with few bids.
/// </remarks>
internal sealed class Residuals(int highestPower, int fewestEntrants)
{
    public const int EntryPowers = 4;

    // Positions: two means (m1, m2), their sum and contrast; small-small, small-large and large-large pairs (m3, m4); m5b;
    // each group's powers of entrants; then the powers of e from the second (m5a) up.
    public const int Mean = 0, PooledMean = 2, Contrast = 3, Pairs = 4, CrossProduct = 7, Entrants = 8, Powers = Entrants + 2 * EntryPowers;

    private readonly double[][] binomials = Binomials(highestPower);

    public int Count => Powers + highestPower - 1;

    /// <summary>Pascal's triangle.</summary>
    public static double[][] Binomials(int highest) =>
        [.. Enumerable.Range(0, highest + 1)
            .Select(p => Enumerable.Range(0, p + 1).Select(t => SpecialFunctions.Binomial(p, t)).ToArray())];

    /// <summary>Each group's powers of entrants, less their <see cref="EntrantMoments"/>.</summary>
    public static void OfEntry(SmallAndLarge<int> entrants, ReadOnlySpan<double> expected, Span<double> residuals)
    {
        for (int i = 0; i < residuals.Length; i++)
            residuals[i] = Power(entrants[i / EntryPowers], i % EntryPowers + 1) - expected[i];
    }

    /// <summary>The weight of each value of u given the entrants. <paramref name="p"/> has two entry probabilities for each.</summary>
    public static void Posterior(SmallAndLarge<int> potential, SmallAndLarge<int> entrants, HeterogeneityNodes nodes, ReadOnlySpan<double> p,
        Span<double> weights)
    {
        double sum = 0;
        for (int q = 0; q < weights.Length; q++)
        {
            double chance = nodes.Weights[q];
            for (int k = 0; k < 2; k++)
            {
                chance *= Power(Entering(p[2 * q + k]), entrants[k])
                    * Power(StayingOut(p[2 * q + k]), potential[k] - entrants[k]);
            }

            sum += weights[q] = chance;
        }

        // Logarithms are slower, and are needed only where the chances come near underflow.
        if (sum < 1e-200)
        {
            for (int q = 0; q < weights.Length; q++)
            {
                weights[q] = Math.Log(nodes.Weights[q]);
                for (int k = 0; k < 2; k++)
                {
                    weights[q] += entrants[k] * Math.Log(Entering(p[2 * q + k]))
                        + (potential[k] - entrants[k]) * Math.Log(StayingOut(p[2 * q + k]));
                }
            }

            Elementary.ToShares(weights);
            return;
        }

        for (int q = 0; q < weights.Length; q++)
            weights[q] /= sum;

        // Entry that the model rules out must still leave the weights defined.
        static double Entering(double chance) => Math.Max(chance, 1e-30);
        static double StayingOut(double chance) => Math.Max(1 - chance, 1e-12);
    }

    /// <summary>E[n^r] for each group and r = 1 to 4, among auctions with enough entrants to be in the data, and the chance of that.</summary>
    public double EntrantMoments(SmallAndLarge<int> potential, HeterogeneityNodes nodes, ReadOnlySpan<double> p, Span<double> moments)
    {
        moments.Clear();
        double seen = 0;
        for (int q = 0; q < nodes.Count; q++)
        {
            // The chances that the other N - 1 firms of a group stay out, and that all N do.
            double weight = nodes.Weights[q], restS = Power(1 - p[2 * q], potential.Small - 1), restL = Power(1 - p[2 * q + 1], potential.Large - 1);
            double noS = potential.Small > 0 ? restS * (1 - p[2 * q]) : 1, noL = potential.Large > 0 ? restL * (1 - p[2 * q + 1]) : 1;
            seen += weight * (fewestEntrants > 0 ? 1 - noS * noL : 1);
            for (int k = 0; k < 2; k++)
            {
                // The factorial moments N (N - 1) ... p^r, turned into plain ones by Stirling's numbers.
                double n = potential[k], pk = p[2 * q + k], f1 = n * pk, f2 = f1 * (n - 1) * pk, f3 = f2 * (n - 2) * pk, f4 = f3 * (n - 3) * pk;
                double alone = fewestEntrants < 2 ? 0 : f1 * (k == 0 ? restS * noL : restL * noS), first = f1 - alone;
                seen -= weight * alone;
                moments[EntryPowers * k] += weight * first;
                moments[EntryPowers * k + 1] += weight * (first + f2);
                moments[EntryPowers * k + 2] += weight * (first + 3 * f2 + f3);
                moments[EntryPowers * k + 3] += weight * (first + 7 * f2 + 6 * f3 + f4);
            }
        }

        for (int i = 0; i < moments.Length; i++)
            moments[i] /= seen;
        return seen;
    }

    public void Compute(SmallAndLarge<int> potential, Observation seen, Indices indices, HeterogeneityNodes nodes, ReadOnlySpan<double> p,
        Span<double> residuals)
    {
        residuals.Clear();
        Span<double> entrants = residuals.Slice(Entrants, 2 * EntryPowers);
        EntrantMoments(potential, nodes, p, entrants);
        OfEntry(seen.Entrants, entrants, entrants);
        if (seen.LogBids.Small.Length + seen.LogBids.Large.Length == 0)
            return;

        Span<double> weights = nodes.Count <= 256 ? stackalloc double[nodes.Count] : new double[nodes.Count];
        Span<double> common = stackalloc double[highestPower + 1];
        Posterior(potential, seen.Entrants, nodes, p, weights);
        for (int q = 0; q < weights.Length; q++)
        {
            double v = indices.HeterogeneitySd * nodes.Scores[q], term = weights[q];
            for (int t = 0; t <= highestPower; t++, term *= v)
                common[t] += term;
        }

        OfBids(seen, indices, common, residuals);
    }

    // Sums over bids are divided by their number: bids in one auction share u, so a crowded auction tells little more about it.
    private void OfBids(Observation seen, Indices indices, ReadOnlySpan<double> common, Span<double> residuals)
    {
        Span<double> sums = stackalloc double[2], squares = stackalloc double[2], variances = stackalloc double[2];
        int small = seen.LogBids.Small.Length, large = seen.LogBids.Large.Length;
        double share = 1.0 / (small + large);
        for (int k = 0; k < 2; k++)
        {
            double mean = indices.LogMean(k, seen.Bidders), sd = indices.Sd(k, seen.Bidders);
            int count = seen.LogBids[k].Length;
            variances[k] = sd * sd;
            foreach (double logBid in seen.LogBids[k])
            {
                double e = logBid - mean, term = e * e;
                sums[k] += e;
                squares[k] += term;
                for (int power = 2; power <= highestPower; power++, term *= e)
                    residuals[Powers + power - 2] += share * term;
            }

            for (int power = 2; power <= highestPower; power++)
            {
                // E[ε^j] is (j - 1)!! σ^j for even j, and 0 for odd j.
                double own = 1;
                for (int j = 0; j <= power; own *= (j + 1) * variances[k], j += 2)
                    residuals[Powers + power - 2] -= share * count * binomials[power][j] * own * common[power - j];
            }

            residuals[Mean + k] = share * (sums[k] - count * common[1]);

            // Over distinct pairs, the sum of (e1 - e2)^2 is n Σe² - (Σe)².
            residuals[Pairs + 2 * k] = share * (count * squares[k] - sums[k] * sums[k] - count * (count - 1) * variances[k]);
        }

        residuals[PooledMean] = residuals[Mean] + residuals[Mean + 1];
        residuals[Contrast] = share * (large * sums[0] - small * sums[1]);
        residuals[Pairs + 1] = share * (large * squares[0] + small * squares[1] - 2 * sums[0] * sums[1] - small * large * (variances[0] + variances[1]));
        residuals[CrossProduct] = small * large == 0 ? 0 : sums[0] * sums[1] / (small * large) - common[2];
    }

    private static double Power(double x, int power)
    {
        double result = 1;
        for (; power > 0; power >>= 1, x *= x)
            result *= (power & 1) == 1 ? x : 1;
        return result;
    }
}
