using Auctions.Distributions;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Tests that bids are lognormal (A-4), and finds what that assumption does to the winners' margin. A margin comes from
/// the low bids, but a lognormal takes its spread from all of them. So right-skewed costs make the margin too high, and
/// the tail cut makes it too low where bidders are many.
/// </summary>
/// <remarks>
/// Only gaps between the residuals of one auction are used, which are free of u. The benchmark is the equilibrium of
/// alike firms whose log costs have a free spread and skew, fitted to the mean gaps at the two ends. It needs no cut.
/// </remarks>
internal sealed class BidShape
{
    // A gap counts up to this many times the median gap between two bids, so that a slip weighs little.
    private const double CapInMedians = 1.5;

    // Bids are not lognormal if a t-ratio passes the first. For the end gaps, whose expectation treats the groups'
    // spreads as equal, the miss must also pass the second.
    private const double CriticalRatio = 3, LeastMiss = 0.1;

    // A margin that is wrong by a fifth should be marked. The distance tolerated from the benchmark is a little less
    // than that, and less again by the benchmark's relative standard error, which in simulations is about 1.5 /
    // √auctions.
    private const double MostTolerated = 0.18, LeastTolerated = 0.08, BenchmarkError = 1.5;

    // Two bids show no skew.
    private const int FewestWithThree = 30;

    // The mean gap between the groups in fewer auctions than this is mostly noise.
    private const int FewestInLineup = 15;
    private const int Ranks = 200;
    private const double MostSkew = 2;

    private static readonly double[] Midpoints = [.. Enumerable.Range(0, Ranks).Select(i => (i + 0.5) / Ranks)];

    // For each auction with two bids or more: the gaps between its ordered residuals, capped; and its fitted s.d. Both
    // are restated for a project of mean spread.
    private readonly (double[] Gaps, double Sd)[] auctions;
    private readonly (int Bids, double Share)[] sizes;
    private readonly double cap;

    public BidShape(PreferenceData data, double[] working)
    {
        var whole = data.Observations.Index()
            .Where(entry => entry.Item.LogBids.Small.Length + entry.Item.LogBids.Large.Length is > 1 and var bids
                && bids == entry.Item.Entrants.Small + entry.Item.Entrants.Large)
            .Select(entry =>
            {
                var (seen, indices) = (entry.Item, data.Layout.At(working, data.Projects[entry.Index]));
                return (Lineup: seen.Entrants, Indices: indices,
                    Residuals: Groups.Each(k =>
                        Array.ConvertAll(seen.LogBids[k], bid => bid - indices.LogMean(k, seen.Bidders))));
            });
        var raw = whole.GroupBy(auction => auction.Lineup).SelectMany(alike =>
        {
            // In equilibrium the gap between the groups is not linear in the bidders, and what the fit misses is no
            // spread.
            double missed = alike.Key.Small * alike.Key.Large > 0 && alike.Count() >= FewestInLineup
                ? alike.Average(auction => auction.Residuals.Small.Average() - auction.Residuals.Large.Average())
                : 0;
            return alike.Select(auction => (
                Bids: Enumerable.Range(0, 2).SelectMany(k => auction.Residuals[k].Select(e =>
                    (Residual: k == 0 ? e - missed : e, Sd: auction.Indices.Sd(k, alike.Key)))).Order().ToArray(),
                Spread: auction.Indices.Sd(0, new(1, 1)) + auction.Indices.Sd(1, new(1, 1))));
        }).ToList();
        double mean = raw.Select(auction => auction.Spread).Mean();
        double[][] residuals = [.. raw.Select(a => a.Bids.Select(bid => bid.Residual * mean / a.Spread).ToArray())];
        cap = CapInMedians * residuals.SelectMany(e => e.SelectMany((high, i) => e.Take(i).Select(low => high - low)))
            .Median();
        auctions = [.. raw.Zip(residuals, (a, e) => (
            e.Skip(1).Zip(e, (high, low) => Math.Min(high - low, cap)).ToArray(),
            a.Bids.Select(bid => bid.Sd).RootMeanSquare() * mean / a.Spread))];
        sizes = [.. raw.CountBy(a => a.Bids.Length).OrderBy(n => n.Key).Select(n =>
            (n.Key, (double)n.Value / raw.Count))];
    }

