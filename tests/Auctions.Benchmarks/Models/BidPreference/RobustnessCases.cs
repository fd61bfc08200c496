using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.BidPreference;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>The winners' margin.</summary>
internal sealed class MarginRobustness : IRobustnessCase
{
    public string Name => "bid-preference";

    public IReadOnlyList<MarketKind> Kinds { get; } =
        PreferenceTrial.Kinds(trial => Answer.Of(trial.Fit, trial.Fit.WinnersMargin, trial.TrueMargin));
}

/// <summary>One project's saving from ending the preference, as a share of its cost, with entry free.</summary>
internal sealed class PreferenceCostRobustness : IRobustnessCase
{
    // A fifth of a percent of the project's cost.
    private const double Slack = 0.002;

    public string Name => "bid-preference-cost";

    public IReadOnlyList<MarketKind> Kinds { get; } = PreferenceTrial.Kinds(trial =>
    {
        var truth = trial.TrueProjects(trial.Traits)
            .Select(project => project.Policies().PriceRemoval().Policies[1][Measure.ProcurementCost]).ToList();
        double change = truth.Sum(cost => cost.Difference.Value);
        var table = trial.Fit.Policies(trial.Traits).PriceRemoval();

        // A policy table marks its rows with whatever is unreliable in the fit.
        return new(change / (truth.Sum(cost => cost.Level.Value) - change),
            table.Policies[1][Measure.ProcurementCost].RelativeChange, table.Diagnostics, Slack);
    });
}

/// <summary>What that project's large entrants pay to enter, as a share of the estimate.</summary>
internal sealed class EntryCostRobustness : IRobustnessCase
{
    public string Name => "bid-preference-entry";

    public IReadOnlyList<MarketKind> Kinds { get; } = PreferenceTrial.Kinds(trial =>
    {
        var truth = trial.TrueProjects(trial.Traits).Select(project =>
        {
            var nodes = HeterogeneityNodes.Quadrature(project.Nodes);
            double[] p = new ProjectSolver(project, default).EntryInForce;
            double Mean(Func<double, double> of) =>
                nodes.Weights.Select((weight, q) => weight * of(p[2 * q + 1])).Sum();
            return (Paid: Mean(project.Large.EntryCosts.LowerPartialMean) / project.Estimate!.Value,
                Entry: Mean(x => x));
        }).ToList();
        var paid = (trial.Fit with { Projects = [trial.Traits] }).Costs().Large.EntryCostPaid;
        return Answer.Of(trial.Fit, paid, truth.Sum(type => type.Paid) / truth.Sum(type => type.Entry));
    });
}

/// <summary>The small firms' mean cost less the large firms' in that project, which is 0 in the placebos.</summary>
internal sealed class CostGapRobustness : IRobustnessCase
{
    // One percent of the estimate.
    private const double Slack = 0.01;

    public string Name => "bid-preference-gap";

    public IReadOnlyList<MarketKind> Kinds { get; } = PreferenceTrial.Kinds(trial =>
    {
        static double Gap(BidPreferenceProject p) => (p.Small.Costs.Mean - p.Large.Costs.Mean) / p.Estimate!.Value;
        var (fit, traits) = (trial.Fit, trial.Traits);
        var gap = fit.WorkingEstimates.Delta("small: mean cost", theta =>
        {
            var costs = new ImpliedCosts(traits, fit.Layout.At(theta, traits));
            return costs.Moments(0).Mean - costs.Moments(1).Mean;
        });
        return Answer.Of(fit, gap, trial.TrueProjects(traits).Average(Gap), Slack);
    });
}
