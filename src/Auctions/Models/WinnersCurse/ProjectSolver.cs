using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models.WinnersCurse;

/// <summary>Averages a project's bidding outcomes over its entry, whether that is free, fixed or sold.</summary>
internal sealed class ProjectSolver
{
    // The best subsidy is sought among entry probabilities within Φ(±4.5).
    private const double FarthestEntry = 4.5;

    private readonly WinnersCurseProject project;
    private readonly SignalBids[] bids;
    private readonly double[] profits;
    private readonly Distribution entryCosts;
    private readonly double unit, noAwardCost;

    public ProjectSolver(WinnersCurseProject project)
    {
        if (project is { EntryRights: not null, FixedEntryProbability: not null })
            throw new ArgumentException("A project cannot have both entry rights and a fixed entry probability.", nameof(project));
        if (project.EntryRights is { } rights)
            Require.Between(rights, 1, project.PotentialBidders - 1, nameof(project.EntryRights));
        this.project = project;
        unit = Math.Exp(project.Signals.LogCostMean);

        // With the government, each of n entrants has n rivals.
        bids = SignalBids.Solve(project.Signals, 1, project.PotentialBidders);
        profits = [.. bids.Select(function => unit * function.Profit)];
        entryCosts = Distribution.LogNormal(project.EntryCostLogMean, project.EntryCostLogSd);
        noAwardCost = project.NoAwardCost ?? WinnersCurseProject.NoEntryMultiple * project.Estimate ?? unit * bids[0].Mean;
    }

    public WinnersCurseOutcome Solve()
    {
        if (project.EntryRights is { } rights)
            return SoldEntry(rights);
        if (project.FixedEntryProbability is { } held)
            return OpenEntry(held, project.EntrySubsidy);

        var equilibria = SymmetricEntry.Solve(profits, entryCosts, project.EntrySubsidy);
        var outcome = OpenEntry(equilibria.Selected.Probabilities[0], project.EntrySubsidy);
        return outcome with
        {
            EntryResidual = equilibria.Selected.Residual,
            Diagnostics = [.. equilibria.Diagnostics, .. outcome.Diagnostics],
        };
    }

    /// <summary>Searches over the entry probability, since each one is supported by the subsidy H⁻¹(p) - profit(p).</summary>
    public double BestSubsidy()
    {
        if (project is not { EntryRights: null, FixedEntryProbability: null })
            throw new InvalidOperationException("A best subsidy needs free entry, but the project has entry rights or a fixed entry probability.");
        double Subsidy(double z) =>
            Math.Exp(project.EntryCostLogMean + project.EntryCostLogSd * z) - SymmetricEntry.ExpectedProfit(profits, StandardNormal.Cdf(z));
        double Cost(double z) => OpenEntry(StandardNormal.Cdf(z), Subsidy(z)).ProcurementCost;

        // A minimum is located only to the root of the rounding error; a root of the slope is precise enough to differentiate.
        double best = Minimize.Scalar(Cost, -FarthestEntry, FarthestEntry, grid: 37).Point;
        double Slope(double z) => Cost(z + 1e-4) - Cost(z - 1e-4);
        return Subsidy(Slope(best - 1e-3) < 0 && Slope(best + 1e-3) > 0 ? Roots.Find(Slope, best - 1e-3, best + 1e-3) : best);
    }

    private WinnersCurseOutcome OpenEntry(double p, double subsidy)
    {
        int count = project.PotentialBidders;
        var chances = new double[count + 1];
        Binomial.Fill(p, chances);

        // The firms that enter are those with the lowest p of the entry costs: E[D 1(D < d)] = E[D] Φ(z(d) - σd).
        double sunk = count * entryCosts.Mean * StandardNormal.Cdf(StandardNormal.Quantile(p) - project.EntryCostLogSd);
        return Outcome(chances, p, 0 - subsidy, sunk) with { ExpectedProfit = SymmetricEntry.ExpectedProfit(profits, p) };
    }

    // A firm offers profit - d for a right, so the price is the profit less the (rights + 1)-th lowest entry cost. A subsidy is bid away.
    private WinnersCurseOutcome SoldEntry(int rights)
    {
        var chances = new double[project.PotentialBidders + 1];
        chances[rights] = 1;
        double[] ordered = OrderedEntryCosts();
        double profit = profits[rights - 1], fee = profit - ordered[rights];
        return Outcome(chances, (double)rights / project.PotentialBidders, fee, ordered[..rights].Sum()) with
        {
            ExpectedProfit = profit,
            Diagnostics = fee > -2 * profit
                ? []
                : [Diagnostic.Caution(DiagnosticCode.Extrapolation, "Where rights sell far below 0, "
                + "their price comes from the upper tail of entry costs, which is assumed lognormal but never observed.")],
        };
    }

    private WinnersCurseOutcome Outcome(double[] chances, double p, double fee, double sunk)
    {
        double Total(Func<SignalBids, double> of) => bids.Sum(function => chances[function.Rivals] * of(function));

        // With no entry at all, averages over entrants take their limit, which is that of a lone entrant.
        double Average(Func<SignalBids, double> of, Func<SignalBids, double> weight) =>
            Total(weight) > 0 ? Total(function => weight(function) * of(function)) / Total(weight) : of(bids[0]);

        bool all = project.GovernmentMayWin;
        var values = new MeasureValues(
            unit * Total(function => all ? function.LowBid : function.LowBidOfFewer),
            unit * Total(function => all ? function.WinnerCost : function.WinnerCostOfFewer),
            project.PotentialBidders * p, chances[0], noAwardCost, sunk, transfers: 0 - project.PotentialBidders * p * fee);
        SignalBids fewest = bids[0], most = bids[^1];
        return new(project, () => Math.Max(fewest.Error(), most.Error()))
        {
            EntryProbability = p,
            Values = values.With(
                (WinnersCurseOutcome.MeanBidMeasure, unit * Average(function => function.Mean, function => function.Rivals)),
                (WinnersCurseOutcome.LowBidMeasure, unit * Average(function => function.LowBidOfFewer, _ => 1)),
                (WinnersCurseOutcome.EntryFeeMeasure, fee)),
            Diagnostics = values.NoAwardDiagnostics(),
            ProfitByEntrants = [.. profits],
            MeanBidByEntrants = [.. bids.Select(function => unit * function.Mean)],
        };
    }

    // E[k-th lowest of N] = N ∫ d(z) Binomial(k - 1; N - 1, Φ(z)) φ(z) dz, by the trapezoid rule with a step well under the median's spread.
    private double[] OrderedEntryCosts()
    {
        int count = project.PotentialBidders;
        double[] means = new double[count], chances = new double[count];
        double step = 0.5 / Math.Sqrt(count + 4);
        for (double z = -9; z < 9 + project.EntryCostLogSd; z += step)
        {
            Binomial.Fill(StandardNormal.Cdf(z), chances);
            double mass = count * step * Math.Exp(project.EntryCostLogMean + project.EntryCostLogSd * z + StandardNormal.LogDensity(z));
            for (int k = 0; k < count; k++)
                means[k] += mass * chances[k];
        }

        return means;
    }
}
