using Auctions.Numerics;

namespace Auctions.Entry;

/// <summary>Every count of entrants by group, numbered with the first group's count running fastest.</summary>
internal sealed class Configurations
{
    private const int Most = 1 << 20;
    private readonly int[] sizes;

    public Configurations(IEnumerable<int> potentialBidders)
    {
        sizes = [.. potentialBidders];
        double count = sizes.Aggregate(1.0, (product, size) => product * (size + 1.0));
        Count = count <= Most
            ? (int)count
            : throw new ArgumentException(
                Text.Of($"The groups have {count:N0} configurations of entrants, and at most {Most:N0} can be tabulated. ")
                + "Merge like groups, or let rivals be unseen.");
    }

    public int Count { get; }

    public int[] Entrants(int index)
    {
        var entrants = new int[sizes.Length];
        for (int k = 0; k < sizes.Length; k++)
            (index, entrants[k]) = Math.DivRem(index, sizes[k] + 1);
        return entrants;
    }

    public int IndexOf(IReadOnlyList<int> entrants) =>
        Enumerable.Range(0, sizes.Length).Reverse().Aggregate(0, (index, k) => index * (sizes[k] + 1) + entrants[k]);

    /// <summary>The chance of each configuration, given that one firm of group <paramref name="entrant"/> is in, if a group is named.</summary>
    public double[] Chances(ReadOnlySpan<double> probabilities, int? entrant = null)
    {
        var chances = new double[Count];
        chances[0] = 1;
        for (int k = 0, filled = 1; k < sizes.Length; filled *= sizes[k++] + 1)
        {
            var own = new double[sizes[k] + 1];
            Binomial.Fill(probabilities[k], own.AsSpan(k == entrant ? 1 : 0));
            for (int n = sizes[k]; n >= 0; n--)
            {
                for (int i = 0; i < filled; i++)
                    chances[n * filled + i] = chances[i] * own[n];
            }
        }

        return chances;
    }
}
