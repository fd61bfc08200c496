using Auctions.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The reported estimates from the working ones. An entry cost's γ is a ratio, tilt / curvature, whose denominator may be near 0, so it
/// gets Fieller's interval: the γ at which tilt - γ curvature = 0 is not rejected. σ gets the image of the curvature's interval.
/// </summary>
internal static class EntryIntervals
{
    /// <summary>Whether a warning of the general estimator is about a curvature's bound, which is explained here in the reported terms.</summary>
    public static bool Replaces(string warning) => warning.Contains("EntryCostSd is on its", StringComparison.Ordinal);

    public static Estimates Reported(ParameterLayout layout, Estimates working, List<string> warnings)
    {
        double[] values = layout.Reported(working.Values);
        var slopes = Matrix<double>.Build.DenseIdentity(layout.Count);
        var pairs = Groups.Each(k => (Tilts: layout.Positions(k * Indices.PerGroup + Indices.Tilt).ToArray(), Curvature: layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)));
        foreach (var (tilts, c) in pairs.ToArray())
        {
            slopes[c, c] = -0.5 * values[c] / working[c].Value;
            foreach (int t in tilts)
                (slopes[t, t], slopes[t, c]) = (1 / working[c].Value, -values[t] / working[c].Value);
        }

        // Term by term, so that a parameter without a variance spoils only what depends on it.
        int[][] used = [.. slopes.EnumerateRows().Select(row => Enumerable.Range(0, row.Count).Where(i => row[i] != 0).ToArray())];
        var covariance = Matrix<double>.Build.Dense(layout.Count, layout.Count, (a, b) =>
            used[a].Sum(i => used[b].Sum(j => slopes[a, i] * working.Covariance[i][j] * slopes[b, j])));
        var reported = new Estimates(layout.Names, values, covariance);
        var items = working.Items.ToBuilder();
        for (int k = 0; k < 2; k++)
        {
            var (tilts, c) = pairs[k];
            var curvature = working[c];
            bool unbounded = !(curvature.Value > Estimate.Critical * curvature.StandardError);
            double highest = unbounded ? double.PositiveInfinity : 1 / Math.Sqrt(curvature.Value - Estimate.Critical * curvature.StandardError);
            items[c] = reported[c].Within(0).WithInterval(double.IsNaN(curvature.Upper) ? 0 : 1 / Math.Sqrt(curvature.Upper), highest, IntervalKind.Transformed);
            foreach (int t in tilts)
            {
                var (lower, upper) = Fieller(working, t, c);
                items[t] = reported[t].WithInterval(Math.Min(lower, values[t]), Math.Max(upper, values[t]), IntervalKind.Profile);
            }

            if (Warning(Groups.Names[k], items[c]) is { } warning)
                warnings.Add(warning);
        }

        return new(items.ToImmutable(), reported.Covariance);
    }

    // (b - γ τ)² ≤ z² Var(b - γ τ). Where τ may be 0 the set is unbounded, and only the side on which τ is positive counts.
    private static (double Lower, double Upper) Fieller(Estimates working, int tilt, int curvature)
    {
        const double z2 = Estimate.Critical * Estimate.Critical;
        var (b, tau, v) = (working[tilt].Value, working[curvature].Value, working.Covariance);
        double square = tau * tau - z2 * v[curvature][curvature], half = b * tau - z2 * v[tilt][curvature];
        double root = Math.Sqrt(half * half - square * (b * b - z2 * v[tilt][tilt])), one = (half - root) / square, other = (half + root) / square;
        if (double.IsNaN(root) || !(working[curvature].StandardError > 0))
            return (double.NegativeInfinity, double.PositiveInfinity);
        return square > 0 ? (one, other) : b / tau >= one ? (one, double.PositiveInfinity) : (double.NegativeInfinity, other);
    }

    private static string? Warning(string group, Estimate sd)
    {
        const string advice = " Trust the intervals, not the standard errors, of that s.d. and of the entry coefficients. Entry costs paid, and the "
            + "effects of modest policies, rest on the part of the distribution that is seen, and are better determined.";
        if (sd.Value >= 0.999 * StartingValues.GreatestEntrySd)
            return $"Weak identification: the {group} firms' entry cost s.d. is on its upper bound, the whole estimate. Entry responds to profit no more than if those costs were exponential, the limit of the truncated normal." + advice;
        if (sd.Value <= 1.001 * StartingValues.LeastEntrySd)
            return $"Weak identification: the {group} firms' entry cost s.d. is on its lower bound, so that all have one entry cost." + advice;
        return sd.Upper > 2 * sd.Value
            ? Text.Of($"Weak identification: the {group} firms' entry cost s.d. is {sd.Value:G3} of the estimate, but may be {(double.IsFinite(sd.Upper) ? Text.Of($"as large as {sd.Upper:G3}") : "any larger number")}.") + advice
            : null;
    }
}
