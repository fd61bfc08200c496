using Auctions.Estimation;
using Auctions.Reporting;
using static Auctions.Models.LearningByDoing.ParameterNames;
using static Auctions.Reporting.Diagnostic;
using static Auctions.Reporting.DiagnosticCode;

namespace Auctions.Models.LearningByDoing;

/// <summary>The checks of a fit. Each gives its diagnostic, or null if it passes.</summary>
internal sealed class FitDiagnostics(
    LearningByDoingModel model, BidSample sample, CostEstimator pooled, CostEstimator typed)
{
    private const string Margin = ModelFit.WinnersMarginName;
    private const string General = "CompetitionModel estimates costs and margins without a model of learning.";
    private const int FewBids = 100, FewExits = 10;

    // The share of a1 by which the fall within firms must clearly miss the types'. It is itself a little low where wins
    // lengthen firms' lives, so a smaller gap is no evidence against a1.
    private const double MostSelection = 0.2;

    public DiagnosticList All(
        string? failure, TypeSearch search, IEnumerable<FitStatistic> statistics, Sensitivity sensitivity)
    {
        Diagnostic?[] all =
        [
            failure is null ? null : ExtremumEstimator.NotConverged(failure),
            .. sample.Panel.Diagnostics, .. sample.Projects.Diagnostics, .. sample.Effects.Diagnostics,
            .. OfData(), ProjectEffect(), .. OfCurve(), .. OfCosts(), .. OfTypes(search), .. OfBids(statistics),
            UnequalRates(), TailCut(sensitivity.Margins),
            .. typed.Diagnostics.Union(pooled.Diagnostics),
        ];
        return [.. all.OfType<Diagnostic>()];
    }

    private IEnumerable<Diagnostic?> OfData()
    {
        int lone = sample.Projects.Entrants.Count(bidders => bidders == 1);
        yield return lone == 0 ? null : Note(DataFinding, $"{Text.Count(lone, "auction")} had a single bidder. "
            + "Such a bid reveals no cost, so its profit is taken as the bid "
            + "less the mean cost of its firm's type and state.");

        int passed = sample.Projects.Auctions.Count(rows => rows.Any(row => row.Won && rows.Any(rival => rival.Bid < row.Bid)));
        yield return passed == 0
            ? null
            : Caution(DoubtfulAssumption, $"In {Text.Count(passed, "auction")} the lowest bid did not win. "
            + "The estimator assumes that it does, and so does not allow for a bid preference.", InitialPremium, Margin);

        yield return !(sample.MergesCensored && model.Rules.SeparateCensored) ? null : Caution(SmallSample,
            "Few small firms are seen to reach the cap on experience, so those with censored histories count as experienced. "
            + "That understates learning if they are not.", InitialPremium);

        double busy = typed.Market.BusyAvailability;
        yield return busy <= 0.25 ? null : Caution(DoubtfulAssumption,
            $"Old small firms that have a job appear {(busy < 1 ? Text.Of($"{busy:0%}") : "at least")} as often as those without, "
            + "though in the paper they stay out. Their cost of being busy is scaled down to match.");
    }

    private Diagnostic? ProjectEffect()
    {
        string found = Text.Of($"Bids in one auction have a correlation of {sample.Effects.ProjectShare:F2} ")
            + "that the covariates do not explain, where the paper assumes none. ";
        if (sample.Effects.Removed)
        {
            return Caution(DoubtfulAssumption,
                found + "A project effect was taken out. That blurs the lowest bid, so the default "
                + "tail cut is deeper, and types may still reflect the kinds of work that firms do.", Margin);
        }

        return sample.Effects.ProjectShare <= RandomEffects.LeastProjectShare ? null : Unreliable(DoubtfulAssumption,
            found + "It was left in, so markups and values are overstated, and types may reflect kinds of work.",
            Margin, InitialPremium);
    }

    // The policies look for this one, as their market has no such differences.
    private Diagnostic? UnequalRates() => !typed.Inverted.Turnover.ClearlyBeats(typed.Alike) ? null : Caution(
        DoubtfulAssumption,
        "Firms differ in how often they bid or how soon they leave, which the paper rules out. The value of a win "
            + "allows for it. The rates by state are means over the firms that reach each state, and are no effects "
            + "of winning.",
        [.. Enumerable.Range(0, sample.States.Cap).Select(Exit), SmallExit,
            PlanRate(FirmKind.New), PlanRate(FirmKind.OldSmall)]);

    private Diagnostic? TailCut((double Least, double Most) margins) =>
        typed.WinnersMargin.Covers(margins.Least) && typed.WinnersMargin.Covers(margins.Most) ? null : Caution(
            Approximation,
            Text.Of($"Over the tail cuts shown, the winners' margin runs from {margins.Least:0.0%} to ")
                + Text.Of($"{margins.Most:0.0%}. Its interval holds sampling error alone, and does not span that."),
            Margin);

    private IEnumerable<Diagnostic?> OfCurve()
    {
        var (costs, rate) = (typed.Costs, typed.Costs.LearningRate);
        bool differ = costs.NoLearningPValue < 0.05, neverCloses = rate.Lower <= MinimumDistanceCurve.SlowestRate * 1.001;
        bool unfinished = typed.Draws.Length < LearningByDoingFit.FewestMarkets;
        yield return differ || unfinished
            ? null
            : Unreliable(NotIdentified, "These data do not show that new firms' costs differ from "
            + Text.Of($"those of old small firms (p = {costs.NoLearningPValue:F2}), ")
            + "so learningRate is not identified, and policy results rest on a curve that may be flat.", LearningRate);

        bool wide = neverCloses || rate.Upper >= MinimumDistanceCurve.FastestRate * 0.999 || rate.Upper > 5 * rate.Lower;
        yield return !(differ && wide) ? null : Caution(WeakIdentification, "learningRate is weakly identified: "
            + Text.Of($"anything from {rate.Lower:F2} to {rate.Upper:F2} fits. Use that interval, not the standard error.")
            + (neverCloses ? " So does a gap between new and old firms that wins do not close: the data do not show learning." : ""),
            LearningRate);

        // Whatever makes wins go with more bids or longer lives, if the classes miss it, raises a1 and leaves bids
        // alone.
        var myopic = costs.MyopicInitialPremium!;
        bool inBids = costs.InitialPremium.Value > 0 ? myopic.Lower > 0 : myopic.Upper < 0;
        yield return !differ || inBids ? null : Unreliable(WeakIdentification,
            Text.Of($"The bids themselves do not show this a1: the myopic one is {myopic.Value:F3} ")
            + Text.Of($"({myopic.Lower:F3} to {myopic.Upper:F3}). It rests on the value of a win, which is ")
            + "overstated if firms that win would have bid more often or lasted longer anyway. " + General,
            InitialPremium, LearningRate);

        // Differences in productivity that the types miss raise both a1s, and leave each firm's own costs alone.
        var (fall, unexplained) = (typed.Within.Fall, typed.Within.Unexplained);
        bool inFirms = fall.Lower > 0 && unexplained.Upper > -MostSelection * costs.InitialPremium.Value;
        yield return !(differ && inBids && myopic.Value > 0) || inFirms ? null : Unreliable(DoubtfulAssumption,
            Text.Of($"Within a firm, myopic costs fall by {fall.Value:F3} ({fall.Lower:F3} to {fall.Upper:F3}) ")
            + Text.Of($"with experience, where the types imply {fall.Value - unexplained.Value:F3}. So a1 may be ")
            + "the selection of cheap firms, by differences that the types miss. Try more Types. " + General,
            InitialPremium, LearningRate);

        yield return !(differ && costs.InitialPremium.Value < 0) ? null : Caution(DoubtfulAssumption,
            "New firms' costs come out below those of old small firms. "
            + "That is not learning: they may do other work, or fail to bid as the model says.", InitialPremium);

        string rejected =
            Text.Of($"The data reject one exponential curve for all types (p = {costs.CurveTest.PValue:G2})");
        string[] ofCurve = [InitialPremium, myopic.Name, LearningRate];
        yield return !(costs.CurveTest.PValue < 0.01) ? null
            : typed.TolerantTest.PValue < 0.01 ? Unreliable(ModelRejected,
                rejected + ". Read the costs by experience, not a1, its myopic form or a2. " + General, ofCurve)
            : Caution(ModelRejected, rejected + ", but not if each premium may be off by "
                + Text.Of($"{CostEstimator.PremiumTolerance}. The curve is an approximation."), ofCurve);
    }

    private IEnumerable<Diagnostic?> OfCosts()
    {
        yield return !typed.Costs.States.Concat(pooled.Costs.States)
            .Any(row => row.IsVague) ? null : Caution(WeakIdentification,
            "The data cannot support the dynamic costs marked \"noise\": "
            + "the value of a win is a difference of two large values, each from few firms. "
            + "The myopic costs beside them do not need it, but understate new firms' costs if winning helps them.", Margin);

        int[] thin = [.. Enumerable.Range(0, sample.States.Cap).Where(s =>
            typed.Inverted.Sums.Of(null, s, Sum.Bids) < FewBids || typed.Inverted.Sums.Of(null, s, Sum.Exits) < FewExits)];
        yield return thin.Length == 0 ? null : Caution(SmallSample,
            Text.Of($"New firms with {string.Join(", ", thin)} wins have fewer than {FewBids} bids or {FewExits} exits. ")
            + "The value of a win rests on these, so new firms' dynamic costs are weakly identified, "
            + "and their intervals may be too narrow.", InitialPremium, LearningRate);
    }

    private IEnumerable<Diagnostic?> OfTypes(TypeSearch search)
    {
        int types = typed.Mixture.Types;
        foreach (int k in Enumerable.Range(0, types).Where(k => !typed.PlugIn.IsSeen(k, sample.States.Small)))
        {
            yield return Caution(SmallSample, Text.Of($"Type {k + 1} has almost no old small firm. ")
                + "It is left out of the curve, and its smallCost is the mean cost of all its bids.", SmallCost(k));
        }

        foreach (var fit in new[] { search.Chosen, search.Pooled }.Distinct())
        {
            yield return search.LowerMaxima(fit) is not [_, ..] gaps ? null : Caution(SeveralOptima,
                $"The likelihood with {Text.Count(fit.Types, "type")} has several maxima. The best is used, "
                + Text.Of($"and {Text.Count(gaps.Length, "start")} ended {gaps.Min():F0} or more below it. ")
                + "The intervals do not allow for another.");
        }

        yield return !(model.Types is null && types == model.MaxTypes && types > 1) ? null : Caution(DoubtfulAssumption,
            Text.Of($"The criterion chose the most types allowed, {types}. ")
            + Text.Of($"Firms may differ by degrees, and what {types} types miss can still pass for learning."),
                InitialPremium);
    }

    private IEnumerable<Diagnostic?> OfBids(IEnumerable<FitStatistic> statistics)
    {
        double cut = typed.Inverted.TailCut;
        yield return !(model.TailCut is null && cut > MarkupInversion.LeastCut(sample)) ? null : Caution(Approximation,
            "Low bids thin out as no equilibrium's do, "
            + Text.Of($"so the tail cut was raised to {cut:0%} to keep costs positive. Markups and values depend on it."), Margin);

        int capped = MarkupInversion.Capped(sample, typed.Inverted.Bids);
        yield return capped == 0 ? null : Caution(ImpossibleCosts,
            Text.Of($"{Text.Count(capped, "low bid")} imply markups of over {MarkupInversion.WidestMarkup:0%}, ")
            + "and are held there. A larger TailCut avoids this.", Margin);

        foreach (var row in statistics.Where(row => Math.Abs(row.Model / row.Data - 1) > 0.1))
        {
            yield return Caution(PoorFit,
                Text.Of($"The fitted bids miss {row.Name}: {row.Model:F3} against {row.Data:F3} in the data."));
        }
    }
}
