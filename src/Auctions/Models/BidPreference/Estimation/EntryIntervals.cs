using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The reported estimates from the working ones. An entry cost's σ gets the profile interval of its curvature, 1 / σ². Each γ is a ratio,
/// tilt / curvature, whose denominator may be near 0, so it gets the range of that ratio over the joint region, as in Fieller's method.
/// </summary>
internal static class EntryIntervals
{
    // Each held fit starts beside the last one.
    private const int ProfileIterations = 20;

    /// <summary>
    /// Whether a diagnostic of the estimator is about a curvature's bound, which is explained here in the reported
    /// terms.
    /// </summary>
    public static bool Replaces(ParameterLayout layout, Diagnostic diagnostic) => diagnostic.Code == DiagnosticCode.OnBound
        && layout.Slots.Any(slot => slot.Role == Indices.Curvature && diagnostic.Subjects.Contains(slot.Name));

    /// <summary>The working estimates, with intervals for the curvatures that allow for their skew.</summary>
    public static Estimates Profiled(
        ParameterLayout layout, Gmm gmm, GmmFit fit, int? maxIterations, CancellationToken cancellation)
    {
        gmm = gmm with
        {
            Search = new() { Tolerance = 0.1, NoiseTolerance = 0.2, MaxIterations = maxIterations ?? ProfileIterations },
        };
        var working = fit.Estimates;
        for (int k = 0; k < 2; k++)
        {
            // A well-determined curvature has a root that is close to normal.
            var tau = working[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)];
            double spread = 0.5 * Estimate.Critical * tau.StandardError / tau.Value;
            var interval = spread < 0.2
                ? tau.WithInterval(tau.Value * Math.Pow(1 - spread, 2), tau.Value * Math.Pow(1 + spread, 2), IntervalKind.Transformed)
                : fit.Converged ? gmm.ProfileInterval(fit, tau.Name, cancellation) : tau;
            if (!double.IsNaN(interval.Lower + interval.Upper))
                working = working.With(interval);
        }

        return working;
    }

    public static Estimates Reported(ParameterLayout layout, Estimates working, List<Diagnostic> diagnostics)
    {
        var reported = working.Delta(layout.Names, layout.Reported);
        var items = working.Items.ToBuilder();
        for (int k = 0; k < 2; k++)
        {
            var tilts = layout.Positions(k * Indices.PerGroup + Indices.Tilt);
            int c = layout.PositionOf(k * Indices.PerGroup + Indices.Curvature);
            var (low, high) = (working[c].Lower, working[c].Upper);
            items[c] = reported[c].Within(0).WithInterval(
                double.IsNaN(high) ? 0 : 1 / Math.Sqrt(high),
                low > working[c].Minimum ? 1 / Math.Sqrt(low) : double.PositiveInfinity,
                working[c].Interval);
            foreach (int t in tilts)
            {
                var (lower, upper) = Ratio(working, t, c);
                double value = reported[t].Value;
                items[t] = reported[t].WithInterval(Math.Min(lower, value), Math.Max(upper, value), IntervalKind.Profile);
            }

            if (Warning(Groups.Names[k], items[c]) is { } warning)
            {
                diagnostics.Add(Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                    warning, tilts.Append(c).Select(i => items[i].Name)));
            }
        }

        return new(items.ToImmutable(), reported.Covariance);
    }

    // At a curvature τ that uses up r² of the critical z², the tilt may stray sqrt(z² - r²) of its s.d. given τ from its regression on τ.
    private static (double Lower, double Upper) Ratio(Estimates working, int tilt, int curvature)
    {
        const int points = 200;
        var (tau, v) = (working[curvature], working.Covariance);
        double slope = v[tilt][curvature] / v[curvature][curvature], sd = Math.Sqrt(Math.Max(0, v[tilt][tilt] - slope * v[tilt][curvature]));
        if (!double.IsFinite(slope + sd + tau.Lower + tau.Upper))
            return (double.NegativeInfinity, double.PositiveInfinity);

        // An interval that reaches the bound goes on to the exponential limit, where the ratio is infinite.
        double below = tau.Lower > tau.Minimum ? tau.Value - tau.Lower : Math.Max(tau.Value, Estimate.Critical * tau.StandardError);
        double lower = double.PositiveInfinity, upper = double.NegativeInfinity;
        for (int i = -points; i <= points; i++)
        {
            double reach = i < 0 ? below : tau.Upper - tau.Value, at = Math.Max(0, tau.Value + reach * i / points), used = reach > 0
                ? (at - tau.Value) / reach : 0;
            double centre = working[tilt].Value + slope * (at - tau.Value), half = Estimate.Critical * sd * Math.Sqrt(Math.Max(0, 1 - used * used));
            (lower, upper) = (Math.Min(lower, (centre - half) / at), Math.Max(upper, (centre + half) / at));
        }

        return (lower, upper);
    }

    private static string? Warning(string group, Estimate sd)
    {
        const string advice = " Trust the intervals, not the standard errors, of that s.d. and of the entry coefficients. Entry costs paid, and the "
            + "effects of modest policies, rest on the part of the distribution that is seen, and are better determined.";
        if (sd.Value >= 0.999 * StartingValues.GreatestEntrySd)
        {
            return $"Weak identification: the {group} firms' entry cost s.d. is on its upper bound, the whole estimate. "
                + "Entry responds to profit no more than if those costs were exponential, the limit of the truncated normal." + advice;
        }

        if (sd.Value <= 1.001 * StartingValues.LeastEntrySd)
            return $"Weak identification: the {group} firms' entry cost s.d. is on its lower bound, so that all have one entry cost." + advice;
        return sd.Upper > 2 * sd.Value
            ? Text.Of($"Weak identification: the {group} firms' entry cost s.d. is {sd.Value:G3} of the estimate, ")
                + Text.Of($"but may be {(double.IsFinite(sd.Upper) ? Text.Of($"as large as {sd.Upper:G3}") : "any larger number")}.") + advice
            : null;
    }
}
