using System.Globalization;
using System.Text.RegularExpressions;

namespace Auctions.Estimation;

/// <summary>Compares the lists of "name = value" by which a checkpoint knows its run.</summary>
internal static partial class CheckpointSettings
{
    // Another machine may move the last digits of a value. Other data move it by far more.
    private const double SameValue = 1e-6;

    // Another release's search may stop this far away, in standard errors.
    private const double SameOptimum = 0.01;

    public static bool HaveSameNames(string saved, string now) => Value().Replace(saved, "=") == Value().Replace(now, "=");

    /// <summary>
    /// Whether the values of two lists with the same names agree. Given an earlier release's bootstrap
    /// <paramref name="replicates"/>, they may differ by a small part of those replicates' spread.
    /// </summary>
    public static bool Agree(string saved, string now, IEnumerable<Replicate> replicates)
    {
        double[] before = Values(saved), after = Values(now);
        var good = replicates.Where(replicate => replicate.Values.Length >= before.Length).ToList();
        double Spread(int k) => good.Count == 0 ? 0 : Math.Sqrt(good.Average(one => Math.Pow(one.Values[k] - before[k], 2)));
        return before.Index().All(value => value.Item.Equals(after[value.Index])
            || (Math.Abs(value.Item - after[value.Index]) is var gap && double.IsFinite(gap)
                && (gap <= SameValue * Math.Abs(value.Item) || gap <= SameOptimum * Spread(value.Index))));
    }

    private static double[] Values(string settings) =>
        [.. Value().Matches(settings).Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];

    [GeneratedRegex(@" = (-?[0-9]+(?:\.[0-9]+)?(?:E[-+][0-9]+)?|NaN|-?Infinity)(?=, |$)")]
    private static partial Regex Value();
}
