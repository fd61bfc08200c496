using System.ComponentModel;

namespace Auctions.Models.LearningByDoing;

// The comparison of release 0.1.0, which restates the engine's table.
public sealed partial record LearningByDoingFit
{
    /// <summary><see cref="PricePreferences"/>, in the form of release 0.1.0.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public LearningByDoingPolicies ComparePreferences(
        IEnumerable<double> preferences, int replicates = 99, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellation = default) =>
        LearningByDoingPolicies.From(PricePreferences(preferences, replicates, progress, cancellation), Observed);
}