    /// <summary>What must be said of the fit's margin.</summary>
    /// <param name="margin">The fit's margin.</param>
    /// <param name="amongAlike">The same if the groups' costs were alike, as in the benchmark.</param>
    /// <param name="layout">Names the entry costs, which are read from profits.</param>
    public Diagnostic Judge(double margin, double amongAlike, ParameterLayout layout)
    {
        const string rests =
            "The winners' margin rests on lognormal bids and on the tail cut, which its interval takes "
            + "as given. TailCutSensitivity shows how far it moves. ";
        if (auctions.Count(auction => auction.Gaps.Length > 1) < FewestWithThree)
        {
            return Diagnostic.Caution(DiagnosticCode.Approximation,
                rests + "Too few auctions have three bids for their shape to be checked.", ModelFit.WinnersMarginName);
        }

        double benchmark = margin * BenchmarkMargin() / amongAlike;
        string found =
            "Equilibrium bids with the data's gaps between the two lowest and the two highest bids give a margin "
            + Text.Of($"of about {100 * benchmark:0.0}%, against this fit's {100 * margin:0.0}%.");
        double tolerated = Math.Max(LeastTolerated, MostTolerated - BenchmarkError / Math.Sqrt(auctions.Length));
        if (Departure() is not { } departure || Math.Abs(margin / benchmark - 1) <= tolerated)
            return Diagnostic.Caution(DiagnosticCode.Approximation, rests + found, ModelFit.WinnersMarginName);
        return Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
            $"Bids are not lognormal: {departure}. {found} Margins, markups, the spread of costs and entry costs are "
            + $"likely to be too {(margin > benchmark ? "high" : "low")}. Use the general model, CompetitionModel, "
            + "which estimates the shape of costs.",
            [
                ModelFit.WinnersMarginName, .. EntryCheck.Subjects(layout),
                .. GroupCosts.Names(nameof(GroupCosts.CostSd), nameof(GroupCosts.Markup),
                    nameof(GroupCosts.WinningMarkup)),
            ]);
    }

    private static double TRatio(double[] values) =>
        values.Mean() / values.StandardDeviation() * Math.Sqrt(values.Length);

    // How the gaps depart from those of normal residuals, if they plainly do.
    private string? Departure()
    {
        // An auction's third L-moment, but for a factor. It has mean 0 under any symmetric distribution.
        double skew = TRatio([.. auctions.Select(auction => auction.Gaps).Where(gaps => gaps.Length > 1).Select(gaps =>
        {
            double n = gaps.Length + 1;
            return gaps.Select((gap, i) => gap * (i + 1) * (n - i - 1) * (2 * (i + 1) - n)).Sum() / (n * n);
        })]);
        if (Math.Abs(skew) > CriticalRatio)
        {
            return "within auctions their logarithms are skewed to the "
                + Text.Of($"{(skew > 0 ? "right" : "left")} (t = {skew:F1})");
        }

        var normal = auctions.GroupBy(auction => auction.Gaps.Length + 1).ToDictionary(alike => alike.Key, alike =>
        {
            double sd = alike.Average(auction => auction.Sd);
            var (low, high) = EndGaps([.. Midpoints.Select(rank => sd * StandardNormal.Quantile(rank))], alike.Key);
            return low + high;
        });
        double[] misses = [.. auctions.Select(a => (a.Gaps[0] + a.Gaps[^1]) / normal[a.Gaps.Length + 1] - 1)];
        return Math.Abs(TRatio(misses)) > CriticalRatio && Math.Abs(misses.Mean()) > LeastMiss
            ? Text.Of($"the gaps next to an auction's lowest and highest bids are {100 * Math.Abs(misses.Mean()):0}% ")
                + $"{(misses.Mean() > 0 ? "wider" : "narrower")} than a lognormal's"
            : null;
    }

    private double BenchmarkMargin()
    {
        double low = auctions.Average(auction => auction.Gaps[0]), high = auctions.Average(auction => auction.Gaps[^1]);
        var best = Minimize.LeastSquares(
            x => Equilibria(x) is var found ? [Math.Log(found.Low / low), Math.Log(found.High / high)] : [],
            [Math.Log(Math.Clamp(2 * low, 2e-4, 0.5)), 0], [Math.Log(1e-4), -MostSkew], [0, MostSkew],
            options: new() { MaxIterations = 30, NoiseTolerance = 1e-6 });
        return Equilibria([.. best.Point]).Margin;
    }

    // Means over the auctions, at the log of the costs' spread and their skew.
    private (double Low, double High, double Margin) Equilibria(double[] shape)
    {
        double[] costs =
            [.. Midpoints.Select(Distribution.LogSinhArcsinh(0, Math.Exp(shape[0]), shape[1], 1).Quantile)];
        var (lows, highs, margins) = (0.0, 0.0, 0.0);
        foreach (var (n, share) in sizes)
        {
            // A firm bids the mean of its rivals' lowest cost, given that this is above its own.
            var (logBids, above, costAbove, paid, spent) = (new double[Ranks], 0.0, 0.0, 0.0, 0.0);
            for (int i = Ranks - 1; i >= 0; i--)
            {
                double density = Math.Max(Math.Pow(1 - Midpoints[i], n - 2), 1e-300),
                    wins = density * (1 - Midpoints[i]);
                double bid = (costAbove + density * costs[i] / 2) / (above + density / 2);
                (logBids[i], above, costAbove) = (Math.Log(bid), above + density, costAbove + density * costs[i]);
                (paid, spent) = (paid + wins * bid, spent + wins * costs[i]);
            }

            var (low, high) = EndGaps(logBids, n);
            (lows, highs, margins) = (lows + share * low, highs + share * high, margins + share * (1 - spent / paid));
        }

        return (lows, highs, margins);
    }

    // The mean capped gaps between the two lowest of n draws, and the two highest, from quantiles at the midpoints.
    // E[(gap - c)+] is the integral over t of the chance that one draw lies below t and the others above t + c.
    private (double Low, double High) EndGaps(double[] quantiles, int n)
    {
        double Lowest(double[] q)
        {
            double sum = 0;
            for (int i = 1, j = 1; i < Ranks; i++)
            {
                double below = (double)i / Ranks, beyond = (q[i - 1] + q[i]) / 2 + cap;
                while (j < Ranks && q[j] < beyond)
                    j++;
                double above = j == Ranks ? 0 : 1 - Midpoints[j] + (q[j] - beyond) / (q[j] - q[j - 1]) / Ranks;
                sum += n * below * (Math.Pow(1 - below, n - 1) - Math.Pow(above, n - 1)) * (q[i] - q[i - 1]);
            }

            return sum;
        }

        return (Lowest(quantiles), Lowest([.. Enumerable.Reverse(quantiles).Select(x => -x)]));
    }
}
