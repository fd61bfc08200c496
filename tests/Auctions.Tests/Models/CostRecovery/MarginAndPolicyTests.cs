using System.IO.Compression;
using Auctions.Bidding;
using Auctions.Data;
using Auctions.Distributions;
using Auctions.Estimation;
using Auctions.Models;
using Auctions.Models.CostRecovery;
using Auctions.Reporting;
using MathNet.Numerics.Statistics;

namespace Auctions.Tests.Models.CostRecovery;

public class MarginAndPolicyTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly CostRecoveryModel Quick = new() { Bootstrap = null };
    private static readonly WinningBidModel Likelihood = new() { CostShifters = "X1 + X2" };

    private static CostRecoveryMarket MarketOf(bool sale, bool groups) => !groups ? new() { HighBidWins = sale } : new()
    {
        HighBidWins = sale,
        Groups = [new("large", Distribution.Uniform(0.6, 1.2), 1, 2),
            new("small", Distribution.Uniform(0.7, 1.3), 1, 1) { Preference = 0.15 }],
    };

    // The definition, from one cost for each bid.
    private static double Margin(
        BidData data, IReadOnlyList<double> costs, Func<int, double> scale, Func<int, double>? counted = null)
    {
        var bids = data.BidTable[Roles.Bid].Numbers();
        int[] winners = [.. Enumerable.Range(0, bids.Length).GroupBy(i => data.AuctionOfBid[i])
            .Select(own => own.MinBy(counted ?? (i => bids[i])))];
        return Math.Abs(1 - winners.Sum(i => costs[i] / scale(i)) / winners.Sum(i => bids[i] / scale(i)));
    }

    private static TFit Saved<TFit>()
        where TFit : ModelFit
    {
        string packed = Path.Combine(SharedData.RepositoryRoot, "tests",
            "Auctions.Tests", "SavedFits", $"format-1-{typeof(TFit).Name}.json.gz");
        using var reader = new StreamReader(new GZipStream(File.OpenRead(packed), CompressionMode.Decompress));
        string path = Path.GetTempFileName();
        File.WriteAllText(path, reader.ReadToEnd());
        var fit = ModelFit.Load<TFit>(path);
        File.Delete(path);
        return fit;
    }

    private void ShouldBeCalibrated(string name, (Estimate Margin, double Truth)[] runs)
    {
        double truth = runs.Average(run => run.Truth), error = runs.Average(run => run.Margin.StandardError);
        var (mean, spread) = runs.Select(run => run.Margin.Value).MeanStandardDeviation();
        int covered = runs.Count(run => run.Margin.Covers(truth));
        output.WriteLine(
            $"{name}: truth {truth:F4}, mean {mean:F4}, spread {spread:F4}, error {error:F4}, covered {covered}/{runs.Length}");

        // Smoothing among the most aggressive bids leaves a bias of a few percent of the margin, which the intervals
        // must cover.
        (mean / truth).Should().BeApproximately(1, 0.05);
        (error / spread).Should().BeInRange(0.65, 1.6);
        covered.Should().BeGreaterThanOrEqualTo(runs.Length * 4 / 5);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void The_margin_is_that_of_the_winners_true_costs_with_errors_of_the_right_size(bool sale, bool groups)
    {
        var market = MarketOf(sale, groups);
        var model = market.Model with { Bootstrap = new() { Replicates = 40 } };
        ShouldBeCalibrated($"sale {sale}, groups {groups}", [.. Enumerable.Range(1, 24).Select(seed =>
        {
            var data = market.Simulate(1000, seed);
            var fit = model.Estimate(data);
            double Counted(int i) =>
                (sale ? -1 : 1) * Math.Log(fit.Bids[i].Bid) - (fit.Bids[i].Group == "small" ? Math.Log(1.15) : 0);
            double Of(IReadOnlyList<double> costs) =>
                Margin(data, costs, i => data.Auctions[data.AuctionOfBid[i]].Estimate!.Value, Counted);
            fit.WinnersMargin.Value.Should().BeApproximately(Of([.. fit.Bids.Select(bid => bid.Cost)]), 1e-12);
            fit.Diagnostics.Worst.Should().NotBe(Severity.Unreliable);
            fit.FitByBidders.Sum(row => row.Auctions).Should().Be(1000);
            fit.FitByBidders.Should().OnlyContain(row => Math.Abs(row.Model / row.Data - 1) < 0.03);
            return (fit.WinnersMargin, Of(data.BidTable[Simulation.CostColumn].Numbers()));
        })]);
    }

    [Fact]
    public void The_margin_from_winning_bids_alone_is_calibrated_too() =>
        ShouldBeCalibrated("winning bids", [.. Enumerable.Range(1, 24).Select(seed =>
        {
            var data = new WinningBidMarket().Simulate(400, seed);
            var fit = Likelihood.Estimate(data);
            var (first, second) = (data.AuctionTable["X1"].Numbers(), data.AuctionTable["X2"].Numbers());
            fit.FitByBidders.Average(row => row.Model / row.Data).Should().BeApproximately(1, 0.02);
            return (fit.WinnersMargin,
                Margin(data, data.BidTable[Simulation.CostColumn].Numbers(), i => Math.Exp(second[i] - first[i])));
        })]);

    [Fact]
    public void The_fit_by_bidders_shows_costs_that_differ_with_their_number()
    {
        var data = CostRecoveryTests.Market(2000, random => 2 + 2 * random.NextIndex(2) is var n
            ? Enumerable.Range(0, n).Select(_ => random.NextUniform())
                .Select(u => ("all", 0.0, n / 4.0 + 1 + u + (1 - u) / n)) : []);
        var rows = Quick.Estimate(data).FitByBidders;
        (rows[0].Model / rows[0].Data).Should().BeGreaterThan(1.05);
        (rows[1].Model / rows[1].Data).Should().BeLessThan(0.97);
    }

    [Fact]
    public void What_bears_on_the_margin_names_it()
    {
        var shared = CostRecoveryTests.Market(500, random => Math.Exp(0.3 * random.NextNormal()) is var size
            ? Enumerable.Range(0, 2).Select(_ => ("all", 0.0, size * (1 + random.NextUniform()))) : []);
        Quick.Estimate(shared).Diagnostics.About(ModelFit.WinnersMarginName)
            .Where(item => item.Severity == Severity.Unreliable)
            .Select(item => item.Code)
            .Should().BeEquivalentTo([DiagnosticCode.ImpossibleCosts, DiagnosticCode.DoubtfulAssumption]);

        var partial = CostRecoveryTests.ThreeBidders(100, CostRecoveryTests.UniformBid)
            .ExcludeBids(bid => bid % 3 == 0, "that were lost");
        var fit = new CostRecoveryModel { Bootstrap = new() { Replicates = 5 } }.Estimate(partial);
        fit.WinnersMargin.Value.Should().Be(double.NaN);
        fit.Diagnostics.About(ModelFit.WinnersMarginName).Has(DiagnosticCode.NotComputed).Should().BeTrue();
        fit.Compare().Diagnostics.Has(DiagnosticCode.MissingBids).Should().BeTrue();
        fit.Reserves().Warnings.Should().Contain(
            fit.Diagnostics.Single(item => item.Code == DiagnosticCode.MissingBids).Message);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void Policies_agree_with_the_solver_and_a_prohibitive_reserve_costs_what_is_stated(bool sale, bool groups)
    {
        var market = MarketOf(sale, groups);
        var fit = (market.Model with { Bootstrap = new() { Replicates = 20 } }).Estimate(market.Simulate(2000, 1));
        int[] bidders = groups ? [2, 1] : [3];
        int sign = sale ? -1 : 1;
        var table = fit.Counterfactuals(bidders, noAwardCost: 600_000)
            .Compare(("Some", p => p.WithReserve(450_000)), ("Prohibitive", p => p.WithReserve(sale ? 1e7 : 1)));
        var solved = (fit.Auction(bidders) with { Reserve = 450_000 }).Solve(new() { Tolerance = 1e-5 });
        table["Some", Measure.Payment].Level.Value.Should().BeApproximately(sign * solved.ExpectedPayment, 1500);
        table["Some", Measure.WinnerCost].Level.Value.Should().BeApproximately(sign * solved.ExpectedWinnerCost, 1500);
        table["Prohibitive", Measure.NoAward].Level.Value.Should().BeApproximately(1, 1e-12);
        table["Prohibitive", Measure.ProcurementCost].Level.Value.Should().BeApproximately(sign * 600_000, 1e-3);
        double.IsNaN(table["Some", Measure.Payment].Level.StandardError).Should().Be(groups);

        var usual = fit.Compare(("Prohibitive", p => p.WithReserve(sale ? 1e7 : 1)));
        usual["Prohibitive", Measure.ProcurementCost].Difference.Value.Should().BePositive();
        usual.Baseline[Measure.WinnersMargin].Level.Value.Should().BeApproximately(fit.WinnersMargin.Value, 0.015);
        fit.Invoking(one => one.Counterfactuals(groups ? [1, 0] : [1])).Should().Throw<ArgumentException>();
    }

    [Fact]
    public void Policies_from_winning_bids_agree_with_the_solver()
    {
        var data = new WinningBidMarket().Simulate(400, 1);
        var fit = Likelihood.Estimate(data);
        double scale = Math.Exp(fit.Parameters.CostCoefficients.Select(
            (slope, k) => slope.Value * data.AuctionTable[$"X{k + 1}"].Numbers().Average()).Sum());
        var table = fit.Counterfactuals(3).Compare(("Some", p => p.WithReserve(9)), ("Prohibitive", p => p.WithReserve(0)));
        var solved = (new FirstPriceAuction(new BidderGroup(3, fit.Costs().Scale(scale))) with { Reserve = 9 }).Solve();
        table["Some", Measure.Payment].Level.Value.Should().BeApproximately(solved.ExpectedPayment, 1e-5);
        table["Some", Measure.WinnerCost].Level.Value.Should().BeApproximately(solved.ExpectedWinnerCost, 1e-5);
        table["Prohibitive", Measure.ProcurementCost].Level.Value.Should().BeApproximately(
            scale * fit.Costs().Quantile(0.95), 1e-9);

        var expected = fit.Parameters.Shape.Transform("", shape => 1 - 1 / (3 * Math.Pow(1.5, 1 / shape) - 2));
        table.Baseline[Measure.WinnersMargin].Level.StandardError.Should().BeApproximately(expected.StandardError, 1e-6);
        fit.Compare().Baseline[Measure.WinnersMargin].Level.Value.Should().BeApproximately(fit.WinnersMargin.Value, 0.005);
    }

    [Fact]
    public void Fits_of_format_1_price_policies()
    {
        Saved<CostRecoveryFit>().PriceReserves().Policies[0][Measure.ProcurementCost].Difference.Value.Should().BeNegative();
        var winning = Saved<WinningBidFit>();
        winning.Compare(("Four", p => p.WithBidders(4)))["Four", Measure.WinningBid].Level.Value
            .Should().BeApproximately(winning.ExpectedWinningBid(4).Value * winning.Parameters.MeanCost.Value, 1e-9);
    }

    // Release 0.1.0 wrote the first three of these six replicates, without their margins.
    [Fact]
    public void A_checkpoint_of_the_first_release_resumes()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            const string name = "replicates-0.1.0.jsonl";
            File.Copy(Path.Combine(SharedData.RepositoryRoot, "tests", "Auctions.Tests", "Models", "CostRecovery", name),
                Path.Combine(folder.FullName, name));
            var data = new CostRecoveryMarket().Simulate(60, 1);
            double Error(string? checkpoint, Range range) =>
                new CostRecoveryModel { Bootstrap = new() { Replicates = 6, Checkpoint = checkpoint, Range = range } }
                    .Estimate(data).WinnersMargin.StandardError;
            double whole = Error(null, Range.All);
            Error(folder.FullName, 3..6).Should().BeApproximately(whole, 1e-12);
            Error(folder.FullName, 0..0).Should().BeApproximately(whole, 1e-12);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
