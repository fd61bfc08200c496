using Auctions.Data;
using Auctions.Models.BidPreference;
using Auctions.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.BidPreference;

public class MomentTests
{
    // A one s.d. rise in u lifts profits by 65% against entry costs that differ little, and a tenth of the auctions draw no bid.
    private static readonly BidPreferenceMarket Market = new()
    {
        Small = new()
        {
            Bid = [0.3, -0.01],
            BidPerBidder = new(-0.02, -0.03),
            Spread = [-1.3, -0.05],
            SpreadPerBidder = new(-0.03, 0.02),
            Entry = [0.15, -0.002],
            EntryCostSd = 0.04
        },
        Large = new() { Bid = [0.4, -0.02], BidPerBidder = new(-0.01, -0.04), Spread = [-1.2, -0.05], Entry = [0.16, -0.003], EntryCostSd = 0.04 },
        HeterogeneitySd = 0.5,
        MostPlanHolders = new(4, 5),
    };

    private static readonly BidPreferenceModel Model = new() { BiddersShiftSpread = true, HighestBidMoment = 5, Nodes = 15 };
    private static readonly Lazy<BidData> Large = new(() => Market.Simulate(15_000, 1));

    private static double TStatistic(double[] values) => values.Mean() / values.StandardDeviation() * Math.Sqrt(values.Length);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_moment_has_mean_zero_at_the_truth(int fewestEntrants)
    {
        var data = new PreferenceData(Large.Value, Model with { FewestEntrants = fewestEntrants });
        var system = new MomentSystem(data, Moment.All(data));
        var contributions = system.Contributions(Market.Working);

        // Of some sixty standard normal statistics, one passes 3.9 in 0.6% of samples.
        system.Moments.Count.Should().BeGreaterThan(55);
        foreach (var (m, moment) in system.Moments.Index())
            TStatistic(contributions.Column(m).ToArray()).Should().BeInRange(-3.9, 3.9, moment.Name);
    }

    [Fact]
    public void The_printed_first_and_third_moments_of_bids_do_not()
    {
        var data = new PreferenceData(Large.Value, Model);
        double[] Sums(int power) => [.. data.Observations.Select((seen, j) =>
        {
            var indices = data.Layout.At(Market.Working, data.Projects[j]);
            return Enumerable.Range(0, 2).Sum(k => seen.LogBids[k].Sum(bid => Math.Pow(bid - indices.LogMean(k, seen.Bidders), power)));
        })];

        TStatistic(Sums(1)).Should().BeGreaterThan(20);
        TStatistic(Sums(3)).Should().BeGreaterThan(20);
    }

    [Fact]
    public void Entry_moments_fail_if_the_missing_auctions_are_forgotten()
    {
        var withBids = Large.Value.Select(Enumerable.Range(0, 5000).Where(j => Large.Value.Auctions[j].Entrants > 0));
        var data = new PreferenceData(withBids, Model with { FewestEntrants = 0 });
        var moment = Moment.All(data).Single(m => m.Name == "large entrants, small projects");
        TStatistic(new MomentSystem(data, [moment]).Contributions(Market.Working).Column(0).ToArray()).Should().BeGreaterThan(4);
    }

