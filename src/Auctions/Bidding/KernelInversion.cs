using Auctions.Numerics;

namespace Auctions.Bidding;

/// <summary>
/// Guerre, Perrigne and Vuong's first-order condition on ranked bids: the markup is 1 / R, where R = -d ln(chance of winning) / dx.
/// </summary>
internal static class KernelInversion
{
    private const double Chance = 2;

    /// <summary>The markup at each node of one group's bids.</summary>
    /// <param name="group">The bidder's group.</param>
    /// <param name="bids">Each group's bids; null for a group that is in no lineup.</param>
    /// <param name="inverseHazards">Each group's <see cref="RankedBids.InverseHazards"/>.</param>
    /// <param name="lineups">The numbers of bidders by group that an auction may have, with their frequencies. There is one where rivals are known.</param>
    public static double[] Markups(int group, RankedBids?[] bids, double[]?[] inverseHazards, IEnumerable<(int[] Bidders, double Weight)> lineups)
    {
        // A bidder is more likely to find itself in a lineup that has many of its kind.
        var beliefs = lineups.Where(lineup => lineup.Bidders[group] > 0 && lineup.Weight > 0)
            .Select(lineup => (Rivals: lineup.Bidders.Select((n, j) => j == group ? n - 1 : n).ToArray(),
                LogWeight: Math.Log(lineup.Weight * lineup.Bidders[group])))
            .ToArray();
        double[] nodes = bids[group]!.Nodes, markups = new double[nodes.Length];
        double[] hazards = new double[bids.Length], logSurvivals = new double[bids.Length], logWins = new double[beliefs.Length];
        var missed = new double[bids.Length];
        bool[] met = [.. bids.Select((_, j) => beliefs.Any(belief => belief.Rivals[j] > 0))];
        for (int i = 0; i < nodes.Length; i++)
        {
            double least = double.PositiveInfinity;
            for (int j = 0; j < bids.Length; j++)
            {
                if (bids[j] is not { } rival)
                    continue;
                double position = j == group ? i : Polyline.Position(rival.Nodes, nodes[i]);
                hazards[j] = 1 / Polyline.At(inverseHazards[j], position);
                logSurvivals[j] = beliefs.Length == 1 ? 0 : Math.Log(1 - (position + 0.5) / rival.Nodes.Length);
                missed[j] = Math.Max((rival.Nodes[0] - nodes[i]) * hazards[j] * rival.Nodes.Length - Chance, 0);
                least = met[j] ? Math.Min(least, missed[j]) : least;
            }

            // A group whose bids begin above this one is no threat to it. Its hazard fades with the number of its nodes that would have
            // filled the gap, beyond what chance leaves empty. The nearest group stays, as every equilibrium bid has some rival.
            for (int j = 0; j < bids.Length; j++)
                hazards[j] *= missed[j] > least ? Math.Exp(least - missed[j]) : 1;

            for (int b = 0; b < beliefs.Length; b++)
                logWins[b] = beliefs[b].LogWeight + Dot(beliefs[b].Rivals, logSurvivals);
            double logWin = beliefs.Length == 1 ? logWins[0] : Elementary.LogSumExp(logWins), hazard = 0;
            for (int b = 0; b < beliefs.Length; b++)
                hazard += Math.Exp(logWins[b] - logWin) * Dot(beliefs[b].Rivals, hazards);
            markups[i] = 1 / hazard;
        }

        return markups;
    }

    private static double Dot(int[] counts, double[] values)
    {
        double sum = 0;
        for (int j = 0; j < counts.Length; j++)
            sum += counts[j] * values[j];
        return sum;
    }
}
