using System.Diagnostics;

namespace Auctions.Samples.Common;

/// <summary>Writes progress on the reporting thread: a stage's first report, then one every two seconds.</summary>
internal sealed class ProgressLines(TextWriter writer) : IProgress<ProgressReport>
{
    private readonly Lock gate = new();
    private readonly HashSet<string> stages = [];
    private long last;

    public void Report(ProgressReport value)
    {
        lock (gate)
        {
            if (!stages.Add(value.Stage) && Stopwatch.GetElapsedTime(last).TotalSeconds < 2)
                return;
            last = Stopwatch.GetTimestamp();
            writer.WriteLine(value);
        }
    }
}
