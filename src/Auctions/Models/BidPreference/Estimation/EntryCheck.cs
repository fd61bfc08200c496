using Auctions.Estimation;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Whether the family of entry costs suits the data. Entry reveals their distribution only at the profits that are
/// seen. What entrants pay lies below those, and so rests on the family, as does the response of entry to a policy.
/// </summary>
internal static class EntryCheck
{
    // If the truncated normal is true, a rival's criterion is lower by c with a chance of at most Φ(-√c), here 2.3%.
    private const double ClearGain = 4;
    private const int Iterations = 20;

    private const string Consequence =
        "Entry costs, the response of entry to any policy, and the gap between the groups' costs may be far off. ";

    private const string Remedy = "Set EntryCostFamily to LogNormal (--entry-costs lognormal), "
        + "or use the general model, CompetitionModel.";

    /// <summary>
    /// How far lognormal entry costs lower the criterion of a truncated normal fit, under its weight.
    /// </summary>
    public static double GainFromLogNormal(
        PreferenceData data, IReadOnlyList<Moment> moments, GmmFit fit, CancellationToken cancellation)
    {
        var other = data.With(EntryCostFamily.LogNormal);
        var parameters = StartingValues.WithBids(other, fit.Estimates.Values, cancellation);
        var search = new RoughSearch(new(other, moments, cancellation), fit, data.Model.MaxIterations ?? Iterations);
        return fit.Criterion
            - search.From([.. parameters.Select(p => p.Start)], RoughSearch.Space(parameters, cancellation)).Value;
    }

    /// <summary>The names of the entry costs' parameters, and of the results that rest on them.</summary>
    /// <remarks>
    /// Mean costs are among those: a misfit of entry pulls the coefficients of bids, which set profits.
    /// </remarks>
    public static IEnumerable<string> Subjects(ParameterLayout layout) =>
    [
        .. layout.Slots.Where(slot => slot.Role >= Indices.Tilt).Select(slot => slot.Name),
        .. GroupCosts.Names(nameof(GroupCosts.MeanCost), nameof(GroupCosts.MeanEntryCost),
            nameof(GroupCosts.EntryCostPaid)),
    ];

    public static IEnumerable<Diagnostic> Diagnostics(ParameterLayout layout, Estimates reported,
        double gainFromLogNormal)
    {
        bool logs = layout.Family == EntryCostFamily.LogNormal;
        var (least, greatest) = StartingValues.EntrySdRange(layout.Family);
        for (int k = 0; k < 2; k++)
        {
            var sd = reported[layout.PositionOf(k * Indices.PerGroup + Indices.Curvature)];
            string subject =
                $"Weak identification: the {Groups.Names[k]} firms' {(logs ? "log " : "")}entry cost s.d. is ";
            if (sd.Value >= 0.999 * greatest)
            {
                yield return Diagnostic.Unreliable(DiagnosticCode.WeakIdentification, subject + (logs
                    ? $"on its upper bound, so their entry does not respond to profit. {Consequence}"
                        + "The general model, CompetitionModel, allows for shocks to both profit and entry costs."
                    : "on its upper bound, the whole estimate. The truncated normal has run to its limit, and entry "
                        + $"may respond less to profit than it allows. {Consequence}{Remedy}"), Subjects(layout));
            }
            else if (Weakness(sd, least) is { } weakness)
            {
                var own = layout.Positions(k * Indices.PerGroup + Indices.Tilt).Select(i => layout.Names[i]);
                yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification, subject + weakness
                    + " Trust the intervals, not the standard errors, of that s.d. and of the entry coefficients.",
                    own.Append(sd.Name));
            }
        }

        if (gainFromLogNormal > ClearGain)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                "Entry speaks against truncated normal entry costs: lognormal ones lower the GMM criterion by "
                + Text.Of($"{gainFromLogNormal:F1} with as many parameters. {Consequence}{Remedy}"), Subjects(layout));
        }
    }

    private static string? Weakness(Estimate sd, double least) =>
        sd.Value <= 1.001 * least ? "on its lower bound, so that all have one entry cost."
        : !(sd.Upper > 2 * sd.Value) ? null
        : Text.Of($"{sd.Value:G3}, but may be ")
            + (double.IsFinite(sd.Upper) ? Text.Of($"as large as {sd.Upper:G3}.") : "any larger number.");
}
