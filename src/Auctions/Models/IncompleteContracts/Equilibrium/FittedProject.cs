using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Models.IncompleteContracts;

/// <summary>The game that a fit describes, as a function of its estimates, so that counterfactuals get standard errors.</summary>
internal sealed class FittedProject
{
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
    [
        .. all.WithPrefix(ChangeLayout.SurplusPrefix).Select(item => item.Name), ChangeLayout.SurplusCurvatureName,
        .. all.WithPrefix(ChangeLayout.CostPrefix).Select(item => item.Name), ChangeLayout.CostCurvatureName,
        .. all.Names.Intersect([ChangeLayout.FixedCostName]),
    ];

    public IncompleteContractsProject AsEstimated() => Builder()([.. estimates.Values]);

    public Counterfactuals<IncompleteContractsProject> ChosenAnew()
    {
        List<Diagnostic> diagnostics = [.. fit.Caveats];
        if (!fit.Model.UseProcurerCondition)
        {
            diagnostics.Add(Diagnostic.Unreliable(DiagnosticCode.DoubtfulAssumption,
                "Specifications chosen anew rest on the procurer's first-order condition, which this fit does not use."));
        }

        if (fit.Bids.IsEmpty)
        {
            diagnostics.Add(
                Diagnostic.Caution(DiagnosticCode.Approximation, "Without markups, the winners' margin is set to 1%."));
        }

        return new(fit, Uncertainty.Delta(estimates), [new(Builder())])
        {
            Title = "Policies, with specifications chosen anew",
            Scope = "For the median kind of job, over the observed range of sizes. The median price and the spread of costs "
                + "are taken as known. The level of the surplus, on which a ceiling or a negotiation rests, is assumed.",
            Shown = [ContractOutcome.SpecificationMeasure, ContractOutcome.HoldUpMeasure],
            Diagnostics = [.. diagnostics],
        };
    }

    public Counterfactuals<ObservedContracts> AsObserved()
    {
        var means = fit.Estimates.Subset([ContractAverages.NetGain, ContractAverages.HoldUp, ContractAverages.HoldUpShare,
            ContractAverages.Transfer, .. fit.Estimates.Names.Intersect([ContractAverages.WinnerProfit])]);
        double size = fit.Contracts.Average(c => c.Size), bidders = fit.Contracts.Average(c => c.Bidders);

        // The mean price is the ratio of two estimates, which gives its error. Without a hold-up it is taken as known.
        double? known = means[1].Value > means[1].StandardError ? null : fit.Contracts.Average(c => c.Price);
        ObservedContracts At(double[] v)
        {
            var (holdUp, price, transfer, profit) =
                (v[1], known ?? v[1] / v[2], v[3], v.Length > 4 ? v[4] : double.NaN);
            return new(new(size, 1, price, double.NaN, holdUp, transfer, 0, profit) { ChangeCost = transfer - holdUp },
                v[0], bidders);
        }

        return new(fit, Uncertainty.Delta(means), [new(At)])
        {
            Title = "Policies, at the observed specifications",
            Scope = "Means over the observed contracts. Bids pass the whole hold-up back, so the procurer's surplus, "
                + "which is counted from its level today, does not move.",
            Shown = [Measure.Transfers, ContractOutcome.HoldUpMeasure],
        };
    }

    /// <summary>
    /// Solves for a comparison: with every check at the estimates, and near them on a mesh that does not move.
    /// </summary>
    public static IOutcome Solve(IncompleteContractsProject project, SolveContext context)
    {
        // The steps of a coarse mesh, for each such span of log sizes.
        const int CoarseSteps = 32;
        const double Span = 1.7;
        var (calibrated, bare) = (project.Calibrated, project with { Calibrated = null, NoAwardCost = null });
        if (context.AtEstimates is ContractEquilibrium solved)
        {
            // A fit's game is smooth at any bargaining power, so a coarse mesh will do.
            bool smooth = calibrated?.WithBargainingPower(project.BargainingPower) == bare;
            int steps = !smooth ? 0
                : CoarseSteps * (int)Math.Ceiling(Math.Log(project.Signal.Upper / project.Signal.Lower) / Span);
            var game = new ContractGame(project);
            var rule = bare == calibrated ? signal => signal
                : SpecificationRule.Solve(game, context.Cancellation, smooth ? steps : solved.Steps).At;
            int order = smooth ? ContractGame.CoarseOrder : ContractGame.Order;
            return new PlainOutcome(game.Values(game.Average(rule, order, context.Cancellation)));
        }

        var found = project.Solve(context.Cancellation);
        double[] sizes = [project.Signal.Lower, project.Signal.Quantile(0.5), project.Signal.Upper];
        if (bare == calibrated && (!found.IsEquilibrium || sizes.Any(x => Math.Abs(found.Specification(x) / x - 1) > 1e-3)))
            throw new SolverException("At these estimates the observed specifications are not the equilibrium of the game.");
        return found.IsEquilibrium ? found : throw new SolverException(found.Diagnostics[0].Message);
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
            v[1], v[2], v[3], fit.Model.AdoptionErrorScalesWithSize == true ? reference : null);
    }

    /// <summary>The game at any parameters. Without a ceiling, the spread of costs moves only the winner's profit.</summary>
    private Func<double[], IncompleteContractsProject> Builder()
    {
        var (logMean, logSd) = fit.Contracts.Select(c => Math.Log(c.Size)).MeanStandardDeviation();
        var sizes = Distribution.LogNormal(logMean, logSd).Truncate(fit.Contracts.Min(c => c.Size), fit.Contracts.Max(c => c.Size));
        int bidders = Math.Clamp((int)fit.Contracts.Select(c => (double)c.Bidders).Median(), 2, 500);
        double price = reference * fit.Contracts.Select(c => c.Price / c.Size).Median();
        double margin = fit.Parameters.WinningMarkupOverCostIgnoringHoldUp is { } markup ? Math.Min(markup.Value / (1 + markup.Value), 0.45) : 0.01;
        var shape = Distribution.Uniform(1 - 2 * margin, 1 + (bidders - 1) * margin);
        return v =>
        {
            var project = new CalibratedCosts(Change(v), sizes, reference)
                .Project(Math.Clamp(v[0], 0, 1), price, bidders, shape);
            var today = new ContractGame(project).Average(signal => signal, ContractGame.CoarseOrder, default);
            return project with { Calibrated = project, NoAwardCost = Math.Max(today.UsualNoAwardCost, 0) };
        };
    }
}
