using Auctions.Numerics;

namespace Auctions.Models.LearningByDoing;

/// <summary>The survival and hazard of each bidder's rivals in one auction, each a mixture over its types.</summary>
internal sealed class RivalHazards(BidSample sample, MixtureLikelihood likelihood)
{
    private const double LeastBelief = 1e-4;
    private const int Nodes = 24;
    private readonly List<(double Weight, BidLaw Law)> parts = [];

    // Where each bidder's parts end, and whether a win would raise its backlog.
    private readonly List<(int End, bool Rises)> bidders = [];

    // Every law at each of the auction's bids, and at one other point.
    private BidLaws atBids = new(0), atOther = new(0);
    private ArraySegment<double> bids;
    private double other;

    public void Load(int auction)
    {
        parts.Clear();
        bidders.Clear();
        int types = likelihood.Specification.Types;
        for (int i = sample.Starts[auction]; i < sample.Starts[auction] + sample.Entrants(auction); i++)
        {
            var beliefs = likelihood.Beliefs.AsSpan(i * types, types);
            double total = 0;
            foreach (double belief in beliefs)
                total += belief > LeastBelief ? belief : 0;
            for (int k = 0; k < types; k++)
            {
                if (beliefs[k] > LeastBelief)
                    parts.Add((beliefs[k] / total, likelihood.Law(i, k)));
            }

            bidders.Add((parts.Count, sample.State[i] >= sample.States.Large(0) && sample.State[i] < sample.States.Count - 1));
        }

        (bids, other) = (new(sample.Y, sample.Starts[auction], bidders.Count), double.NaN);
        Evaluate(ref atBids, bids);
    }

    /// <summary>
    /// At the standardised log bid y: the joint survival of a bidder's rivals, their hazard and its part from rising backlogs;
    /// and the chance that any bid lies below.
    /// </summary>
    public (double Win, double Hazard, double Tie, double Below) Against(int own, double y)
    {
        if (y != bids[own] && y != other)
            Evaluate(ref atOther, [other = y]);
        var (laws, first) = y == bids[own] ? (atBids, own * parts.Count) : (atOther, 0);
        double win = 1, hazard = 0, tie = 0, ownSurvival = 1;
        for (int j = 0, part = 0; j < bidders.Count; j++)
        {
            double survival = 0, density = 0;
            for (; part < bidders[j].End; part++)
            {
                double mass = parts[part].Weight * laws.Survivals[first + part];
                (survival, density) = (survival + mass, density + mass * laws.Hazards[first + part]);
            }

            if (j == own)
                ownSurvival = survival;
            else
                (win, hazard, tie) = (win * survival, hazard + density / survival, tie + (bidders[j].Rises ? density / survival : 0));
        }

        return (win, hazard, tie, 1 - win * ownSurvival);
    }

    /// <summary>The quantile of the winning bid at <paramref name="share"/>, or -∞ if no bid lies below it.</summary>
    public double Cut(double share)
    {
        int lowest = -1;
        for (int j = 0; j < bids.Count; j++)
            lowest = bids[j] < (lowest < 0 ? double.PositiveInfinity : bids[lowest]) ? j : lowest;
        return lowest >= 0 && Against(lowest, bids[lowest]).Below < share
            ? Roots.Find(y => Against(0, y).Below - share, bids[lowest],
                parts.Max(part => part.Law.Location + 3 * part.Law.Blur), 1e-10)
            : double.NegativeInfinity;
    }

    /// <summary>
    /// The mean of the lowest standardised log bid: the integral of the joint survival, by the midpoint rule.
    /// </summary>
    public double MeanLowest()
    {
        double start = parts.Min(part => part.Law.Range.From), step = (parts.Max(part => part.Law.Range.To) - start) / Nodes;
        return start + step * Enumerable.Range(0, Nodes).Sum(node => 1 - Against(0, start + (node + 0.5) * step).Below);
    }

    private void Evaluate(ref BidLaws laws, ReadOnlySpan<double> points)
    {
        int count = points.Length * parts.Count, at = 0;
        if (count > laws.Capacity)
            laws = new(2 * count);
        foreach (double y in points)
        {
            foreach (var part in parts)
                laws.Set(at++, part.Law, double.IsNaN(y) ? 0 : y);
        }

        laws.Evaluate(count);
    }
}
