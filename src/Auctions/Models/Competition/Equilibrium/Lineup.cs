namespace Auctions.Models.Competition;

/// <summary>A number of firms for each group. Group 0 is the baseline: the large firms, where size is known.</summary>
internal sealed class Lineup : IEquatable<Lineup>
{
    private readonly int[] counts;
    private readonly int hash;

    public Lineup(params IEnumerable<int> firms)
    {
        counts = [.. firms];
        foreach (int count in counts)
            (Total, hash) = (Total + count, unchecked(hash * 257 + count));
    }

    public int Groups => counts.Length;

    public int Total { get; }

    public int this[int group] => group < counts.Length ? counts[group] : 0;

    public Lineup With(int group, int count) => new(counts.Select((old, k) => k == group ? count : old));

    public bool Equals(Lineup? other) => other is not null && counts.AsSpan().SequenceEqual(other.counts);

    public override bool Equals(object? obj) => Equals(obj as Lineup);

    public override int GetHashCode() => hash;

    public override string ToString() => string.Join(" + ", counts);
}
