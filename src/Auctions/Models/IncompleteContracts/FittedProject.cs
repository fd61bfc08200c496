using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The game that a fit describes, as a function of its estimates, so that counterfactuals get standard errors.</summary>
internal sealed class FittedProject
{
    private static readonly string[] Changes = ["specification", "price", "holdUp", "procurerSurplus"];
    private readonly IncompleteContractsFit fit;
    private readonly Estimates estimates;
    private readonly double reference;

    public FittedProject(IncompleteContractsFit fit)
    {
        if (!fit.HasBargaining)
        {
            throw new InvalidOperationException(
                $"These data do not identify bargaining power: it needs \"{ContractRoles.FinalSize}\", and contracts with and without a transfer.");
        }

        this.fit = fit;
        estimates = fit.Estimates.Subset([ContractAverages.Power, ChangeLayout.AdoptionSdName, ChangeLayout.DriftName,
            ChangeLayout.DriftSdName, .. SurplusAndCost(fit.Estimates)]);
        reference = fit.Contracts.Select(c => c.Size).Median();
    }

    /// <summary>The names of Table 5: the surplus's slopes and curvature, then the cost's.</summary>
    public static IEnumerable<string> SurplusAndCost(Estimates all) =>
        all.Names.SkipWhile(name => !name.StartsWith(ChangeLayout.SurplusPrefix, StringComparison.Ordinal))
            .TakeWhile(name => !name.StartsWith(ChangeLayout.BargainingPrefix, StringComparison.Ordinal));

    public IncompleteContractsProject AsEstimated() => Builder()([.. estimates.Values]);

    public ContractCounterfactual Counterfactual(string policy, double power, CancellationToken cancellation)
    {
        var shift = fit.Estimates.Subset(ContractAverages.NetGain, ContractAverages.HoldUp)
            .Delta(Changes[1..3], v => [v[1] - power * v[0], power * v[0] - v[1]], cancellation);
        Estimate None(int k) => new(Changes[k], 0, 0) { Interval = IntervalKind.Fixed };
        var result = new ContractCounterfactual(policy, new(None(0), shift[0], shift[1], None(3)), null, []);
        ContractCounterfactual Unsolved(string why) =>
            result with { Warnings = [$"{policy}: the procurer's new choice of specification is not reported. {why}"] };
        if (!fit.Converged)
            return Unsolved("The fit has NOT CONVERGED, so the changes at the observed specifications are not to be trusted either.");
        if (!fit.Model.UseProcurerCondition)
            return Unsolved("It rests on the procurer's first-order condition, which this fit does not use.");
        try
        {
            var build = Builder();
            var project = build([.. estimates.Values]);
            var today = project.Solve(cancellation);
            double[] sizes = [project.Signal.Lower, reference, project.Signal.Upper];
            if (!today.IsEquilibrium || Array.Exists(sizes, size => Math.Abs(today.Specification(size) / size - 1) > 1e-3))
                return Unsolved("At these estimates the observed specifications are not the equilibrium of the game.");
            if (project.WithBargainingPower(power).Solve(cancellation) is { IsEquilibrium: false } failed)
                return Unsolved(failed.Warnings[0]);
            var changes = estimates.Delta(Changes, v =>
            {
                const int Order = 16, Steps = 32;
                var before = new ContractGame(build(v));
                var after = new ContractGame(before.Project.WithBargainingPower(power));
                ContractOutcome a = before.Average(signal => signal, Order, cancellation),
                    b = after.Average(SpecificationRule.Solve(after, cancellation, Steps).At, Order, cancellation);
                return [b.Specification - a.Specification, b.Price - a.Price, b.HoldUp - a.HoldUp, b.ProcurerSurplus - a.ProcurerSurplus];
            }, cancellation);
            return result with { NewEquilibrium = new(changes[0], changes[1], changes[2], changes[3]) };
        }
        catch (SolverException error)
        {
            return Unsolved(error.Message);
        }
    }

    public Plot ChangePlot()
    {
        var p = Change([.. estimates.Values]);
        double from = p.Drift - 3 * p.DriftSd, to = p.Drift + 3 * p.DriftSd, power = estimates[0].Value;
        double Gain(double r) => p.Surplus(reference * (1 + r)) - p.Surplus(reference);
        double Cost(double r) => p.Cost(reference, reference * (1 + r));
        return new("A change to the median contract", "Relative change in size", "Money",
            PlotSeries.Of("Extra surplus", Gain, from, to), PlotSeries.Of("Extra cost", Cost, from, to),
            PlotSeries.Of("Transfer, if made", r => power * Gain(r) + (1 - power) * Cost(r), from, to) with { Style = PlotStyle.Dashed });
    }

    private QuadraticChange Change(double[] v)
    {
        double[] z = [.. fit.MedianChangeShifters];
        int cost = 5 + z.Length;
        return new(Contract.Dot(z, v, 4), v[cost - 1], Contract.Dot(z, v, cost), v[cost + z.Length], fit.Model.HasFixedChangeCost ? v[^1] : 0,
            v[1], v[2], v[3]);
    }

    // The spread of costs does not touch the procurer's choice or any change that is reported, only the winner's profit.
    private Func<double[], IncompleteContractsProject> Builder()
    {
        var (logMean, logSd) = fit.Contracts.Select(c => Math.Log(c.Size)).MeanStandardDeviation();
        var sizes = Distribution.LogNormal(logMean, logSd).Truncate(fit.Contracts.Min(c => c.Size), fit.Contracts.Max(c => c.Size));
        int bidders = Math.Clamp((int)fit.Contracts.Select(c => (double)c.Bidders).Median(), 2, 500);
        double price = reference * fit.Contracts.Select(c => c.Price / c.Size).Median();
        double margin = fit.Parameters.WinningMarkupOverCostIgnoringHoldUp is { } markup ? Math.Min(markup.Value / (1 + markup.Value), 0.45) : 0.01;
        var shape = Distribution.Uniform(1 - 2 * margin, 1 + (bidders - 1) * margin);
        return v => new PlacedCosts(Change(v), sizes, reference).Project(Math.Clamp(v[0], 0, 1), price, bidders, shape);
    }
}
