using Auctions.Numerics;

namespace Auctions.Models.Competition;

/// <summary>One simulated auction. Bids are logs over the project's scale, before its unseen level.</summary>
/// <param name="Winning">The winning bid, as paid.</param>
/// <param name="Gap">The distance to the second bid, as bids count; NaN for a lone bid.</param>
/// <param name="Winner">The winner's group.</param>
/// <param name="MeanBid">The mean of the bids themselves, not of their logs.</param>
internal readonly record struct DrawnBids(double Winning, double Gap, int Winner, double MeanBid);

/// <summary>Draws from the fitted model, for forecasts and checks of fit. It draws no slips.</summary>
internal sealed class Draws(Equilibria<NoSlopes> equilibria)
{
    public Mixture Mixture => equilibria.Mixture;

    /// <summary>A project's cells, by kind and then node, each with its equilibrium, chance and mean log level.</summary>
    public (EntryState<NoSlopes> State, double Weight, double Level, double LevelSd)[] Cells(Letting letting)
    {
        var (weights, game, level) =
            (Mixture.Weights(letting), equilibria.Specification.Game(letting), Mixture.Level(letting));
        double total = weights.OfKinds.Sum() * weights.OfNodes.Sum();
        return [.. Mixture.Kinds.SelectMany((_, c) => equilibria.States(game, c).Select((state, m) => (
            state, weights.OfKinds[c] * weights.OfNodes[m] / total, level + Mixture.LevelMean(c, weights.EntryGaps[m]),
            Mixture.Values[Mixture.Place(c, Mixture.Sd)])))];
    }

    /// <summary>An auction's cells, with weights in proportion to their chances given who bid.</summary>
    public (EntryState<NoSlopes> State, double Weight, double Level, double LevelSd)[] Given(Observation auction)
    {
        var cells = Cells(auction.Letting);
        double[] logs = Array.ConvertAll(cells, cell => Math.Log(cell.Weight)
            + (equilibria.Specification.HasEntry ? cell.State.LogChance(auction.Bidders).Value : 0));
        double best = logs.Max();
        return [.. cells.Select((cell, i) => cell with { Weight = Math.Exp(logs[i] - best) })];
    }

    /// <summary>The bidders among the plan holders, given that there is one.</summary>
    public static Lineup Entrants(EntryState<NoSlopes> state, Lineup firms, SeededRandom random)
    {
        // Firm by firm. Until one has bid, each does so with its chance given that it or a later one does.
        var (counts, none, any) = (new int[firms.Groups], state.NoBid.Value, false);
        for (int k = 0, left = firms.Total; k < counts.Length; k++)
        {
            for (int firm = 0; firm < firms[k]; firm++, none /= state.Groups[k].Out.Value)
            {
                bool bids = random.NextUniform() * (any ? 1 : 1 - none) < state.Groups[k].Bids.Value
                    || (--left == 0 && !any);
                (counts[k], any) = (counts[k] + (bids ? 1 : 0), any || bids);
            }
        }

        var standIns = state.Bidding.StandIns(new(counts));
        return standIns[standIns.Length == 1 ? 0 : random.NextWeighted([.. standIns.Select(item => item.Weight)])].Lineup;
    }

    public DrawnBids Bids(EntryState<NoSlopes> state, Lineup bidders, double preference, SeededRandom random)
    {
        var (schedule, specification) = (state.Bidding.Schedule(bidders), equilibria.Specification);
        double best = double.PositiveInfinity, second = best, winning = 0, sum = 0;
        int winner = 0;
        for (int k = 0; k < bidders.Groups; k++)
        {
            double allowance = bidders.Groups > 1 && specification.IsSmall[k]
                ? specification.Sign * Math.Log(1 + preference)
                : 0;
            for (int firm = 0; firm < bidders[k]; firm++)
            {
                double counted = schedule.Groups[k].LogBid(random.NextUniform()), rank = specification.Sign * counted;
                (sum, second) = (sum + Math.Exp(counted + allowance), Math.Min(second, Math.Max(best, rank)));
                if (rank < best)
                    (best, winning, winner) = (rank, counted + allowance, k);
            }
        }

        return new(winning, bidders.Total > 1 ? second - best : double.NaN, winner, sum / bidders.Total);
    }
}
