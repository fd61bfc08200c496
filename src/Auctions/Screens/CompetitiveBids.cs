using Auctions.Data;
using Auctions.Models.Competition;
using Auctions.Numerics;

namespace Auctions.Screens;

/// <summary>One auction's bids, beside others that the fitted model draws for the same project and bidders.</summary>
/// <param name="Auction">The auction.</param>
/// <param name="Patterns">The draws, and last the auction's own.</param>
/// <param name="LogUnit">
/// The log of its estimate or fitted scale; NaN if it lacks what the model needs to price it.
/// </param>
internal sealed record Comparison(Auction Auction, BidPattern[] Patterns, double LogUnit);

/// <summary>Draws competitive bids for the auctions of any data that have two usable bids or more.</summary>
internal sealed class CompetitiveBids
{
    public const int DrawCount = 999;

    private readonly Specification specification;
    private readonly Draws draws;
    private readonly long seed;
    private readonly (Auction Auction, Observation Like, bool IsOwn)[] auctions;

    public CompetitiveBids(CompetitionFit fit, BidData data, long seed, CancellationToken cancellation)
    {
        (specification, this.seed) = (fit.Specification, seed);
        var usable = CompetitionSample.Usable(
            data, [specification.Cost.Formula, specification.Spread.Formula, specification.Entry.Formula],
            specification.ClassColumn, specification.BySize, specification.HasEntry);
        var likelihood = new Likelihood(specification, new Lettings(specification, usable).WithBids(), cancellation);
        var equilibria = new Equilibria<NoSlopes>(new(likelihood.Layout, [.. fit.Searched.Values]), cancellation);
        equilibria.States(likelihood.Games);
        draws = new(equilibria);

        // An auction that lacks a covariate borrows the project of one with about as many bidders.
        var own = likelihood.Observations.ToDictionary(observation => observation.Letting.Id);
        Observation[] others = [.. likelihood.Observations.Where(other => other.Groups.Length > 1)
            .OrderBy(other => other.Letting.Id, StringComparer.Ordinal)
            .GroupBy(other => other.Bidders.Total)
            .Select(alike => alike.OrderBy(other => other.Letting.Estimate).ElementAt(alike.Count() / 2))];
        auctions =
        [
            .. data.Auctions.Where(auction => auction.Bids.Length > 1)
                .Select(auction => own.TryGetValue(auction.Id, out var found)
                    ? (auction, found, true)
                    : (auction,
                        others.MinBy(other => (Math.Abs(other.Bidders.Total - auction.Entrants), other.Bidders.Total))!,
                        false)),
        ];
    }

    public int Count => auctions.Length;

    public Comparison Compare(int index)
    {
        var (auction, like, isOwn) = auctions[index];
        int sign = specification.Sign;

        // The stream goes with the id, so that the order of the rows changes nothing.
        var random = new SeededRandom(seed, auction.Id.Aggregate(17L, (hash, c) => unchecked(31 * hash + c)));
        var cells = draws.Given(like);
        double[] chances = Array.ConvertAll(cells, cell => cell.Weight), bids = new double[auction.Bids.Length];
        int[] groups = isOwn ? like.Groups : [.. bids.Select((_, i) => like.Groups[i % like.Groups.Length])];
        var patterns = new BidPattern[DrawCount + 1];
        for (int d = 0; d < DrawCount; d++)
        {
            var cell = cells[random.NextWeighted(chances)];
            var (schedule, level) =
                (cell.State.Bidding.Schedule(like.Bidders), cell.Level + cell.LevelSd * random.NextNormal());
            for (int i = 0; i < bids.Length; i++)
                bids[i] = sign * (level + schedule.Groups[groups[i]].LogBid(random.NextUniform()));
            Array.Sort(bids);
            patterns[d] = BidPattern.Of(bids);
        }

        patterns[^1] = BidPattern.Of(
            [.. (isOwn ? like.LogBids : auction.Bids.Select(bid => Math.Log(bid.Bid)))
                .Select(bid => sign * bid).Order()]);
        return new(auction, patterns, isOwn ? draws.Mixture.LogUnit(like.Letting) : double.NaN);
    }
}
