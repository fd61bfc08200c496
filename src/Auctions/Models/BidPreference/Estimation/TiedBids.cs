using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Finds bids that tie within auctions. Independent private costs give none, and the search would chase their spread
/// towards 0, where entry is a step function.
/// </summary>
internal static class TiedBids
{
    // In log bids. Of bids with a spread of 2%, 3% of pairs are this close.
    private const double Gap = 1e-3;

    // Bids that differ by much less than the preference are as good as tied, up to this gap: the preference alone then
    // decides between the groups, and entry has several equilibria in most projects.
    private const double ShareOfPreference = 0.2, WidestGap = 0.01;

    // Shares of pairs: the first is beyond what rounding gives, and the second leaves no spread to fit.
    private const double Many = 0.15, Most = 0.5;
    private const int FewestPairs = 20;

    /// <summary>Marks the whole fit if many bids tie.</summary>
    /// <exception cref="BidDataException">Most bids tie or nearly so, among all firms or in one group.</exception>
    public static Diagnostic? Check(Observation[] auctions, double preference) =>
        Finding(auctions, Math.Clamp(ShareOfPreference * preference, Gap, WidestGap), Most) is { } fatal
            ? throw new BidDataException(fatal)
            : Finding(auctions, Gap, Many) is { } finding
            ? Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption, finding)
            : null;

    private static string? Finding(Observation[] auctions, double gap, double limit)
    {
        (string Whose, Func<Observation, double[]> Bids)[] sets =
        [
            ("bids", seen => [.. seen.LogBids.Small, .. seen.LogBids.Large]),
            ("small firms' bids", seen => seen.LogBids.Small),
            ("large firms' bids", seen => seen.LogBids.Large),
        ];
        var (whose, share) = sets.Select(set => (set.Whose, Share: TiedShare(auctions.Select(set.Bids), gap)))
            .MaxBy(set => set.Share);
        return share <= limit ? null
            : Text.Of($"Within auctions, {100 * share:0}% of pairs of {whose} are tied to within {100 * gap:0.#}%. ")
                + "This model reads costs from the spread of bids, and cannot fit these. Check that the bid column "
                + "holds each firm's own bid, and not the winning price or a price that rules or a cartel set.";
    }

    private static double TiedShare(IEnumerable<double[]> auctions, double gap)
    {
        var (pairs, tied) = (0.0, 0.0);
        foreach (double[] bids in auctions)
        {
            for (int i = 0; i < bids.Length; i++)
            {
                for (int j = 0; j < i; j++)
                    (pairs, tied) = (pairs + 1, tied + (Math.Abs(bids[i] - bids[j]) < gap ? 1 : 0));
            }
        }

        return pairs < FewestPairs ? 0 : tied / pairs;
    }
}
