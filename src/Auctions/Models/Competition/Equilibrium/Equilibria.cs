using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.Competition;

/// <summary>
/// Every equilibrium at one vector of parameters, solved when first needed, with derivatives in its inputs.
/// </summary>
internal sealed class Equilibria<T>
    where T : unmanaged, ISlopes<T>
{
    private readonly CancellationToken cancellation;
    private readonly Cache<double, Primitives<T>> primitives;
    private readonly Cache<double, SignalSolutions<T>> signals;
    private readonly Cache<(int Kind, BiddingRules Rules), (AlikeCosts<T> Moving, AlikeCosts<NoSlopes> Plain)> alike;
    private readonly Cache<(int Kind, BiddingRules Rules), Bidding<T>> bidding;
    private readonly Cache<(Game Game, int Kind), EntryState<T>[]> states;

    public Equilibria(Mixture mixture, CancellationToken cancellation)
    {
        (Mixture, this.cancellation) = (mixture, cancellation);
        primitives = new(node => new(Specification, mixture.Inputs, node));
        signals = new(node => new(primitives[node]));
        alike = new(key => (new(Primitives(key.Kind), key.Rules),
            new(new(Specification, mixture.Inputs, mixture.Kinds[key.Kind].SpreadNode), key.Rules)));
        (bidding, states) = (new(NewBidding), new(Solve));
    }

    public Mixture Mixture { get; }

    public Specification Specification => Mixture.Specification;

    /// <summary>What must be said of the equilibria solved so far.</summary>
    public DiagnosticList Diagnostics =>
    [
        .. bidding.Values.SelectMany(solved => solved.Faults).OrderByDescending(fault => fault.Severity)
            .ThenBy(fault => fault.Message, StringComparer.Ordinal).Take(1),
        .. states.Values.SelectMany(nodes => nodes).Where(state => !state.IsStable).Take(1)
            .Select(_ => Diagnostic.Caution(
                DiagnosticCode.SeveralEquilibria,
                "Entry has several equilibria in some projects, and the one used is unstable.")),
    ];

    public Primitives<T> Primitives(int kind) => primitives[Mixture.Kinds[kind].SpreadNode];

    public EntryState<T>[] States(Game game, int kind) => states[(game, kind)];

    /// <summary>
    /// The states of many games, by game, kind of project and node of the entry shock, solved on all cores.
    /// </summary>
    public EntryState<T>[][][] States(IReadOnlyList<Game> games)
    {
        int kinds = Mixture.Kinds.Length;
        if (Specification.Groups > 1)
        {
            var needed = games.SelectMany(game => Lineups(game).Select(lineup => (game.Rules, Lineup: lineup)))
                .Distinct().ToArray();
            Cores.For(needed.Length * kinds,
                i => ((GroupBidding<T>)bidding[(i % kinds, needed[i / kinds].Rules)]).Prepare(needed[i / kinds].Lineup),
                cancellation);
        }

        return [.. Cores.Map(games.Count * kinds, i => states[(games[i / kinds], i % kinds)], cancellation).Chunk(kinds)];
    }

    private IEnumerable<Lineup> Lineups(Game game) => !Specification.HasEntry ? [game.Firms]
        : Ladder.Rungs(game.Firms[0])
            .SelectMany(large => Ladder.Rungs(game.Firms[1]).Select(small => new Lineup(large, small)));

    private Bidding<T> NewBidding((int Kind, BiddingRules Rules) key) =>
        Specification.Groups > 1 ? new GroupBidding<T>(Primitives(key.Kind), key.Rules, cancellation)
        : Specification.Structure.CommonValues
            ? new SignalBidding<T>(signals[Mixture.Kinds[key.Kind].SpreadNode], Mixture.Kinds[key.Kind].CommonNode)
        : new AlikeBidding<T>(alike[key].Moving);

    private EntryState<T>[] Solve((Game Game, int Kind) key)
    {
        var (game, kind) = key;
        var held = game.Held is null ? null : states[(game.Held, kind)];
        if (Specification.Structure.BidsDependOnEntry)
        {
            return
            [
                .. Mixture.EntryNodes.Select((node, m) => OfAlikeFirms(game, kind, node, held?[m].Groups[0].Threshold)),
            ];
        }

        var played = bidding[(kind, game.Rules)];
        var profits = (ILineupProfits<T>)played;
        var groups = Enumerable.Range(0, game.Firms.Groups);
        if (!Specification.HasEntry)
        {
            // The firms are those who bid under the data's reserve. A stricter one turns some of them away.
            var before = (ILineupProfits<T>)bidding[(kind, game.Held?.Rules ?? game.Rules)];
            return [new(game.Firms, played, [.. groups.Select(k => (profits.BidChance(k) / before.BidChance(k)).AtMost(1))
                .Select(stays => new GroupEntry<T>(double.PositiveInfinity, stays, 1 - stays))], 0)];
        }

        var entry = held is null ? new LineupEntry<T>(Primitives(kind), profits, game) : null;
        Dual<T>[] chances = [.. groups.Select(profits.BidChance)];
        GroupEntry<T> Entry(in Dual<T> z, in Dual<T> chance) =>
            new(z, z.NormalCdf() * chance, (-z).NormalCdf() + z.NormalCdf() * (1 - chance));
        return [.. Mixture.EntryNodes.Select((node, m) =>
        {
            var (thresholds, stable) =
                entry?.Solve(node) ?? ([.. held![m].Groups.Select(group => group.Threshold)], true);
            GroupEntry<T>[] entries = [.. groups.Select(k => Entry(thresholds[k], chances[k]))];
            return new EntryState<T>(game.Firms, played, entries, Specification.FewestRecorded) { IsStable = stable };
        })];
    }

    private EntryState<T> OfAlikeFirms(Game game, int kind, double node, Dual<T>? held)
    {
        var (costs, plain) = alike[(kind, game.Rules)];
        var threshold = held ?? Threshold.OfAlikeFirms(costs, plain, game, node);

        // A second-price auction pays what a first-price one does when rivals are seen.
        bool unseen = Specification.Structure.Rivals == Rivals.Unseen && !game.Rules.SecondPrice;
        var played = new AlikeBidding<T>(costs, threshold, unseen ? game.Firms.Total - 1 : null);
        var bidders = played.Bidders;
        return new(game.Firms, played, [new(threshold, bidders.Chance, bidders.Out)], Specification.FewestRecorded);
    }
}
