using System.Text.Json.Nodes;
using Auctions.Data;
using Auctions.Models;
using Auctions.Models.WinnersCurse;
using Auctions.Numerics;

namespace Auctions.Tests.Models;

public sealed class FitFileTests : IDisposable
{
    private static readonly Lazy<WinnersCurseFit> Fit = new(() =>
    {
        var source = new WinnersCurseMarket().Simulate(150, seed: 4).Source;
        var regions = Column.Of("region", source["auction"].Numbers().Select(id => id % 2 == 0 ? "north <1>" : "south"));
        var model = new WinnersCurseModel { CostShifters = "log(estimate) + C(region)", FixedEntryCostLogSd = 0.7, Seed = 42 };
        return model.Estimate(BidData.From(source.With(regions)));
    });

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    private string File1 => Path.Combine(folder.FullName, "fit.json");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void A_loaded_fit_is_whole_and_prices_policies_alike()
    {
        File.WriteAllText(File1, "an older file");
        Fit.Value.Save(File1);
        var loaded = ModelFit.Load<WinnersCurseFit>(File1);
        SameState.Differences(Fit.Value, loaded).Should().BeEmpty();
        loaded.CompareSubsidies().ToJson().Should().Be(Fit.Value.CompareSubsidies().ToJson());
        var southern = new Table(Column.Of("estimate", [1e5]), Column.Of("potential", [4]), Column.Of("region", ["south"]));
        loaded.Traits(southern)[0].CostShifters.Should().Equal(Math.Log(1e5), 1);

        var file = JsonNode.Parse(File.ReadAllText(File1));
        ((int)file["formatVersion"], (long)file["fit"]["model"]["seed"]).Should().Be((2, 42));
        ((string)file["libraryVersion"]).Should().MatchRegex(@"^\d+\.\d+\.\d+$");
        folder.GetFiles().Should().ContainSingle();
    }

    [Theory]
    [InlineData("\"formatVersion\": 2", "\"formatVersion\": 3", "*format 3*Upgrade*")]
    [InlineData("auctions-fit", "other", "*not a saved fit*")]
    [InlineData("\"WinnersCurseFit\"", "\"Process\"", "*holds a Process*")]
    [InlineData("\"bidCount\"", "\"bids\"", "*damaged*bids*")]
    [InlineData("\"seed\": 42,", "", "*damaged*seed*")]
    [InlineData("\"fixedEntryCostLogSd\": 0.7", "\"fixedEntryCostLogSd\": -1", "*damaged*FixedEntryCostLogSd is -1*")]
    public void A_file_that_cannot_be_read_whole_is_refused(string from, string to, string message)
    {
        Fit.Value.Save(File1);
        File.WriteAllText(File1, File.ReadAllText(File1).Replace(from, to, StringComparison.Ordinal));
        FluentActions.Invoking(() => ModelFit.Load<ModelFit>(File1)).Should().Throw<BidDataException>().WithMessage(message);
    }

    [Fact]
    public void Random_damage_gives_a_fit_or_the_librarys_own_error()
    {
        Fit.Value.Save(File1);
        string[] lines = File.ReadAllLines(File1);
        var random = new SeededRandom(1);
        int refused = 0;
        for (int k = 0; k < 200; k++)
        {
            int at = random.NextIndex(lines.Length);
            string[] damaged = (k % 3) switch
            {
                0 => lines[..at],
                1 => [.. lines[..at], .. lines[(at + 1)..]],
                _ => [.. lines[..at], lines[at][..(lines[at].IndexOf(':') + 1)] + (k % 2 == 0 ? "null," : "[],"), .. lines[(at + 1)..]],
            };
            File.WriteAllLines(File1, damaged);
            if (Record.Exception(() => ModelFit.Load<ModelFit>(File1)) is { } error && ++refused > 0)
                error.Should().BeOfType<BidDataException>(lines[at]);
        }

        refused.Should().BeGreaterThan(150);
    }

    [Fact]
    public void A_failed_save_leaves_nothing_behind()
    {
        Directory.CreateDirectory(File1);
        Record.Exception(() => Fit.Value.Save(File1)).Should().Match(error => error is IOException || error is UnauthorizedAccessException);
        folder.GetFiles().Should().BeEmpty();
    }

    [Fact]
    public void Fits_stand_side_by_side_with_errors_in_brackets()
    {
        var smaller = Fit.Value with { Estimates = Fit.Value.Estimates.Subset("commonCostSd"), Converged = false };
        var table = ModelFit.SideBySide("Estimates", ("(1)", Fit.Value), ("(2)", smaller));
        var common = Fit.Value.Parameters.CommonCostSd;
        string rows = FormattableString.Invariant(
            $"commonCostSd & {common.Value:F4} & {common.Value:F4} \\\\\n & ({common.StandardError:F4}) & ({common.StandardError:F4})");
        table.ToLatex().Should().Contain(rows).And.Contain(" & (fixed) &  \\\\").And.Contain("(2) did NOT CONVERGE.");
    }
}
