using Auctions.Samples.WinnersCurse;

namespace Auctions.Tests.IO;

public sealed class ReadingOptionsTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    // The joined count is over the limit, so each run stops before estimating, with a message that shows what was read.
    [Theory]
    [InlineData("", "*Row 2 of column \"potential\"*--decimal*")]
    [InlineData("--decimal point", "*has 1,234*limit of 500*--max-bidders*")]
    [InlineData("--decimal point --max-bidders 600", "*limit of 600*")]
    [InlineData("--decimal dot", "*--decimal*point, comma*")]
    [InlineData("--max-rows 1", "*more than 1 row*")]
    [InlineData("--delimiter tab", "*no column \"auction\"*\"auction;bid\"*")]
    [InlineData("--encoding none", "*\"none\" is unknown*")]
    public void The_options_that_errors_name_reach_the_reader(string options, string message)
    {
        string[] files =
            [Save("bids.csv", "auction;bid\n1;10\n1;11\n"), "--join", Save("auctions.csv", "id;potential\n1;1,234\n"), "--on", "auction=id"];
        var run = SampleRun.Of(new WinnersCurseSample(), [.. files, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        run.ExitCode.Should().Be(2);
        run.Error.Should().Match(message);
    }

    private string Save(string name, string text)
    {
        string path = Path.Combine(folder.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}
