using System.Collections.Immutable;

namespace Auctions.Data;

/// <summary>Collects rows under what was found and done, so that a flaw met many times is one finding.</summary>
internal sealed class Findings(Table table)
{
    private readonly OrderedDictionary<(string Noun, string What, string Action, bool IsWarning), List<int>> rows = [];

    /// <summary>Whether a flaw is so common that the file must be laid out otherwise than assumed, and going on would mislead.</summary>
    public static bool IsMoreThanDirt(int flawed, int rows) => flawed > Math.Max(20, rows / 3);

    public void Add(int row, string noun, string what, string action, bool isWarning = true)
    {
        var key = (noun, what, action, isWarning);
        if (!rows.TryGetValue(key, out var numbers))
            rows[key] = numbers = [];
        numbers.Add(table.RowNumber(row));
    }

    public ImmutableArray<DataFinding> ToArray() =>
        [.. rows.SelectMany(pair => DataFinding.Of(pair.Value, pair.Key.Noun, pair.Key.What, pair.Key.Action, pair.Key.IsWarning))];
}
