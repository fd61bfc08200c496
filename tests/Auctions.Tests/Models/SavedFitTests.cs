using System.IO.Compression;
using System.Text.Json.Nodes;
using Auctions.Charts;
using Auctions.Models;
using Auctions.Models.BidPreference;
using Auctions.Models.Competition;
using Auctions.Models.CostRecovery;
using Auctions.Models.IncompleteContracts;
using Auctions.Models.LearningByDoing;
using Auctions.Models.SelectiveEntry;
using Auctions.Models.WinnersCurse;

namespace Auctions.Tests.Models;

/// <summary>Fits of simulated markets, as each format version saved them. They must always load, so the files are never rewritten.</summary>
public sealed class SavedFitTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public static TheoryData<string> Kinds => [.. EveryKind.Except([nameof(CompetitionFit)])];

    private static IEnumerable<string> EveryKind => typeof(ModelFit).Assembly.GetExportedTypes()
        .Where(type => type.IsSubclassOf(typeof(ModelFit))).Select(type => type.Name);

    private static string Folder => Path.Combine(SharedData.RepositoryRoot, "tests", "Auctions.Tests", "SavedFits");

    /// <summary>A typed parameter and a counterfactual, which read the stored state as the model lays it out.</summary>
    public static double[] Answers(ModelFit saved) => saved switch
    {
        WinnersCurseFit fit => [fit.Parameters.CommonCostSd.Value, fit.MedianProject().Solve().ProcurementCost],
        BidPreferenceFit fit => [fit.Parameters.HeterogeneitySd.Value, fit.MedianProject().Solve().Measures.ProcurementCost],
        SelectiveEntryFit fit => [fit.Parameters.SignalCorrelation.Value, fit.MedianProject().Solve().ProcurementCost],
        CostRecoveryFit fit => [fit.Parameters.MedianMarkup.Value, fit.Auction(3).Solve().ExpectedPayment],
        WinningBidFit fit => [fit.Parameters.Shape.Value, fit.ExpectedWinningBid(4).Value],
        IncompleteContractsFit fit => [fit.Parameters.BargainingPower!.Value, fit.MedianProject().Solve().Expected.HoldUp],
        HomogeneousContractsFit fit => [fit.Parameters.BargainingPower!.Value, fit.ChangeCost(2, 2.5), fit.Surplus(2.5) - fit.Surplus(2)],
        LearningByDoingFit fit => [fit.Parameters.InitialPremium.Value, fit.Market.Solve().Outcome.Bidders],
        _ => throw new ArgumentException($"Add the answers of a {saved.GetType().Name}."),
    };

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_format_1_fit_of_every_model_opens_whole_and_shows_its_charts(string kind)
    {
        string saved = Unpack(kind), again = Path.Combine(folder.FullName, "again.json");
        var fit = ModelFit.Load<ModelFit>(saved);
        fit.Save(again);
        fit.GetType().Name.Should().Be(kind);
        var before = JsonNode.Parse(File.ReadAllText(saved))["fit"];
        JsonNode.DeepEquals(before, AsFormat1(JsonNode.Parse(File.ReadAllText(again))["fit"], before)).Should().BeTrue();
        (fit.WinnersMargin.Value, fit.FitByBidders.Length).Should().Be((double.NaN, 0));
        fit.ToHtmlPage().Should().Contain("<table").And.Contain("<svg");
    }

    // The answers were recorded from each fit before it was saved. A reordered vector of parameters would still load, but fail here.
    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_format_1_fit_gives_the_answers_that_it_gave_when_saved(string kind)
    {
        var recorded = JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "format-1-answers.json")))[kind].AsArray().GetValues<double>();
        Answers(ModelFit.Load<ModelFit>(Unpack(kind))).Should().Equal(recorded, (now, then) => Math.Abs(now - then) <= 1e-4 * Math.Abs(then));
    }

    // Each list in turn loses its last item: the file is then refused, or that list does not bear on the answers.
    [Theory]
    [InlineData(nameof(WinnersCurseFit), 1)]
    [InlineData(nameof(WinnersCurseFit), 2)]
    [InlineData(nameof(WinningBidFit), 1)]
    [InlineData(nameof(HomogeneousContractsFit), 1)]
    [InlineData(nameof(CostRecoveryFit), 1)]
    [InlineData(nameof(SelectiveEntryFit), 1)]
    [InlineData(nameof(BidPreferenceFit), 1)]
    public void A_shortened_list_never_changes_an_answer(string kind, int format)
    {
        static IEnumerable<JsonArray> Lists(JsonNode node) => node switch
        {
            JsonArray { Count: > 0 } list => Lists(list[0]).Prepend(list),
            JsonObject keys => keys.SelectMany(entry => Lists(entry.Value)),
            _ => [],
        };
        string saved = Unpack(kind);
        var whole = ModelFit.Load<ModelFit>(saved);
        if (format > 1)
            whole.Save(saved);
        var (file, answers) = (JsonNode.Parse(File.ReadAllText(saved)), Answers(whole));
        foreach (var list in Lists(file["fit"]).ToList())
        {
            var last = list[^1];
            list.RemoveAt(list.Count - 1);
            File.WriteAllText(saved, file.ToJsonString());
            list.Add(last);
            if (!IO.Files.IsRefused(() => whole = ModelFit.Load<ModelFit>(saved)))
                (format, string.Join(' ', Answers(whole))).Should().Be((1, string.Join(' ', answers)), list.GetPath());
        }
    }

    // What is saved now under each of the old file's keys. Format 1 has the diagnostics' messages alone, under "warnings".
    private static JsonNode AsFormat1(JsonNode now, JsonNode old) => (now, old) switch
    {
        (JsonArray list, JsonArray before) when list.Count == before.Count => new JsonArray([.. list.Zip(before, AsFormat1)]),
        (JsonObject keys, JsonObject before) => new JsonObject(before.Select(entry => KeyValuePair.Create(entry.Key,
            entry.Key == "warnings" ? new JsonArray(
                [.. keys["diagnostics"].AsArray().Select(item => item["message"].DeepClone())])
            : keys.ContainsKey(entry.Key) ? AsFormat1(keys[entry.Key], entry.Value)
            : "lost"))),
        _ => now?.DeepClone(),
    };

    private string Unpack(string kind)
    {
        string saved = Path.Combine(folder.FullName, "saved.json");
        using var packed = new GZipStream(File.OpenRead(Path.Combine(Folder, $"format-1-{kind}.json.gz")), CompressionMode.Decompress);
        using var plain = File.Create(saved);
        packed.CopyTo(plain);
        return saved;
    }
}
