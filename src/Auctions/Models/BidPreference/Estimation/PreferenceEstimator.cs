using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>Runs the GMM steps and assembles the fit.</summary>
internal sealed class PreferenceEstimator(PreferenceData data, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    private const double CutStep = 0.01, DeepestCut = 0.5;

    // A default cut aims for lowest costs of a fifth of the lowest bid, and is left alone while they stay above a tenth.
    private const double AimedCostShare = 0.2, LeastCostShare = 0.1;

    /// <summary>Estimates from the default start; or from the working parameters of a like fit, and then without profile intervals.</summary>
    public BidPreferenceFit Run(IReadOnlyList<double>? start = null)
    {
        var parameters = StartingValues.Of(data);
        double[] working = [.. start ?? parameters.Select(p => p.Start)];
        Gmm estimator;
        GmmFit gmm;
        MomentSystem system;
        double[] lowestCosts;
        for (int step = 1; ; step++)
        {
            (estimator, gmm, system) = Step(step, [.. parameters.Select((p, i) => p with { Start = working[i] })]);
            working = [.. gmm.Estimates.Values];
            lowestCosts = Cores.Map(data.Count, j => LowestCostShare(data.Projects[j], working), cancellation);
            if (!(step < 6 && RaiseCuts(working, lowestCosts)) && step > 1)
                break;
        }

        progress?.Report(new("intervals and checks of fit", 0));
        var profiled = start is not null ? gmm.Estimates : EntryIntervals.Profiled(data.Layout, estimator, gmm, cancellation);
        List<Diagnostic> diagnostics =
            [.. data.Source.Report.Diagnostics, .. gmm.Diagnostics.Where(item => !EntryIntervals.Replaces(data.Layout, item))];
        var fit = new BidPreferenceFit
        {
            Converged = gmm.Converged,
            StopReason = gmm.StopReason,
            AuctionCount = data.Count,
            BidCount = data.Source.BidCount,
            Estimates = EntryIntervals.Reported(data.Layout, profiled, diagnostics),
            Model = data.Model,
            WorkingEstimates = profiled,
            JTest = gmm.JTest,
            Moments = gmm.Moments.Items,
            Terms = data.Terms,
            MedianTraits = data.Model.TailCut is null ? Raised(data.Median, working, LowestCostShare(data.Median, working)) : data.Median,
            Projects = data.Projects,
        };
        var check = new FitCheck(data, system, working, cancellation);
        var winners = new WinningBids(data, working);
        return fit with
        {
            WinnersMargin = winners.Margin(profiled, cancellation),
            FitByBidders = winners.ByBidders(check.MeanLogU),
            Fit = check.Statistics(),
            Diagnostics = [.. diagnostics, .. check.Diagnostics(fit, lowestCosts)],
        };
    }

    // The first step only has to come near, to give the second its weight.
    private (Gmm Estimator, GmmFit Fit, MomentSystem System) Step(int step, Parameter[] parameters)
    {
        double[] start = [.. parameters.Select(p => p.Start)];
        var all = new MomentSystem(data, Moment.All(data), cancellation);
        var covariance = all.ModelCovariance(start, step == 1 ? 15_000 : 120_000);
        int[] kept = MomentWeight.Independent(covariance);
        var system = new MomentSystem(data, [.. kept.Select(m => all.Moments[m])], cancellation);
        var root = MomentWeight.EfficientRoot(covariance, kept, system.Contributions(start));
        bool bySample = step > 1 && data.Model.Weighting == MomentWeighting.Sample;
        var estimator = new Gmm
        {
            Parameters = parameters,
            Moments = [.. system.Moments.Select(moment => moment.Name)],
            Contributions = system.Contributions,
            Means = system.Means,
            Jacobian = system.Jacobian,
            Weight = MomentWeight.Anchored(root, system.Moments),
            Weighting = bySample ? GmmWeighting.TwoStep : GmmWeighting.OneStep,
            Search = step > 1 ? new() { Tolerance = 1e-5 } : new() { Tolerance = 0.03, NoiseTolerance = 0.1, MaxIterations = 30 },
        };
        var fit = estimator.Estimate(progress is null ? null : new Staged(progress, step), cancellation);
        if (bySample || step == 1)
            return (estimator, fit, system);

        // J is the efficient criterion after one Gauss-Newton step. The sample's own covariance plays no part, nor do warnings about it.
        double[] left = [.. root * Vector<double>.Build.DenseOfEnumerable(fit.Moments.Values)];
        var interior = fit.Estimates.Items.Index().Where(p => p.Item.Value > p.Item.Minimum && p.Item.Value < p.Item.Maximum).Select(p => p.Index);
        var basis = new Orthogonalization(root * system.Jacobian([.. fit.Estimates.Values]), 1e-9, interior);
        basis.Regress(left);
        return (estimator, fit with
        {
            JTest = fit.JTest with { Statistic = data.Count * TallMatrix.Dot(left, left), DegreesOfFreedom = kept.Length - basis.Kept.Count },
            Diagnostics = [.. fit.Diagnostics.Where(item => item.Code != DiagnosticCode.RedundantMoment)],
        }, system);
    }

    // Cuts are held fixed within a step, so that the moments stay smooth.
    private bool RaiseCuts(double[] working, double[] lowestCosts)
    {
        if (data.Model.TailCut is not null || !data.Projects.Where((project, j) => lowestCosts[j] < LeastCostShare && project.TailCut < DeepestCut).Any())
            return false;
        data = data with { Projects = [.. Cores.Map(data.Count, j => Raised(data.Projects[j], working, lowestCosts[j]), cancellation)] };
        return true;
    }

    private BidPreferenceTraits Raised(BidPreferenceTraits project, double[] working, double share)
    {
        for (; share < AimedCostShare && project.TailCut < DeepestCut; share = LowestCostShare(project, working))
            project = project with { TailCut = Math.Round(project.TailCut + CutStep, 3) };
        return project;
    }

    private double LowestCostShare(BidPreferenceTraits project, double[] working) =>
        new ImpliedCosts(project, data.Layout.At(working, project)).LowestCostShare();

    private sealed class Staged(IProgress<ProgressReport> progress, int step) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => progress.Report(value with { Stage = Text.Of($"GMM step {step}") });
    }
}
