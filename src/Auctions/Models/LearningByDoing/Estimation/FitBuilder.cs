using System.Collections.Immutable;
using Auctions.Reporting;

namespace Auctions.Models.LearningByDoing;

/// <summary>Puts the two estimators' results together as a fit, with the checks that a reader needs.</summary>
internal sealed class FitBuilder(LearningByDoingModel model, BidSample sample, Exposure exposure, CostEstimator pooled, CostEstimator typed)
{
    private const int ThinCell = 100, MeanPoints = 24;
    private readonly MixtureLikelihood likelihood = typed.Mixture.Likelihood;
    private readonly int types = typed.Mixture.Types;

    public LearningByDoingFit Build(ReportTable choice, CancellationToken cancellation)
    {
        string? failure = new[] { pooled, typed }.Select(part =>
            !part.Mixture.Converged ? $"the likelihood with {Text.Count(part.Mixture.Types, "type")} "
                + $"was not maximised ({part.Mixture.Failure?.TrimEnd('.')})"
            : !part.Replicates.IsMaximum ? $"the likelihood with {Text.Count(part.Mixture.Types, "type")} does not curve down in every direction"
            : null).FirstOrDefault(reason => reason is not null);
        var cuts = new[] { 0.05, 0.1, 0.2, 0.4, typed.TailCut }.Distinct().Order()
            .Select(cut => (Cut: cut, Market: typed.MarketOf(typed.Inverted.WithTailCut(cut, cancellation).Sums))).ToList();
        var statistics = Statistics().ToImmutableArray();
        return new()
        {
            Model = model with { CostShifters = sample.Projects.Covariates.Formula, Bootstrap = model.Bootstrap with { Range = Range.All } },
            Converged = failure is null,
            StopReason = failure ?? "the likelihood of bids is at a maximum",
            AuctionCount = sample.Auctions,
            BidCount = sample.Bids.Length,
            LogLikelihood = typed.Mixture.LogLikelihood,
            Estimates = typed.Parameters,
            Draws = typed.Draws,
            Market = typed.Market,
            WithoutTypes = pooled.Costs,
            WithTypes = typed.Costs,
            TypeChoice = choice,
            TailCutSensitivity = new(
                "Sensitivity to the tail cut",
                ["Cut", "Initial premium", "Learning rate", .. Enumerable.Range(1, types).Select(k => Text.Of($"Old small cost, type {k}"))],
                cuts.Select(row => (Cell[])[Cell.Percent(row.Cut), row.Market.InitialPremium,
                    row.Market.LearningRate, .. row.Market.SmallCosts.Select(cost => (Cell)cost)]),
                Text.Of($"The estimates use {typed.TailCut:0.0%}. Their standard errors allow for a cut from about 0.4 to 2.7 times that.")),
            TailCut = typed.TailCut,
            Observed = new(
                sample.Bids.Where(i => sample.Rows[i].Won).Select(i => typed.Inverted.Bids[i].Bid).DefaultIfEmpty(double.NaN).Average(),
                sample.Projects.Entrants.Average(),
                sample.Rows.Count(row => row is { Won: true, Kind: FirmKind.New }) / (double)sample.Rows.Count(row => row.Won)),
            Firms = [.. sample.Panel.Rows.Where(row => row.Classified).DistinctBy(row => row.FirmIndex).Select(Firm)],
            Costs = [.. sample.Bids.Select(Cost)],
            Fit = statistics,
            Warnings = [.. sample.Panel.Warnings, .. sample.Projects.Warnings, .. sample.Effects.Warnings,
                .. DataWarnings(), .. CurveWarnings(), .. FitWarnings(statistics), .. typed.Warnings.Union(pooled.Warnings)],
        };
    }

    private FirmType Firm(PanelRow row)
    {
        int unit = sample.Units.OfFirm[row.FirmIndex];
        return new(row.Firm, [.. likelihood.Posteriors.AsSpan(unit * types, types)], unit < sample.Units.Groups.Count ? unit + 1 : null);
    }

    private BidCost Cost(int i)
    {
        var (row, (myopic, dynamic, outlier), estimate) = (sample.Rows[i], typed.CostOf(i), sample.Projects.Estimates[sample.AuctionOf[i]]);
        return new(row.RowNumber, row.Bid, myopic * estimate, dynamic * estimate, outlier);
    }

