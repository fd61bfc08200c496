using System.Collections.Concurrent;
using Auctions.Data;
using Auctions.Entry;
using Auctions.Models;
using Auctions.Models.BidPreference;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>Bids from the solved equilibrium of known costs, which are not lognormal. Money is in estimates.</summary>
/// <param name="frame">Draws the estimates and the plan holders.</param>
/// <param name="types">Equally likely projects, which firms tell apart and the data do not.</param>
internal sealed class EquilibriumMarket(BidPreferenceMarket frame, params BidPreferenceProject[] types)
{
    private readonly ConcurrentDictionary<(int Type, SmallAndLarge<int> Sizes), AuctionTable> tables = [];

    /// <summary>
    /// Draws auctions, some bids recorded wrongly, with the margin that their winners expect given who entered.
    /// </summary>
    public (BidData Data, double WinnersMargin) Simulate(int auctions, long seed, double slipShare = 0)
    {
        var winners = new ConcurrentDictionary<string, (double Bid, double Cost)>();
        var data = frame.Simulate(new Simulation(auctions, seed), (traits, score, random) =>
        {
            var (type, sizes) = (types.Length > 1 ? random.NextIndex(types.Length) : 0, traits.PotentialBidders);
            var project = types[type];
            var table = tables.GetOrAdd((type, sizes), _ =>
                new(With(project, sizes), new(project.Policy.SmallFirmDiscount, 0), null, default));
            double u = Math.Exp(project.HeterogeneitySd * score);
            var game = new TwoGroupEntry(sizes.ToArray(), table.Profits,
                [project.Small.EntryCosts, project.Large.EntryCosts]);
            game.Solve(u);
            var n = Groups.Each(k =>
                Enumerable.Range(0, sizes[k]).Count(_ => random.NextUniform() < game.Probabilities[k]));
            var auction = n == default ? null : table.Bidding(n.Small, n.Large);
            if (n.Small + n.Large > 1)
                winners[traits.Id] = (u * auction!.ExpectedPayment, u * auction.ExpectedWinnerCost);

            // A slip is by a factor of 1.5 to 3, either way.
            double Slip() => slipShare > 0 && random.NextUniform() < slipShare
                ? (2 * random.NextIndex(2) - 1) * Math.Log(1.5 + 1.5 * random.NextUniform())
                : 0;
            return new(n, Groups.Each<double[]>(k => [.. Enumerable.Range(0, n[k]).Select(_ =>
                Math.Log(u * auction!.Bid(n.Small > 0 ? k : 0,
                    project.Firms[k].Costs.Draw(random))!.Value) + Slip())]));
        });
        var won = winners.OrderBy(entry => entry.Key, StringComparer.Ordinal).Select(entry => entry.Value).ToList();
        return (data, 1 - won.Sum(winner => winner.Cost) / won.Sum(winner => winner.Bid));
    }

    /// <summary>Every type of project, with these plan holders.</summary>
    public IEnumerable<BidPreferenceProject> Projects(SmallAndLarge<int> sizes) =>
        types.Select(type => With(type, sizes));

    private static BidPreferenceProject With(BidPreferenceProject project, SmallAndLarge<int> sizes) => project with
    {
        Small = project.Small with { PotentialBidders = sizes.Small },
        Large = project.Large with { PotentialBidders = sizes.Large },
    };
}
