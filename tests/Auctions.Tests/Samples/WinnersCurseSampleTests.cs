using System.Text.Json.Nodes;
using System.Xml.Linq;
using Auctions.Samples.WinnersCurse;

namespace Auctions.Tests.Samples;

public sealed class WinnersCurseSampleTests : IDisposable
{
    private const string Oklahoma =
        """ "mu": 0.3638, "sigmaA": 0.2041, "sigmaV": 0.2313, "potentialBidders": 6, "entryLogMean": -2.653438, "entryLogSd": 0.6974 """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("0.1573", 0.4429119, 0.0636995,
        new[] { 0.2141986, 0.092146, 0.0552884, 0.0383023, 0.0287721, 0.0227666 },
        new[] { 1.9707958, 1.8513862, 1.8216685, 1.8125956, 1.8107684, 1.8119888 })]
    [InlineData("0", 0.4568276, 0.0652809,
        new[] { 0.2295938, 0.097738, 0.0584562, 0.0404392, 0.0303537, 0.0240062 },
        new[] { 1.9604461, 1.7941079, 1.7353614, 1.7044807, 1.6851079, 1.6716586 })]
    public void Solve_matches_the_reference(string noise, double entry, double profit, double[] profits, double[] bids)
    {
        var run = SampleRun.Solve(new WinnersCurseSample(), $$"""[{ "name": "case", "tolerance": 1, "problem": { {{Oklahoma}}, "sigmaE": {{noise}} } }]""");
        var answer = run.Json[0];
        run.ExitCode.Should().Be(0);
        ((double)answer["entryProbability"]).Should().BeApproximately(entry, 1e-7);
        ((double)answer["expectedProfit"]).Should().BeApproximately(profit, 1e-7);
        answer["profitByEntrants"].AsArray().Select(node => (double)node).Should().Equal(profits, (a, b) => Math.Abs(a - b) < 1e-7);
        answer["meanBidByEntrants"].AsArray().Select(node => (double)node).Should().Equal(bids, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void A_bad_problem_gets_its_error_and_the_others_their_answers()
    {
        var run = SampleRun.Solve(new WinnersCurseSample(), $$"""
            [{ "name": "negative", "problem": { {{Oklahoma}}, "sigmaE": -1 } },
             { "name": "missing", "problem": { {{Oklahoma}} } },
             { "name": "misspelt", "problem": { {{Oklahoma}}, "sigmae": 0 } },
             { "name": "empty" },
             { "name": "good", "problem": { {{Oklahoma}}, "sigmaE": 0.1 } }]
            """);
        run.ExitCode.Should().Be(2);
        run.Json.AsArray().Select(answer => (string)answer["error"]).Should().SatisfyRespectively(
            error => error.Should().Contain("is -1"), error => error.Should().Contain("no \"sigmaE\""), error => error.Should().Contain("\"sigmae\""),
            error => error.Should().Contain("missing"), error => error.Should().BeNull());
    }

    [Fact]
    public void A_saved_market_gives_the_same_estimates_and_out_writes_every_form()
    {
        string file = Path.Combine(folder.FullName, "market.csv"), output = Path.Combine(folder.FullName, "out");
        var simulated = Run("--auctions", "200", "--seed", "8", "--save-data", file, "--json");
        var read = Run(file, "--json", "--out", output);
        (simulated.ExitCode, read.ExitCode).Should().Be((0, 0));
        ((int)read.Json["auctions"]).Should().Be(200);
        Values(read.Json, "estimate").Should().Equal(Values(simulated.Json, "estimate"));
        Values(simulated.Json, "truth").Should().Contain(0.2041);
        Directory.GetFiles(output).Select(Path.GetExtension).Distinct().Should().BeEquivalentTo(".html", ".md", ".tex", ".json", ".csv", ".svg");
        Directory.GetFiles(output, "*.svg").Should().AllSatisfy(svg => XDocument.Load(svg).Root.Name.LocalName.Should().Be("svg"));

        static double[] Values(JsonNode json, string key) => [.. json["parameters"].AsArray().Select(parameter => (double)parameter[key])];
    }

    [Fact]
    public void The_default_run_is_unmarked_and_has_the_tests_and_the_table_of_entry()
    {
        var json = Run("--json").Json;
        json["diagnostics"].AsArray().Select(item => (string)item["severity"]).Should().NotContain("unreliable");
        json["assumptionTests"].AsArray().Should().HaveCount(5);
        json["entryByPotentialBidders"].AsArray().Select(row => (double)row["uncertainty"]).Distinct()
            .Should().Equal(1, 0, 2);
    }

    [Theory]
    [InlineData("*no column \"miles\"*", "--bidder-covariates", "log(miles)")]
    [InlineData("*never differ*", "--bidder-covariates", "log(estimate)")]
    [InlineData("*no file*", "nowhere.csv")]
    [InlineData("*no option --sed*", "--sed")]
    [InlineData("*--auctions*", "--auctions", "many")]
    [InlineData("*auctions is 0*", "--auctions", "0")]
    [InlineData("*at least 20 auctions*", "--auctions", "5")]
    [InlineData("*--map needs a FILE*", "--map", "bid=Bid")]
    [InlineData("*no role \"bids\"*", "nowhere.csv", "--map", "bids=Bid")]
    [InlineData("*no column \"days\"*", "--covariates", "log(days)")]
    [InlineData("*must be one of: two-step, iterated, diagonal, one-step*", "--weighting", "best")]
    [InlineData("*nowhere.json*", "--solve", "nowhere.json")]
    public void Bad_input_gives_one_line_and_exit_code_2(string message, params string[] args)
    {
        var run = Run(args);
        (run.ExitCode, run.Output).Should().Be((2, ""));
        run.Error.TrimEnd().Should().Match("error: " + message).And.NotContain("\n");
    }

    [SharedDataFact]
    public void Caltrans_converges_fits_and_warns()
    {
        var run = Run(
            SharedData.PathOf("caltrans.csv"), "--map", "auction=ProjectID", "--map", "firm=CompanyID", "--map", "bid=Bid", "--map", "estimate=Estimate",
            "--map", "potential=SBplanholders+LBplanholders", "--covariates", "log(Estimate) + log(WorkDays)", "--json");
        var json = run.Json;
        var fit = json["fit"].AsArray().ToDictionary(row => (string)row["name"], row => (Data: (double)row["data"], Model: (double)row["model"]));
        run.ExitCode.Should().Be(0);
        (fit["meanBid"].Model / fit["meanBid"].Data).Should().BeApproximately(1, 0.05);
        fit["entryRate"].Model.Should().BeApproximately(fit["entryRate"].Data, 0.04);
        json["warnings"].AsArray().Select(warning => (string)warning).Should()
            .ContainMatch("13 rows*").And.ContainMatch("9 rows*").And.ContainMatch("*lower bound*").And.ContainMatch("The data reject the model*");
        json["warnings"].AsArray().Select(warning => (string)warning).Should()
            .ContainMatch("*sign of costly projects drawing fewer bidders*").And.NotContainMatch("*no winner's curse*");
        json["diagnostics"].AsArray().Where(item => (string)item["severity"] == "unreliable")
            .Select(item => (string)item["message"]).Should()
            .ContainMatch("*negative variance of the noise*").And.ContainMatch("*\"bids by the number of entrants\"*");
    }

    private static SampleRun Run(params string[] args) => SampleRun.Of(new WinnersCurseSample(), args);
}
