using Auctions.Models.CostRecovery;
using Auctions.Samples.CostRecovery;

namespace Auctions.Tests.Samples;

public sealed class OutputTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public OutputTests() => new CostRecoveryMarket().Simulate(60, seed: 1).Source.WriteCsv(At("bids.csv"));

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("--save-costs", "bids.csv", "*would overwrite the input*")]
    [InlineData("--save-costs", "sub/../bids.csv", "*would overwrite the input*")]
    [InlineData("--save-costs", "nowhere/costs.csv", "*folder does not exist*")]
    [InlineData("--save-costs", ".", "*is a folder*")]
    [InlineData("--out", "bids.csv", "*--out*cannot be written*")]
    public void A_bad_path_is_refused_before_any_work(string option, string path, string message)
    {
        string before = File.ReadAllText(At("bids.csv"));
        var run = Run(option, At(path));
        (run.ExitCode, run.Output, File.ReadAllText(At("bids.csv"))).Should().Be((2, "", before));
        run.Error.Should().Match("error: " + message);
    }

    [Fact]
    public void Another_name_for_the_input_is_the_input()
    {
        if (!OperatingSystem.IsWindows())
            Directory.CreateSymbolicLink(At("link"), folder.FullName);
        Run("--save-costs", At(OperatingSystem.IsWindows() ? "BIDS.CSV" : "link/bids.csv")).Error.Should()
            .Contain("would overwrite");
    }

    [Fact]
    public void A_reused_folder_holds_one_run_and_the_users_own_files()
    {
        string[] stale = [At("table-99-old.csv"), At("chart-07-old.svg")];
        foreach (string file in stale.Append(At("report.docx")))
            File.WriteAllText(file, "old");
        Run("--out", folder.FullName).ExitCode.Should().Be(0);
        Directory.GetFiles(folder.FullName).Should().NotContain(stale).And.NotContainMatch("*.tmp")
            .And.Contain([At("bids.csv"), At("report.docx"), At("fit.json"), At("report.html")]);
        Run("--out", folder.FullName, "--save-costs", At("fit.json")).Error.Should().Contain("would replace");
    }

    [Fact]
    public void A_file_that_fails_after_the_fit_costs_neither_the_estimates_nor_the_saved_fit()
    {
        File.WriteAllText(At("coming.csv"), "auction,days\n1,5\n");
        var run = SampleRun.Of(
            new Auctions.Samples.Competition.CompetitionSample(), At("bids.csv"), "--predict", At("coming.csv"),
            "--out", At("out"), "--spread-factor", "no", "--flexible-costs", "no", "--json");
        run.ExitCode.Should().Be(2);
        run.Error.Should().Match("*error: *estimate*");
        ((double)run.Json["winnersMargin"]["estimate"]).Should().BePositive();
        File.Exists(At("out/fit.json")).Should().BeTrue();
    }

    [Fact]
    public void A_write_that_fails_leaves_the_old_file()
    {
        string before = File.ReadAllText(At("bids.csv"));
        FluentActions.Invoking(() => WholeFile.Write(At("bids.csv"), stream =>
        {
            stream.WriteByte(1);
            throw new IOException("The disk is full.");
        })).Should().Throw<IOException>();
        File.ReadAllText(Directory.GetFiles(folder.FullName).Single()).Should().Be(before);
    }

    private string At(string name) => Path.Combine(folder.FullName, name);

    private SampleRun Run(params string[] args) =>
        SampleRun.Of(new CostRecoverySample(), [At("bids.csv"), "--replicates", "20", .. args]);
}
