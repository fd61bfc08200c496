using Auctions.Bidding;
using Auctions.Data;
using Auctions.Models.IncompleteContracts;
using Auctions.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models.IncompleteContracts;

public class ContractLikelihoodTests
{
    [Fact]
    public void The_estimators_expectations_agree_with_the_theorys() =>
        Gen.Select(Gen.Double[-0.3, 0.3], Gen.Double[-0.3, 0.3], Gen.Double[0.2, 2], Gen.Double[-6, -1], Gen.Double[0.03, 0.3],
            Gen.Double[0.3, 5]).ForAll(15, draw =>
        {
            var (slope, curvature, costCurvature, logSd, spread, x) = draw;
            var p = new QuadraticChange(1 + slope, curvature, 1, costCurvature, 0.002, Math.Exp(logSd), 0.1, spread);
            var design = p.NewDesign(x);
            double Sum(double at, Func<double, double> of) => Enumerable.Range(0, 20_000).Select(i => -7 + 14 * (i + 0.5) / 20_000)
                .Sum(z => x * (1.1 + spread * z) is var next
                    ? 7e-4 * StandardNormal.Density(z) * of((p.Surplus(next) - p.Surplus(at) - p.Cost(at, next)) / p.AdoptionSd) : 0);
            double Gain(double at) => p.AdoptionSd * Sum(at, index => index * StandardNormal.Cdf(index) + StandardNormal.Density(index));
            var (fast, general) = (new ChangeMoments(p, x),
                Renegotiation.Of(p.Surplus, p.Cost, p.AdoptionSd, x, design, Renegotiation.Panels(design)));
            double gain = Gain(x);
            fast.NetGain.Should().BeApproximately(gain, 1e-6 * (1 + gain));
            general.NetGain.Should().BeApproximately(gain, 1e-5 * (1 + gain));
            fast.Unchanged.Should().BeApproximately(1 - Sum(x, StandardNormal.Cdf), 1e-4);
            fast.Slope.Should().BeApproximately((Gain(x + 1e-5) - Gain(x - 1e-5)) / 2e-5, 3e-4);
        });

    [Fact]
    public void The_scores_are_the_derivatives_of_the_likelihoods()
    {
        // Every second unchanged contract hides its design, so that both kinds of term are there.
        var table = new IncompleteContractsMarket().Simulate(150, 3).Source;
        var (ids, finals, transfers) = (table.Evaluate("auction"), table.Evaluate("final_size"), table.Evaluate("transfer"));
        var data = BidData.From(
            table.With(Column.Of("final-size", finals.Select((size, row) => transfers[row] == 0 && ids[row] % 2 == 0 ? double.NaN : size))));
        var sample = new ContractSample(data, new()
        {
            HasFixedChangeCost = true,
            TransferErrorScalesWithSize = true,
            AdoptionErrorScalesWithSize = true,
        });
        sample.Contracts.Should().Contain(c => !c.DesignSeen).And.Contain(c => c.DesignSeen && !c.Changed);
        var (changes, bids) = (new ChangeLikelihood(sample), new BidLikelihood(sample));
        Check(changes.Contributions, changes.Scores,
            [0.5, 0.1, 0.2, 0.45, 0.05, 1.4, 0.003, 0.5, -0.5, 0.5, -0.002, 0.1, -0.3, 0.03, 0.02, -0.3, 0.15, 0.09, 1.1, 0.01, 0.02, 1e-4,
                -0.02, 0.03, 0.1]);
        Check(bids.Contributions, bids.Scores, [0.2, -0.3, 0.001, 0.4, -0.002, 0.2, -0.4, 1.5, 4, 3, 12, 30]);

        var gaps = new GapLikelihood(sample);
        Check(gaps.Contributions, gaps.Scores, [0.02, 0.1, 0.05, 0.2]);

        // Bids that the file does not list add to the highest one's exposure.
        var censored = new BidLikelihood(
            sample with { Contracts = [.. sample.Contracts.Select((c, j) => c with { Unlisted = j % 3 })] });
        Check(censored.Contributions, censored.Scores, [0.2, -0.3, 0.001, 0.4, -0.002, 0.2, -0.4, 1.5, 4, 3, 12, 30]);

        static void Check(Func<double[], double[]> values, Func<double[], Matrix<double>> scores, double[] theta)
        {
            var analytic = scores(theta);
            for (int k = 0; k < theta.Length; k++)
            {
                var numerical = Vector<double>.Build.Dense(
                    Differences.Column(values, theta, values(theta), k, 1e-5 * Math.Abs(theta[k]), double.MinValue, double.MaxValue));
                (numerical - analytic.Column(k)).L2Norm().Should().BeLessThan(1e-4 * numerical.L2Norm(), $"parameter {k}");
            }
        }
    }

