using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using static Auctions.Models.WinnersCurse.MomentParameters;

namespace Auctions.Models.WinnersCurse;

/// <summary>Runs the two steps, and turns their result into the paper's parameters.</summary>
internal sealed class WinnersCurseEstimator(AuctionSample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    // A variance or σd known to within this share of its value is far enough from 0, and the moments straight enough, for a normal interval.
    private const double WellKnown = 0.2;

    // Below this p-value of the J test, the model's covariance is no guide to the data's.
    private const double Rejected = 0.01;

    public WinnersCurseFit Run()
    {
        CheckIdentified();
        var index = new CostIndex(sample);
        var bidders = BidderEffects.Of(sample);
        var asymmetry = bidders?.WithinAuctions();
        Parameter[] parameters = Start(sample, index, noiseShare: 0.5);
        var conditions = new MomentConditions(sample, index);
        var search = sample.Model.MaxIterations is { } most ? new() { MaxIterations = most } : new MinimizeOptions();
        var gmm = new Gmm
        {
            Parameters = parameters,
            Starts = [Values(Start(sample, index, noiseShare: 0.05)), Values(Start(sample, index, noiseShare: 0.9))],
            Moments = [.. conditions.Statistics.Weighted.Select(l => conditions.Statistics.Names[l])],
            Blocks = [.. conditions.Statistics.Blocks],
            Contributions = conditions.ExactContributions,
            Means = conditions.Gaps,
            FirstStep = conditions.FirstStep is { } influence ? _ => influence : null,
            Weighting = sample.Model.Weighting ?? GmmWeighting.TwoStep,
            Search = search with { ParallelDerivatives = true, Tolerance = 1e-8 },
        };
        var fit = gmm.Estimate(progress, cancellation);

        // Later searches have one start, and cannot see other optima.
        Diagnostic[] optima = [.. fit.Diagnostics.Where(item => item.Code == DiagnosticCode.SeveralOptima)];
        Gmm Continued() => gmm with { Parameters = parameters.StartingAt(fit.Estimates.Values), Starts = [] };

        // A sample with few high bids also puts too much weight on its low variance and skewness (Altonji and Segal, 1996).
        if (sample.Model.Weighting is null && fit is { Converged: true, JTest.PValue: not < Rejected }
            && conditions.ModelWeight([.. fit.Estimates.Values]) is { } weight)
        {
            gmm = Continued() with { Weight = weight, Weighting = GmmWeighting.OneStep };
            fit = gmm.Estimate(progress, cancellation);
        }

        if (sample.Model.Simulations is { } simulations)
        {
            // The criterion jumps whenever a simulated firm enters, so its minimum is located only to about a tenth of a standard error.
            gmm = Continued() with
            {
                Contributions = theta => conditions.SimulatedContributions(theta, simulations, sample.Model.Seed),
                Means = null,
                Jacobian = theta => conditions.IntegratedSlopes(theta, parameters),
                Search = search with { Tolerance = 1e-2, NoiseTolerance = 0.1 + 1.0 / simulations },
            };
            fit = gmm.Estimate(progress, cancellation);
        }

        var working = InPaperUnits(index, fit);
        foreach (int k in (int[])[Private, Common, Noise, parameters.Length - 1])
        {
            if (parameters[k].Fixed || fit.Estimates[k].StandardError < WellKnown * fit.Estimates[k].Value || !fit.Converged)
                continue;
            progress?.Report(new($"interval for {parameters[k].Name}", 0));
            if (gmm.ProfileInterval(fit, parameters[k].Name, cancellation) is var profile && !double.IsNaN(profile.Lower + profile.Upper))
            {
                // At 0 the profile is steeper the further below 0 the moments point, and misfit is no precision.
                double upper = profile.Value < ZeroSd * ZeroSd && working[k].Upper > profile.Upper
                    ? working[k].Upper
                    : profile.Upper;
                working = working.With(working[k].WithInterval(profile.Lower, upper, IntervalKind.Profile));
            }
        }

        var estimates = WithStandardDeviations(working);
        var check = new FitCheck(sample, index, conditions, [.. fit.Estimates.Values]);
        var departures = new Departures(sample, conditions, fit);
        var assumptions = new AssumptionDiagnostics(estimates);
        Diagnostic[] failed =
        [
            .. assumptions.Of(departures), .. assumptions.Of(fit),
            .. assumptions.Of(asymmetry, sample.Model.BidderShifters), .. bidders?.Omissions ?? [],
        ];
        bool trusted = !failed.Any(item => item.Severity == Severity.Unreliable);
        return new()
        {
            Model = sample.Model,
            Converged = fit.Converged,
            StopReason = fit.StopReason,
            AuctionCount = sample.Count,
            BidCount = sample.Data.BidCount,
            Estimates = estimates,
            WorkingEstimates = working.Rename(name => working.IndexOf(name) is >= Private and <= Noise ? name[..^"Sd".Length] + "Variance" : name),
            JTest = fit.JTest,
            BlockTests = fit.BlockTests,
            AssumptionTests = [.. departures.All, .. asymmetry?.Slopes.Items ?? []],
            Moments = [.. check.Moments()],
            Fit = [.. check.Statistics()],
            FitPlots = [.. check.Plots()],
            MedianTraits = WinnersCurseTraits.Median(sample),
            WinnersMargin = check.WinnersMargin(working, cancellation),
            FitByBidders = check.ByBidders(),
            Diagnostics =
            [
                .. sample.Data.Report.Diagnostics, .. index.Regression?.Diagnostics ?? [], .. fit.Diagnostics.Union(optima),
                .. failed, .. FitDiagnostics.Of(estimates, check, sample, trusted),
            ],
        };

        static double[] Values(Parameter[] start) => [.. start.Select(parameter => parameter.Start)];
    }

    // The delta method's error of σ = √v is s(v) / 2σ, which has no limit at 0. It is capped at √s(v), the σ that lies one error from 0.
    private static Estimates WithStandardDeviations(Estimates variances)
    {
        static Estimate Root(Estimate variance)
        {
            double sd = Math.Sqrt(variance.Value), error = variance.StandardError;
            var kind = variance.Interval == IntervalKind.Normal ? IntervalKind.Transformed : variance.Interval;
            return new Estimate(variance.Name, sd, error == 0 ? 0 : Math.Min(error / (2 * sd), Math.Sqrt(error)))
                .Within(0, MostSd).WithInterval(Math.Sqrt(variance.Lower), Math.Sqrt(variance.Upper), kind);
        }

        var items = variances.Items.Select((item, k) => k is >= Private and <= Noise ? Root(item) : item).ToList();
        double[] slopes = [.. items.Zip(variances.Items, (after, before) => before.StandardError > 0 ? after.StandardError / before.StandardError : 1)];
        return new([.. items], [.. variances.Covariance.Select((row, i) => row.Select((entry, j) => entry * slopes[i] * slopes[j]).ToImmutableArray())]);
    }

    private void CheckIdentified()
    {
        var model = sample.Model;
        if (model is { FixedPrivateCostSd: 0, FixedSignalNoiseSd: 0 })
            throw new ArgumentException("With σa and σe both fixed at 0, bids in an auction are equal and nobody enters. Free one of them.");
        if (sample.Entrants.SequenceEqual(sample.Potential))
        {
            throw new BidDataException("Every potential bidder bid in every auction, so entry costs are not identified. "
                + "Is the role \"potential\" the number of plan holders?");
        }

        if (model.FixedEntryCostLogSd is null && sample.Potential.Distinct().Count() == 1)
        {
            throw new BidDataException($"Every auction has {sample.Potential[0]} potential bidders, "
                + $"so the spread of entry costs is not identified. Set {nameof(model.FixedEntryCostLogSd)}.");
        }
    }

    // θ and γ together, with μ and the constant of α moved to the paper's units, in which the index is exp(z'γ) and w is not centred.
    private Estimates InPaperUnits(CostIndex index, GmmFit fit)
    {
        int count = fit.Estimates.Count;
        string[] names = [.. fit.Estimates.Names, .. sample.CostDesign.Names.Select(name => ParameterNames.Cost + name)];
        var influence = index.Regression is { } first ? Influence.Join(fit.Influence, first.Influence) : fit.Influence;
        var joint = new Estimates(names, [.. fit.Estimates.Values, .. index.Slopes], influence);
        var moved = joint.Delta(names, x =>
        {
            double[] y = [.. x];
            y[Level] += index.ToPaperUnits(x.AsSpan(count));
            TallMatrix.Times(sample.EntryMap, x[EntrySlopes..(count - 1)]).CopyTo(y, EntrySlopes);
            y[EntryLevel] += y[Level] - sample.EntryMeans.Select((mean, j) => mean * y[EntrySlopes + j]).Sum();
            return y;
        });

        // The variances and σd are unchanged, and keep their bounds.
        return ((int[])[Private, Common, Noise, count - 1]).Aggregate(moved, (all, k) => all.With(fit.Estimates[k]));
    }
}
