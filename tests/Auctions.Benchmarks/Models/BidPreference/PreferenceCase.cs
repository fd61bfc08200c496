using System.Collections.Immutable;
using Auctions.Estimation;
using Auctions.Models.BidPreference;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Benchmarks.Models.BidPreference;

/// <summary>The bid-preference estimator on its own assumptions: every parameter, and what it says of one project.</summary>
internal sealed class PreferenceCase : IMonteCarloCase
{
    private static readonly BidPreferenceMarket Market = new();

    public string Name => "bid-preference";

    public int Auctions => 700;

    public IEnumerable<KeyValuePair<string, double>> Truth
    {
        get
        {
            var fit = new BidPreferenceModel().Estimate(Market.Simulate(Auctions, 0));
            var known = fit with
            {
                WorkingEstimates =
                new(Market.Layout.Names, Market.Working, Matrix<double>.Build.Dense(Market.Layout.Count, Market.Layout.Count))
            };
            return [.. Market.Truth, .. OfOneProject(known).Select(item => KeyValuePair.Create(item.Name, item.Value))];
        }
    }

    /// <summary>Costs, entry costs and the preference's cost for a project of median size with 3 small and 5 large plan holders.</summary>
    public static Estimate[] OfOneProject(BidPreferenceFit fit)
    {
        double estimate = Market.MedianEstimate, log = Math.Log(estimate);
        var one = fit with
        {
            Projects =
            [new("3 + 5", estimate, new(3, 5), Market.Preference, fit.Model.TailCut ?? Market.TailCut, [1, log], [1, log], [1, log])]
        };
        var (costs, preference) = (one.Costs(), one.Policies().CostOfPreference());
        return
        [
            costs.Small.MeanCost, costs.Small.MeanEntryCost, costs.Small.EntryCostPaid, costs.Large.MeanCost, costs.Large.MeanEntryCost,
                costs.Large.EntryCostPaid,
            preference.EntryFixedShare with { Name = "cost of preference, entry fixed" },
                preference.EntryFreeShare with { Name = "cost of preference, entry free" },
            preference.Policies[0].EntryFree.Change.WinShares.Small with { Name = "small win share without it, change" },
            preference.Baseline.ProcurementCost.Transform("government's cost / estimate", cost => cost / estimate),
        ];
    }

    public Estimates? Estimate(int auctions, int seed)
    {
        var fit = new BidPreferenceModel().Estimate(Market.Simulate(auctions, seed));
        if (!fit.Converged)
            return null;

        // The study reads only each estimate's own error and interval.
        Estimate[] all = [.. fit.Estimates.Items, .. OfOneProject(fit)];
        return new([.. all],
            [.. all.Select((item, i) => ImmutableArray.CreateRange(all.Select((_, j) => i == j ? item.StandardError * item.StandardError : 0)))]);
    }
}
