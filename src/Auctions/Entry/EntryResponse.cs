namespace Auctions.Entry;

/// <summary>
/// Writes R(p): the chance that a firm of each group enters when all believe that the others enter with <paramref name="probabilities"/>.
/// </summary>
public delegate void EntryResponse(ReadOnlySpan<double> probabilities, Span<double> response);
