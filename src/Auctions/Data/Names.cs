namespace Auctions.Data;

/// <summary>How names of columns and roles are compared and quoted.</summary>
internal static class Names
{
    private const int LongestQuote = 60;

    /// <summary>A name without its case, spaces and word separators, so that "Work Days" and "work_days" agree.</summary>
    public static string Key(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '.' or '\uFEFF'))).ToUpperInvariant();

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
