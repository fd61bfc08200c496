using System.Collections.Immutable;

namespace Auctions.Data;

public sealed partial class BidData
{
    /// <summary>
    /// The indices of the auctions in the order of their ids, shorter ids first, so that 9 comes before 10. Draws made in this
    /// order, as by a bootstrap, do not depend on the order of the file's rows.
    /// </summary>
    public ImmutableArray<int> OrderById() =>
        [.. Enumerable.Range(0, Auctions.Length).OrderBy(a => Auctions[a].Id.Length)
            .ThenBy(a => Auctions[a].Id, StringComparer.Ordinal)];
}
