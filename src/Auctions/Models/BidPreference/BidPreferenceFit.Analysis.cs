using Auctions.Data;
using Auctions.Distributions;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.BidPreference;

// What can be asked of a fit. Nothing here but the tail-cut refits needs the data.
public sealed partial record BidPreferenceFit
{
    /// <summary>The project of <see cref="MedianTraits"/>, ready to solve.</summary>
    public BidPreferenceProject MedianProject() => Project(MedianTraits);

    /// <summary>One of <see cref="Projects"/>, or one like it, with its recovered distributions of costs and entry costs, ready to solve.</summary>
    /// <exception cref="SolverException">The tail cut leaves the project's lowest costs at or below 0.</exception>
    public BidPreferenceProject Project(BidPreferenceTraits traits, PolicyOptions? options = null)
    {
        var indices = Layout.At(WorkingEstimates.Values.AsSpan(), Checked(traits));
        return Project(traits, indices, new ImpliedCosts(traits, indices).Both(), options ?? new());
    }

    /// <summary>The engine for one project or, by default, for the mean over the whole sample.</summary>
    public Counterfactuals<BidPreferenceProject> Counterfactuals(
        BidPreferenceTraits? traits = null, PolicyOptions? options = null) =>
        (traits is null ? Policies(options) : Policies(traits, options)).Engine;

    /// <summary>Compares policies over the whole sample, each project with the preference that it had.</summary>
    /// <example><c>fit.Compare(("No preference", p => p.WithPreference(0)))</c></example>
    public PolicyTable Compare(
        params IEnumerable<(string Name, Func<BidPreferenceProject, BidPreferenceProject> Change)> policies) =>
        Counterfactuals().Compare(policies);

    /// <summary>
    /// The paper's counterfactuals, averaged over the whole sample, each project compared with the preference that it
    /// had.
    /// </summary>
    public PolicyAnalysis Policies(PolicyOptions? options = null) => new(this, Projects, options ?? new());

    /// <summary>The same for one project.</summary>
    public PolicyAnalysis Policies(BidPreferenceTraits traits, PolicyOptions? options = null) => new(this, [Checked(traits)], options ?? new());

