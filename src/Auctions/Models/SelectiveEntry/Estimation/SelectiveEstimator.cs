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

    // The steps of the simplex for each parameter, unless the model sets MaxIterations.
    private const int SimplexSteps = 300;

    // Unless it is stated, the reserve starts at this quantile of the bids.
    private const double FirstReserve = 0.98;

    // The second start's signal correlation is whichever of these is further from the first estimate.
    private const double WeakSignal = 0.4, StrongSignal = 0.9;

    private const string Raise = " If its search stopped at a limit, MaxIterations raises that.";

    private readonly List<Diagnostic> diagnostics = [.. sample.Diagnostics];
    private readonly Searches searches = new(sample, StartingValues.Of(sample, sample.Model.StatedReserve
        ?? Math.Min(sample.BidQuantile(FirstReserve), sample.Model.HighestCost)), cancellation);

    private double[] Start => [.. searches.Parameters.Select(parameter => parameter.Start)];

    public SelectiveEntryFit Run()
    {
        if (sample.Model.ExactLikelihood)
            return RunExact();

        var reserves = new ReserveSearch(searches, progress);
        var maxima = Maxima(reserves);
        NoSelectionSearch? unselected = null;
        if (sample.Model.FixedSignalCorrelation is null)
        {
            // A fit with less selection can turn out to be near a higher maximum.
            progress?.Report(new("test of no selection", 0));
            unselected = new(searches, maxima[0]);
            if (Searches.Best(unselected.Points) is { } near && near != maxima[0] && !Rejects(maxima[0], near))
                maxima = Ranked([.. maxima, searches.Climb(near.Theta, near)]);
        }

        var (top, fit) = searches.Finish(maxima[0], progress);
        var likelihood = top.Likelihood;

        // A maximum that the likelihood ratio does not reject shows that the standard errors say too little.
        bool Unrejected(Peak other) => !Rejects(top, other);
        Peak[] plausible = [.. maxima.Concat(reserves.Points).Concat(unselected?.Points ?? []).Where(Unrejected)];
        Peak[] rivals = [.. maxima.Where(
            other => other.Converged && other.LogLikelihood < maxima[0].LogLikelihood - Searches.SameMaximum)];
        if (rivals is [var next, ..])
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.SeveralOptima,
                "The likelihood has several maxima. The highest is reported; the next is lower by about "
                + Text.Of($"{top.LogLikelihood - next.LogLikelihood:F1}, at a reserve of {next.Theta[Reserve]:F2}, ")
                + Text.Of($"a signal correlation of {next.Theta[Correlation]:F2} ")
                + Text.Of($"and an entry cost slope of {next.Theta[EntrySlope]:G2}. ")
                + "Standard errors describe the highest alone."));
        }

        diagnostics.AddRange(fit.Diagnostics.Select(Reported));
        if (sample.Model.EstimatesReserve)
        {
            diagnostics.Add(Reported(Diagnostic.Note(DiagnosticCode.Approximation,
                Text.Of($"The reserve is estimated, at {top.Theta[Reserve]:F3} times the estimate. ")
                + "Selection, entry costs and markups rest on it: see its profile, and state it if the buyer has one.",
                Labels[Reserve])));
        }

        progress?.Report(new("checking the fit", 0));
        var tests = fit.Converged ? new SpecificationCheck(sample, likelihood, fit.Estimates) : null;
        diagnostics.AddRange(tests?.Diagnostics.Select(Reported) ?? []);
        var check = Check(likelihood, fit.Estimates);
        var rho = fit.Estimates[Correlation];
        bool weak = rho.Interval != IntervalKind.Fixed
            && (rivals.Any(Unrejected)
                || plausible.Any(at => Math.Abs(at.Theta[Correlation] - rho.Value) > NearBound * rho.StandardError)
                || !(rho.StandardError < LargeError && Math.Min(rho.Value, 1 - rho.Value) > NearBound * rho.StandardError));
        if (weak)
        {
            Caution(DiagnosticCode.WeakIdentification, "Selection is weakly identified, or near a limit: "
                + "it is learnt only from how entrants' costs change with competition. "
                + "Judge the signal correlation by its profile interval, not by its standard error. Entry costs, the cost s.d. and markups "
                + "move with it: ask for their profile intervals, or hold the correlation at each end of its own and compare.",
                Labels[Correlation], Labels[EntryCost], Labels[Sd], ModelFit.WinnersMarginName);
        }

        // A sample with fewer outliers, or smaller errors, also gives their estimate a smaller standard error.
        var estimates = new[] { fit.Estimates[Contamination], fit.Estimates[BidError] }
            .Where(item => item.Interval == IntervalKind.Normal && item.StandardError < item.Value)
            .Aggregate(fit.Estimates, (all, item) => all.With(item.OnLogScale()));
        int[] profiled = sample.Model.ProfileIntervals switch
        {
            true when fit.Converged => [Correlation, Sd, EntryCost, EntrySlope],
            null when fit.Converged && weak => [Correlation],
            _ => [],
        };
        foreach (var (done, k) in profiled.Index())
        {
            progress?.Report(new("profile intervals", done, profiled.Length));
            estimates = estimates.With(Profiled(top, fit, k, plausible));
        }

        var test = unselected is null ? null : TestOfNoSelection(unselected, top, fit);
        return Fit(sample.Basis.Restate(estimates), fit.Converged, fit.StopReason, fit.LogLikelihood, check) with
        {
            NoSelection = test,
            IsWeaklyIdentified = weak,
            SpecificationTests = tests?.Tests ?? [],
            ReserveProfile = !sample.Model.EstimatesReserve ? [] :
            [
                .. reserves.Points.Append(top).Reverse().DistinctBy(peak => peak.Theta[Reserve])
                    .OrderBy(peak => peak.Theta[Reserve])
                    .Select(peak => new ProfiledReserve
                    {
                        LogLikelihood = peak.LogLikelihood,
                        Converged = peak.Converged,
                        Working = [.. sample.Basis.Restate(peak.Theta)],
                    }),
            ],
        };
    }

    private static bool Rejects(Peak top, Peak other) =>
        2 * (top.LogLikelihood - other.LogLikelihood) > Estimate.Critical * Estimate.Critical;

    private static List<Peak> Ranked(IEnumerable<Peak?> peaks) =>
        [.. peaks.OfType<Peak>().OrderByDescending(peak => peak.LogLikelihood)];

    // The ends of the loose searches, from the highest. A profile is taken again from a maximum far above its own
    // start.
    private List<Peak> Maxima(ReserveSearch reserves)
    {
        List<Peak> Profile(Peak from) => sample.Model.EstimatesReserve ? reserves.OtherMaxima(from) : [];
        var first = searches.Search(Start, progress: progress);
        var maxima = Ranked([first, .. Profile(first)]);
        maxima = Ranked([.. maxima, SecondStart(maxima[0])]);
        return Rejects(maxima[0], first) ? Ranked([.. maxima, .. Profile(maxima[0])]) : maxima;
    }

    // Selection trades off against the entry cost, and entry shows only δ times the slopes, so there can be a maximum
    // for each sign of δ. This search starts from other values of both, with equilibria of its own.
    private Peak? SecondStart(Peak first)
    {
        if (sample.Model.FixedSignalCorrelation is not null && sample.Shifters.IsEmpty)
            return null;
        progress?.Report(new("second start", 0));
        double correlation = first.Theta[Correlation] > (WeakSignal + StrongSignal) / 2 ? WeakSignal : StrongSignal;
        double[] start =
            [.. StartingValues.Of(sample, first.Theta[Reserve], correlation).Select(parameter => parameter.Start)];
        start[EntrySlope] = -first.Theta[EntrySlope];
        return searches.Climb(start);
    }

    private void Caution(DiagnosticCode code, string message, params IEnumerable<string> searched) =>
        diagnostics.Add(Reported(Diagnostic.Caution(code, message, searched)));

    // The interval is widened to hold the other points found that the likelihood ratio does not reject.
    private Estimate Profiled(Peak top, LikelihoodFit fit, int k, IEnumerable<Peak> unrejected)
    {
        // The standard error sets the first step, which must not leap to a limit of selection.
        var whole = fit.Estimates[k];
        var timid = k == Correlation && whole.StandardError > LargeError ? new(whole.Name, whole.Value, LargeError) : whole;
        var likelihood = top.Likelihood.Fork(searches.WorkLimit);
        var holding = searches.Estimator(likelihood, top.Theta) with
        {
            Search = searches.Loose,
            Contributions = theta => likelihood.ContributionsNearby(theta, k),
        };
        var ends = holding.ProfileInterval(fit with { Estimates = fit.Estimates.With(timid) }, Labels[k], cancellation);
        if (double.IsNaN(ends.Lower + ends.Upper))
        {
            Caution(DiagnosticCode.RoughIntervals,
                $"An end of the profile interval of {Labels[k]} could not be located, so it runs to the parameter's limit." + Raise,
                Labels[k]);
        }

        double lower = double.IsNaN(ends.Lower) ? whole.Minimum : ends.Lower, upper = double.IsNaN(ends.Upper) ? whole.Maximum : ends.Upper;
        foreach (var other in unrejected)
            (lower, upper) = (Math.Min(lower, other.Theta[k]), Math.Max(upper, other.Theta[k]));

        // Beyond the bound of the search the correlation is not rejected either.
        bool open = k == Correlation && upper >= MostCorrelation && whole.Interval != IntervalKind.Fixed;
        return whole.WithInterval(lower, open ? 1 : upper, ends.Interval);
    }

    private FitCheck Check(SampleLikelihood likelihood, Estimates estimates)
    {
        var check = new FitCheck(sample, likelihood, estimates, cancellation);
        diagnostics.AddRange(check.Diagnostics);
        return check;
    }

    private SelectionTest TestOfNoSelection(NoSelectionSearch unselected, Peak top, LikelihoodFit fit)
    {
        if (unselected.Test(top, fit.DesignEffects[Correlation]) is { } test)
            return test;
        var rho = fit.Estimates[Correlation];
        Caution(DiagnosticCode.Approximation,
            "The model without selection could not be fitted, so the test of no selection is Wald's. "
            + "It is only as good as the standard error of the signal correlation: see also whether that interval reaches 0." + Raise,
            Labels[Correlation]);
        return new("Wald", rho.Value == 0 ? 0 : Math.Pow(rho.Value / rho.StandardError, 2));
    }

    // The maximum lies where the lowest bids are on the edge of their supports, so the search has no derivatives. It starts from the smoothed
    // likelihood's maximum, with costs lowered until every bid is possible.
    private SelectiveEntryFit RunExact()
    {
        if (sample.Model.EstimateReserve || sample.Model.FixedBidErrorSd is not null || sample.Model.FixedOutlierShare is not null
            || sample.Model.FixedHeterogeneitySd > 0)
        {
            throw new ArgumentException(
                "The exact likelihood has no bid error, outliers or project factor, and no search for the reserve.");
        }

        int outside = sample.Bids.Count(b => b > sample.Model.Reserve * (1 + 1e-9) || b < sample.Model.LowestCost);
        if (outside > 0)
        {
            throw new BidDataException("The exact likelihood is 0 at any parameters, "
                + $"with {Text.Count(outside, "bid")} above the reserve or below the lowest cost. Use the default likelihood.");
        }

        var likelihood = new SampleLikelihood(sample, cancellation);
        var smoothed = searches.Estimator(likelihood, Start);
        var first = (smoothed with { Errors = StandardErrors.OuterProduct, Search = searches.Loose })
            .Estimate(progress, cancellation).Estimates;
        double[] start = [.. first.Values];
        start[BidError] = start[Contamination] = 0;
        double Minus(double[] theta) => -likelihood.Each(
            theta, (a, solver) => ExactLikelihood.Of(solver.System, sample.Records[a], sample.IsConditioned)).Sum();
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
            new() { Tolerance = 0.01, NoiseTolerance = 0.01, MaxIterations = searches.Limit(SimplexSteps) },
            cancellation);
        var estimates = new Estimates(first.Names, Theta(best.Point),
            Matrix<double>.Build.DenseDiagonal(units.Length, units.Length, k => units[k] > 0 ? double.NaN : 0));
        foreach (var item in estimates.Items.Where((_, k) => units[k] == 0))
            estimates = estimates.With(item with { Interval = IntervalKind.Fixed });
        diagnostics.AddRange(best.Converged ? [] : [ExtremumEstimator.NotConverged(best.StopReason)]);
        Caution(DiagnosticCode.NotComputed, "The exact likelihood has no standard errors: "
            + "the support of bids moves with the parameters, so its maximum is on an edge.");
        return Fit(sample.Basis.Restate(estimates), best.Converged, best.StopReason, -best.Value,
            Check(likelihood, estimates));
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
