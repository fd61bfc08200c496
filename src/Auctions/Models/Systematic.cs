namespace Auctions.Models;

/// <summary>Systematic sampling, for work that is too slow to do on every auction.</summary>
internal static class Systematic
{
    /// <summary>So many items at most, evenly spaced in their order.</summary>
    public static T[] Sample<T>(IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(most, items.Count);
        return [.. Enumerable.Range(0, count).Select(j => items[(int)((j + 0.5) * items.Count / count)])];
    }
}
