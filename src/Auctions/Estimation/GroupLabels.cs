using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>
/// The labels of clusters and fixed effects. Observations that lack one have nothing in common, so share no group.
/// </summary>
internal static class GroupLabels
{
    /// <summary>What <see cref="Data.Column.Codes"/> gives for a missing cell.</summary>
    private const int Missing = -1;

    /// <summary>
    /// The labels, each missing one replaced by one of its own, which is the same in every step on the same rows.
    /// </summary>
    public static int[] Separated(IReadOnlyList<int> labels) =>
        [.. labels.Select((label, i) => label == Missing ? int.MinValue + i : label)];

    /// <summary>A caution, if any label is missing.</summary>
    public static IEnumerable<Diagnostic> NameMissing(IReadOnlyList<int> labels, string what, string consequence)
    {
        int[] missing = [.. Enumerable.Range(0, labels.Count).Where(i => labels[i] == Missing)];
        if (missing.Length > 0)
        {
            yield return Diagnostic.Caution(DiagnosticCode.DataFinding,
                Text.Of($"The label of {what} is missing ({Missing}) in {Text.Count(missing.Length, "observation")}, ")
                + Text.Of($"first in observation {missing[0] + 1}. {consequence}"));
        }
    }
}
