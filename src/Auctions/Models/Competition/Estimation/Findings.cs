using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.Competition;

/// <summary>What the reader must know of a fit, beside what the data and the search report.</summary>
internal static class Findings
{
    // Structures within this much of the least AIC have support (Burnham and Anderson), and beyond the second none.
    private const double Supported = 4, Decisive = 10;

    private const int FewAuctions = 150, CommonClass = 30;
    private const double ManySlips = 0.05, TooManySlips = 0.15;

    // A winning bid may miss by this much, and a gap by this share of itself, beyond so many standard errors.
    private const double WinningSlack = 0.02, GapSlack = 0.2, Errors = 2.5;

    // The s.d. of the log of fitted scale over estimate, beyond which a reserve on one is not a reserve on the other.
    private const double LooseReserve = 0.03;

    // A margin that moves by this share with the shape of costs rests on it. Real lettings have a spread factor near 0.4.
    private const double ShapeMatters = 0.1, ShapeDecides = 0.2, WildSpread = 0.75;

    private const string Margin = ModelFit.WinnersMarginName;

    // On its lower bound, each of these only says that a feature is absent.
    private static readonly string[] MayVanish =
    [
        Name.SlipShare, Name.EstimateSlipShare, Name.EntryShockSd, Name.SpreadFactorSd, Name.EntryLogSd,
        Name.SignalCorrelation, Name.HeterogeneitySd, Name.CommonSd, Name.NoiseSd,
    ];

    /// <summary>
    /// The search's diagnostics, with bounds restated: the search has some parameters in units of its own.
    /// </summary>
    public static IEnumerable<Diagnostic> OfSearch(LikelihoodFit fit) => fit.Diagnostics.Select(item =>
        item is not { Code: DiagnosticCode.OnBound, Subjects: [var name] } || !MayVanish.Contains(name) ? item
        : fit.Estimates[name].Value - fit.Estimates[name].Minimum
            < fit.Estimates[name].Maximum - fit.Estimates[name].Value
            ? Diagnostic.Note(item.Code, $"{name} is at the least value allowed, where its interval is rough.", name)
            : item with
            {
                Message = $"{name} is at the greatest value allowed, where the normal approximation does not hold.",
            });

    public static IEnumerable<Diagnostic> Of(CompetitionFit fit) =>
        [.. Precision(fit), .. Shape(fit), .. Misfit(fit), .. Reserve(fit), .. Choice(fit), .. Information(fit)];

    /// <summary>
    /// The share by which freeing skew and tails moved the margin, and the gain in the criterion, in the best pair of
    /// fits that differ in that alone. Both are 0 if the chosen costs are lognormal.
    /// </summary>
    public static (double Move, double Gain) ShapeEffect(ImmutableArray<Alternative> alternatives) =>
    (
        from free in alternatives
        from plain in alternatives
        where alternatives[0].Structure.FlexibleCosts && free.Structure.FlexibleCosts
            && plain.Structure == free.Structure with { FlexibleCosts = false }
        select (Math.Abs(1 - plain.WinnersMargin.Value / free.WinnersMargin.Value), plain.Criterion - free.Criterion)
    ).FirstOrDefault();