    private IEnumerable<FitStatistic> Statistics()
    {
        double Posterior(int i, int k) => likelihood.Posteriors[sample.Units.OfRow[i] * types + k];
        double Ratio(int i) => sample.Rows[i].Bid / sample.Projects.Estimates[sample.AuctionOf[i]];
        var grid = new BidLaws(MeanPoints);
        double Expected(int i, int k)
        {
            var law = likelihood.Law(i, k);
            double start = law.Lowest - 6 * law.Blur, step = (6 * law.Blur + 3.5 * law.Scale) / MeanPoints, above = 1, mean = 0;
            for (int j = 0; j < MeanPoints; j++)
                grid.Set(j, law, start + (j + 1) * step);
            grid.Evaluate(MeanPoints);
            for (int j = 0; j < MeanPoints; j++)
            {
                double next = j == MeanPoints - 1 ? 0 : grid.Survivals[j];
                (mean, above) = (mean + (above - next) * Math.Exp(sample.Spread * (start + (j + 0.5) * step - sample.Y[i])), next);
            }

            return mean * Ratio(i);
        }

        var all = Enumerable.Range(0, types);
        yield return new("meanBid", sample.Bids.Average(Ratio),
            sample.Bids.Average(i => all.Sum(k => Posterior(i, k) > 1e-6 ? Posterior(i, k) * Expected(i, k) : 0)));
        if (sample.Panel.HasPlanHolders)
        {
            var holders = Enumerable.Range(0, sample.Rows.Length).Where(i => sample.Units.OfRow[i] >= 0);
            yield return new("entryRate", holders.Average(i => sample.Rows[i].Entered ? 1 : 0),
                holders.Average(i => all.Sum(k => Posterior(i, k) * (1 - likelihood.Entry.Stays[i * types + k]))));
        }

        foreach (var kind in sample.Bids.GroupBy(i => sample.Rows[i].Kind).OrderBy(kind => kind.Key))
        {
            yield return new($"winRate: {FirmStates.Name(kind.Key)}",
                kind.Average(i => sample.Rows[i].Won ? 1 : 0), kind.Average(i => typed.Inverted.Bids[i].Win));
        }
    }

    private IEnumerable<string> DataWarnings()
    {
        int lone = Enumerable.Range(0, sample.Auctions).Count(a => sample.Entrants(a) == 1);
        if (lone > 0)
        {
            yield return $"{Text.Count(lone, "auction")} had a single bidder. "
                + "Such a bid reveals no cost: it counts as entry and as a win, with no profit.";
        }

        int passed = sample.Projects.Auctions.Count(rows => rows.Any(row => row.Won && rows.Any(rival => rival.Bid < row.Bid)));
        if (passed > 0)
        {
            yield return $"In {Text.Count(passed, "auction")} the lowest bid did not win. "
                + "The estimator assumes that it does, and so does not allow for a bid preference.";
        }

        if (sample.MergesCensored && model.Rules.SeparateCensored)
        {
            yield return "Few small firms are seen to reach the cap on experience, "
                + "so those with censored histories count as experienced. That understates learning if they are not.";
        }

        if (exposure.Timing.BusyAvailability > 0.25)
        {
            string often = exposure.Timing.BusyAvailability < 1 ? Text.Of($"{exposure.Timing.BusyAvailability:0%}") : "at least";
            yield return $"Old small firms that have a job appear {often} as often as those without, "
                + "though in the paper they stay out. Their cost of being busy is scaled down to match.";
        }

        if (sample.Effects.Removed || sample.Effects.ProjectShare > RandomEffects.LeastProjectShare)
        {
            yield return Text.Of($"Bids in one auction have a correlation of {sample.Effects.ProjectShare:F2} ")
                + "that the covariates do not explain, where the paper assumes none. "
                + (sample.Effects.Removed
                    ? "A project effect was taken out. That blurs the lowest bid, so the default tail cut is deeper, "
                    + "and types may still reflect the kinds of work that firms do."
                    : "It was left in, so markups and values are overstated, and types may reflect kinds of work.");
        }
    }

