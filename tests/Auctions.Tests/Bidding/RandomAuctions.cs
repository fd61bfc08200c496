using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Tests.Bidding;

/// <summary>Random auctions over everything that the solver accepts. The test suite solves a few, and the sweep thousands.</summary>
internal static class RandomAuctions
{
    public static FirstPriceAuction Draw(long seed, int index)
    {
        var random = new SeededRandom(seed, index);
        int groups = random.NextUniform() switch
        {
            < 0.05 => 1,
            < 0.45 => 2,
            < 0.8 => 3 + random.NextIndex(3),
            < 0.93 => 6 + random.NextIndex(7),
            < 0.98 => 13 + random.NextIndex(17),
            _ => 30,
        };
        int fewest = Math.Max(2, groups), bidders = random.NextUniform() switch
        {
            < 0.3 => fewest,
            < 0.75 => fewest + random.NextIndex(6),
            < 0.97 => fewest + random.NextIndex(61 - fewest),
            _ => 60,
        };
        int[] counts = [.. Enumerable.Repeat(1, groups)];
        bool loneFirst = groups > 1 && Chance(random, 0.3);
        for (int extra = groups; extra < bidders; extra++)
            counts[loneFirst ? 1 + random.NextIndex(groups - 1) : random.NextIndex(groups)]++;

        bool sale = Chance(random, 0.25), uncertain = Chance(random, 0.35), preferences = Chance(random, 0.35), oneSupport = Chance(random, 0.25);
        double scale = Chance(random, 0.5) ? 1 : 1e7, apart = oneSupport ? 0 : Chance(random, 0.25) ? 0.7 : 0.2;
        var list = new List<BidderGroup>();
        for (int k = 0; k < groups; k++)
        {
            // Some groups repeat the one before, and a lone first bidder is often much the strongest.
            double centre = 1.2 + apart * Between(random, -1, 1), width = oneSupport ? 1 : Between(random, 0.3, 1.2);
            centre += k == 0 && loneFirst && !oneSupport ? (sale ? 1 : -0.5) * Between(random, 0, 0.6) : 0;
            var costs = k > 0 && Chance(random, 0.1) ? list[^1].Costs : Costs(random, Math.Max(centre, 0.55 * width), width, oneSupport ? 3 : 9).Scale(scale);
            list.Add(new(counts[k], costs)
            {
                EntryProbability = uncertain && Chance(random, 0.7) ? Between(random, 0.05, 1) : 1,
                Preference = preferences && Chance(random, 0.5) ? Between(random, 0, 0.25) : 0,
            });
        }

        bool needed = list.Sum(group => group.EntryProbability == 1 ? group.Bidders : 0) < 2;
        double? reserve = needed || Chance(random, 0.3) ? scale * (1.2 + (sale ? -1 : 1) * Between(random, -0.2, 1.1)) : null;
        return new(list) { Reserve = reserve, HighBidWins = sale };
    }

    /// <summary>A nearby auction, to start from.</summary>
    public static FirstPriceAuction WithLastCostsScaled(FirstPriceAuction auction, double factor) =>
        auction with { Groups = auction.Groups.SetItem(auction.Groups.Length - 1, auction.Groups[^1] with { Costs = auction.Groups[^1].Costs.Scale(factor) }) };

    /// <summary>Whether every group's bids rise with its cost, leave a profit and respect the reserve, over a fine grid of quantiles.</summary>
    public static bool BidsAreOrderly(Equilibrium equilibrium)
    {
        double sign = equilibrium.Auction.HighBidWins ? -1 : 1;
        double[] tail = [1e-9, 1e-7, 1e-5, 1e-4, 1e-3];
        double[] shares = [.. tail, .. Enumerable.Range(1, 199).Select(i => i / 200.0), .. tail.Reverse().Select(p => 1 - p)];
        for (int k = 0; k < equilibrium.Auction.Groups.Length; k++)
        {
            double before = double.NegativeInfinity;
            foreach (double cost in shares.Select(equilibrium.Auction.Groups[k].Costs.Quantile))
            {
                if (equilibrium.Bid(k, cost) is not { } bid)
                    continue;
                double rounding = 1e-15 * Math.Abs(bid);
                bool refused = bid / equilibrium.Auction.Unit(k) - sign * equilibrium.Auction.Reserve > rounding;
                if (refused || !(bid >= before - rounding && sign * (bid - cost) >= -rounding))
                    return false;
                before = bid;
            }
        }

        return true;
    }

    private static Distribution Costs(SeededRandom random, double centre, double width, int families)
    {
        double lower = centre - width / 2, upper = centre + width / 2, spread = width * Between(random, 0.1, 0.35) / centre;
        return random.NextIndex(families) switch
        {
            0 => Distribution.Uniform(lower, upper),
            1 => Distribution.Beta(Shape(random), Shape(random), lower, upper),
            2 => Distribution.TruncatedNormal(centre + width * Between(random, -0.3, 0.3), width * Between(random, 0.1, 0.6), lower, upper),
            3 => Distribution.LogNormal(Math.Log(centre), spread),
            4 => Distribution.Weibull(Math.Max(1.2, 1.2 / spread), centre),
            5 => Chance(random, 0.5)
                ? Distribution.From(new MathNet.Numerics.Distributions.Gamma(1 / (spread * spread), 1 / (spread * spread * centre)))
                : Distribution.From(new MathNet.Numerics.Distributions.Normal(centre, spread * centre)),
            6 => Distribution.Smoothed([.. Enumerable.Range(0, 30 + random.NextIndex(500)).Select(_ => centre * Math.Exp(spread * random.NextNormal()))]),
            7 => Distribution.From(x => (0.2 + 1.6 * (x - lower) / width) / width, x => (x - lower) / width * (0.2 + 0.8 * (x - lower) / width), lower, upper),
            _ => Mixture(random, centre, width),
        };
    }

    // The parts may overlap, or leave a valley or a gap between them.
    private static Distribution Mixture(SeededRandom random, double centre, double width)
    {
        double weight = Between(random, 0.1, 0.9), offset = width * Between(random, 0, 0.3), part = width * Between(random, 0.4, 0.8);
        return Distribution.Mixture([weight, 1 - weight], [Costs(random, centre - offset, part, 5), Costs(random, centre + offset, part, 5)]);
    }

    // A shape below 1 gives an infinite density at that end, and one above it a zero density.
    private static double Shape(SeededRandom random) => Chance(random, 0.15) ? Between(random, 0.5, 1) : Between(random, 1, 5);

    private static double Between(SeededRandom random, double lower, double upper) => lower + (upper - lower) * random.NextUniform();

    private static bool Chance(SeededRandom random, double probability) => random.NextUniform() < probability;
}
