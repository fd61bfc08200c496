using Auctions.Data;
using Auctions.IO;
using Auctions.Samples.CostRecovery;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Auctions.Tests.Models.CostRecovery;

public class CostRecoverySampleTests
{
    private static SampleRun Run(params string[] args) => SampleRun.Of(new CostRecoverySample(), args);

    // The likelihood as it is defined, by a plain sum over the winner's log cost. A row is the bid, n, X1 and X2.
    private static double PlainLogLikelihood(double[][] rows, double[] theta)
    {
        double shape = theta[1], scale = theta[0] / SpecialFunctions.Gamma(1 + 1 / shape), variance = Math.Log(1 + theta[2] * theta[2]);
        double[] costs = [.. Enumerable.Range(0, 150).Select(i => Math.Exp(-8 + 0.08 * i))];
        return rows.GroupBy(row => row[1]).Sum(same =>
        {
            double n = same.Key;
            var nodes = costs.Select(c => (Cost: c, S: (n - 1) * Math.Pow(c / scale, shape))).Select(node => (
                Weight: 0.08 * node.Cost * Weibull.PDF(shape, scale * Math.Pow(n, -1 / shape), node.Cost),
                Bid: node.Cost + Math.Exp(node.S) * scale / shape * Math.Pow(n - 1,
                    -1 / shape) * SpecialFunctions.GammaUpperIncomplete(1 / shape, node.S)))
                .Where(node => node.Weight > 1e-30).ToArray();
            return same.Sum(row => Math.Log(nodes.Sum(node =>
                node.Weight * LogNormal.PDF(Math.Log(node.Bid) + row[2] * theta[3] + row[3] * theta[4] - variance / 2, Math.Sqrt(variance),
                    row[0]))));
        });
    }

    [Fact]
    public void A_saved_market_gives_the_same_markups_as_a_file_and_each_bid_is_listed()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            string bids = Path.Combine(folder.FullName, "bids.csv"), costs = Path.Combine(folder.FullName, "costs.csv");
            var simulated = Run("--auctions", "200", "--replicates", "20", "--save-data", bids, "--json");
            var read = Run(bids, "--replicates", "0", "--save-costs", costs, "--json");
            (simulated.ExitCode, read.ExitCode).Should().Be((0, 0));
            ((double)read.Json["medianMarkup"]!).Should().BeApproximately((double)simulated.Json["medianMarkup"]!, 1e-9);
            ((double)simulated.Json["parameters"]![0]!["truth"]!).Should().BeApproximately((double)simulated.Json["medianMarkup"]!, 0.02);
            File.ReadAllLines(costs).Should().HaveCount(1 + (int)read.Json["bids"]!).And.StartWith("Auction,RowNumber,Group,Bid,Cost,Markup");

            string values = Path.Combine(folder.FullName, "values.csv");
            Run(bids, "--high-bid-wins", "--replicates", "0", "--save-costs", values).ExitCode.Should().Be(0);
            File.ReadLines(values).First().Should().Be("Auction,RowNumber,Group,Bid,Cost,Markup,Value");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Theory]
    [InlineData("--winning-bids --high-bid-wins", "--high-bid-wins cannot go with --winning-bids")]
    [InlineData("--preference much", "\"much\" is not a number")]
    [InlineData("--auctions 3", "at least 20")]
    public void Bad_options_exit_with_2(string args, string message)
    {
        var run = Run(args.Split(' '));
        run.ExitCode.Should().Be(2);
        run.Error.Should().Contain(message);
    }

    // The estimates are auctionr's, from a good start. Its standard errors are up to 6% off those of the exact Hessian, which is checked below.
    [SharedDataFact]
    public void The_auctionr_example_is_matched_from_default_starts()
    {
        var run = Run(SharedData.PathOf("winning-bids-100.csv"), "--winning-bids", "--map", "bid=winning_bid", "--map", "bidders=n_bids",
            "--covariates", "X1 + X2", "--json");
        run.ExitCode.Should().Be(0);
        double[] Column(string key) => [.. run.Json["parameters"]!.AsArray().Take(5).Select(parameter => (double)parameter![key]!)];
        Column("estimate").Should().Equal([11.0126, 1.7528, 0.2042, -0.9206, 1.0681], (ours, theirs) => Math.Abs(ours - theirs) < 1e-3);
        ((double)run.Json["logLikelihood"]!).Should().BeApproximately(-410.7108, 1e-3);
        Column("standardError").Should().Equal([1.1526, 0.1855, 0.0353, 0.0570, 0.0400], (ours, theirs) => Math.Abs(ours / theirs - 1) < 0.06);

        var table = BidFile.Read(SharedData.PathOf("winning-bids-100.csv"), new Columns { Bid = "winning_bid", Bidders = "n_bids" }).AuctionTable;
        double[][] rows = [.. Enumerable.Range(0, 100).Select(i => table.Columns.Take(4).Select(column => column.Numbers()[i]).ToArray())];
        double At(int i, int up, int j, int right) =>
            PlainLogLikelihood(rows, [.. Column("estimate").Select((x, k) => x + 1e-3 * ((k == i ? up : 0) + (k == j ? right : 0)))]);
        var information = Matrix<double>.Build.Dense(5, 5, (i, j) => (At(i, 1, j, -1) + At(i, -1, j, 1) - At(i, 1, j, 1) - At(i, -1, j, -1)) / 4e-6);
        Column("standardError").Should().Equal(information.Inverse().Diagonal().Select(Math.Sqrt), (ours, plain) => Math.Abs(ours - plain) < 2e-4);
    }

    [SharedDataTheory]
    [InlineData("caltrans.csv", "--map auction=ProjectID --map firm=CompanyID")]
    [InlineData("michigan.csv", "--map auction=letting+proposal --map firm=vendor")]
    [InlineData("ohio.csv", "--map firm=firm")]
    public void Real_files_run_and_report_what_cannot_be_explained(string file, string args)
    {
        var run = Run([SharedData.PathOf(file), .. args.Split(' '), "--replicates", "20", "--json"]);
        run.ExitCode.Should().Be(0);
        ((double)run.Json["negativeCostShare"]!).Should().BeInRange(0.001, 0.1);
        run.Json["warnings"]!.AsArray().Select(warning => (string)warning!).Should().ContainMatch("*single bidder*")
            .And.ContainMatch("*are negative*");
        ((double)run.Json["fit"]![0]!["model"]! / (double)run.Json["fit"]![0]!["data"]!).Should().BeApproximately(1, 0.05);
    }
}
