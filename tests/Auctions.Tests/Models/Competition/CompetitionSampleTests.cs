using Auctions.IO;

namespace Auctions.Tests.Models.Competition;

public sealed class CompetitionSampleTests : IDisposable
{
    private static readonly string[] Plain =
        ["--json", "--spread-factor", "no", "--flexible-costs", "no", "--selection", "no"];

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void It_prices_the_preference_forecasts_in_order_and_saves_each_cost()
    {
        string coming = Path.Combine(folder.FullName, "coming.csv"), costs = Path.Combine(folder.FullName, "costs.csv");
        File.WriteAllText(coming, "auction,estimate,potential-small,potential-large\nz,500000,1,2\na,500000,3,5\n");
        var run = Run([.. Plain, "--auctions", "200", "--predict", coming, "--save-costs", costs]);

        run.ExitCode.Should().Be(0);
        run.Json["parameters"].AsArray().Select(item => (string)item["name"])
            .Should().Contain(["heterogeneitySd", "signalCorrelation"]);
        run.Json["preferenceCost"].AsObject().Select(key => key.Key)
            .Should().Contain(["entryFixedShare", "entryFreeShare"]);
        var (thin, crowded) = (run.Json["forecasts"][0], run.Json["forecasts"][1]);
        ((string)thin["auction"], (string)crowded["auction"]).Should().Be(("z", "a"));
        ((double)thin["bidders"]).Should().BeLessThan((double)crowded["bidders"]);
        ((double)thin["noAwardProbability"]).Should().BeGreaterThan((double)crowded["noAwardProbability"]);
        thin["winningBid"].AsObject().Select(quantile => (double)quantile.Value)
            .Should().HaveCount(3).And.BeInAscendingOrder().And.OnlyContain(bid => bid > 3e5 && bid < 9e5);
        var saved = BidFile.ReadTable(costs);
        saved.RowCount.Should().Be((int)run.Json["bids"]);
        saved["lower"].Numbers().Should().OnlyContain(cost => cost > 0);
    }

    [Fact]
    public void A_sale_runs_from_bids_to_policies()
    {
        var run = Run([.. Plain, "--auctions", "200", "--high-bid-wins", "--preference", "0", "--groups", "no"]);
        run.ExitCode.Should().Be(0);
        ((double)run.Json["winnersMargin"]["lower"]).Should().BePositive();
        run.Json["policies"][0]["policies"].AsArray().Select(policy => (string)policy["name"])
            .Should().Contain("Second price");
    }

    [Theory]
    [InlineData("*nowhere.csv*", "--predict", "nowhere.csv")]
    [InlineData("*must be one of: yes, no*", "--groups", "maybe")]
    [InlineData("*selection cannot be combined with groups*", "--selection", "yes")]
    public void Bad_input_gives_one_line_and_exit_code_2(string message, params string[] args)
    {
        var run = Run(["--auctions", "60", .. args]);
        (run.ExitCode, run.Output).Should().Be((2, ""));
        run.Error.Should().Match("*error: " + message);
    }

    private static SampleRun Run(string[] args) =>
        SampleRun.Of(new Auctions.Samples.Competition.CompetitionSample(), args);
}