    /// <summary>Recovered costs, markups and entry costs, averaged over the sample.</summary>
    public CostSummary Costs(PolicyOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        CostSummary.Of(this, new(this, Projects, options ?? new() { SlopeProjects = 40 }), progress, cancellation);

    /// <summary>The densities of a project's recovered costs at u = 1; by default the median project's.</summary>
    public Plot CostDensities(BidPreferenceTraits? traits = null)
    {
        var firms = Project(traits ?? MedianTraits).Firms;
        double from = firms.ToArray().Min(group => group.Costs.Lower), to = firms.ToArray().Max(group => group.Costs.Quantile(0.998));
        return new("Recovered cost distributions", "Cost", "Density",
            Groups.Each(k => PlotSeries.Of($"{Groups.Names[k]} firms", firms[k].Costs.Density, from, to)).ToArray());
    }

    /// <summary>
    /// Entry in the estimator, whose profits come from the fitted bids, beside entry in the equilibrium solved from the recovered costs, by
    /// project size (Table A-1 of the appendix). The gap is the error of treating bids as lognormal.
    /// </summary>
    public EntryComparison CompareEntry(PolicyOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        int[] classes = PreferenceData.ClassesOf(Projects, Model.SizeClasses);
        int count = classes.Max() + 1;
        var each = options with { MostProjects = (options.MostProjects + count - 1) / count };
        return new([.. Enumerable.Range(0, count).Select(c =>
        {
            var sample = new ProjectSample(this, [.. Projects.Where((_, j) => classes[j] == c)], each);
            var nodes = HeterogeneityNodes.Quadrature(Model.Nodes);
            double[] sums = Cores.Sum(sample.Members.Count, 6, (i, total) =>
            {
                var (_, traits, share, _) = sample.Members[i];
                var indices = sample.At(traits);
                double[] fitted = new ProjectEntry(traits, indices).Solve(nodes.Scores),
                    solved = new ProjectSolver(Project(traits, options), cancellation).EntryInForce;
                for (int at = 0; at < fitted.Length; at++)
                {
                    double weight = share * traits.PotentialBidders[at % 2] * nodes.Weights[at / 2];
                    total[at % 2] += weight;
                    total[2 + at % 2] += weight * fitted[at];
                    total[4 + at % 2] += weight * solved[at];
                }
            }, cancellation);
            return new EntryComparisonRow(PreferenceData.ClassName(c, count), sample.Members.Count, Groups.Each(k => sums[2 + k] / sums[k]),
                Groups.Each(k => sums[4 + k] / sums[k]));
        })]);
    }

    /// <summary>Estimates the model again at other tail cuts, to show how far costs, markups, entry costs and the preference's cost rest on it.</summary>
    /// <param name="data">The data of this fit.</param>
    /// <param name="cuts">The cuts, each for every project; by default 5, 10, 15 and 20%.</param>
    /// <param name="progress">Told of each cut.</param>
    /// <param name="cancellation">Stops the fits.</param>
    public TailCutSensitivity TailCutSensitivity(
        BidData data, IEnumerable<double>? cuts = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        Require.NotNull(data);
        BidPreferenceModel[] models = [.. (cuts ?? [0.05, 0.1, 0.15, 0.2]).Select(cut => Model with { TailCut = cut })];
        var quick = new PolicyOptions { Intervals = false, MostProjects = 200 };
        return new([.. models.Select((model, i) =>
        {
            progress?.Report(new("tail cuts", i, models.Length));
            var prepared = new PreferenceData(data, model);
            if (!prepared.Projects.Select(project => project.Id).ToHashSet().SetEquals(Projects.Select(project => project.Id)))
                throw new ArgumentException("These are not the data of this fit.", nameof(data));
            var fit = Projects.All(project => project.TailCut == model.TailCut)
                ? this : new PreferenceEstimator(prepared, null, cancellation).Run(WorkingEstimates.Values);
            var median = fit.MedianTraits;
            var costs = new ImpliedCosts(median, Layout.At(fit.WorkingEstimates.Values.AsSpan(), median));
            var preference = costs.LowestCostShare() > 0.05
                ? fit.Policies(median, quick).PriceRemoval(null, cancellation)
                : null;
            double? Cost(int row) => 0 - preference?.Policies[row][Measure.ProcurementCost].RelativeChange.Value;
            return new TailCutRow(
                model.TailCut!.Value, fit.Converged, fit.Costs(quick, null, cancellation), Math.Min(costs.Quantile(0, 0), costs.Quantile(1, 0)),
                Cost(0), Cost(1));
        })])
        {
            Marks = [.. Caveats.Where(item => item.Severity == Severity.Unreliable)],
        };
    }

    internal BidPreferenceProject Project(BidPreferenceTraits traits, Indices indices, SmallAndLarge<Distribution> costs, PolicyOptions options) => new()
    {
        Small = new(traits.PotentialBidders.Small, costs.Small, indices.EntryCosts(0, traits.Estimate)),
        Large = new(traits.PotentialBidders.Large, costs.Large, indices.EntryCosts(1, traits.Estimate)),
        Policy = new() { SmallFirmDiscount = traits.Preference },
        HeterogeneitySd = indices.HeterogeneitySd,
        Estimate = traits.Estimate,
        Reserve = options.Reserve * traits.Estimate,
        Selection = options.Selection,
        Tolerance = options.Tolerance,
        Nodes = Model.Nodes,
    };

    private BidPreferenceTraits Checked(BidPreferenceTraits traits)
    {
        Require.Positive(Require.NotNull(traits).Estimate);
        Require.Inside(traits.Preference, -0.5, 1);
        Require.Between(traits.TailCut, 0.001, 0.5);
        Require.AtLeast(Require.Between(traits.PotentialBidders.Small, 0, 500) + Require.Between(traits.PotentialBidders.Large, 0, 500), 1,
            "The number of potential bidders");
        if (new[] { traits.CostShifters, traits.SpreadShifters, traits.EntryShifters }.Where((row, i) =>
            row.IsDefault || row.Length != Terms[i].Length || !row.All(double.IsFinite)).Any())
        {
            throw new ArgumentException($"Project {traits.Id} needs a finite value for each column of the fit's formulas.", nameof(traits));
        }

        return traits;
    }
}
