using System.Text.Json.Nodes;
using Auctions.Samples.Common;

namespace Auctions.Tests;

/// <summary>One run of a sample program, in process.</summary>
public sealed record SampleRun(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output);

    public static SampleRun Of(SampleProgram sample, params string[] args)
    {
        using StringWriter output = new(), error = new();
        return new(sample.Run(args, output, error), output.ToString(), error.ToString());
    }

    /// <summary>Runs <c>--solve FILE --json</c> on a file that holds <paramref name="problems"/>.</summary>
    public static SampleRun Solve(SampleProgram sample, string problems)
    {
        string file = Path.GetTempFileName();
        try
        {
            File.WriteAllText(file, problems);
            return Of(sample, "--solve", file, "--json");
        }
        finally
        {
            File.Delete(file);
        }
    }
}
