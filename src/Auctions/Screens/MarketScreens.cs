using Auctions.Numerics;
using MathNet.Numerics.Distributions;

namespace Auctions.Screens;

/// <summary>The tests of a whole market.</summary>
internal static class MarketScreens
{
    public const double Level = 0.05;

    // Gaps to the second bid below this competitive quantile are close, and as many again should lie just beyond.
    private const double Close = 0.15;

    // A search for a break leaves this share of the auctions on each side, and needs so many blocks of dates.
    private const double Trim = 0.15;
    private const int FewestBlocks = 8, Permutations = 999;

    private const string Excess = "Too many suspect auctions";

    /// <summary>The share π of rigged auctions that maximises Σ ln(1 − π + π × ratio).</summary>
    public static double RiggedShare(Screened[] auctions)
    {
        const double most = 0.99;
        double Slope(double share) => auctions.Sum(auction => (auction.Ratio - 1) / (1 + share * (auction.Ratio - 1)));
        return Slope(0) <= 0 ? 0 : Slope(most) >= 0 ? most : Roots.Find(Slope, 0, most, 1e-6);
    }

    /// <summary>The likelihood-ratio test of π = 0, which is on its bound.</summary>
    public static MarketTest Suspects(Screened[] auctions)
    {
        double share = RiggedShare(auctions), gain = auctions.Sum(auction => Math.Log(1 + share * (auction.Ratio - 1)));
        return new(Excess, share == 0 ? 1 : StandardNormal.Cdf(-Math.Sqrt(2 * Math.Max(gain, 0))),
            Text.Of($"{Flagged(auctions) / (double)auctions.Length:0.0%} are flagged at the 5% level."));
    }

    /// <summary>Fisher's exact test against the clean auctions, which allows for the error of a fit to few.</summary>
    public static MarketTest Suspects(Screened[] auctions, Screened[] clean)
    {
        var (own, others) = (Flagged(auctions), Flagged(clean));
        return new(Excess,
            Math.Min(1, Enumerable.Range(0, others + 1).Sum(count =>
                count > clean.Length || own + others - count > auctions.Length
                ? 0
                : Math.Exp(Hypergeometric.PMFLn(auctions.Length + clean.Length, own + others, clean.Length, count)))),
            Text.Of($"{own / (double)auctions.Length:0.0%} are flagged at the 5% level, ")
            + Text.Of($"and {others / (double)clean.Length:0.0%} of the clean ones."));
    }

    /// <summary>
    /// After Chassang, Kawai, Nakabayashi and Ortner: where close losing bids are missing, a winner could have asked
    /// more at no risk. Close gaps are set beside the next band, so that a misfit of their scale matters little.
    /// </summary>
    public static MarketTest MissingBids(Screened[] auctions)
    {
        int close = auctions.Count(auction => auction.GapRank < Close),
            both = auctions.Count(auction => auction.GapRank < 2 * Close);
        return new("Too few close losing bids",
            both == 0 ? 1 : MathNet.Numerics.Distributions.Binomial.CDF(0.5, both, close),
            Text.Of($"{close:N0} second bids are close, and {both - close:N0} a little further. ")
            + "Competition gives about as many of each.");
    }

    /// <summary>
    /// A change in the spacing of bids, by the largest standardised difference between before and
    /// after. Months are permuted whole, since auctions let together are alike. Prices are left
    /// out, as estimates drift. Null with too few dates.
    /// </summary>
    public static MarketTest? Break((DateOnly Date, double Shape)[] auctions, DateOnly? given, long seed)
    {
        bool byMonth =
            auctions.DistinctBy(auction => (auction.Date.Year, auction.Date.Month)).Count() >= 2 * FewestBlocks;
        double mean = auctions.Select(auction => auction.Shape).DefaultIfEmpty().Average();
        (DateOnly Start, int Count, double Sum)[] blocks =
        [
            .. auctions
                .GroupBy(auction =>
                    (auction.Date < given, auction.Date.Year, auction.Date.Month, byMonth ? 0 : auction.Date.Day))
                .Select(block =>
                    (block.Min(auction => auction.Date), block.Count(), block.Sum(auction => auction.Shape - mean)))
                .Order(),
        ];
        int named = Array.FindIndex(blocks, block => block.Start >= given);
        (double Size, int At, double Before) Largest()
        {
            var (best, count, sum) = ((Size: 0.0, At: -1, Before: 0.0), 0.0, 0.0);
            for (int at = 1; at < blocks.Length; at++)
            {
                (count, sum) = (count + blocks[at - 1].Count, sum + blocks[at - 1].Sum);
                double share = count / auctions.Length, size = Math.Abs(sum) / Math.Sqrt(count * (1 - share));
                if ((given is null ? share is >= Trim and <= 1 - Trim : at == named) && size > best.Size)
                    best = (size, at, sum);
            }

            return best;
        }

        var found = Largest();
        if (blocks.Length < FewestBlocks || found.At < 0)
            return null;
        var (date, random, larger) = (given ?? blocks[found.At].Start, new SeededRandom(seed), 1);
        for (int draw = 0; draw < Permutations; draw++)
        {
            for (int last = blocks.Length - 1; last > 0; last--)
            {
                int other = random.NextIndex(last + 1);
                (blocks[last], blocks[other]) = (blocks[other], blocks[last]);
            }

            larger += Largest().Size >= found.Size * (1 - 1e-12) ? 1 : 0;
        }

        return new("A break in conduct", larger / (Permutations + 1.0),
            Text.Of($"Bids look more like cover bids {(found.Before > 0 ? "before" : "from")} {date:yyyy-MM-dd}")
            + (given is null ? ", the likeliest date." : "."));
    }

    private static int Flagged(Screened[] auctions) => auctions.Count(auction => auction.Score.PValue <= Level);
}
