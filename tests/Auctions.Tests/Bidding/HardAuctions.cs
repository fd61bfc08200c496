using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Numerics;

namespace Auctions.Tests.Bidding;

/// <summary>
/// Random auctions at the edge of what the solver can do. The test suite solves a few, and the study hundreds.
/// </summary>
internal static class HardAuctions
{
    public static readonly string[] Kinds =
        ["Rare rivals", "Poles", "Heavy tails", "Near point masses", "Gaps and outliers", "Far apart", "Two of these"];

    /// <summary>
    /// The kinds come in turn. Any of them may be a sale, and have a reserve, preferences and uncertain entry.
    /// </summary>
    public static FirstPriceAuction Draw(long seed, int index)
    {
        var random = new SeededRandom(seed, index);
        int kind = index % Kinds.Length, groups = Chance(random, 0.1) ? 1 : Chance(random, 0.7) ? 2 : 3 + random.NextIndex(2);
        bool sale = Chance(random, 0.35), uncertain = Chance(random, 0.25), preferences = Chance(random, 0.3);
        double scale = Chance(random, 0.6) ? 1 : LogBetween(random, 1e-3, 1e7);
        int[] kinds = kind < Kinds.Length - 1 ? [kind] : [random.NextIndex(kind), random.NextIndex(kind)];
        var list = new List<BidderGroup>();
        for (int k = 0; k < groups; k++)
        {
            int own = k < kinds.Length || Chance(random, 0.5) ? kinds[k % kinds.Length] : -1;
            int bidders = groups > 1 && Chance(random, 0.55) ? 1 : 2 + random.NextIndex(Chance(random, 0.85) ? 3 : 40);
            list.Add(new(bidders, Costs(random, own).Scale(scale))
            {
                EntryProbability = own == 0 ? LogBetween(random, 1e-13, 1e-2)
                    : uncertain && Chance(random, 0.6) ? Between(random, 0.02, 1) : 1,
                Preference = preferences && Chance(random, 0.5) ? Between(random, -0.2, 0.6) : 0,
            });
        }

        // A reserve lies at a quantile of one group, or beyond it.
        double? reserve = null;
        if (list.Sum(group => group.EntryProbability == 1 ? group.Bidders : 0) < 2 || Chance(random, 0.3))
        {
            var costs = list[random.NextIndex(groups)].Costs;
            double kept = Chance(random, 0.5) ? Between(random, 0.05, 0.95) : 0.999;
            double beyond = kept == 0.999 ? Between(random, 1, 2) : 1;
            reserve = sale ? costs.UpperQuantile(kept) / beyond : costs.Quantile(kept) * beyond;
        }

        return new(list) { Reserve = reserve, HighBidWins = sale };
    }

    private static Distribution Costs(SeededRandom random, int kind)
    {
        double lower = Chance(random, 0.4) ? 1 : Between(random, 0.5, 1.5);
        double width = Chance(random, 0.4) ? 1 : Between(random, 0.3, 2), upper = lower + width;
        double Pole() => Between(random, 0.08, 0.6);
        double Smooth() => Between(random, 1, 6);
        return (kind, random.NextIndex(3)) switch
        {
            (1, 0) => Distribution.Beta(Pole(), Smooth(), lower, upper),
            (1, 1) => Distribution.Beta(Chance(random, 0.5) ? Pole() : Smooth(), Pole(), lower, upper),
            (1, _) => Distribution.Weibull(Between(random, 0.3, 0.9), width).Shift(Chance(random, 0.5) ? lower : 0),
            (2, 0 or 1) => Distribution.LogNormal(Between(random, -1, 1), Between(random, 0.8, 3.5)),
            (2, _) => Pareto(lower, Between(random, 1.3, 5)),
            (3, 0) => Distribution.Uniform(lower, lower + LogBetween(random, 1e-7, 1e-2)),
            (3, 1) => Distribution.Normal(lower, LogBetween(random, 1e-6, 1e-2)),
            (3, _) => Mix(Between(random, 0.1, 0.9), Distribution.Uniform(lower, upper),
                Distribution.Normal(Between(random, lower, upper), LogBetween(random, 1e-5, 1e-2))),
            (4, 0) => Mix(Between(random, 0.1, 0.9), Costs(random, -1), Costs(random, -1).Shift(LogBetween(random, 2, 50))),
            (4, _) => Mix(LogBetween(random, 1e-9, 1e-2),
                Costs(random, -1).Scale(LogBetween(random, 0.02, 50)), Costs(random, -1)),
            (5, 0) => Costs(random, -1).Shift(LogBetween(random, 1, 1e4)),
            (5, _) => Costs(random, -1).Scale(LogBetween(random, 1e-3, 1e3)),
            (_, 0) => Distribution.Uniform(lower, upper),
            (_, 1) => Distribution.Beta(Smooth(), Smooth(), lower, upper),
            _ => Distribution.LogNormal(Math.Log(lower + width / 2), Between(random, 0.08, 0.4)),
        };
    }

    private static Distribution Pareto(double lower, double shape) => Distribution.From(
        x => shape / x * Math.Pow(lower / x, shape), x => 1 - Math.Pow(lower / x, shape), lower, double.PositiveInfinity,
        x => Math.Pow(lower / x, shape));

    private static Distribution Mix(double weight, Distribution first, Distribution second) =>
        Distribution.Mixture([weight, 1 - weight], [first, second]);

    private static double Between(SeededRandom random, double lower, double upper) =>
        lower + (upper - lower) * random.NextUniform();

    private static double LogBetween(SeededRandom random, double lower, double upper) =>
        lower * Math.Pow(upper / lower, random.NextUniform());

    private static bool Chance(SeededRandom random, double probability) => random.NextUniform() < probability;
}
