namespace Auctions.Data;

/// <summary>
/// Numbers distinct texts in order of appearance. Open addressing takes a quarter of a dictionary's memory, which counts for ids.
/// </summary>
internal sealed class LevelIndex
{
    private readonly List<string> levels = [];

    // One more than a level's number; 0 is free. Never over half full.
    private int[] slots = new int[16];

    public int CodeOf(ReadOnlySpan<char> text)
    {
        ref int slot = ref Find(text);
        if (slot > 0)
            return slot - 1;
        levels.Add(text.ToString());
        slot = levels.Count;
        if (2 * levels.Count > slots.Length)
        {
            slots = new int[2 * slots.Length];
            for (int code = 0; code < levels.Count; code++)
                Find(levels[code]) = code + 1;
        }
        return levels.Count - 1;
    }

    public string[] ToArray() => [.. levels];

    private ref int Find(ReadOnlySpan<char> text)
    {
        int at = string.GetHashCode(text) & (slots.Length - 1);
        while (slots[at] > 0 && !text.SequenceEqual(levels[slots[at] - 1]))
            at = (at + 1) & (slots.Length - 1);
        return ref slots[at];
    }
}