    private IEnumerable<string> CurveWarnings()
    {
        var (costs, states) = (typed.Costs, sample.States);
        var rate = costs.LearningRate;
        if (costs.NoLearningPValue >= 0.05)
        {
            yield return "These data do not show that new firms' costs differ from "
                + Text.Of($"those of old small firms (p = {costs.NoLearningPValue:F2}), ")
                + "so learningRate is not identified, and policy results rest on a curve that may be flat.";
        }
        else if (rate.Lower <= MinimumDistanceCurve.SlowestRate * 1.001 || rate.Upper >= MinimumDistanceCurve.FastestRate * 0.999 || rate.Upper > 5 * rate.Lower)
        {
            yield return "learningRate is weakly identified: "
                + Text.Of($"anything from {rate.Lower:F2} to {rate.Upper:F2} fits. Use that interval, not the standard error.")
                + (rate.Lower <= MinimumDistanceCurve.SlowestRate * 1.001 ? " So does a gap between new and old firms that wins do not close: "
                + "the data do not show learning." : "");
        }

        if (costs.NoLearningPValue < 0.05 && costs.InitialPremium.Value < 0)
        {
            yield return "New firms' costs come out below those of old small firms. "
                + "That is not learning: they may do other work, or fail to bid as the model says.";
        }

        if (costs.CurveTest.PValue < 0.01)
        {
            yield return Text.Of($"The data reject one exponential curve for all types (p = {costs.CurveTest.PValue:G2}). ")
                + "Read the costs by experience, not a1 and a2.";
        }

        if (costs.States.Concat(pooled.Costs.States).Any(row => row.IsVague))
        {
            yield return "The data cannot support the dynamic costs marked \"noise\": "
                + "the value of a win is a difference of two large values, each from few firms. "
                + "The myopic costs beside them do not need it, but understate new firms' costs if winning helps them.";
        }

        int[] thin = [.. Enumerable.Range(0, states.Cap)
            .Where(s => typed.Inverted.Sums.Of(null, s, Sum.Bids) < ThinCell || typed.Inverted.Sums.Of(null, s, Sum.Exits) < 10)];
        if (thin.Length > 0)
        {
            yield return Text.Of($"New firms with {string.Join(", ", thin)} wins have fewer than {ThinCell} bids or 10 exits. ")
                + "The value of a win rests on these, "
                + "so new firms' dynamic costs are weakly identified, and their intervals may be too narrow.";
        }

        foreach (int k in Enumerable.Range(0, types).Where(k => !typed.PlugIn.IsSeen(k, states.Small)))
        {
            yield return Text.Of($"Type {k + 1} has almost no old small firm. ")
                + "It is left out of the curve, and its smallCost is the mean cost of all its bids.";
        }

        if (typed.Mixture.StartsDiffer > 5)
        {
            yield return Text.Of($"The likelihood with {types} types has several maxima: ")
                + Text.Of($"starts ended up to {typed.Mixture.StartsDiffer:F0} apart, and the best is used. ")
                + "The intervals do not allow for another division into types.";
        }

        if (model.Types is null && types == model.MaxTypes && types > 1)
        {
            yield return Text.Of($"The criterion chose the most types allowed, {types}. ")
                + Text.Of($"Firms may differ by degrees, and what {types} types miss can still pass for learning.");
        }
    }

    private IEnumerable<string> FitWarnings(ImmutableArray<FitStatistic> statistics)
    {
        if (model.TailCut is null && typed.TailCut > MarkupInversion.LeastCut(sample))
        {
            yield return "Low bids thin out as no equilibrium's do, "
                + Text.Of($"so the tail cut was raised to {typed.TailCut:0%} to keep costs positive. Markups and values depend on it.");
        }

        if (MarkupInversion.Capped(sample, typed.Inverted.Bids) is > 0 and var capped)
        {
            yield return Text.Of($"{Text.Count(capped, "low bid")} imply markups of over {MarkupInversion.WidestMarkup:0%}, ")
                + "and are held there. A larger TailCut avoids this.";
        }

        foreach (var row in statistics.Where(row => Math.Abs(row.Model / row.Data - 1) > 0.1))
            yield return Text.Of($"The fitted bids miss {row.Name}: {row.Model:F3} against {row.Data:F3} in the data.");
    }
}
