namespace Auctions.Models.BidPreference;

/// <summary>One value for small firms and one for large firms.</summary>
/// <param name="Small">The small firms' value.</param>
/// <param name="Large">The large firms' value.</param>
public readonly record struct SmallAndLarge<T>(T Small, T Large)
{
    /// <summary>Group 0 is small and group 1 large.</summary>
    internal T this[int group] => group == 0 ? Small : Large;
}

/// <summary>The two groups by number.</summary>
internal static class Groups
{
    public static readonly SmallAndLarge<string> Names = new("small", "large");

    public static SmallAndLarge<T> Each<T>(Func<int, T> value) => new(value(0), value(1));

    public static T[] ToArray<T>(this SmallAndLarge<T> pair) => [pair.Small, pair.Large];

    /// <summary>The bidders in the auction: a lone entrant meets the government, which bids as one more large firm.</summary>
    public static SmallAndLarge<int> WithGovernment(int small, int large) => new(small, small + large == 1 ? large + 1 : large);
}
