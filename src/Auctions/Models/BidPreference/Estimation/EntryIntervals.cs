using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// The reported estimates from the working ones. An entry cost's σ gets the profile interval of its curvature. Each γ
/// is a ratio, tilt / curvature, whose denominator may be near 0, so it gets the range of that ratio over the joint
/// region, as in Fieller's method.
/// </summary>
internal static class EntryIntervals
{
    // Each held fit starts beside the last one.
    private const int ProfileIterations = 20;

    // Entry costs with this share of the usual s.d. are as good as one for all, and narrower ones are slow to solve
    // for.
    private const double Narrowest = 0.05;

    /// <summary>
    /// Whether a diagnostic of the estimator is about a curvature's bound, which is explained here in the reported
    /// terms.
    /// </summary>
    public static bool Replaces(ParameterLayout layout, Diagnostic diagnostic) => diagnostic.Code == DiagnosticCode.OnBound
        && layout.Slots.Any(slot => slot.Role == Indices.Curvature && diagnostic.Subjects.Contains(slot.Name));

    /// <summary>The working estimates, with intervals for the curvatures that allow for their skew.</summary>
    public static Estimates Profiled(
        PreferenceData data, MomentSystem system, SearchSpace space, GmmFit fit, List<Diagnostic> diagnostics)
    {
        var working = fit.Estimates;
        for (int k = 0; k < 2; k++)
        {
            // A well-determined curvature has a root that is close to normal.
            int c = data.Layout.PositionOf(k * Indices.PerGroup + Indices.Curvature);
            var tau = working[c];
            double spread = 0.5 * Estimate.Critical * tau.StandardError / tau.Value;
            if (spread < 0.2)
            {
                working = working.With(tau.WithInterval(
                    tau.Value * Math.Pow(1 - spread, 2), tau.Value * Math.Pow(1 + spread, 2),
                        IntervalKind.Transformed));
            }
            else if (fit.Converged)
            {
                var profile = Profile(data, system, space, fit, c);
                if (double.IsNaN(profile.Lower + profile.Upper))
                {
                    diagnostics.Add(Diagnostic.Caution(DiagnosticCode.RoughIntervals,
                        $"An end of the profile interval of {tau.Name} was not found, and is left at the "
                        + "parameter's bound. MaxIterations lengthens the search.", tau.Name));
                }

                working = working.With(
                    profile.WithInterval(double.IsNaN(profile.Lower) ? space.Lower[c] : profile.Lower,
                    double.IsNaN(profile.Upper) ? space.Upper[c] : profile.Upper, IntervalKind.Profile));
            }
        }

        return working;
    }

    public static Estimates Reported(ParameterLayout layout, Estimates working)
    {
        var reported = working.Delta(layout.Names, layout.Reported);
        var items = working.Items.ToBuilder();
        for (int k = 0; k < 2; k++)
        {
            var tilts = layout.Positions(k * Indices.PerGroup + Indices.Tilt);
            int c = layout.PositionOf(k * Indices.PerGroup + Indices.Curvature);
            var (low, high) = (working[c].Lower, working[c].Upper);
            items[c] = reported[c].Within(0).WithInterval(
                double.IsNaN(high) ? 0 : Indices.SdOf(high, layout.Family),
                low > working[c].Minimum ? Indices.SdOf(low, layout.Family) : double.PositiveInfinity,
                working[c].Interval);
            foreach (int t in tilts)
            {
                var (lower, upper) = Ratio(working, t, c);
                double value = reported[t].Value;
                items[t] = reported[t].WithInterval(Math.Min(lower, value), Math.Max(upper, value), IntervalKind.Profile);
            }
        }

        return new(items.ToImmutable(), reported.Covariance);
    }

    private static Estimate Profile(PreferenceData data, MomentSystem system, SearchSpace space, GmmFit fit, int c)
    {
        var (tau, search) =
            (fit.Estimates[c], new RoughSearch(system, fit, data.Model.MaxIterations ?? ProfileIterations));
        double toChiSquared = Math.Pow(Estimate.Critical / tau.CriticalValue, 2) / fit.DesignEffects[c];
        double[] upper = [.. space.Upper];
        upper[c] = Math.Clamp(space.Typical[c] * Indices.CurvatureOf(Narrowest, data.Layout.Family), tau.Value,
            upper[c]);

        // The start along the path is nearly always the better, so starts are not ranked.
        var found = ProfileSearch.Interval(fit.Estimates, c, space with { Upper = upper }, _ => 0, start =>
        {
            var run = search.From(start, space.Holding(c, start[c]));
            return run with { Value = toChiSquared * (run.Value - fit.Criterion) };
        });
        return found.Upper >= upper[c] ? found with { Upper = space.Upper[c] } : found;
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
}
