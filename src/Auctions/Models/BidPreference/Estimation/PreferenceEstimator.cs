using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Numerics;
using Auctions.Reporting;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Models.BidPreference;

/// <summary>
/// Runs the GMM steps and assembles the fit. All is done in the <see cref="ShifterBasis"/>, and restated at the end.
/// </summary>
internal sealed class PreferenceEstimator(
    PreferenceData prepared, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    private const double CutStep = 0.01, DeepestCut = 0.5;

    // A default cut aims for lowest costs of a fifth of the lowest bid, and is left alone while they stay above a tenth.
    private const double AimedCostShare = 0.2, LeastCostShare = 0.1;

    // A gain of ε is a distance of √ε standard errors. The first step sets the weight, so it too must reach its optimum.
    private const double FirstTolerance = 1e-3, Tolerance = 1e-5;
    private const int Iterations = 300;

    // The second start need only show where it is going: to the same optimum, if its weighted moments come within this
    // squared distance.
    private const double SameOptimum = 1;
    private const int ScoutIterations = 30;

    private readonly ShifterBasis basis = new(prepared);
    private readonly ImmutableArray<BidPreferenceTraits> originals = prepared.Projects;
    private PreferenceData data = prepared;

    /// <summary>
    /// Estimates from the default starts; or from the working parameters of a like fit alone, and then without profile
    /// intervals or a trial of lognormal entry costs.
    /// </summary>
    public BidPreferenceFit Run(IReadOnlyList<double>? start = null)
    {
        data = data with { Projects = [.. originals.Select(basis.Orthogonal)] };
        var parameters = StartingValues.Of(data, cancellation);
        double[] working = start is null
            ? [.. parameters.Select(p => p.Start)]
            : BlockBasis.Restate(basis.Blocks.Select(block => block.Inverse()), [.. start]);
        var space = RoughSearch.Space(parameters, cancellation);
        GmmFit gmm;
        MomentSystem system;
        Matrix<double> root;
        double[] lowestCosts;
        for (int step = 1; ; step++)
        {
            (var estimator, system, root) = Step(step, parameters.StartingAt(working));
            var staged = progress is null ? null : new Staged(progress, step);
            (gmm, bool stalled) = StallGuard.Estimate(estimator, data.Count, staged, cancellation);
            if (step > 1 && start is null && gmm.Converged && Scout(system, space, gmm) is { } other)
            {
                (gmm, stalled) =
                    StallGuard.Estimate(estimator with { Starts = [other] }, data.Count, staged, cancellation);
            }

            working = [.. gmm.Estimates.Values];
            lowestCosts = Cores.Map(data.Count, j => LowestCostShare(data.Projects[j], working), cancellation);
            if (!(step < 6 && !stalled && RaiseCuts(working, lowestCosts)) && step > 1)
                break;
        }

        progress?.Report(new("intervals and checks of fit", 0));
        if (data.Model.Weighting == MomentWeighting.Model)
            gmm = TestedByModel(gmm, system, Math.Sqrt(data.Count) * root);
        List<Diagnostic> diagnostics =
        [
            .. data.Source.Report.Diagnostics, .. data.Ties is null ? [] : new[] { data.Ties },
            .. gmm.Diagnostics.Where(item => !EntryIntervals.Replaces(data.Layout, item)),
        ];
        var profiled = start is null ? EntryIntervals.Profiled(data, system, space, gmm, diagnostics) : gmm.Estimates;
        var restated = BlockBasis.Restate(basis.Blocks, profiled);
        double[] values = [.. restated.Values];
        var reported = EntryIntervals.Reported(data.Layout, restated);
        double gain = start is null && gmm.Converged && data.Layout.Family == EntryCostFamily.TruncatedNormal
            ? EntryCheck.GainFromLogNormal(data, system.Moments, gmm, cancellation)
            : 0;
        diagnostics.AddRange(EntryCheck.Diagnostics(data.Layout, reported, gain));
        var fit = new BidPreferenceFit
        {
            Converged = gmm.Converged,
            StopReason = gmm.StopReason,
            AuctionCount = data.Count,
            BidCount = data.Source.BidCount,
            Estimates = reported,
            Model = data.Model,
            WorkingEstimates = restated,
            JTest = gmm.JTest,
            BlockTests = gmm.BlockTests,
            Moments = gmm.Moments.Items,
            Terms = data.Terms,
            MedianTraits = data.Model.TailCut is null
                ? Raised(data.Median, values, LowestCostShare(data.Median, values))
                : data.Median,
            Projects = [.. originals.Zip(data.Projects, (project, used) => project with { TailCut = used.TailCut })],
        };
        var check = new FitCheck(data, system, working, cancellation);
        var winners = new WinningBids(data, working);
        var margin = winners.Margin(profiled, cancellation);
        var shape = new BidShape(data, working)
            .Judge(margin.Value, winners.MarginAmongAlike(cancellation), data.Layout);
        return fit with
        {
            WinnersMargin = margin,
            FitByBidders = winners.ByBidders(auction => check.LogU(auction).Mean),
            BidResiduals = ResidualPlot.Of(data, working, check.LogU),
            Fit = check.Statistics(),
            Diagnostics = [.. diagnostics, .. check.Diagnostics(fit, lowestCosts), shape],
        };
    }

    // The estimator under the weight at its start, and the efficient root there for one auction's moments.
    private (Gmm Estimator, MomentSystem System, Matrix<double> Root) Step(int step, Parameter[] parameters)
    {
        double[] start = [.. parameters.Select(p => p.Start)];
        var all = Moment.All(data);
        var covariance = ModelCovariance.Of(data, all, start, cancellation);
        int[] kept = MomentWeight.Independent(covariance);
        var system = new MomentSystem(data, [.. kept.Select(m => all[m])], cancellation);
        var root = MomentWeight.EfficientRoot(covariance, kept, system.Contributions(start));
        bool bySample = step > 1 && data.Model.Weighting == MomentWeighting.Sample;
        var estimator = new Gmm
        {
            Parameters = parameters,
            Moments = [.. system.Moments.Select(moment => moment.Name)],
            Blocks = [.. system.Moments.Select(moment => moment.Block)],
            Contributions = system.Contributions,
            Means = system.Means,
            Jacobian = system.Jacobian,
            Weight = MomentWeight.Anchored(root, system.Moments),
            Weighting = bySample ? GmmWeighting.TwoStep : GmmWeighting.OneStep,
            Search = new()
            {
                Tolerance = step > 1 ? Tolerance : FirstTolerance,
                MaxIterations = data.Model.MaxIterations ?? Iterations,
            },
        };
        return (estimator, system, root);
    }

    // Where a search from a second start ends, unless that is at the optimum already found.
    private double[]? Scout(MomentSystem system, SearchSpace space, GmmFit fit)
    {
        try
        {
            var end = new RoughSearch(system, fit, data.Model.MaxIterations ?? ScoutIterations)
                .From(StartingValues.Opposite(data, fit.Estimates.Values, cancellation), space);
            double[] gap = [.. system.Means([.. end.Point]).Zip(fit.Moments.Values, (a, b) => a - b)];
            double distance = fit.WeightRoot.Sum(row => Math.Pow(TallMatrix.Dot(row.AsSpan(), gap), 2));
            return distance >= SameOptimum ? [.. end.Point] : null;
        }
        catch (SolverException)
        {
            // A start at which the model cannot be solved leads to no optimum.
            return null;
        }
    }

    // J is the efficient criterion after one Gauss-Newton step. The sample's own covariance plays no part, nor do warnings about it.
    private static GmmFit TestedByModel(GmmFit fit, MomentSystem system, Matrix<double> root)
    {
        var jacobian = root * system.Jacobian([.. fit.Estimates.Values]);
        int[] interior = [.. fit.Estimates.Items.Index()
            .Where(p => p.Item.Value > p.Item.Minimum && p.Item.Value < p.Item.Maximum).Select(p => p.Index)];
        double[] left = TallMatrix.Times(root, fit.Moments.Values);
        var fitted = new Orthogonalization(jacobian, 1e-9, interior);
        fitted.Regress(left);
        return fit with
        {
            JTest = fit.JTest with { Statistic = TallMatrix.Dot(left, left), DegreesOfFreedom = left.Length - fitted.Kept.Count },
            BlockTests = MomentBlocks.Tests(root, fit.Moments.Values, jacobian,
                interior, [.. system.Moments.Select(moment => moment.Block)]),
            Diagnostics = [.. fit.Diagnostics.Where(item => item.Code != DiagnosticCode.RedundantMoment)],
        };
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
