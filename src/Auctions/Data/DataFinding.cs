using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>One thing that was found in the data, and what was done about it.</summary>
/// <param name="Found">What was found, with its count: "13 rows repeating another exactly".</param>
/// <param name="Action">What was done: "left out".</param>
/// <param name="Rows">Every row concerned, by its number in the source; for a finding about auctions, the first row of each.</param>
public sealed record DataFinding(string Found, string Action, ImmutableArray<int> Rows)
{
    /// <summary>False for a note that needs no attention, such as a skipped title.</summary>
    public bool IsWarning { get; init; } = true;

    /// <summary>Whether more rows may be concerned than <see cref="Rows"/> shows.</summary>
    internal bool MayHideRows { get; init; }

    /// <summary>Whether its rows were left out, though one might have named an auction for the rows below it.</summary>
    internal bool MayStartBlock { get; init; }

    /// <summary>
    /// What <see cref="Found"/> says after its count, so that the findings of several files can be added up.
    /// </summary>
    internal (string Noun, string What)? Kind { get; init; }

    /// <summary>One sentence, with the first few rows.</summary>
    public override string ToString() => $"{Found}{(Rows.IsEmpty ? "" : $" ({(Rows.Length == 1 ? "row" : "rows")} {RowList(5)})")}: {Action}.";

    /// <summary>A finding of the form "3 rows with ...", or nothing if there are no rows.</summary>
    internal static DataFinding[] Of(IEnumerable<int> rows, string noun, string what, string action, bool isWarning = true)
    {
        ImmutableArray<int> numbers = [.. rows.Order()];
        return numbers.IsEmpty
            ? []
            : [new($"{Text.Count(numbers.Length, noun)} {what}", action, numbers)
            {
                IsWarning = isWarning,
                Kind = (noun, what),
            }];
    }

    internal string RowList(int most) =>
        string.Join(", ", Rows.Take(most).Select(row => Text.Of($"{row}"))) + (Rows.Length > most ? ", ..." : "");
}
