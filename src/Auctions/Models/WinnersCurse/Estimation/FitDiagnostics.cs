using Auctions.Estimation;
using Auctions.Reporting;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.WinnersCurse;

/// <summary>Says in the model's own terms what a bound, a wide interval or a rejection means.</summary>
internal static class FitDiagnostics
{
    public static IEnumerable<Diagnostic> Of(Estimates estimates, GmmFit fit, FitCheck check, AuctionSample sample)
    {
        if (sample.Model.Simulations is <= 100 and int simulations)
        {
            yield return Note(Approximation,
                Text.Of($"Another seed would move the estimates by about {Math.Sqrt(2.0 / simulations):G1} standard errors. ")
                + "Without Simulations the moments are exact.");
        }

        if (fit.JTest.PValue < 0.05)
        {
            yield return Caution(ModelRejected, "The data reject the model at the 5% level: "
                + Text.Of($"J = {fit.JTest.Statistic:F1} on {fit.JTest.DegreesOfFreedom} d.f., p = {fit.JTest.PValue:G2}. ")
                + MomentBlocks.Blame(fit.JTest, fit.BlockTests)
                + " Read the estimates as those of the nearest model, and the intervals as too narrow.");
        }

        if (check.Overdispersion() is { Ratio: > 1.2, Z: > 3 } spread)
        {
            yield return Caution(DoubtfulAssumption,
                Text.Of($"The number of entrants varies {spread.Ratio:F1} times as much as independent entry allows. ")
                + "Something that firms see and the shifters miss moves entry, and the estimated entry costs absorb it.");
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
            yield return Caution(OnBound, "The data put the bidders' cost uncertainty at 0: they show no winner's curse, "
                + "and scaling the uncertainty changes nothing.", noise.Name);
        }

        if (IsZero(own))
        {
            yield return Caution(OnBound,
                "The data put the private part of costs at 0: they look like pure common values.", own.Name);
        }

        if (IsWeak(own) || IsWeak(noise))
        {
            yield return Caution(WeakIdentification,
                $"{own.Name} and {noise.Name} are weakly identified, as only the way bids "
                + "move with the number of entrants tells them apart. Use their intervals, not their standard errors."
                + (noise.Lower == 0 ? " The data are consistent with no winner's curse." : ""), own.Name, noise.Name);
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

    private static bool IsZero(Estimate sd) => sd is { Interval: not IntervalKind.Fixed, Value: < 1e-4 };

    private static bool IsWeak(Estimate sd) => sd.Interval != IntervalKind.Fixed && !(sd.Upper < 2 * sd.Lower);
}
