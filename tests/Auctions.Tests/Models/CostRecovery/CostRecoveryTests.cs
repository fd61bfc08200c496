using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Models;
using Auctions.Models.CostRecovery;
using Auctions.Numerics;

namespace Auctions.Tests.Models.CostRecovery;

public class CostRecoveryTests
{
    private static readonly CostRecoveryModel Quick = new() { Bootstrap = null };

    /// <summary>Auctions from a rule that gives each one's bidders.</summary>
    internal static BidData Market(int auctions, Func<SeededRandom, IEnumerable<(string Group, double Cost, double Bid)>> bidders, long seed = 1)
    {
        var rows = Enumerable.Range(0, auctions)
            .SelectMany(a => bidders(new(seed, a)).Select(bid => new { Auction = a, bid.Group, bid.Cost, bid.Bid }));
        return BidData.From(Table.FromRecords(rows), rules: new() { OutlierRatio = double.PositiveInfinity });
    }

    /// <summary>Three like bidders, whose cost and bid follow from a uniform rank.</summary>
    internal static BidData ThreeBidders(int auctions, Func<double, double> bid, long seed = 1) =>
        Market(auctions, random => Enumerable.Range(0, 3).Select(_ => random.NextUniform()).Select(u => ("all", 1 + u, bid(u))), seed);

    /// <summary>The equilibrium bid of three bidders with costs uniform on [1, 2].</summary>
    internal static double UniformBid(double rank) => 1 + rank + (1 - rank) / 3;

    // Bid by bid, over the middle 90% of the true costs.
    private static double Error(BidData data, CostRecoveryFit fit)
    {
        var pairs = data.BidTable["cost"].Numbers().Zip(fit.Bids).OrderBy(pair => pair.First).ToArray();
        return Math.Sqrt(pairs[(pairs.Length / 20)..^(pairs.Length / 20)].Average(pair => Math.Pow(pair.Second.Cost / pair.First - 1, 2)));
    }

