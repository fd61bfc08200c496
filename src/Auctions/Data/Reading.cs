namespace Auctions.Data;

/// <summary>A column read as numbers or as day numbers.</summary>
/// <param name="Values">NaN where a cell is missing or could not be read.</param>
/// <param name="Unread">The cells that hold something else, in order.</param>
/// <param name="Count">How many cells were read.</param>
internal sealed record Reading(double[] Values, int[] Unread, int Count)
{
    /// <summary>Whether the unread cells are few enough, one or a tenth, to be dirt and not a column of another kind.</summary>
    public bool IsUsable => Unread.Length == 0 || (Unread.Length == 1 && Count > 1) || 9L * Unread.Length <= Count;

    public bool IsText => Unread.Length > Count;

    /// <summary>What was assumed in reading. Whoever uses the column reports these.</summary>
    public DataFinding[] Findings { get; init; } = [];
}
