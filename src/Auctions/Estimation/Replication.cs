using System.Text.Json.Serialization;
using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Estimation;

/// <summary>
/// What a bootstrap and a Monte Carlo study share. Replicate r depends on the seed and r alone, so replicates can run on any number of threads
/// or processes, stop and resume, and give the same result to the last bit.
/// </summary>
public abstract record Replication
{
    private const int MostReplicates = 100_000;

    private protected Replication()
    {
    }

    /// <summary>The number of replicates in the whole run, from 2 to 100,000.</summary>
    public int Replicates { get; init => field = Require.Count(value, 2, MostReplicates, nameof(Replicates)); } = 200;

    /// <summary>The seed of the whole run.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The replicates that this call computes, such as <c>50..100</c>; all by default. An empty range only merges what is saved.
    /// </summary>
    [JsonIgnore]
    public Range Range { get; init; } = Range.All;

    /// <summary>A folder in which each replicate is saved as it finishes. Replicates found there are used and not computed again.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>
    /// Any settings that the replicates depend on and the library cannot see. A checkpoint saved under another label is refused.
    /// </summary>
    public string Label { get; init; } = "";

    /// <summary>
    /// Set by a model whose estimates have been corrected since an earlier release. That release's replicates of other
    /// estimates are then passed over, and not refused.
    /// </summary>
    internal bool Corrected { get; init; }

    /// <summary>
    /// The replicates that are saved or in the range, in order, and what they fall short of. <paramref name="settings"/> says
    /// what they are replicates of.
    /// </summary>
    private protected (List<Replicate> Replicates, List<Diagnostic> Diagnostics) Run(
        string kind, string settings, int width, Func<SeededRandom, double[]> compute, IProgress<ProgressReport>? progress,
        CancellationToken cancellation, int added = 0)
    {
        int first = Range.Start.GetOffset(Replicates), end = Range.End.GetOffset(Replicates);
        if (first < 0 || end < first || end > Replicates)
            throw new ArgumentException($"The range {Range} does not lie within the {Replicates} replicates, 0..{Replicates}.");
        using var store = Checkpoint is null
            ? null
            : new CheckpointFolder(Checkpoint, new(kind, Seed, Require.NotNull(Label), settings), Corrected);
        var done = new Replicate?[Replicates];
        foreach (var saved in store?.Read(width, added).Where(saved => saved.Index < Replicates) ?? [])
            done[saved.Index] = saved;

        int[] wanted = [.. Enumerable.Range(first, end - first).Where(r => done[r] is null)];
        int completed = end - first - wanted.Length;
        var gate = new Lock();

        // A family of streams of its own, so that a replicate never repeats the draws of data simulated with the same seed.
        var family = new SeededRandom(Seed, long.MinValue + (kind == MonteCarlo.Kind ? 1 : 2));
        Cores.For(wanted.Length, i =>
        {
            var replicate = done[wanted[i]] = Attempt(wanted[i], () => compute(family.Fork(wanted[i])));
            lock (gate)
            {
                store?.Append(replicate);
                completed++;
                progress?.Report(new(kind, completed, end - first));
            }
        }, cancellation);

        // A replicate saved without the added values keeps what it has, and gets those from its own stream.
        Replicate[] older =
            [.. done.OfType<Replicate>().Where(one => one.Failure is null && one.Values.Length < width + added)];
        Cores.For(older.Length, i =>
        {
            var again = Attempt(older[i].Index, () => compute(family.Fork(older[i].Index)));
            done[again.Index] = again.Failure is null
                ? again with { Values = [.. older[i].Values, .. again.Values[width..]] }
                : again;
        }, cancellation);
        List<Replicate> replicates = [.. done.OfType<Replicate>()];
        var diagnostics = Shortfalls(kind, replicates);
        if (store is { Superseded: > 0 })
        {
            diagnostics.Add(Diagnostic.Note(DiagnosticCode.MissingReplicates,
                $"An earlier release saved {Text.Count(store.Superseded, "replicate")} in {Checkpoint} for other estimates than "
                + "these: the estimator has been corrected, or the data differ. They are kept there, and not used."));
        }

        return (replicates, diagnostics);
    }

    /// <summary>Says how many replicates are missing and how many failed, with the first reason.</summary>
    private List<Diagnostic> Shortfalls(string kind, List<Replicate> replicates)
    {
        List<Diagnostic> diagnostics = [];
        if (replicates.Count < Replicates)
        {
            int missing = Enumerable.Range(0, Replicates).First(r => r >= replicates.Count || replicates[r].Index != r);
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.MissingReplicates,
                $"Only {replicates.Count} of the {Replicates} {kind} replicates have been run. "
                + $"The first one missing is number {missing}."));
        }

        if (replicates.FindAll(replicate => replicate.Failure is not null) is [var example, ..] failed)
        {
            diagnostics.Add(Diagnostic.Caution(DiagnosticCode.FailedReplicates,
                $"{failed.Count} of {replicates.Count} {kind} replicates failed and were left out. "
                + $"The first was number {example.Index}: {example.Failure}"));
        }

        return diagnostics;
    }

    // Bad luck in a sample shows as one of these errors. Any other is a fault, and stops the run.
    private static Replicate Attempt(int index, Func<double[]> compute)
    {
        try
        {
            return new(index, [.. compute()], null);
        }
        catch (Exception error) when (error is SolverException or BidDataException or ArgumentOutOfRangeException or ArithmeticException)
        {
            return new(index, [], error.Message);
        }
    }
}