    private static IEnumerable<Diagnostic> Precision(CompetitionFit fit)
    {
        if (fit.Lettings.Count(letting => letting.Bidders.Sum() > 1) is < FewAuctions and var contested)
        {
            yield return Diagnostic.Caution(DiagnosticCode.SmallSample,
                $"Only {contested} auctions have two bidders or more, "
                + "so the choice of structure and the intervals are rough.");
        }

        if (!(fit.WinnersMargin.StandardError < 0.25 * fit.WinnersMargin.Value))
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.WeakIdentification,
                "The data barely determine the winners' margin.", Margin);
        }

        if (fit.EntryCost is { } cost && !(cost.StandardError < 0.5 * cost.Value))
        {
            yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification, "The data barely determine entry costs.",
                cost.Name, Name.EntryLogSd);
        }

        foreach (string name in new[] { Name.SlipShare, Name.EstimateSlipShare }
            .Where(name => fit.Estimates[name].Value > ManySlips))
        {
            double share = fit.Estimates[name].Value;
            yield return new(DiagnosticCode.PoorFit,
                share > TooManySlips && name == Name.SlipShare ? Severity.Unreliable : Severity.Caution,
                Text.Of($"{share:0%} of the {(name == Name.SlipShare ? "bids" : "projects' levels")} pass for slips, ")
                + "too many to be wrong records. "
                + "Check the rules given, and the covariates.");
        }
    }

    private static IEnumerable<Diagnostic> Shape(CompetitionFit fit)
    {
        var (effect, gain) = ShapeEffect(fit.Alternatives);
        bool atEdge = fit.Structure.FlexibleCosts && new[] { fit.Estimates[Name.Skew], fit.Estimates[Name.Tails] }
            .Any(item => Math.Min(item.Value - item.Minimum, item.Maximum - item.Value) < 0.01);
        if (atEdge)
        {
            yield return new(DiagnosticCode.DoubtfulAssumption, gain > Decisive ? Severity.Unreliable : Severity.Caution,
                "The skew or the tails of costs are at the edge of the family, so costs have a shape that it lacks, "
                + "and the margin may be biased.")
            {
                Subjects = [Margin],
            };
        }
        else if (effect > ShapeMatters)
        {
            yield return new(DiagnosticCode.Approximation, effect > ShapeDecides ? Severity.Caution : Severity.Note,
                Text.Of($"The margin rests on the shape of costs: lognormal ones would move it by {effect:0%} of ")
                + "itself. Its interval allows for a shape that the family lacks, and other intervals do not.")
            {
                Subjects = [Margin],
            };
        }

        if (fit.Structure.SpreadFactor && fit.Estimates[Name.SpreadFactorSd].Value > WildSpread)
        {
            yield return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                "Bids lie far closer together in some auctions than in others, as under cover bidding or a price floor. "
                + "The model reads that as alike costs and thin margins.", Margin);
        }
    }

    private static IEnumerable<Diagnostic> Misfit(CompetitionFit fit)
    {
        string Missed(string statistic, Func<FitCheck, double> slack) => string.Join(", ", fit.Checks.Where(check =>
            check is { Dimension: FitChecks.ByBidders, Auctions: >= CommonClass } && check.Statistic == statistic
            && Math.Abs(check.Data - check.Model) > slack(check) + Errors * check.Error).Select(check => check.Class));
        if (Missed(FitChecks.Winning, _ => WinningSlack) is [_, ..] winning)
        {
            yield return Diagnostic.Caution(DiagnosticCode.PoorFit,
                $"The model misses the winning bid by over 2% where the bidders number {winning}.");
        }

        if (Missed(FitChecks.Gap, check => GapSlack * check.Model) is [_, ..] gap)
        {
            yield return Diagnostic.Caution(DiagnosticCode.PoorFit,
                "The model misses the gap to the second bid by over a fifth "
                + $"where the bidders number {gap}. Margins rest on those gaps.", Margin);
        }
    }

    // One equilibrium serves projects of every size, so the reserve is held in proportion to the fitted scale.
    private static IEnumerable<Diagnostic> Reserve(CompetitionFit fit)
    {
        if (fit.Specification is not { Reserve: not null, HasEstimates: true })
            yield break;
        double[] slopes = [.. new Layout(fit.Specification).Cost.Of([.. fit.Searched.Values])];
        double drift = fit.Lettings
            .Select(letting => slopes.Zip(letting.Cost, (b, x) => b * x).Sum() - Math.Log(letting.Estimate!.Value))
            .StandardDeviation();
        if (drift > LooseReserve)
        {
            yield return Diagnostic.Caution(DiagnosticCode.Approximation,
                Text.Of($"The reserve is taken in proportion to each project's fitted cost, which strays {drift:0%} ")
                + "from the estimate. If it follows the estimate alone, the shifters and policies are somewhat off.");
        }
    }

    private static IEnumerable<Diagnostic> Choice(CompetitionFit fit)
    {
        var (chosen, others) = (fit.Alternatives[0], fit.Alternatives.Skip(1).Where(other => other.IsCandidate).ToList());
        if (others.Find(other => other.Criterion < chosen.Criterion + Supported
            && !fit.WinnersMargin.Covers(other.WinnersMargin.Value)) is { } rival)
        {
            yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification, Text.Of(
                $"Another structure ({rival.Structure}) fits about as well, ")
                + Text.Of($"and puts the winners' margin at {rival.WinnersMargin.Value:0.0%}."), Margin);
        }

        if (!fit.Specification.HasEntry)
        {
            yield return Diagnostic.Note(DiagnosticCode.DoubtfulAssumption,
                "Without plan holders, the model assumes that bidders know "
                + "their number" + (fit.Structure.CommonValues ? "." : " and their own costs.")
                + " The margin's interval leaves that out.");
        }
    }

    // Selection and signal noise, from the best fits with and without each. With groups, both are fits of pooled firms.
    private static IEnumerable<Diagnostic> Information(CompetitionFit fit)
    {
        (string Name, string Words, Func<CompetitionStructure, bool> Has)[] features =
        [
            (Name.SignalCorrelation, "selective entry", structure => structure.Selection),
            (Name.NoiseSd, "common values with noisy signals", structure => structure.CommonValues),
        ];
        foreach (var (name, words, has) in features)
        {
            var pooled = fit.Alternatives.Where(other => !other.Structure.Groups)
                .OrderBy(other => other.Criterion).ToList();
            if (pooled.Find(other => has(other.Structure)) is not { } with
                || pooled.Where(
                    other => !has(other.Structure) && other.Structure.SpreadFactor == with.Structure.SpreadFactor)
                    .OrderBy(other => other.Structure.StandIn != with.Structure.StandIn)
                    .ThenBy(other => other.Structure.CommonValues).FirstOrDefault() is not { } without)
            {
                continue;
            }

            var (gain, size) = (without.Criterion - with.Criterion, with.Estimates[name]);
            string found = Text.Of(
                $"{(fit.Structure.Groups ? "With firms pooled, " : "Where it is free, ")}{name} is {size.Value:0.00} ")
                + (double.IsFinite(size.Upper)
                    ? Text.Of($"({size.Lower:0.00} to {size.Upper:0.00})")
                    : "(with no interval)")
                + Text.Of(
                    $", and the margin {with.WinnersMargin.Value:0.0%} against {without.WinnersMargin.Value:0.0%}.");
            if (fit.Structure.Groups && gain > Decisive)
            {
                yield return Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption,
                    $"The data suggest {words}, which cannot be solved with groups. {found}", Margin, name);
            }
            else if (Math.Abs(gain) < Supported && !(size.Upper < 2 * Small(name, with)))
            {
                yield return Diagnostic.Caution(DiagnosticCode.WeakIdentification,
                    $"The data cannot tell whether this market has {words}. {found}", name);
            }
            else if (!has(fit.Structure))
            {
                yield return Diagnostic.Note(DiagnosticCode.Approximation,
                    $"The model leaves out {words}, of which the data show little. {found}", name);
            }
        }
    }

    // A correlation or a noise that hardly changes bids.
    private static double Small(string name, Alternative fit) =>
        name == Name.NoiseSd ? 0.15 * fit.Estimates[Name.CostSd].Value : 0.15;
}