    [Fact]
    public void Mean_gaps_and_profits_agree_with_closed_forms()
    {
        // The winner earns the gap between the two lowest costs: for normal ones 2 / √π of two, and 3 / (2√π) of three.
        GapLikelihood.Means(2, 2)[0].Should()
            .Equal([2 / Math.Sqrt(Math.PI), 1 / 3.0, 1], (a, b) => Math.Abs(a - b) < 1e-4);
        GapLikelihood.Means(3, 3)[0][0].Should().BeApproximately(1.5 / Math.Sqrt(Math.PI), 1e-4);

        // Four uniform bids span 3/4, so each gap is 3/20. Exponential bids are costs plus a constant.
        double[][] gaps = GapLikelihood.Means(4, 4)[1..];
        gaps.Should().OnlyContain(gap => Math.Abs(gap[1] - 0.15) < 1e-12);
        gaps.Select(gap => gap[2]).Should().Equal([1 / 3.0, 0.5, 1], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Margins_of_unequal_bidders_agree_with_the_shared_inversion()
    {
        // Weibull bids of one shape have proportional hazards. A fringe firm's is exp(-0.8) of another's.
        List<(int Auction, double Bid, int Fringe, double Margin)> rows = [];
        for (int j = 0; j < 1500; j++)
        {
            var random = new SeededRandom(5, j);
            int[] fringe = [0, 0, 1, 1];
            double effect = Math.Exp(0.3 * random.NextNormal());
            var inversion = new BidInversion(
                [FittedBids.Weibull(6, effect, 2), FittedBids.Weibull(6, effect * Math.Exp(0.8 / 6), 2)], new() { TailCut = 0.4 });
            rows.AddRange(fringe.Select(group =>
                inversion.BidAtRank(group, random.NextUniform()) is var bid ? (j, bid, group, 1 - inversion.Cost(group, bid) / bid) : default));
        }

        var fit = new IncompleteContractsModel { TailCut = 1e-6 }.Estimate(BidData.From(new Table(
            Column.Of("auction", rows.Select(row => row.Auction)), Column.Of("bid", rows.Select(row => row.Bid)),
                Column.Of("fringe", rows.Select(row => row.Fringe)),
            Column.Of("estimate", rows.Select(row => 1 + row.Auction % 7 / 10.0)), Column.Of("transfer", rows.Select(row => row.Auction % 3)))));
        var (shift, markup) = (fit.Estimates["bid: fringe"], fit.Parameters.MarkupOverCostIgnoringHoldUp!);
        shift.Value.Should().BeApproximately(0.8, 3 * shift.StandardError);
        markup.Value.Should().BeApproximately(rows.Average(row => row.Margin / (1 - row.Margin)), 3 * markup.StandardError);
        double Ratio(Func<int, double> margin) =>
            Enumerable.Range(0, rows.Count).Where(i => rows[i].Fringe == 1).Average(margin) / Enumerable.Range(0, rows.Count)
                .Where(i => rows[i].Fringe == 0).Average(margin);
        Ratio(i => fit.Bids[i].Margin / fit.Bids[i].Bid).Should().BeApproximately(Ratio(i => rows[i].Margin), 0.03);
    }

    [Fact]
    public void A_file_of_the_three_lowest_bids_gives_their_markups()
    {
        var market = new IncompleteContractsMarket();
        var rows = market.Draw(new(1500, 1)).SelectMany((c, j) => c.Firms.OrderBy(firm => firm.Bid).Take(3).Select(firm => (j, c, firm))).ToArray();
        var fit = new IncompleteContractsModel().Estimate(BidData.From(new Table(
            Column.Of("auction", rows.Select(row => row.j)), Column.Of("bid", rows.Select(row => row.firm.Bid)),
            Column.Of("estimate", rows.Select(row => row.c.Size)), Column.Of("transfer", rows.Select(row => row.c.Transfer)),
            Column.Of("bidders", rows.Select(row => row.c.Firms.Length)))));
        var markup = fit.Parameters.MarkupOverCostIgnoringHoldUp!;
        markup.Value.Should().BeApproximately(rows.Average(row => row.firm.Bid / (row.firm.Cost - row.c.HoldUp) - 1), 3 * markup.StandardError);
        markup.StandardError.Should().BeLessThan(0.1 * markup.Value);
        fit.Warnings.Should().ContainMatch("*taken to be the highest*");
    }

    [Fact]
    public void Slips_in_the_data_are_reported_and_endogenous_shifters_refused()
    {
        var table = new IncompleteContractsMarket().Simulate(200, 1).Source;
        var data = BidData.From(table.With(
            Column.Of("final-size", table.Evaluate("final_size * (1 + 9 * (auction == 3))")),
            Column.Of("bid", table.Evaluate("bid / (1 + 2 * (auction == 5) * (firm == 1))"))));
        var sample = new ContractSample(data, new());
        sample.Contracts.Should().HaveCount(199).And.ContainSingle(c => c.Bids.Length == 0);
        sample.Data.Report.Warnings.Should().ContainMatch("1 auction whose final size*").And.ContainMatch("1 auction whose lowest bid*");
        new IncompleteContractsModel { BargainingShifters = "log(estimate)" }.Invoking(model => model.Estimate(data))
            .Should().Throw<BidDataException>().WithMessage("BargainingShifters may not name*");
    }

    [Fact]
    public void Auction_means_and_rivals_minima_are_derived()
    {
        var table = new Table(
            Column.Of("auction", [1, 1, 1, 2, 2]), Column.Of("bid", [1.0, 1.1, 1.2, 2, 2.2]), Column.Of("estimate", [1, 1, 1, 2, 2]),
            Column.Of("transfer", [0.1, 0.1, 0.1, 0, 0]), Column.Of("miles", [30, 10, 20, 5, 7]));
        var data = new ContractSample(BidData.From(table, new Columns { ["distance"] = "miles" }), new()).Data;
        data.AuctionTable["meanDistance"].Numbers().Should().Equal(20, 6);
        data.BidTable["rivalDistance"].Numbers().Should().Equal(10, 20, 10, 7, 5);
    }
}
