using Auctions.Estimation;
using Auctions.Reporting;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.WinnersCurse;

/// <summary>Says in the model's own terms what a bound, a wide interval or a gap in the data means.</summary>
internal static class FitDiagnostics
{
    /// <summary>Only of a <paramref name="trusted"/> fit is it said what the data are consistent with.</summary>
    public static IEnumerable<Diagnostic> Of(Estimates estimates, FitCheck check, AuctionSample sample, bool trusted)
    {
        if (sample.Model.Simulations is <= 100 and int simulations)
        {
            yield return Note(Approximation,
                Text.Of($"Another seed would move the estimates by about {Math.Sqrt(2.0 / simulations):G1} standard errors. ")
                + "Without Simulations the moments are exact.");
        }

        if (check.MissingEmptyAuctions() is { } expected)
        {
            yield return Caution(PoorFit,
                Text.Of($"The model expects {expected:F0} auctions without entrants, far more than the data hold. ")
                + "If some are missing, set RecordsEmptyAuctions to false.");
        }

        if (sample.Data.MissingBidShare() is > 0.05 and var missing)
        {
            yield return Caution(MissingBids,
                Text.Of($"{missing:0%} of entrants have no usable bid, and are taken as missing at random. ")
                + "If the file keeps only the lowest bids, the estimates are biased and should not be used.");
        }

        Estimate own = estimates[ParameterNames.PrivateCostSd], noise = estimates[ParameterNames.SignalNoiseSd],
            entry = estimates[ParameterNames.EntryCostLogSd];
        if (IsZero(noise))
        {
            yield return Caution(OnBound, "The bidders' cost uncertainty is estimated at 0, so scaling it changes "
                + "nothing. That does not show that the winner's curse is absent: the interval holds larger values, "
                + "and costly projects that draw fewer bidders give the same estimate.", noise.Name);
        }

        if (IsZero(own))
        {
            yield return Caution(OnBound,
                "The private part of costs is estimated at 0. That does not show pure common values: the interval "
                + "holds larger values, and costly projects that draw more bidders give the same estimate.", own.Name);
        }

        if (IsWeak(own) || IsWeak(noise))
        {
            yield return Caution(WeakIdentification,
                $"{own.Name} and {noise.Name} are weakly identified, as only the way bids "
                + "move with the number of entrants tells them apart. Use their intervals, not their standard errors."
                + (noise.Lower == 0 && trusted ? " The data are consistent with no winner's curse." : ""),
                own.Name, noise.Name);
        }

        if (IsWeak(entry))
        {
            yield return Caution(WeakIdentification, $"{entry.Name} is weakly identified, and with it the response of entry "
                + "to a tax or subsidy. Use its interval, not its standard error.", entry.Name);
        }

        if (!check.HasUniqueEntry)
        {
            yield return Caution(SeveralEquilibria,
                "At these estimates an entrant's profit does not always fall with the number "
                + "of entrants, so entry may have several equilibria. The stable one with most entry is used.");
        }
    }

    private static bool IsZero(Estimate sd) =>
        sd is { Interval: not IntervalKind.Fixed, Value: < MomentParameters.ZeroSd };

    private static bool IsWeak(Estimate sd) => sd.Interval != IntervalKind.Fixed && !(sd.Upper < 2 * sd.Lower);
}
