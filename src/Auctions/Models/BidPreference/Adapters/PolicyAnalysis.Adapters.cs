using System.ComponentModel;

namespace Auctions.Models.BidPreference;

// The comparisons of release 0.1.0, which restate the engine's tables.
public sealed partial class PolicyAnalysis
{
    /// <summary>The price of one policy, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public PolicyComparison Compare(
        PreferencePolicy policy, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Compare([Require.NotNull(policy)], progress, cancellation);

    /// <summary>The prices of several policies, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public PolicyComparison Compare(
        IEnumerable<PreferencePolicy> policies, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        Adapt(Given(policies), progress, cancellation);

    /// <summary><see cref="PriceRemoval"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public PreferenceCost CostOfPreference(IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        new(Adapt(Removal() with { Title = "The cost of the preference" }, progress, cancellation));

    /// <summary><see cref="PriceDiscounts"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public DiscountCurve DiscountCurve(
        double from = -0.25, double to = 0.25, int points = 21, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) => new(Adapt(Discounts(from, to, points), progress, cancellation));

    /// <summary><see cref="PriceCheapestDiscount"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public PolicyComparison CheapestDiscount(
        double from = -0.5, double to = 0.5, IProgress<ProgressReport>? progress = null,
            CancellationToken cancellation = default) =>
        Adapt(Cheapest(from, to, progress, cancellation), progress, cancellation);

    /// <summary><c>PriceCheapestPolicies</c>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public PolicyComparison CheapestPolicy(
        double smallShare, double largestDiscount = 0.5, double largestSubsidy = 0.1, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        Adapt(Reaching(ShareOf.Awards, smallShare, largestDiscount, largestSubsidy, progress, cancellation),
            progress, cancellation);

    private PolicyComparison Adapt(Menu menu, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var table = Price(menu, progress, cancellation);
        return new()
        {
            Title = table.Title,
            Scope = table.Scope,
            Baseline = PolicyResponse.From(table.Baseline).Level,
            BaselineNoAward = table.Baseline[Measure.NoAward].Level.Value,
            Policies = [.. menu.Policies.Zip(table.Policies.Chunk(2), (policy, rows) =>
                new PolicyEffect(policy, PolicyResponse.From(rows[0]), PolicyResponse.From(rows[1])))],
            Diagnostics = table.Diagnostics,
        };
    }
}
