using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;
using static Auctions.Models.SelectiveEntry.ParameterLayout;

namespace Auctions.Models.SelectiveEntry;

/// <summary>One run of <see cref="SelectiveEntryModel.Estimate"/>.</summary>
internal sealed class SelectiveEstimator(EntrySample sample, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    // Within this many standard errors of 0 or 1, or with a larger standard error than this, the correlation is not near enough to normal.
    private const double NearBound = 3, LargeError = 0.1;

    // Newton steps for each auction: about five times what a fit takes.
    private const int HeldWork = 1000;

    // The steps of the main search, of a loose one, and of the simplex for each parameter, unless the model sets
    // MaxIterations.
    private const int UsualSteps = 100, LooseSteps = 25, SimplexSteps = 300;

    // A loose search that ends within this of the first one's log-likelihood has found the same maximum.
    private const double SameMaximum = 0.5;

    // The second start's signal correlation is whichever of these is further from the first estimate.
    private const double WeakSignal = 0.4, StrongSignal = 0.9;

    private const string Raise = " If its search stopped at a limit, MaxIterations raises that.";

    private readonly List<Diagnostic> diagnostics = [.. sample.Diagnostics];
    private SampleLikelihood likelihood = new(sample, cancellation);

    private MinimizeOptions Loose => new() { Tolerance = 0.02, NoiseTolerance = 0.2, MaxIterations = Limit(LooseSteps) };

    public SelectiveEntryFit Run()
    {
        var estimator = Estimator(likelihood, StartingValues.Of(sample));
        if (sample.Model.ExactLikelihood)
            return RunExact(estimator);

        var fit = estimator.Estimate(progress, cancellation);
        bool rivalled = false;
        if (OtherMaximum(fit) is var (rival, end))
        {
            double gain = end.LogLikelihood - fit.LogLikelihood;
            if (fit.Converged || gain < 0)
            {
                // A maximum that the likelihood ratio does not reject shows that the standard errors say too little.
                rivalled = 2 * Math.Abs(gain) < Estimate.Critical * Estimate.Critical;
                var lower = (gain > 0 ? fit : end).Estimates;
                diagnostics.Add(Diagnostic.Caution(DiagnosticCode.SeveralOptima, "The two starts led to different maxima. "
                    + Text.Of($"The higher is reported; the other's log-likelihood is lower by about {Math.Abs(gain):G2}, at a signal ")
                    + Text.Of($"correlation of {lower[Correlation].Value:F2} and an entry cost slope of {lower[EntrySlope].Value:G2}. ")
                    + "Standard errors and intervals describe the higher one alone."));
            }

            if (gain > 0)
            {
                likelihood = rival;
                estimator = Estimator(rival, estimator.Parameters.StartingAt(end.Estimates.Values));
                fit = estimator.Estimate(progress, cancellation);
            }
        }

        diagnostics.AddRange(fit.Diagnostics.Select(Reported));

        // The checks come first, while the starts are the estimate's own equilibria.
        var check = Check(fit.Estimates);
        var rho = fit.Estimates[Correlation];
        bool weak = rho.Interval != IntervalKind.Fixed
            && (rivalled
                || !(rho.StandardError < LargeError && Math.Min(rho.Value, 1 - rho.Value) > NearBound * rho.StandardError));
        if (weak)
        {
            Caution(DiagnosticCode.WeakIdentification, "Selection is weakly identified, or near a limit: "
                + "it is learnt only from how entrants' costs change with competition. "
                + "Judge the signal correlation by its profile interval, not by its standard error. Entry costs, the cost s.d. and markups "
                + "move with it: ask for their profile intervals, or hold the correlation at each end of its own and compare.",
                Labels[Correlation], Labels[EntryCost], Labels[Sd], ModelFit.WinnersMarginName);
        }

        // Outliers are few, and a sample that holds fewer also gives their share a smaller standard error.
        var outliers = fit.Estimates[Contamination];
        var estimates = outliers.Interval == IntervalKind.Normal && outliers.StandardError < outliers.Value
            ? fit.Estimates.With(outliers.OnLogScale())
            : fit.Estimates;
        int[] profiled = sample.Model.ProfileIntervals switch
        {
            true when fit.Converged => [Correlation, Sd, EntryCost, EntrySlope],
            null when fit.Converged && weak => [Correlation],
            _ => [],
        };
        foreach (var (done, k) in profiled.Index())
        {
            progress?.Report(new("profile intervals", done, profiled.Length));
            estimates = estimates.With(Profiled(estimator, fit, k));
        }

        var test = rho.Interval == IntervalKind.Fixed ? null : TestOfNoSelection(estimator, fit);
        return Fit(sample.Basis.Restate(estimates), fit.Converged, fit.StopReason, fit.LogLikelihood, check) with
        {
            NoSelection = test,
            IsWeaklyIdentified = weak,
        };
    }

    private int Limit(int usual) =>
        (int)Math.Min(Math.Ceiling((double)usual * (sample.Model.MaxIterations ?? UsualSteps) / UsualSteps), int.MaxValue);

    private MaximumLikelihood Estimator(SampleLikelihood of, Parameter[] parameters) => new()
    {
        Parameters = parameters,
        Contributions = theta => of.ContributionsNearby(theta),
        Scores = of.Scores,
        Search = new() { Tolerance = 1e-5, NoiseTolerance = 0.02, MaxIterations = Limit(UsualSteps) },
    };

    // Selection and the reserve both set markups, and trade off against the entry cost. Entry shows only δ times the
    // slopes, so there can be a maximum for each sign of δ. A loose search therefore starts from other values of all
    // three, with equilibria of its own. Null unless it ends higher, or at a lower maximum.
    private (SampleLikelihood Likelihood, LikelihoodFit End)? OtherMaximum(LikelihoodFit first)
    {
        if (sample.Model is { FixedSignalCorrelation: not null, EstimateReserve: false } && sample.Shifters.IsEmpty)
            return null;
        progress?.Report(new("second start", 0));
        double correlation = first.Estimates[Correlation].Value > (WeakSignal + StrongSignal) / 2 ? WeakSignal : StrongSignal;
        var rival = new SampleLikelihood(sample, cancellation) { Allowance = WorkLimit() };
        try
        {
            var start = StartingValues.Of(sample, correlation, lowReserve: sample.Model.EstimateReserve);
            start[EntrySlope] = start[EntrySlope] with { Start = -first.Estimates[EntrySlope].Value };
            var end = (Estimator(rival, start) with { Search = Loose, Errors = StandardErrors.OuterProduct })
                .Estimate(null, cancellation);
            double gain = end.LogLikelihood - first.LogLikelihood;
            rival.Allowance = long.MaxValue;
            return gain > SameMaximum || (end.Converged && gain < -SameMaximum) ? (rival, end) : null;
        }
        catch (SolverException)
        {
            // A start without equilibria shows no other maximum.
            return null;
        }
    }

    private long WorkLimit() => (long)Limit(HeldWork) * Math.Max(sample.Auctions.Length, 200);

    private void Caution(DiagnosticCode code, string message, params IEnumerable<string> searched) =>
        diagnostics.Add(Reported(Diagnostic.Caution(code, message, searched)));

    private Estimate Profiled(MaximumLikelihood estimator, LikelihoodFit fit, int k)
    {
        // The standard error sets the first step, which must not leap to a limit of selection.
        var whole = fit.Estimates[k];
        var timid = k == Correlation && whole.StandardError > LargeError ? new(whole.Name, whole.Value, LargeError) : whole;
        likelihood.Restore();
        var ends = Holding(estimator, k).ProfileInterval(fit with { Estimates = fit.Estimates.With(timid) }, Labels[k], cancellation);
        if (double.IsNaN(ends.Lower + ends.Upper))
        {
            Caution(DiagnosticCode.RoughIntervals,
                $"An end of the profile interval of {Labels[k]} could not be located, so it runs to the parameter's limit." + Raise,
                Labels[k]);
        }

        double lower = double.IsNaN(ends.Lower) ? whole.Minimum : ends.Lower, upper = double.IsNaN(ends.Upper) ? whole.Maximum : ends.Upper;

        // Beyond the bound of the search the correlation is not rejected either.
        bool open = k == Correlation && upper >= MostCorrelation && whole.Interval != IntervalKind.Fixed;
        return whole.WithInterval(lower, open ? 1 : upper, ends.Interval);
    }

    // A search with one parameter held can wander where equilibria are hard to find, so its work is limited.
    private MaximumLikelihood Holding(MaximumLikelihood estimator, int held)
    {
        likelihood.Allowance = likelihood.Work + WorkLimit();
        return estimator with { Search = Loose, Contributions = theta => likelihood.ContributionsNearby(theta, held) };
    }

    private FitCheck Check(Estimates estimates)
    {
        progress?.Report(new("checking the fit", 0));
        var check = new FitCheck(sample, likelihood, estimates, cancellation);
        likelihood.Keep();
        diagnostics.AddRange(check.Diagnostics);
        return check;
    }

    // Far from 0 the Wald test settles it. Without selection unlike firms mostly go to corners, and that model is slow to fit and badly rejected.
    private SelectionTest TestOfNoSelection(MaximumLikelihood estimator, LikelihoodFit fit)
    {
        var rho = fit.Estimates[Correlation];
        var wald = new SelectionTest("Wald", rho.Value == 0 ? 0 : Math.Pow(rho.Value / rho.StandardError, 2));
        if (!fit.Converged || wald.Statistic is 0 or > 25)
            return wald;
        progress?.Report(new("test of no selection", 0));
        try
        {
            // The search starts from alike firms, which are not at corners.
            likelihood.Restore();
            var unselected = StartingValues.Of(sample, 0);
            double entryCost = unselected[EntryCost].Start * fit.Estimates[Sd].Value / unselected[Sd].Start;
            double Start(int k) => k == EntryCost ? entryCost : k is Correlation or EntrySlope or >= Slopes ? 0 : fit.Estimates[k].Value;
            var restricted = Holding(estimator, Correlation) with
            {
                Parameters = [.. estimator.Parameters.Select((p, k) =>
                    p with { Start = Math.Clamp(Start(k), p.Lower, p.Upper), Fixed = p.Fixed || k == Correlation })],
                Errors = StandardErrors.OuterProduct,
            };
            double ratio = fit.LikelihoodRatioTest(restricted.Estimate(null, cancellation)).Statistic;
            if (!double.IsNaN(ratio))
                return new("likelihood ratio", ratio / Math.Max(fit.DesignEffects[Correlation], 1));
        }
        catch (SolverException)
        {
            // Warned of below, like a search that does not converge.
        }

        Caution(DiagnosticCode.Approximation,
            "The model without selection could not be fitted, so the test of no selection is Wald's. "
            + "It is only as good as the standard error of the signal correlation: see also whether that interval reaches 0." + Raise,
            Labels[Correlation]);
        return wald;
    }

    // The maximum lies where the lowest bids are on the edge of their supports, so the search has no derivatives. It starts from the smoothed
    // likelihood's maximum, with costs lowered until every bid is possible.
    private SelectiveEntryFit RunExact(MaximumLikelihood smoothed)
    {
        if (sample.Model.EstimateReserve || sample.Model.FixedBidErrorSd is not null || sample.Model.FixedOutlierShare is not null
            || sample.Model.FixedHeterogeneitySd > 0)
        {
            throw new ArgumentException("The exact likelihood has no bid error, outliers or project factor, and needs a stated reserve.");
        }

        if (sample.LogBids.Count(
            log => Math.Exp(log) > sample.Model.Reserve * (1 + 1e-9) || Math.Exp(log) < sample.Model.LowestCost) is > 0 and var outside)
        {
            throw new BidDataException("The exact likelihood is 0 at any parameters, "
                + $"with {Text.Count(outside, "bid")} above the reserve or below the lowest cost. Use the default likelihood.");
        }

        var first = (smoothed with { Errors = StandardErrors.OuterProduct, Search = Loose }).Estimate(progress, cancellation).Estimates;
        double[] start = [.. first.Values];
        start[BidError] = start[Contamination] = 0;
        double Minus(double[] theta) => -likelihood.Each(
            theta, (a, solver) => ExactLikelihood.Of(solver.System, sample.Records[a], sample.Model.RecordsEmptyAuctions == false)).Sum();
        for (double step = 0.002 * start[Sd]; double.IsInfinity(Minus(start)); step *= 1.5)
        {
            if ((start[Location] -= step) < smoothed.Parameters[Location].Lower)
            {
                throw new BidDataException("The exact likelihood is 0 at every start: some bids are below any that the model can make. "
                    + "Use the default likelihood.");
            }
        }

        // The search is in units of the first fit's standard errors.
        progress?.Report(new("exact likelihood", 0));
        likelihood.Anchor();
        double[] units = [.. first.Items.Select((item, k) => k is BidError or Contamination || smoothed.Parameters[k].Fixed
            ? 0
            : item.StandardError > 0 ? 10 * item.StandardError : smoothed.Parameters[k].Scale!.Value)];
        double[] Theta(IReadOnlyList<double> x) => [.. start.Select(
            (value, k) => units[k] == 0 ? value : Math.Clamp(value + units[k] * (x[k] - 1), first[k].Minimum, first[k].Maximum))];
        var best = Minimize.NelderMead(
            x => Minus(Theta(x)), [.. units.Select(_ => 1.0)], [.. units.Select(unit => unit > 0 ? double.NegativeInfinity : 1)],
                [.. units.Select(unit => unit > 0 ? double.PositiveInfinity : 1)],
            new() { Tolerance = 0.01, NoiseTolerance = 0.01, MaxIterations = Limit(SimplexSteps) }, cancellation);
        var estimates = new Estimates(first.Names, Theta(best.Point),
            Matrix<double>.Build.DenseDiagonal(units.Length, units.Length, k => units[k] > 0 ? double.NaN : 0));
        foreach (var item in estimates.Items.Where((_, k) => units[k] == 0))
            estimates = estimates.With(item with { Interval = IntervalKind.Fixed });
        diagnostics.AddRange(best.Converged ? [] : [ExtremumEstimator.NotConverged(best.StopReason)]);
        Caution(DiagnosticCode.NotComputed, "The exact likelihood has no standard errors: "
            + "the support of bids moves with the parameters, so its maximum is on an edge.");
        return Fit(sample.Basis.Restate(estimates), best.Converged, best.StopReason, -best.Value, Check(estimates));
    }

    private SelectiveEntryFit Fit(Estimates searched, bool converged, string reason, double logLikelihood, FitCheck check) => new()
    {
        Converged = converged,
        StopReason = reason,
        AuctionCount = sample.Auctions.Length,
        BidCount = sample.Data.BidCount,
        Estimates = new ParameterLayout(sample.Model, sample.Centres).Reported(searched),
        WorkingEstimates = searched,
        LogLikelihood = logLikelihood,
        Fit = check.Statistics,
        FitPlots = check.Plots,
        WinnersMargin = check.WinnersMargin,
        FitByBidders = check.ByBidders,
        Diagnostics = [.. diagnostics.Distinct()],
        Model = sample.Model,
        Projects = sample.Projects,
        Ranking = check.Ranking,
        ShifterMeans = sample.Centres,
    };
}