    private static void ShouldFit(CostRecoveryFit fit, double tolerance)
    {
        foreach (var row in fit.Fit)
        {
            row.Model.Should()
                .BeApproximately(row.Data, row.Name.EndsWith("Bid", StringComparison.Ordinal) ? tolerance * row.Data : 0.04 * row.Data, row.Name);
        }
        fit.Fit.Should().Contain(row => row.Name == "meanBid");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Ten_thousand_uniform_auctions_give_costs_within_three_tenths_of_a_percent(int seed)
    {
        var data = ThreeBidders(10_000, UniformBid, seed);
        var fit = Quick.Estimate(data);
        Error(data, fit).Should().BeLessThan(0.003);
        Math.Sqrt(fit.Costs[0].Bands.Average(band => Math.Pow(band.Cost / (1 + band.Probability) - 1, 2))).Should().BeLessThan(0.003);
        fit.Parameters.MedianMarkup.Value.Should().BeApproximately(0.1, 0.004);
        ShouldFit(fit, 0.002);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Costs_of_two_groups_with_a_preference_converge(bool high)
    {
        var market = new CostRecoveryMarket
        {
            HighBidWins = high,
            Groups = [new("large", Distribution.Uniform(0.6, 1.2), 2, 3),
                new("small", Distribution.TruncatedNormal(1, 0.2, 0.65, 1.3), 1, 2) { Preference = 0.1 }],
        };
        var model = market.Model with { Bootstrap = null };
        BidData few = market.Simulate(300, 1), many = market.Simulate(10_000, 1);
        var fit = model.Estimate(many);
        Error(many, fit).Should().BeLessThan(Math.Min(0.009, 0.6 * Error(few, model.Estimate(few))));
        Error(many, fit).Should().BeLessThan(0.8 * Error(many, (model with { Preferences = Quick.Preferences }).Estimate(many)));
        ShouldFit(fit, 0.006);
    }

    [Fact]
    public void High_bids_reveal_values()
    {
        var data = Market(4000, random => Enumerable.Range(0, 4).Select(_ => random.NextUniform()).Select(value => ("all", value, 0.75 * value)));
        var fit = (Quick with { HighBidWins = true }).Estimate(data);
        Error(data, fit).Should().BeLessThan(0.008);
        fit.Parameters.MedianMarkup.Value.Should().BeApproximately(1 / 3.0, 0.01);
        ShouldFit(fit, 0.005);
    }

    [Fact]
    public void Bidders_unsure_of_their_number_are_inverted_with_their_own_beliefs()
    {
        // Half the auctions have 2 bidders and half 6, so a bidder expects 6 three times as often.
        static double Bid(double u) => 1 + u + ((1 - u) / 2 + 3 * Math.Pow(1 - u, 5) / 6) / (1 + 3 * Math.Pow(1 - u, 4));
        var data = Market(6000, random =>
            Enumerable.Range(0, 2 + 4 * random.NextIndex(2)).Select(_ => random.NextUniform()).Select(u => ("all", 1 + u, Bid(u))));
        var fit = (Quick with { RivalsKnown = false }).Estimate(data);
        Error(data, fit).Should().BeLessThan(0.006);
        Error(data, Quick.Estimate(data)).Should().BeGreaterThan(0.05);
        ShouldFit(fit, 0.003);
    }

    [Fact]
    public void Uncertain_rivals_work_with_groups()
    {
        BidderGroup[] groups = [new(2, Distribution.Uniform(1, 2)),
            new(4, Distribution.Uniform(1.1, 2.1)) { EntryProbability = 0.4, Preference = 0.05 }];
        var solved = new FirstPriceAuction(groups).Solve();
        var data = Market(6000, random => groups
            .SelectMany((group, k) => Enumerable.Repeat(k, group.Bidders).Where(_ => random.NextUniform() < group.EntryProbability))
            .Select(k => (Group: k, Cost: groups[k].Costs.Draw(random)))
                .Select(bid => ($"g{bid.Group}", bid.Cost, solved.Bid(bid.Group, bid.Cost)!.Value)));
        var fit = (Quick with { RivalsKnown = false, Preferences = Quick.Preferences.Add("g1", 0.05) }).Estimate(data);
        Error(data, fit).Should().BeLessThan(0.006);
    }

    [Fact]
    public void The_default_market_is_recovered_within_its_errors_and_its_bands_hold()
    {
        var market = new CostRecoveryMarket();
        var fit = market.Model.Estimate(market.Simulate(1500, 7));
        foreach (var (name, truth) in market.Truth)
            fit.Estimates[name].Value.Should().BeApproximately(truth, 3.5 * fit.Estimates[name].StandardError, name);
        fit.Parameters.MedianCosts[0].StandardError.Should().BeInRange(500, 3000);
        var costs = market.Groups[0].Costs.Scale(market.TypicalEstimate);
        foreach (var band in fit.Costs[0].Bands)
        {
            costs.Quantile(band.Probability).Should().BeInRange(band.UniformLower, band.UniformUpper);
            new[] { band.UniformLower, band.Lower, band.Cost, band.Upper, band.UniformUpper }.Should().BeInAscendingOrder();
        }

        var (lower, upper) = fit.Costs[0].CdfBand(costs.Quantile(0.4));
        (lower, upper).Should()
            .Match<(double Lower, double Upper)>(band => band.Lower > 0.3 && band.Lower < 0.4 && band.Upper > 0.4 && band.Upper < 0.5);
        fit.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void The_test_passes_equilibrium_bids_and_rejects_a_gap_in_them()
    {
        new CostRecoveryModel().Estimate(ThreeBidders(800, UniformBid)).EquilibriumTest.PValue.Should().BeGreaterThan(0.2);
        var fit = new CostRecoveryModel().Estimate(ThreeBidders(800, u => UniformBid(u) + (u > 0.5 ? 0.2 : 0)));
        fit.EquilibriumTest.PValue.Should().BeLessThan(0.02);
        fit.Warnings.Should().ContainMatch("*test of equilibrium rejects*");
    }

    [Theory]
    [InlineData(BidFamily.LogNormal, false)]
    [InlineData(BidFamily.Weibull, false)]
    [InlineData(BidFamily.Weibull, true)]
    public void Bids_from_a_family_get_the_same_costs_from_it_and_from_kernels(BidFamily family, bool high)
    {
        var exact = new BidInversion([new(family, 0, 0.1, 3)], new() { HighBidWins = high, TailCut = 1e-9 });
        var data = Market(4000, random =>
            Enumerable.Range(0, 3).Select(_ => exact.BidAtRank(0, random.NextUniform())).Select(bid => ("all", exact.Cost(0, bid), bid)));
        var fit = (Quick with { Family = family, HighBidWins = high }).Estimate(data);
        var kernel = (Quick with { HighBidWins = high }).Estimate(data);
        double median = exact.Cost(0, exact.BidAtRank(0, 0.5));
        fit.Parameters.MedianCosts[0].Value.Should().BeApproximately(median, 0.004);
        kernel.Parameters.MedianCosts[0].Value.Should().BeApproximately(median, 0.008);
        fit.NegativeCostShare.Should().Be(0);
        fit.Tables[^1].Rows.Select(row => row[3].Number).Skip(1).Should().BeInDescendingOrder().And.HaveCount(4);
    }

    [Fact]
    public void A_family_with_uncertain_rivals_mixes_over_the_lineups()
    {
        var data = Market(6000, random =>
            Enumerable.Range(0, new[] { 1, 2, 8 }[random.NextIndex(3)]).Select(_ => ("all", 0.0, Math.Exp(0.08 * random.NextNormal()))));
        var fit = (Quick with { Family = BidFamily.LogNormal, RivalsKnown = false, TailCut = 1e-4 }).Estimate(data);

        // At the median bid, W = 2 S + 8 S^7 with S = 1/2, and -S' = φ(0) / 0.08.
        double margin = (1 + 8 / 128.0) / ((2 + 56 / 64.0) * StandardNormal.Density(0) / 0.08);
        fit.Parameters.MedianCosts[0].Value.Should().BeApproximately(1 - margin, 0.003);
        fit.Warnings.Should().ContainMatch("*single bidder*");
    }

    [Fact]
    public void Bids_below_all_of_a_weak_group_s_face_only_their_own_kind()
    {
        var market = new CostRecoveryMarket
        {
            Groups = [new("strong", Distribution.Uniform(1, 2), 2, 2),
            new("weak", Distribution.Uniform(1.6, 2), 2, 2)]
        };
        var data = market.Simulate(10_000, 1);
        var fit = Quick.Estimate(data);
        fit.Costs[0].Quantile(0.125).Should().BeApproximately(1.125 * market.TypicalEstimate, 0.025 * market.TypicalEstimate);
        Error(data, fit).Should().BeLessThan(0.01);
    }

    [Fact]
    public void Saved_fits_are_whole_and_price_reserves_alike()
    {
        static T Reloaded<T>(T fit)
            where T : ModelFit
        {
            string path = Path.GetTempFileName();
            fit.Save(path);
            var loaded = ModelFit.Load<T>(path);
            File.Delete(path);
            SameState.Differences(fit, loaded).Should().BeEmpty();
            return loaded;
        }

        var model = new CostRecoveryModel
        {
            Bootstrap = new() { Replicates = 20, Seed = 9 },
            Preferences = Quick.Preferences.Add("all", 0.05),
            Family = BidFamily.Weibull
        };
        var fit = model.Estimate(ThreeBidders(100, UniformBid));
        Reloaded(fit).Reserves().ToJson().Should().Be(fit.Reserves().ToJson());
        Reloaded(new WinningBidModel { CostShifters = "X1 + X2" }.Estimate(new WinningBidMarket().Simulate(60, 1)));
    }

    [Fact]
    public void The_result_is_the_same_on_any_number_of_threads()
    {
        var data = new CostRecoveryMarket().Simulate(150, 2);
        string Run(int threads)
        {
            using (Cores.Limit(threads))
                return new CostRecoveryModel { Bootstrap = new() { Replicates = 30 } }.Estimate(data).ToReport().ToJson();
        }

        Run(2).Should().Be(Run(1));
    }

    [Fact]
    public void Any_bids_get_finite_costs_that_rise_with_them_and_stay_below_them() =>
        CsCheck.Gen.Select(CsCheck.Gen.Int[15, 400], CsCheck.Gen.Double[0.01, 1], CsCheck.Gen.Int[0, 4], CsCheck.Gen.Bool, CsCheck.Gen.Bool)
            .ForAll(25, setting =>
        {
            var (auctions, sd, digits, high, known) = setting;
            var data = Market(auctions, random => Enumerable.Range(0, 2 + random.NextIndex(8))
                .Select(_ => ("all", 0.0, 1 + Math.Round(20 * Math.Exp(sd * random.NextNormal()), digits))), auctions);
            var fit = (Quick with { HighBidWins = high, RivalsKnown = known }).Estimate(data);
            fit.Bids.Should().OnlyContain(bid => double.IsFinite(bid.Cost) && (high ? bid.Cost - bid.Bid : bid.Bid - bid.Cost) > -1e-9);
            foreach (var lineup in fit.Bids.GroupBy(bid => bid.Auction).GroupBy(auction => auction.Count()))
                lineup.SelectMany(auction => auction).OrderBy(bid => bid.Bid).Select(bid => bid.Cost).Should().BeInAscendingOrder();
            fit.Costs[0].Quantiles.Should().BeInAscendingOrder();
        });

    [Fact]
    public void What_the_model_cannot_explain_is_said()
    {
        var shared = Market(500, random => Math.Exp(0.2 * random.NextNormal()) is var size
            ? Enumerable.Range(0, 2).Select(_ => ("all", 0.0, size * (1 + random.NextUniform()))) : []);
        Quick.Estimate(shared).Warnings.Should().ContainMatch("*same auction are correlated*").And.ContainMatch("*are negative*");
        Quick.Estimate(ThreeBidders(100, UniformBid).ExcludeBids(bid => bid % 6 == 0, "that were lost")).Warnings.Should()
            .ContainMatch("17% of the bidders*");
        Quick.Estimate(ThreeBidders(100, u => Math.Round(4 + 3 * u))).Warnings.Should().ContainMatch("*do not tie*");
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var data = ThreeBidders(50, UniformBid);
        Quick.Invoking(model => model.Estimate(data.Select([0, 1]))).Should().Throw<BidDataException>().WithMessage("*6 usable bids*at least 20*");
        (Quick with { Preferences = Quick.Preferences.Add("small", 0.05) }).Invoking(model => model.Estimate(data))
            .Should().Throw<BidDataException>().WithMessage("*\"small\"*groups are: all*");
        Quick.Invoking(model => model.Estimate(new WinningBidMarket().Simulate(50, 1))).Should().Throw<BidDataException>()
            .WithMessage("*losing bids*");
        (Quick with { TailCut = 0.1 }).Invoking(model => model.Estimate(data)).Should().Throw<ArgumentException>().WithMessage("*needs a family*");
        FluentActions.Invoking(() => Quick with { Bandwidth = 0 }).Should().Throw<ArgumentException>().WithMessage("Bandwidth is 0*");
        Quick.Invoking(model => model.Estimate(data, null, new(canceled: true))).Should().Throw<OperationCanceledException>();
    }
}
