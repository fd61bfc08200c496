using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>
/// Inference that rests on few clusters: the variance's factor, Student's t in place of the normal, and the warnings.
/// </summary>
internal static class FewClusters
{
    /// <summary>From here on the normal distribution is used: its 95% interval then covers 94% or more of Student's.</summary>
    public const int Many = 30;

    // Below this, even Student's interval tends to be short.
    private const int Few = 20;

    // Below this, one cluster holds some four fifths of the information. Its residuals are fitted away, and its
    // variance with them.
    private const double Single = 1.5;

    /// <summary>Whether the sample as a whole has few clusters, given the influence of its observations.</summary>
    public static bool In(Influence sample) => Freedom(ClusterSupport.Effective(sample.Sizes)) is not null;

    /// <summary>
    /// G / (G - 1). Where clusters are few, G counts those that carry information. Where they are also so unequal that
    /// their effective number is under half of that, as with many singletons beside a few large ones, G is the
    /// effective number: the factor then makes the variance of a mean of independent observations unbiased.
    /// </summary>
    public static double Factor(Influence sample)
    {
        double count = Count(sample);
        return count / (count - 1);
    }

    /// <summary>
    /// The factor on GMM's variance: 1 with many clusters, and otherwise (G + J) / (G - 1 - q), where an efficient
    /// weight has been estimated for q overidentifying restrictions with the statistic J. Under any other weight both
    /// are 0.
    /// </summary>
    public static double GmmFactor(Influence sample, int restrictions, double statistic)
    {
        if (!In(sample))
            return 1;
        double count = Count(sample);
        return (count + (restrictions > 0 ? statistic : 0)) / Math.Max(count - 1 - restrictions, 1);
    }

    /// <summary>The J test, which with few clusters is Hotelling's, on the covariance with divisor G - 1.</summary>
    public static ChiSquaredTest JTest(ChiSquaredTest test, Influence sample) => In(sample)
        ? test with { Statistic = test.Statistic / Factor(sample), CovarianceDegreesOfFreedom = Count(sample) - 1 }
        : test;

    /// <summary>The degrees of freedom that go with an effective number of clusters; null where they are many.</summary>
    public static double? Freedom(double clusters, int spent = 0) =>
        Math.Round(clusters, 6) is < Many and var count ? Math.Max(count - 1 - spent, 1) : null;

    /// <summary>The degrees of freedom of a function of estimates, from its slope in each.</summary>
    public static double? Freedom(ImmutableArray<Estimate> items, Func<int, double> slope) => Freedom(ClusterSupport.Combine(
        items.Select(item =>
            new ClusterSupport(item.DegreesOfFreedom + 1 ?? double.PositiveInfinity, Math.Pow(item.StandardError, 2))),
        slope).Clusters);

    /// <summary>
    /// The estimates with Student's intervals where they rest on few clusters, and without errors where they rest on
    /// one.
    /// </summary>
    /// <param name="estimates">Estimates with normal intervals.</param>
    /// <param name="influence">The influence on them.</param>
    /// <param name="spent">The degrees of freedom spent on an estimated weight.</param>
    public static Estimates Adjust(Estimates estimates, Influence influence, int spent = 0)
    {
        bool[] single = [.. estimates.Items.Select((item, k) => IsEstimated(item) && influence.Support[k].Clusters < Single)];
        Estimate Adjusted(Estimate item, int k) =>
            single[k] ? new(item.Name, item.Value, double.NaN) { Minimum = item.Minimum, Maximum = item.Maximum }
            : IsEstimated(item) ? item.WithFreedom(Freedom(influence.Support[k].Clusters, spent))
            : item;
        return new(
            [.. estimates.Items.Select(Adjusted)],
            [.. estimates.Covariance.Select(
                (row, i) => row.Select((entry, j) => single[i] || single[j] ? double.NaN : entry).ToImmutableArray())]);
    }

    /// <summary><see cref="Adjust"/> for an estimator's own estimates. What was found is added to the diagnostics.</summary>
    public static Estimates Summarise(
        Estimates estimates, Influence influence, Influence sample,
        IReadOnlyList<int>? labels, List<Diagnostic> diagnostics, int spent = 0)
    {
        diagnostics.AddRange(Diagnose(estimates, influence, sample, labels ?? []));
        return Adjust(estimates, influence, spent);
    }

    private static IEnumerable<Diagnostic> Diagnose(
        Estimates estimates, Influence influence, Influence sample, IReadOnlyList<int> labels)
    {
        foreach (var missing in GroupLabels.NameMissing(labels, "the cluster", "Each is taken as a cluster of its own."))
            yield return missing;

        int[] Between(double least, double most) => [.. Enumerable.Range(0, estimates.Count).Where(k =>
            IsEstimated(estimates[k]) && Math.Round(influence.Support[k].Clusters, 6) is var count
                && count >= least && count < most)];
        string[] Names(int[] indices) => [.. indices.Select(k => estimates.Names[k])];
        const string Consequence = "The intervals use Student's t, and may still be too narrow.";
        int informative = sample.Sizes.Count(size => size > 0);
        if (informative is > 0 and < Few)
        {
            string others = informative < sample.Sizes.Length
                ? Text.Of($" that carry information, of {sample.Sizes.Length}")
                : "";
            yield return Diagnostic.Caution(
                DiagnosticCode.RoughIntervals, Text.Of($"There are only {informative} clusters{others}. {Consequence}"));
        }
        else if (Between(Single, Few) is [_, ..] thin)
        {
            var counts = thin.Select(k => Text.Of($"{estimates.Names[k]} ({influence.Support[k].Clusters:F1})"));
            yield return Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                Text.Of($"Of the {sample.Sizes.Length} clusters, in effect only a few carry the information on ")
                + $"{string.Join(", ", counts)}. {Consequence}", Names(thin));
        }

        if (Between(0, Single) is [_, ..] single)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.RoughIntervals,
                $"One cluster carries nearly all the information on {string.Join(", ", Names(single))}, "
                + "for which there is no clustered standard error.", Names(single));
        }
    }

    private static bool IsEstimated(Estimate item) => item.Interval != IntervalKind.Fixed && !double.IsNaN(item.StandardError);

    private static double Count(Influence sample)
    {
        int all = sample.Sizes.Length, informative = sample.Sizes.Count(size => size > 0);
        if (all < 2 || informative == 1)
        {
            throw new BidDataException("Clustered standard errors need at least 2 clusters, but there is 1"
                + (all < 2 ? "." : Text.Of($" that carries information, of {all}.")));
        }

        double effective = ClusterSupport.Effective(sample.Sizes);
        return !In(sample) ? all : effective < informative / 2.0 ? Math.Max(effective, 2) : informative;
    }
}
