using Auctions.Bidding;
using Auctions.Distributions;
using Auctions.Entry;
using Auctions.Models.WinnersCurse;
using Auctions.Numerics;

namespace Auctions.Tests.Models.WinnersCurse;

/// <summary>De Silva and Rosa's printed results, at their printed parameters.</summary>
public class WinnersCursePaperTests
{
    // Table 5, in homogenised units, for the median estimate.
    private static readonly WinnersCurseProject Oklahoma = new()
    {
        Signals = new() { LogCostMean = 0.3638, PrivateCostSd = 0.2041, CommonCostSd = 0.2313, SignalNoiseSd = 0.1573 },
        PotentialBidders = 6,
        EntryCostLogMean = -4.5022 + 0.1505 * Math.Log(216_237.85),
        EntryCostLogSd = 0.6974,
    };

    [Theory]
    [InlineData(0, 0.0011, new[] { 0.996, 0.952, 0.878, 0.803, 0.737, 0.681 })]
    [InlineData(1, 0.009, new[] { 0.990, 0.928, 0.845, 0.770, 0.705, 0.651 })]
    [InlineData(2, 0.02, new[] { 0.955, 0.850, 0.755, 0.680, 0.621, 0.573 })]
    public void Table_7_follows_from_a_hazard_without_its_Jacobian_and_not_from_the_equations(
        double uncertainty, double tolerance, double[] printed)
    {
        var project = Oklahoma.WithCostUncertainty(uncertainty);
        Entry(project, jacobian: false).Should().Equal(printed, (a, b) => Math.Abs(a - b) < tolerance);

        // With the Jacobian the same steps give the library's entry, so nothing else accounts for the difference.
        double exact = project.Solve().EntryProbability;
        Entry(project, jacobian: true)[^1].Should().BeApproximately(exact, 1e-9);
        exact.Should().BeLessThan(printed[^1] - 0.15);
    }

    [Theory]
    [InlineData(true, 1, 1.001)]
    [InlineData(false, 1.46, 1.48)]
    public void Bids_without_the_Jacobian_are_no_equilibrium(bool jacobian, double least, double most)
    {
        const int Entrants = 3;
        var signals = Oklahoma.WithCostUncertainty(0).Signals;
        var (mesh, _, bids) = Bids(signals, Entrants, jacobian);
        var rule = QuadratureRule.Normal(24);
        double r = signals.OwnSd / signals.SignalSd, q = signals.CommonCostSd / signals.SignalSd;

        // Without noise the cost is the signal t. A firm that bids as signal y does wins if all its rivals lie above y.
        double Profit(double t, double y) => (mesh.ValueAt(y, bids) - Math.Exp(signals.SignalSd * t))
            * Enumerable.Range(0, rule.Order).Sum(i => rule.Weights[i]
                * Math.Pow(StandardNormal.Cdf((q * (q * t + r * rule.Nodes[i]) - y) / r), Entrants));
        double Mean(Func<double, double> of) => mesh.Nodes.Zip(mesh.Mass)
            .Where(node => Math.Abs(node.First) < 4.5).Sum(node => node.Second * of(node.First));

        double best = Mean(t => Enumerable.Range(-150, 201).Max(k => Profit(t, t + 0.02 * k)));
        (best / Mean(t => Profit(t, t))).Should().BeInRange(least, most);
    }

    [Fact]
    public void Figures_3_and_4_have_the_shapes_that_the_paper_describes()
    {
        var project = new WinnersCurseProject
        {
            Signals = new() { PrivateCostSd = 0.5, CommonCostSd = 0.5, SignalNoiseSd = 0.5 },
            PotentialBidders = 10,
            EntryCostLogMean = -1.5,
            EntryCostLogSd = 1,
        };
        var common = project with { Signals = project.Signals with { PrivateCostSd = 0 } };

        project.WithCostUncertainty(0).Solve().MeanBidByEntrants.Should().BeInDescendingOrder();
        common.Solve().MeanBidByEntrants.Skip(1).Should().BeInAscendingOrder();
        (project with { EntryCostLogSd = 0.5 }).Solve().Entrants.Should().BeLessThan(project.Solve().Entrants);
        (project with { EntryCostLogMean = -2 }).Solve().Entrants.Should().BeGreaterThan(project.Solve().Entrants);
    }

    [Fact]
    public void The_table_by_potential_bidders_is_that_of_each_project_and_holds_the_truth()
    {
        var market = new WinnersCurseMarket();
        var fit = new WinnersCurseModel().Estimate(market.Simulate(2000, seed: 1));
        var rows = fit.EntryByPotentialBidders(fit.MedianTraits with { PotentialBidders = 4 }).Rows;

        rows.Select(row => (row.Uncertainty, row.PotentialBidders)).Should()
            .Equal(from factor in new[] { 1.0, 0, 2 } from count in Enumerable.Range(1, 4) select (factor, count));
        foreach (var row in rows)
        {
            var project = fit.MedianProject() with { PotentialBidders = row.PotentialBidders };
            var (before, after) = (project.Solve(), project.WithCostUncertainty(row.Uncertainty).Solve());
            row.Profit.Value.Should().BeApproximately(after.ExpectedProfit, 1e-6 * after.ExpectedProfit);
            row.ProfitChange.Value.Should().BeApproximately(after.ExpectedProfit / before.ExpectedProfit - 1, 1e-6);
            row.EntryChange.Value.Should().BeApproximately(after.EntryProbability / before.EntryProbability - 1, 1e-6);
            var truth = market.Project(project.Estimate.Value, row.PotentialBidders)
                .WithCostUncertainty(row.Uncertainty);
            row.EntryProbability.Value.Should()
                .BeApproximately(truth.Solve().EntryProbability, 3.5 * row.EntryProbability.StandardError);
        }
    }

    private static double[] Entry(WinnersCurseProject project, bool jacobian)
    {
        double[] profits = [.. Enumerable.Range(1, project.PotentialBidders).Select(entrants =>
        {
            var (mesh, beliefs, bids) = Bids(project.Signals, entrants, jacobian);
            return Math.Exp(project.Signals.LogCostMean)
                * beliefs.Select((belief, i) => mesh.Mass[i] * belief.Win * (bids[i] - belief.CostIfWinning)).Sum();
        })];
        var costs = Distribution.LogNormal(project.EntryCostLogMean, project.EntryCostLogSd);
        return [.. profits.Select((_, k) => SymmetricEntry.Probability(profits.AsSpan(0, k + 1), costs))];
    }

    // The hazard of a rival's standardised log signal is that of its level x times s x, where s is the s.d. of its log
    // given one's own. Inertia is the inverse of the hazard.
    private static (SignalMesh Mesh, SignalBelief[] Beliefs, double[] Bids) Bids(
        SignalModel signals, int rivals, bool jacobian)
    {
        var (mesh, integrals) = (SignalMesh.Usual(signals.SignalSd, rivals, 1), new SignalBeliefs(signals, 1));
        double sd = signals.SignalSd, s = sd * Math.Sqrt(1 - Math.Pow(signals.CommonCostSd / sd, 4));
        var beliefs = new SignalBelief[mesh.Nodes.Length];
        foreach (var (i, t) in mesh.Nodes.Index())
        {
            integrals.At(t, rivals, beliefs.AsSpan(i, 1));
            double factor = jacobian ? 1 : s * Math.Exp(signals.LogCostMean + sd * t);
            beliefs[i] = beliefs[i] with { Inertia = beliefs[i].Inertia / factor };
        }

        return (mesh, beliefs, mesh.Solve(beliefs, 1));
    }
}
