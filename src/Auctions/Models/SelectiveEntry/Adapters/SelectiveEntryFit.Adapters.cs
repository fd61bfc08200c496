using System.ComponentModel;

namespace Auctions.Models.SelectiveEntry;

// The comparisons of release 0.1.0, which restate the engine's tables in shares of the estimate.
public sealed partial record SelectiveEntryFit
{
    /// <summary><see cref="Counterfactuals"/>, in the form of release 0.1.0. A policy is also given the estimate.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SelectiveEntryPolicies Compare(
        string title, IEnumerable<(string Name, Func<SelectiveEntryProject, double, SelectiveEntryProject> Change)> policies,
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default)
    {
        var changes = Require.NotNull(policies).Select(policy =>
            (policy.Name,
                (Func<SelectiveEntryProject, SelectiveEntryProject>)(p => policy.Change(p, p.Estimate ?? double.NaN))));
        return InShares(
            auctions, priced => (Counterfactuals(priced) with { Title = title }).Compare(changes, null, cancellation));
    }

    /// <summary><see cref="PriceHelpForDistantFirms"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SelectiveEntryPolicies CompareHelpForDistantFirms(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default) =>
        InShares(auctions, priced => PriceHelpForDistantFirms(priced, cancellation));

    /// <summary><see cref="PriceMarketPower"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SelectiveEntryPolicies CompareMarketPower(
        IEnumerable<SelectiveEntryTraits>? auctions = null, CancellationToken cancellation = default) =>
        InShares(auctions?.Where(auction => auction.PotentialBidders > 1), priced => PriceMarketPower(priced, cancellation));

    private SelectiveEntryPolicies InShares(
        IEnumerable<SelectiveEntryTraits>? auctions, Func<SelectiveEntryTraits[]?, PolicyTable> price)
    {
        SelectiveEntryTraits[]? priced = auctions?.ToArray();
        return SelectiveEntryPolicies.From(price(priced), (priced ?? Contested()).Length);
    }
}
