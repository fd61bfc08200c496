namespace Auctions.Data;

/// <summary>How names of columns and roles are compared and quoted.</summary>
internal static class Names
{
    private const int LongestQuote = 60;

    /// <summary>A name without its case, spaces and word separators, so that "Work Days" and "work_days" agree.</summary>
    public static string Key(string name)
    {
        string kept = string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '.' or '\uFEFF' or '\u200B')));

        // An accent may be stored with its letter or after it. Normalize throws on a lone surrogate or a noncharacter.
        return (kept.AsSpan().ContainsAnyInRange('\uD800', '\uFFFF') ? kept : kept.Normalize()).ToUpperInvariant();
    }

    /// <summary>An id without what saving a file may change: case, spacing, leading zeros, and the ".0" after a whole number.</summary>
    public static string LooseId(string id)
    {
        var whole = id.AsSpan(0, id.IndexOf('.') is > 0 and var point && !id.AsSpan(point + 1).ContainsAnyExcept('0') ? point : id.Length);
        return whole.ContainsAnyExceptInRange('0', '9')
            ? string.Concat(id.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).ToUpperInvariant()
            : whole.Length == id.Length && whole is not ['0', ..] ? id : whole.TrimStart('0').ToString();
    }

    /// <summary>The name, or else name_2, name_3 and so on: the first whose key is not yet taken. Takes it.</summary>
    public static string Unused(string name, HashSet<string> taken) =>
        Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? name : Text.Of($"{name}_{n}")).First(candidate => taken.Add(Key(candidate)));

    /// <summary>A user's text as a message shows it: quoted, on one line, and cut short.</summary>
    public static string Quote(string? text) =>
        $"\"{string.Concat((text ?? "").Take(LongestQuote).Select(c => char.IsControl(c) ? ' ' : c))}{(text?.Length > LongestQuote ? "..." : "")}\"";

    /// <summary>The first items, and how many more there are.</summary>
    public static string List(IEnumerable<string> items, int most)
    {
        var all = items.ToList();
        return string.Join(", ", all.Take(most)) + (all.Count > most ? Text.Of($" and {all.Count - most:N0} more") : "");
    }
}
