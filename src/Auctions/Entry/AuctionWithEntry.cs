using System.Collections.Concurrent;
using System.Collections.Immutable;
using Auctions.Bidding;
using Auctions.Distributions;

namespace Auctions.Entry;

/// <summary>A first-price auction that each potential bidder must pay a private cost to enter, before it learns its cost of the work.</summary>
/// <example><code>
/// var auction = new FirstPriceAuction(new BidderGroup(2, smallCosts) { Preference = 0.05 }, new BidderGroup(3, largeCosts)) { Reserve = 1.5 };
/// var outcome = new AuctionWithEntry(auction, smallEntryCosts, largeEntryCosts).Solve();
/// </code></example>
public sealed record AuctionWithEntry
{
    // A group that never enters still needs the profit that one of its firms would make.
    private const double RareEntry = 1e-7;

    /// <summary>Takes the auction among all potential bidders, and each group's entry costs. A lone entrant needs the auction to have a reserve.</summary>
    public AuctionWithEntry(FirstPriceAuction auction, params IEnumerable<Distribution> entryCosts)
    {
        Auction = Require.NotNull(auction);
        EntryCosts = OneEach([.. Require.NotNull(entryCosts).Select(costs => Require.NotNull(costs, nameof(entryCosts)))], nameof(entryCosts));
        Subsidies = [.. EntryCosts.Select(_ => 0.0)];
        if (auction.Reserve is null)
            throw new ArgumentException("An auction with entry needs a reserve: a lone entrant would otherwise bid without limit.", nameof(auction));
        if (auction.Groups.Any(group => group.EntryProbability != 1))
            throw new ArgumentException("Entry probabilities are what is solved for, so the groups must leave EntryProbability at 1.", nameof(auction));
    }

    /// <summary>The auction, in which each group's bidders are its potential bidders.</summary>
    public FirstPriceAuction Auction { get; }

    /// <summary>Each group's distribution of entry costs.</summary>
    public ImmutableArray<Distribution> EntryCosts { get; }

    /// <summary>What each group's entrants are paid; negative for a tax.</summary>
    public ImmutableArray<double> Subsidies { get; init => field = OneEach(value, nameof(Subsidies)); }

    /// <summary>Whether entrants see who entered before they bid, as by default. If not, they know only the entry probabilities.</summary>
    public bool RivalsKnown { get; init; } = true;

    /// <summary>Searches for the equilibria of entry and bidding.</summary>
    /// <param name="solver">
    /// The search and the rule of selection. With rivals unseen, each of its steps solves an auction, so the default has fewer starts.
    /// </param>
    /// <param name="bidding">The accuracy of each auction.</param>
    /// <param name="start">Entry probabilities to try first.</param>
    /// <param name="cancellation">Stops the search.</param>
    public EntryOutcome Solve(
        EntrySolver? solver = null, EquilibriumOptions? bidding = null, IReadOnlyList<double>? start = null, CancellationToken cancellation = default)
    {
        EntryGroup[] groups = [.. Auction.Groups.Select((group, k) => new EntryGroup(group.Bidders, EntryCosts[k]) { Subsidy = Subsidies[k] })];
        bidding ??= new();
        return RivalsKnown ? Seen(groups, solver, bidding, start, cancellation) : Unseen(groups, solver, bidding, start, cancellation);
    }

    private EntryOutcome Seen(EntryGroup[] groups, EntrySolver? solver, EquilibriumOptions bidding, IReadOnlyList<double>? start,
        CancellationToken cancellation)
    {
        var solved = new ConcurrentDictionary<int, EntrantsAuction>();
        var configurations = new Configurations(groups.Select(group => group.PotentialBidders));
        var game = GroupEntryGame.WithSeenRivals(groups, entrants =>
        {
            var auction = solved[configurations.IndexOf(entrants)] = new(Auction, entrants, bidding, cancellation);
            return [.. entrants.Select((_, k) => auction.Profit(k))];
        }, cancellation);
        var entry = game.Solve(solver, start, cancellation);
        double[] chances = configurations.Chances(entry.Selected.Probabilities.AsSpan());
        double Mean(Func<EntrantsAuction, double> value) => Enumerable.Range(1, chances.Length - 1).Sum(i => chances[i] * value(solved[i]));
        return new()
        {
            Entry = entry,
            ExpectedProfits = game.ExpectedProfits(entry.Selected.Probabilities),
            WinProbabilities = [.. groups.Select((_, k) => Mean(auction => auction.WinProbability(k)))],
            ExpectedPayment = Mean(auction => auction.Equilibrium.ExpectedPayment),
            NoAwardProbability = chances[0] + Mean(auction => auction.Equilibrium.NoAwardProbability),
            Auctions = [.. Enumerable.Range(1, chances.Length - 1).Select(i => solved[i].Equilibrium)],
        };
    }

    private EntryOutcome Unseen(EntryGroup[] groups, EntrySolver? solver, EquilibriumOptions bidding, IReadOnlyList<double>? start,
        CancellationToken cancellation)
    {
        Equilibrium At(IReadOnlyList<double> p) =>
            (Auction with
            {
                Groups =
                [.. Auction.Groups.Select((group, k) => group with { EntryProbability = Math.Max(p[k], RareEntry) })]
            }).Solve(bidding, cancellation);
        var entry = GroupEntryGame.WithUnseenRivals(groups, p => At(p).ExpectedProfits)
            .Solve(solver ?? new() { Starts = 3 + groups.Length, Tolerance = Math.Min(1e-3, 10 * bidding.Tolerance) }, start, cancellation);
        var auction = At(entry.Selected.Probabilities);
        return new()
        {
            Entry = entry,
            ExpectedProfits = auction.ExpectedProfits,
            WinProbabilities = auction.WinProbabilities,
            ExpectedPayment = auction.ExpectedPayment,
            NoAwardProbability = auction.NoAwardProbability,
            Auctions = [auction],
        };
    }

    private ImmutableArray<T> OneEach<T>(ImmutableArray<T> values, string name) => !values.IsDefault && values.Length == Auction.Groups.Length
        ? values
        : throw new ArgumentException($"{name} needs one element for each of the auction's {Text.Count(Auction.Groups.Length, "group")}.", name);
}
