using System.Collections.Immutable;
using Auctions.Data;
using Auctions.Estimation;
using Auctions.Models.Competition;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Screens;

/// <summary>
/// From data to a result: fits competition, scores the auctions, and runs the tests that the data allow.
/// </summary>
internal sealed class ScreenRun(
    CollusionScreen screen, BidData data, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    // The fit to all auctions stands unless they show cover bids at this level, or it needs a spread factor as wide as
    // this, where real lettings have about 0.4.
    private const double Evident = 0.01, WideSpread = 0.6;

    // The robust fit takes so many rounds on so many auctions. A fit to a mixture hides it, so the first rounds assume at
    // least these shares rigged. A cartel is taken to be a minority.
    private const int RoundSize = 1200;
    private const double MostRigged = 0.5;
    private static readonly double[] LeastRigged = [0.3, 0.2, 0, 0];
    private static readonly double[] Bands = [0, 0.002, 0.01, 0.05, 0.2, 1];

    private readonly List<Diagnostic> found = [];

    private int Sign => screen.Model.HighBidWins ? -1 : 1;

    public ScreenResult Run()
    {
        var (clean, rigged) = (Holds(screen.Clean, nameof(screen.Clean)), Holds(screen.Rigged, nameof(screen.Rigged)));
        var dates = Dates();
        var trusted = Where(
            data, auction => clean?.Contains(auction.Id) != false && rigged?.Contains(auction.Id) != true);
        var fit = screen.Model.Estimate(trusted, progress, cancellation);
        var scored = Score(fit, data);
        if (clean is null && IsMixed(fit, [.. scored.Where(item => rigged?.Contains(item.Auction.Id) != true)]))
        {
            fit = Refit(fit, trusted);
            scored = Score(fit, data);
        }

        if (scored.Count(item => double.IsNaN(item.Excess.Unit)) is > 0 and var unpriced)
        {
            Skip($"Prices are not screened in {Text.Count(unpriced, "auction")} without an estimate, a covariate, "
                + "a group or plan holders. Their bids are set beside those of a typical project.");
        }

        if (!data.Has(Roles.Estimate))
            Skip("Without estimates, a high price says little, and scores rest on the spacing of bids.");
        Screened[] tested = [.. scored.Where(item => clean?.Contains(item.Auction.Id) != true)];
        if (tested.Length == 0)
        {
            throw new BidDataException(
                $"{nameof(screen.Clean)} holds in every auction with two bids, so none is left to screen.");
        }

        return new(fit)
        {
            Scores = [.. scored.Select(item => item.Score)],
            MarketTests =
            [
                clean is null
                    ? MarketScreens.Suspects(tested)
                    : MarketScreens.Suspects(tested, [.. scored.Except(tested)]),
                MarketScreens.MissingBids(tested), .. Break(scored, dates),
            ],
            Pairs = Pairs(scored, dates),
            Trend = [.. Trend(scored, dates ?? [])],
            Overcharge = rigged is null
                ? null
                : Overcharge([.. scored.Where(item => rigged.Contains(item.Auction.Id))], fit),

            // What the fit says of single estimates does not bear on the screens.
            Diagnostics = [.. found, .. fit.Caveats.Where(item => item.Subjects.IsEmpty).Union(data.Report.Diagnostics)],
        };
    }

    private static BidData Where(BidData all, Func<Auction, bool> keep) =>
        all.Select(Enumerable.Range(0, all.Auctions.Length).Where(a => keep(all.Auctions[a])));

    private static bool IsMixed(CompetitionFit fit, Screened[] scored) => MarketScreens.Suspects(scored).PValue < Evident
        || (fit.Structure.SpreadFactor && fit.Estimates[Name.SpreadFactorSd].Value > WideSpread);

    private static IEnumerable<(double, double)> Trend(Screened[] scored, Dictionary<string, DateOnly> dates) =>
        scored.Where(item => dates.ContainsKey(item.Auction.Id))
            .Select(item => (Date: dates[item.Auction.Id], item.Score))
            .OrderBy(item => item.Date).Chunk(Math.Max(50, (scored.Length + 19) / 20)).Select(period => (
                period.Average(item => item.Date.Year + item.Date.DayOfYear / 366.0),
                period.Average(item => item.Score.PValue <= MarketScreens.Level ? 1.0 : 0)));

    private void Skip(string what) => found.Add(Diagnostic.Note(DiagnosticCode.NotComputed, what));

    private HashSet<string>? Holds(string? condition, string name)
    {
        if (condition is null)
            return null;
        var values = data.AuctionTable.Find(condition)?.Numbers() ?? data.AuctionTable.Evaluate(condition);
        HashSet<string> ids = [.. data.Auctions.Where((_, a) => values[a] == 1).Select(auction => auction.Id)];
        return values.Any(value => value is not (0 or 1 or double.NaN))
            ? throw new BidDataException($"{name} is \"{condition}\", but must be a condition or a column of 0 and 1.")
            : ids.Count > 0 ? ids : throw new BidDataException($"{name} is \"{condition}\", which holds in no auction.");
    }

    private Dictionary<string, DateOnly>? Dates()
    {
        if (screen.BreakDate is not null)
            data.RequireRoles(Roles.Date);
        return !data.Has(Roles.Date) ? null : data.Auctions.Zip(data.AuctionTable[Roles.Date].DaysDespiteDirt())
            .Where(pair => !double.IsNaN(pair.Second))
            .ToDictionary(pair => pair.First.Id, pair => DateOnly.FromDayNumber((int)pair.Second));
    }

    private Screened[] Score(CompetitionFit fit, BidData auctions)
    {
        progress?.Report(new("screening", 0));
        var bids = new CompetitiveBids(fit, auctions, screen.Seed, cancellation);
        return Cores.Map(bids.Count, a => CoverBidScore.Of(bids.Compare(a), Sign), cancellation);
    }

    // Stochastic EM: each round keeps an auction with its posterior chance of being competitive, and fits those kept.
    // Cutting off the most suspect instead would also cut off the tail of the honest ones.
    private CompetitionFit Refit(CompetitionFit fit, BidData all)
    {
        var random = new SeededRandom(screen.Seed, -1);
        var luck = all.OrderById().ToDictionary(
            a => all.Auctions[a].Id, _ => (Sampled: random.NextUniform(), Kept: random.NextUniform()));
        BidData Competitive(BidData auctions, double least)
        {
            var scored = Score(fit, auctions);
            double share = Math.Clamp(MarketScreens.RiggedShare(scored), least, MostRigged);

            // Real cover bids may be more extreme than the styles, and the posterior then blames honest auctions too.
            // So a band of p-values keeps at least as many as competition would put there.
            int Band(Screened item) => Array.FindIndex(Bands, top => item.Score.PValue <= top);
            var counts = scored.CountBy(Band).ToDictionary();
            double Due(int band) => (1 - share) * scored.Length * (Bands[band] - Bands[band - 1]) / counts[band];
            var chances = scored.ToDictionary(item => item.Auction.Id, item => Math.Max(
                (1 - share) / (1 - share + share * Math.Exp(item.Score.Score)), least > 0 ? 0 : Due(Band(item))));
            return Where(auctions, auction => luck[auction.Id].Kept < chances.GetValueOrDefault(auction.Id, 1 - share));
        }

        var some = Where(all, auction => luck[auction.Id].Sampled * all.Auctions.Length < RoundSize);
        var quick = screen.Model with
        {
            Entry = false,
            FlexibleCosts = true,
            SpreadFactor = screen.Model.SpreadFactor ?? true,
            Selection = null,
            Rivals = null,
            CommonValues = null,
            StandIn = null,
        };
        var (first, last) = (fit, all);
        try
        {
            foreach (double least in LeastRigged)
                fit = quick.Estimate(Competitive(some, least), progress, cancellation);
            fit = screen.Model.Estimate(last = Competitive(all, 0), progress, cancellation);
        }
        catch (BidDataException error)
        {
            found.Add(Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption,
                "The fit includes the suspect auctions, so their p-values are too high. "
                + $"It could not be made without them: {error.Message}"));
            return first;
        }

        found.Add(Diagnostic.Caution(DiagnosticCode.DoubtfulAssumption,
            "One model of competition does not fit all auctions, so it was fitted to "
            + Text.Of($"{last.Auctions.Length / (double)all.Auctions.Length:0%} ")
            + "of them, drawn by their chance of being competitive. Cover bidding can cause that, and so can a price "
            + "floor or a kind of project that no covariate marks."));
        return fit;
    }

    private MarketTest[] Break(Screened[] scored, Dictionary<string, DateOnly>? dates)
    {
        var test = dates is null ? null : MarketScreens.Break(
            [.. scored.Where(item => dates.ContainsKey(item.Auction.Id))
                .Select(item => (dates[item.Auction.Id], item.Shape))],
            screen.BreakDate, screen.Seed);
        if (test is null)
        {
            Skip(dates is null ? "A break in conduct and rotation are not tested, since the data have no dates."
                : "A break in conduct is not tested, since there are too few dates on its two sides.");
        }

        return test is null ? [] : [test];
    }

    private ImmutableArray<PairScore> Pairs(Screened[] scored, Dictionary<string, DateOnly>? dates)
    {
        var pairs = PairScreens.Run(
            [
                .. scored.Select(item => item.Auction).OrderBy(auction => dates?.GetValueOrDefault(auction.Id))
                    .ThenBy(auction => auction.Id.Length).ThenBy(auction => auction.Id, StringComparer.Ordinal),
            ],
            Sign, dates is not null);
        if (pairs.IsEmpty)
        {
            Skip("Pairs of firms are not tested, since " + (data.Has(Roles.Firm)
                ? $"no two meet in {PairScreens.FewestMeetings} auctions."
                : "the data do not name firms."));
        }

        return pairs;
    }

    // The forecast's own error is about that of the mean of the auctions fitted, and all the rigged ones share it.
    private Overcharge Overcharge(Screened[] rigged, CompetitionFit fit)
    {
        var priced = rigged.Select(item => item.Excess).Where(excess => !double.IsNaN(excess.Unit)).ToList();
        if (priced.Count == 0)
        {
            throw new BidDataException(
                $"No auction in which {nameof(screen.Rigged)} holds has two bids and all that the model needs.");
        }

        Estimate Total(string name, Func<double, double> weight, double divisor) => new(
            name, Sign * priced.Sum(item => weight(item.Unit) * (item.Paid - item.Expected)) / divisor,
            Math.Sqrt(priced.Sum(item => Math.Pow(weight(item.Unit), 2) * item.Variance)
                + Math.Pow(priced.Sum(item => weight(item.Unit) * Math.Sqrt(item.Variance)), 2) / fit.AuctionCount)
            / divisor);
        return new(
            priced.Count, Total("overcharge", _ => 1, priced.Sum(item => item.Expected)),
            Total("amount", unit => unit, 1));
    }
}
