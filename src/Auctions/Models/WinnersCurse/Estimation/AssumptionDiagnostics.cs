using Auctions.Data;
using Auctions.Estimation;
using Auctions.Reporting;
using static Auctions.Models.WinnersCurse.ParameterNames;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.WinnersCurse;

/// <summary>Marks the numbers that a failed assumption moves.</summary>
internal sealed class AssumptionDiagnostics(Estimates estimates)
{
    // Low enough for all the tests together to mark few fits where the model holds. The J test has a lower one, since
    // with estimated weights it rejects too often in small samples.
    private const double Level = 0.01, JLevel = 0.001;

    // The J test, and the test on which the noise rests most, also give a caution at this level.
    private const double CautionLevel = 0.05;

    // Very large samples detect departures that do not matter. Below these sizes one is only a caution.
    private const double LeastElasticity = 0.005, LeastExcess = 0.03, LeastTrend = 0.1, LeastShareOfVariance = 0.1;

    private const string General = "See CompetitionModel, the general model";

    // Only where both are free do they rest on how bids move with the number of entrants.
    private bool SplitsSpread => IsFree(PrivateCostSd) && IsFree(SignalNoiseSd);

    public IEnumerable<Diagnostic> Of(GmmFit fit)
    {
        if (fit.JTest is not { PValue: < CautionLevel } test)
            yield break;
        yield return Mark(test.PValue < JLevel, ModelRejected,
            Text.Of($"The data reject the model: J = {test.Statistic:F1} on {test.DegreesOfFreedom} d.f., ")
            + Text.Of($"p = {test.PValue:G2}. {MomentBlocks.Blame(test, fit.BlockTests)} ")
            + $"The estimates are those of the nearest model, and the intervals are too narrow. {General}.");
    }

    public IEnumerable<Diagnostic> Of(Departures found)
    {
        if (found.PlanHolders is { } slope && slope.PValue() < CautionLevel)
        {
            bool matters = SplitsSpread && slope.PValue() < Level && Math.Abs(slope.Value) > LeastElasticity;
            yield return Mark(matters, DoubtfulAssumption,
                Text.Of($"Given the entrants, bids are {Math.Abs(Math.Pow(2, slope.Value) - 1):0.0%} ")
                + $"{(slope.Value > 0 ? "higher" : "lower")} with twice the potential bidders ({P(slope)}), "
                + "where the model allows no difference. "
                + (slope.Value > 0
                    ? "That is the sign of costly projects drawing fewer bidders, which hides a winner's curse. "
                    : "Costly projects may draw more bidders or fewer plan holders, entry may be selective, or rivals "
                        + "may be unseen. Each can pass for a winner's curse or hide one. ")
                + $"Add cost shifters if you have them. {General}, in which unseen costs can move entry.");
        }

        // The test above has too little power to clear a shock that is known to be there.
        if (Rejects(found.EntryVariance) is { Value: > 0 } entry)
        {
            yield return Mark(SplitsSpread && entry.Value > LeastExcess, DoubtfulAssumption,
                Text.Of($"The number of entrants varies {1 + entry.Value:F2} times as much as independent entry ")
                + $"allows ({P(entry)}). Something that firms see and the shifters miss moves entry, and the estimated "
                + "entry costs absorb it. If it moves costs too, the way bids move with the number of entrants does "
                + $"not measure the winner's curse. {General}.", EntryCostLogSd);
        }

        if (Rejects(found.NoiseVariance) is { Value: < 0 } noise)
        {
            yield return Mark(true, PoorFit,
                $"The moments ask for a negative variance of the noise ({P(noise)}), so its estimate of 0 is a sign of "
                + "misfit, not of private values. Bids fall this fast with competition if costly projects draw fewer "
                + $"bidders, or if firms see a part of costs that the shifters miss. {General}.");
        }

        if (Rejects(found.PrivateVariance) is { Value: < 0 } own)
        {
            yield return Mark(true, PoorFit,
                $"The moments ask for a negative variance of private costs ({P(own)}), so its estimate of 0 is a sign "
                + $"of misfit, not of pure common values. {General}.");
        }

        if (Rejects(found.LowGap) is { } gap)
        {
            yield return Mark(Math.Abs(gap.Value) > LeastExcess, PoorFit,
                Text.Of($"The gap between the two lowest bids is {Math.Abs(gap.Value):0%} ")
                + $"{(gap.Value > 0 ? "wider" : "narrower")} than in the model ({P(gap)}), and the winner's profit "
                + $"rests on it. Costs may not be lognormal. {General}, whose costs can be skewed.");
        }

        if (Rejects(found.SpreadTrend) is { } trend)
        {
            yield return Mark(Math.Abs(trend.Value) > LeastTrend, PoorFit,
                $"With few entrants bids lie {(trend.Value > 0 ? "further apart" : "closer together")}, beside those "
                + $"with many, than in the model ({P(trend)}). Firms may not know their number, or may not bid as if "
                + $"the government were one more rival. {General}.");
        }

        if (Rejects(found.Tails) is { Value: > 0 } tails)
        {
            yield return Mark(tails.Value > LeastExcess, PoorFit,
                $"Bids within auctions have heavier tails than in the model ({P(tails)}), as slips or projects with "
                + $"unequal spreads of costs give them. The moments can take that for noise. "
                + $"{General}, which has both.");
        }
    }

    /// <summary>Says so if bidders' traits move their bids, and marks the fit if they explain much.</summary>
    public IEnumerable<Diagnostic> Of((Estimates Slopes, double Share)? asymmetry, Formula? shifters)
    {
        if (asymmetry is not var (slopes, share) || slopes.WaldTest(slopes.Names).PValue is not (< Level and var p))
            yield break;
        yield return Mark(share > LeastShareOfVariance, DoubtfulAssumption,
            Text.Of($"Firms are not alike: \"{shifters}\" explains {share:0.0%} of the variance of log bids within ")
            + Text.Of($"auctions ({P(p)}), which the model takes for private costs or noise. ")
            + $"{General}, which has groups of firms.");
    }

    private static Estimate? Rejects(Estimate? departure) => departure?.PValue() < Level ? departure : null;

    private static string P(Estimate departure) => P(departure.PValue());

    private static string P(double p) => p < 1e-4 ? "p < 0.0001" : Text.Of($"p = {p:0.####}");

    private bool IsFree(string name) => estimates[name].Interval != IntervalKind.Fixed;

    // The split of the spread sets profits, and entry costs are measured against profits.
    private Diagnostic Mark(bool unreliable, DiagnosticCode code, string message, params string[] others)
    {
        string[] moved = [PrivateCostSd, SignalNoiseSd, ParameterNames.Entry + Design.Constant, .. others];
        return new(code, unreliable ? Severity.Unreliable : Severity.Caution, message)
        {
            Subjects = [.. moved.Where(IsFree), ModelFit.WinnersMarginName],
        };
    }
}
