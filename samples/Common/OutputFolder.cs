namespace Auctions.Samples.Common;

/// <summary>The files that <c>--out</c> writes.</summary>
internal static class OutputFolder
{
    public static void Write(string folder, SampleResult result)
    {
        File.WriteAllText(Path.Combine(folder, "report.txt"), result.Report.ToString());
        File.WriteAllText(Path.Combine(folder, "report.json"), Json.Write(result.Json));
    }
}