    [Fact]
    public void One_stray_empty_auction_does_not_pass_for_a_record_of_them_all()
    {
        int[] all = [.. Enumerable.Range(0, 700)], empty = [.. all.Where(j => Large.Value.Auctions[j].Entrants == 0)];
        new PreferenceData(Large.Value.Select(all), Model).FewestEntrants.Should().Be(0);
        new PreferenceData(Large.Value.Select(all.Except(empty.Skip(1))), Model).FewestEntrants.Should().Be(1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void The_exact_covariance_is_that_of_simulated_auctions(int fewestEntrants)
    {
        const int repeats = 300;
        var data = new PreferenceData(Market.Simulate(200, 2), Model with { FewestEntrants = fewestEntrants, Nodes = 5 });
        var moments = Moment.All(data);
        var system = new MomentSystem(data, moments);
        List<double[]> rows = [];
        var residuals = new double[system.Residuals.Count];
        for (int j = 0; j < data.Count; j++)
        {
            var (indices, nodes, p) = system.Solve(Market.Working, j);
            var (potential, random) = (data.Projects[j].PotentialBidders, new SeededRandom(1, j));
            while (rows.Count < (j + 1) * repeats)
            {
                int q = 0;
                for (double left = random.NextUniform(); q < nodes.Count - 1 && (left -= nodes.Weights[q]) > 0;)
                    q++;
                var drawn = Observation.Draw(potential, indices, nodes.Scores[q], p.AsSpan(2 * q, 2), random);
                if (drawn.Entrants.Small + drawn.Entrants.Large < fewestEntrants)
                    continue;
                system.Residuals.Compute(potential, drawn, indices, nodes, p, residuals);
                rows.Add([.. moments.Select(moment => moment.Instrument(j, drawn.Bidders) * residuals[moment.Residual])]);
            }
        }

        var draws = Matrix<double>.Build.DenseOfRowArrays(rows);
        var (simulated, squares) =
            (TallMatrix.Gram(draws) / rows.Count, TallMatrix.Gram(draws.PointwiseMultiply(draws)) / rows.Count);
        var exact = ModelCovariance.Of(data, moments, Market.Working);

        // Of some 2,000 standard normal statistics, one passes 5 in 0.1% of samples.
        foreach (var (a, b, value) in exact.EnumerateIndexed())
        {
            double error = Math.Sqrt((squares[a, b] - simulated[a, b] * simulated[a, b]) / rows.Count);
            simulated[a, b]
                .Should().BeApproximately(value, 5 * error + 1e-12, "of {0} and {1}", moments[a].Name, moments[b].Name);
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(2, 1)]
    [InlineData(1, 3)]
    [InlineData(2, 2)]
    public void Given_the_entrants_the_covariance_of_bid_residuals_is_that_of_a_product_rule(int small, int large)
    {
        // Five nodes for each bid are exact to its ninth power. Entry is likelier where u is high, so v is skewed.
        var (residuals, rule, nodes) = (new Residuals(4, 0), QuadratureRule.Normal(5), HeterogeneityNodes.Quadrature(3));
        var indices = Market.Layout.At(Market.Working, new("", 1, default, 0, 0.1, [1, 13], [1, 13], [1, 13]));
        SmallAndLarge<int> potential = new(3, 4), entrants = new(small, large), bidders = Groups.WithGovernment(small, large);
        double[] p = [0.1, 0.2, 0.3, 0.5, 0.7, 0.6], posterior = new double[3], row = new double[residuals.Count];
        Residuals.Posterior(potential, entrants, nodes, p, posterior);
        var bids = new BidCovariance(4, row.Length);
        double[] expected = new double[row.Length * row.Length], exact = new double[expected.Length];
        for (int q = 0; q < nodes.Count; q++)
        {
            double v = indices.HeterogeneitySd * nodes.Scores[q];
            for (int t = 0; t < bids.Common.Length; t++)
                bids.Common[t] += posterior[q] * Math.Pow(v, t);
            for (int point = 0; point < Math.Pow(rule.Order, small + large); point++)
            {
                var (rest, weight) = (point, posterior[q]);
                double Bid(int k)
                {
                    (rest, int node) = Math.DivRem(rest, rule.Order);
                    weight *= rule.Weights[node];
                    return indices.LogMean(k, bidders) + v + indices.Sd(k, bidders) * rule.Nodes[node];
                }

                var logBids = Groups.Each(k => Enumerable.Range(0, entrants[k]).Select(_ => Bid(k)).ToArray());
                residuals.Compute(potential, new(entrants, logBids), indices, nodes, p, row);
                Array.Clear(row, Residuals.Entrants, 2 * Residuals.EntryPowers);
                for (int a = 0; a < row.Length; a++)
                    TallMatrix.AddTo(expected.AsSpan(a * row.Length, row.Length), weight * row[a], row);
            }
        }

        bids.Fill(entrants, Groups.Each(k => indices.Sd(k, bidders)), exact);
        exact.Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-13);
    }

    [Theory]
    [InlineData(0, EntryCostFamily.TruncatedNormal)]
    [InlineData(0.2, EntryCostFamily.TruncatedNormal)]
    [InlineData(0.1, EntryCostFamily.LogNormal)]
    public void The_Jacobian_matches_central_differences_at_the_truth_and_away_from_it(double distance,
        EntryCostFamily family)
    {
        var market = family == EntryCostFamily.LogNormal ? AssumptionTests.WithLogNormalEntry(Market) : Market;
        var data = new PreferenceData(
            Large.Value.Select(Enumerable.Range(0, 100)),
                Model with { FewestEntrants = 1, Nodes = 7, EntryCostFamily = family });
        var system = new MomentSystem(data, Moment.All(data));
        double[] point = [.. market.Working.Select((value, i) => value * (1 + distance * Math.Cos(i)))];
        var jacobian = system.Jacobian(point);
        foreach (var (i, slot) in data.Layout.Slots.Index())
        {
            double step = 1e-5 * Math.Max(0.1, Math.Abs(point[i])) / slot.Multiplier(data.Projects[0]);
            double[] Moved(double by) => system.Means([.. point.Select((value, j) => j == i ? value + by : value)]);
            double[] numerical = [.. Moved(step).Zip(Moved(-step), (up, down) => (up - down) / (2 * step))];
            jacobian.Column(i).Zip(numerical, (a, b) => Math.Abs(a - b)).Max().Should().BeLessThan(1e-4 * numerical.Max(Math.Abs), slot.Name);
        }
    }

    [Fact]
    public void Entry_too_unlikely_to_hold_in_a_double_still_weights_the_values_of_u()
    {
        var weights = new double[2];
        Residuals.Posterior(new(20, 0), new(20, 0), new([-1, 1], [0.5, 0.5]), [1e-20, 0, 1.1e-20, 0], weights);
        (weights[1] / weights[0]).Should().BeApproximately(Math.Pow(1.1, 20), 1e-9);
    }

    [Fact]
    public void Simulating_u_agrees_with_quadrature()
    {
        var few = Large.Value.Select(Enumerable.Range(0, 300));
        MomentSystem System(BidPreferenceModel model)
        {
            var data = new PreferenceData(few, model);
            return new(data, Moment.All(data));
        }

        var exact = System(Model).Contributions(Market.Working);
        double[] simulated = System(Model with { Simulations = 200 }).Means(Market.Working);
        foreach (var (m, column) in exact.EnumerateColumnsIndexed())
            simulated[m].Should().BeApproximately(column.Mean(), 0.3 * column.StandardDeviation() / Math.Sqrt(300));
    }
}
