using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>What happened at one auction: the entrants, and ln(bid / estimate) for those whose bids are usable.</summary>
internal sealed record Observation(SmallAndLarge<int> Entrants, SmallAndLarge<double[]> LogBids)
{
    public SmallAndLarge<int> Bidders => Groups.WithGovernment(Entrants.Small, Entrants.Large);

    /// <summary>Draws entry with the given probabilities, then lognormal bids.</summary>
    public static Observation Draw(SmallAndLarge<int> potential, Indices indices, double score, ReadOnlySpan<double> probabilities, SeededRandom random)
    {
        Span<int> counts = [0, 0];
        for (int k = 0; k < 2; k++)
        {
            for (int firm = 0; firm < potential[k]; firm++)
                counts[k] += random.NextUniform() < probabilities[k] ? 1 : 0;
        }

        SmallAndLarge<int> entrants = new(counts[0], counts[1]), bidders = Groups.WithGovernment(counts[0], counts[1]);
        return new(entrants, Groups.Each(k =>
        {
            var bids = new double[entrants[k]];
            double mean = indices.LogMean(k, bidders) + indices.HeterogeneitySd * score, sd = indices.Sd(k, bidders);
            for (int i = 0; i < bids.Length; i++)
                bids[i] = mean + sd * random.NextNormal();
            return bids;
        }));
    }
}
