using Auctions.Data;
using Auctions.Models.BidPreference;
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

    [Fact]
    public void The_Jacobian_matches_central_differences()
    {
        var data = new PreferenceData(Large.Value.Select(Enumerable.Range(0, 100)), Model with { FewestEntrants = 1, Nodes = 7 });
        var system = new MomentSystem(data, Moment.All(data));
        double[] truth = Market.Working;
        var jacobian = system.Jacobian(truth);
        foreach (var (i, slot) in data.Layout.Slots.Index())
        {
            double step = 1e-5 * Math.Max(0.1, Math.Abs(truth[i])) / slot.Multiplier(data.Projects[0]);
            double[] Moved(double by) => system.Means([.. truth.Select((value, j) => j == i ? value + by : value)]);
            double[] numerical = [.. Moved(step).Zip(Moved(-step), (up, down) => (up - down) / (2 * step))];
            jacobian.Column(i).Zip(numerical, (a, b) => Math.Abs(a - b)).Max().Should().BeLessThan(1e-4 * numerical.Max(Math.Abs), slot.Name);
        }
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
