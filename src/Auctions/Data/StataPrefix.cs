using System.Text.RegularExpressions;

namespace Auctions.Data;

/// <summary>
/// A name with one of Stata's prefixes: i.district and ib4.district are categorical, and c.days is a number.
/// </summary>
/// <param name="Column">The name without the prefix.</param>
/// <param name="IsCategorical">Whether the prefix asks for dummies.</param>
/// <param name="Base">The base level, if the prefix gives one.</param>
internal sealed partial record StataPrefix(string Column, bool IsCategorical, string? Base)
{
    /// <summary>The parts of a name; null if it has no such prefix.</summary>
    public static StataPrefix? Of(string name) => Pattern().Match(name) is { Success: true } match
        ? new(match.Groups["column"].Value, name[0] != 'c',
            match.Groups["base"] is { Success: true } level ? level.Value : null)
        : null;

    [GeneratedRegex(@"^(c|i|i?b(?<base>[0-9]+))\.(?<column>.+)$")]
    private static partial Regex Pattern();
}
