using Auctions.Distributions;
using Auctions.Models.BidPreference;
using Auctions.Reporting;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>The error of treating bids as lognormal: the estimator on bids from the solved equilibrium. Takes the number of auctions.</summary>
internal sealed class ApproximationStudy : IStudy
{
    private static readonly double[] Cuts = [0.05, 0.1, 0.2];

    public string Name => "bid-preference-approximation";

    public bool Run(string[] args)
    {
        int auctions = args is [var size] ? int.Parse(size, System.Globalization.CultureInfo.InvariantCulture) : 3000;
        bool converged = Study("LogNormal costs", Distribution.LogNormal(0.05, 0.17), Distribution.LogNormal(0, 0.15), auctions);
        return Study("Truncated normal costs", Distribution.TruncatedNormal(1, 0.12, 0.7, 1.5), Distribution.TruncatedNormal(0.92, 0.1, 0.7, 1.5),
            auctions) && converged;
    }

    private static bool Study(string title, Distribution smallCosts, Distribution largeCosts, int auctions)
    {
        var market = new BidPreferenceMarket();
        var project = new BidPreferenceProject
        {
            Small = new(3, smallCosts, Distribution.TruncatedNormal(0.03, 0.03, 0, double.PositiveInfinity)),
            Large = new(5, largeCosts, Distribution.TruncatedNormal(0.03, 0.02, 0, double.PositiveInfinity)),
            HeterogeneitySd = market.HeterogeneitySd,
        }.WithPreference(market.Preference);
        var data = new EquilibriumMarket(market, project).Simulate(auctions, 1).Data;

        // From the default start, but without the profile intervals, which are not shown.
        var fits = Cuts.Select(cut => new PreferenceData(data, new() { TailCut = cut }))
            .Select(prepared =>
                new PreferenceEstimator(prepared, null, default).Run([.. StartingValues.Of(prepared).Select(parameter => parameter.Start)])).ToList();
        var found = fits.Select(fit =>
        {
            try
            {
                return PreferenceCase.OfOneProject(fit);
            }
            catch (SolverException)
            {
                return null;
            }
        }).ToList();

        var cost = project.Policies().CostOfPreference();
        double meanU = Math.Exp(0.5 * market.HeterogeneitySd * market.HeterogeneitySd);
        var nodes = HeterogeneityNodes.Quadrature(project.Nodes);
        double[] p = new ProjectSolver(project, default).EntryInForce;
        double[] Group(int k) =>
        [
            meanU * project.Firms[k].Costs.Mean, project.Firms[k].EntryCosts.Mean,
            nodes.Weights.Select((w, q) => w * project.Firms[k].EntryCosts.LowerPartialMean(p[2 * q + k])).Sum() / nodes.Weights.Select((w, q) =>
                w * p[2 * q + k]).Sum(),
        ];
        double[] truth =
            [.. Group(0), .. Group(1), cost.EntryFixedShare.Value, cost.EntryFreeShare.Value, cost.Policies[0].EntryFree.Change.WinShares.Small.Value,
                cost.Baseline.ProcurementCost.Value];
        Console.WriteLine(new ReportTable(
            $"{title}, {auctions} auctions",
            ["For 3 + 5 plan holders", "Truth", .. Cuts.Select(cut => $"Cut {100 * cut:0}%"), "S.e. at 10%"],
            truth.Select((value, i) => (Cell[])[found[1]![i].Name, Cell.Percent(value, 2), .. found.Select(row => Cell.Percent(row?[i].Value, 2)),
                Cell.Percent(found[1]![i].StandardError, 2)]),
            $"At the cut of 10%, J = {fits[1].JTest.Statistic:F0} on {fits[1].JTest.DegreesOfFreedom} d.f. An empty column has costs below 0."));
        return fits.All(fit => fit.Converged);
    }
}
