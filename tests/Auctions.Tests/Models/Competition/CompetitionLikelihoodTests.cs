using Auctions.Data;
using Auctions.Models.Competition;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models.Competition;

public class CompetitionLikelihoodTests
{
    private static readonly CompetitionMarket Rich = Known.Alike with
    {
        SpreadFactorSd = 0.3,
        EntryLoading = 0.3,
        PlanHolders = (3, 4),
    };
    private static readonly CompetitionMarket Groups = new()
    {
        EntryLoading = 0.3,
        PlanHolders = (2, 3),
        SmallPlanHolders = (0, 2),
    };

    private static readonly Dictionary<string, CompetitionMarket> Markets = new()
    {
        ["alike"] = Rich,
        ["no plan holders, sale"] = Rich with
        {
            HasPlanHolders = false,
            EntryLoading = 0,
            LevelPerLogBidder = 0.1,
            HighBidWins = true,
        },
        ["selective, reserve"] = Rich with { SignalCorrelation = 0.5, Reserve = 1.2, SpreadFactorSd = 0 },
        ["unseen"] = Rich with { SignalCorrelation = 0.5, Rivals = Rivals.Unseen, SpreadFactorSd = 0 },
        ["common"] = Rich with
        {
            CostSkew = 0,
            CostTails = 1,
            CommonCostSd = 0.1,
            SignalNoiseSd = 0.1,
            StandIn = StandIn.Always,
        },
        ["groups"] = Groups with { SpreadFactorSd = 0.3 },
        ["groups, floor"] = Groups with { HighBidWins = true, Reserve = 0.8 },
    };

    public static TheoryData<string> Names => [.. Markets.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_scores_are_the_slopes_of_the_contributions(string name)
    {
        var data = (Markets[name] with { SlipShare = 0.03, SpreadFactorSd = 0 }).Simulate(60, seed: 1);
        ScoresShouldBeSlopes(Known.Model(Markets[name]), data);
    }

    [Fact]
    public void So_they_are_with_more_than_two_groups()
    {
        var source = (Known.Alike with { HasPlanHolders = false, BiddersLogSd = 0.2 }).Simulate(60, seed: 1).Source;
        var data = BidData.From(
            source.With(Column.Of("class", Enumerable.Range(0, source.RowCount).Select(row => row % 3))));
        ScoresShouldBeSlopes(Known.Model(Known.Alike) with { Groups = true, ClassColumn = "class" }, data);
    }

    [Theory]
    [InlineData("alike")]
    [InlineData("selective, reserve")]
    [InlineData("common")]
    public void The_likelihood_of_all_that_two_plan_holders_can_do_sums_to_one(string name)
    {
        const double step = 0.0125;
        var (sample, specification, theta) =
            Away(Known.Model(Markets[name]), (Markets[name] with { SpreadFactorSd = 0 }).Simulate(60, seed: 1));
        var layout = new Layout(specification);
        theta[layout.Position(Name.SlipShare)] = theta[layout.Position(Name.EstimateSlipShare)] = 1e-4;
        var letting = sample.Auctions[0].Letting with { PlanHolders = [2] };
        double level = new Mixture(layout, theta).Level(letting);

        // A pair of bids is a mean and a gap, in either order. The mean's density is smooth, and needs fewer points.
        double[] means = [.. Enumerable.Range(-25, 56).Select(i => level + 4 * step * i)];
        double[] gaps = [.. Enumerable.Range(0, 100).Select(i => step * (i + 0.5))];
        RecordedAuction Auction(params double[] logs) =>
            new(letting with { Bidders = [logs.Length] }, [.. logs.Select(log => (0, Math.Exp(log)))]);
        RecordedAuction[] all = [.. means.Select(mean => Auction(mean)),
            .. means.SelectMany(mean => gaps.Select(gap => Auction(mean - gap / 2, mean + gap / 2)))];
        double[] logDensities = new Likelihood(specification, all, default).Contributions(theta);

        logDensities.Select((log, a) => Math.Exp(log) * 4 * step * (a < means.Length ? 1 : 2 * step)).Sum()
            .Should().BeApproximately(1, 3e-3);
    }

    private static (CompetitionSample, Specification, double[]) Away(CompetitionModel model, BidData data)
    {
        var sample = new CompetitionSample(data, model);
        var specification = sample.Specification with { Structure = Known.Structure(model) };
        return (sample, specification, [.. new Layout(specification).Parameters.Select((parameter, k) =>
            sample.Starts.GetValueOrDefault(parameter.Name, parameter.Start)
                + parameter.Scale.Value * Math.Abs(Math.Sin(k + 1)))]);
    }

    private static void ScoresShouldBeSlopes(CompetitionModel model, BidData data)
    {
        var (sample, specification, theta) = Away(model, data);
        var likelihood = new Likelihood(specification, sample.Auctions, default);
        var scores = likelihood.Scores(theta);
        foreach (var (k, parameter) in likelihood.Layout.Parameters.Index())
        {
            double step = 2e-3 * parameter.Scale.Value;
            Vector<double> At(double move) =>
                Vector<double>.Build.Dense(
                    likelihood.Contributions([.. theta.Select((value, j) => j == k ? value + move : value)]));
            var slopes = (At(step) - At(-step)) / (2 * step);
            ((slopes - scores.Column(k)).L2Norm() / slopes.L2Norm()).Should().BeLessThan(1e-3, $"of {parameter.Name}");
        }
    }
}
