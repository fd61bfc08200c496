using System.IO.Compression;
using System.Text.Json.Nodes;
using Auctions.Charts;
using Auctions.Models;

namespace Auctions.Tests.Models;

/// <summary>Fits of simulated markets, as each format version saved them. They must always load, so the files are never rewritten.</summary>
public sealed class SavedFitTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public static TheoryData<string> Kinds =>
        [.. typeof(ModelFit).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(ModelFit))).Select(type => type.Name)];

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_format_1_fit_of_every_model_opens_whole_and_shows_its_charts(string kind)
    {
        string saved = Path.Combine(folder.FullName, "saved.json"), again = Path.Combine(folder.FullName, "again.json");
        string packed = Path.Combine(SharedData.RepositoryRoot, "tests", "Auctions.Tests", "SavedFits", $"format-1-{kind}.json.gz");
        using (var reader = new StreamReader(new GZipStream(File.OpenRead(packed), CompressionMode.Decompress)))
            File.WriteAllText(saved, reader.ReadToEnd());

        var fit = ModelFit.Load<ModelFit>(saved);
        fit.Save(again);
        fit.GetType().Name.Should().Be(kind);
        JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText(saved))["fit"], JsonNode.Parse(File.ReadAllText(again))["fit"]).Should().BeTrue();
        fit.ToHtmlPage().Should().Contain("<table").And.Contain("<svg");
    }
}
