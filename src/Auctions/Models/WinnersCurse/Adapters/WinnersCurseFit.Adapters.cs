using System.ComponentModel;

namespace Auctions.Models.WinnersCurse;

// The comparisons of release 0.1.0, which restate the engine's tables.
public sealed partial record WinnersCurseFit
{
    /// <summary><see cref="Counterfactuals"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public WinnersCursePolicies Compare(
        string title, IEnumerable<(string Name, Func<WinnersCurseProject, WinnersCurseProject> Change)> policies,
        WinnersCurseTraits? traits = null, Func<WinnersCurseProject, WinnersCurseProject>? baseline = null,
        CancellationToken cancellation = default) => WinnersCursePolicies.From(
            (Counterfactuals(traits) with { Title = title, Baseline = baseline }).Compare(policies, null, cancellation));

    /// <summary><see cref="PriceUncertainty"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public WinnersCursePolicies CompareUncertainty(
        WinnersCurseTraits? traits = null, CancellationToken cancellation = default) =>
        WinnersCursePolicies.From(PriceUncertainty(traits, cancellation));

    /// <summary><see cref="PriceSubsidies"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public WinnersCursePolicies CompareSubsidies(
        WinnersCurseTraits? traits = null, CancellationToken cancellation = default) =>
        WinnersCursePolicies.From(PriceSubsidies(traits, cancellation));

    /// <summary><see cref="PriceEntryRights"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public WinnersCursePolicies CompareEntryRights(
        WinnersCurseTraits? traits = null, CancellationToken cancellation = default) =>
        WinnersCursePolicies.From(PriceEntryRights(traits, cancellation));
}
