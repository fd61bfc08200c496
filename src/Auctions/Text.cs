namespace Auctions;

/// <summary>Messages that read the same under every culture.</summary>
internal static class Text
{
    public static string Of(FormattableString text) => FormattableString.Invariant(text);

    /// <summary>"1 row", "1,200 rows".</summary>
    public static string Count(long count, string noun) => Of($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
