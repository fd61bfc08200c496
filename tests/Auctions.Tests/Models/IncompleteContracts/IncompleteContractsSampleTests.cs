using System.Text.RegularExpressions;
using Auctions.Data;
using Auctions.Models.IncompleteContracts;
using Auctions.Samples.IncompleteContracts;

namespace Auctions.Tests.Models.IncompleteContracts;

public partial class IncompleteContractsSampleTests
{
    [Fact]
    public void A_file_with_Bajari_Houghton_and_Tadeliss_columns_runs_with_the_manuals_mapping()
    {
        var source = new IncompleteContractsMarket().Simulate(600, 1).Source;
        (string Name, string Expression)[] columns =
        [
            ("contract", "auction"), ("bidderid", "firm"), ("bidtotal", "bid * 1e6"), ("engestimate", "estimate * 1e6"),
                ("CCactprojsize", "final_size * 1e6"),
            ("adjustments", "transfer * 3e5"), ("extrawork", "transfer * 9e5"), ("deductions", "transfer * (0 - 2e5)"), ("fringe", "fringe"),
                ("util", "utilization"),
            ("distance", "distance"),
        ];
        string manual = File.ReadAllText(Path.Combine(SharedData.RepositoryRoot, "docs", "incomplete-contracts.md")), file = Path.GetTempFileName();
        try
        {
            new Table(columns.Select(column => Column.Of(column.Name, source.Evaluate(column.Expression)))).WriteCsv(file);
            var run = SampleRun.Of(
                new IncompleteContractsSample(), [file, "--json", .. Mapping().Matches(manual).SelectMany(match => match.Value.Split(' '))]);
            run.ExitCode.Should().Be(0, run.Error);
            var parameters = run.Json["parameters"]!.AsArray().ToDictionary(p => (string)p!["name"]!, p => (double)p!["estimate"]!);
            parameters["meanTransfer"].Should().BeApproximately(1e6 * BidData.From(source).AuctionTable.Evaluate("transfer").Average(), 1e-3);
            parameters["bargainingPower"].Should().BeApproximately(0.63, 0.1);
            parameters.Keys.Should().Contain(["bargaining: meanUtilization", "bid: rivalDistance", "markupOverCost"]);
            run.Json["counterfactuals"]!.AsArray().Should().HaveCount(3);
            foreach (string table in new[] { "Table 2", "Table 3", "Table 4", "Table 5", "Table 6", "Tables 7 and 8" })
                run.Output.Should().Contain(table);
        }
        finally
        {
            File.Delete(file);
        }
    }

    [SharedDataFact]
    public void Ohio_gives_what_it_identifies_and_nothing_more()
    {
        var run = SampleRun.Of(new IncompleteContractsSample(), SharedData.PathOf("ohio.csv"), "--covariates", "lanes", "--json");
        run.ExitCode.Should().Be(0, run.Error);
        var json = run.Json.AsObject();
        ((int)json["auctions"]!).Should().Be(202);
        json["warnings"]!.AsArray().Select(warning => (string)warning!).Should().ContainMatch("Bargaining power needs the role \"final-size\"*");
        ((double)json["winnersMargin"]!["lower"]!).Should().BePositive();
        json["fitByBidders"]!.AsArray().Sum(row => (int)row!["auctions"]!).Should().Be(202);
        json.Remove("warnings");
        json.Remove("diagnostics");
        json.ToJsonString().Should().ContainAll("Table 2", "Table 3", "Table 8", "markupOverCostIgnoringHoldUp", "estimate:lanes")
            .And.NotContainAny("bargaining", "\"holdUp", "withHoldUp", "surplus", "changeCost", "final_size", "counterfactuals", "\"markupOverCost\"");
    }

    [GeneratedRegex(@"--map [a-z-]+=[A-Za-z+]+")]
    private static partial Regex Mapping();
}
