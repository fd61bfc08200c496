using System.Runtime.ExceptionServices;

namespace Auctions.Numerics;

/// <summary>
/// The library's parallel loops. Work is split by index alone and combined in index order, so results are bit-identical
/// on any number of threads. A loop inside another runs on its caller's thread.
/// </summary>
public static class Cores
{
    private static readonly AsyncLocal<int> Cap = new();

    [ThreadStatic]
    private static bool insideLoop;

    /// <summary>Limits the calls made in the current flow to <paramref name="threads"/> threads, until the result is disposed.</summary>
    /// <example><c>using (Cores.Limit(1)) fit = model.Estimate(data);</c></example>
    public static IDisposable Limit(int threads)
    {
        var scope = new Scope(Cap.Value);
        Cap.Value = Require.AtLeast(threads, 1);
        return scope;
    }

    /// <summary>
    /// Runs <paramref name="body"/> for 0 to <paramref name="count"/> - 1. If calls throw, the lowest index's exception is rethrown as it is.
    /// </summary>
    public static void For(int count, Action<int> body, CancellationToken cancellation = default)
    {
        Require.AtLeast(count, 0);
        Require.NotNull(body);
        int threads = insideLoop ? 1 : Math.Min(count, Cap.Value > 0 ? Cap.Value : Environment.ProcessorCount);
        if (threads <= 1)
        {
            for (int i = 0; i < count; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                body(i);
            }

            return;
        }

        // Runs of indices are handed out in order and each is finished up to its first failure, so the lowest failure is always seen.
        // Runs keep the threads off each other's cache lines when the body is short.
        int run = Math.Max(1, count / (64 * threads));
        long next = 0;
        var failures = new (int Index, ExceptionDispatchInfo Error)?[threads];
        Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, worker =>
        {
            int i = 0;
            insideLoop = true;
            try
            {
                for (long end; !cancellation.IsCancellationRequested && (end = Interlocked.Add(ref next, run)) - run < count;)
                {
                    for (i = (int)(end - run); i < Math.Min(end, count) && !cancellation.IsCancellationRequested; i++)
                        body(i);
                }
            }
            catch (Exception error)
            {
                failures[worker] = (i, ExceptionDispatchInfo.Capture(error));
                Volatile.Write(ref next, count);
            }
            finally
            {
                insideLoop = false;
            }
        });
        cancellation.ThrowIfCancellationRequested();
        failures.MinBy(failure => failure?.Index ?? int.MaxValue)?.Error.Throw();
    }

    /// <summary>The array of <paramref name="body"/>(0) to <paramref name="body"/>(<paramref name="count"/> - 1), computed in parallel.</summary>
    public static T[] Map<T>(int count, Func<int, T> body, CancellationToken cancellation = default)
    {
        Require.NotNull(body);
        var results = new T[Require.AtLeast(count, 0)];
        For(count, i => results[i] = body(i), cancellation);
        return results;
    }

    /// <summary>Sums vectors of length <paramref name="width"/>: <paramref name="add"/>(i, total) adds item i's vector to the total it is given.</summary>
    public static double[] Sum(int count, int width, Action<int, double[]> add, CancellationToken cancellation = default)
    {
        Require.NotNull(add);
        var total = new double[Require.AtLeast(width, 0)];
        int blocks = Math.Min(Require.AtLeast(count, 0), 64);
        double[][] parts = Map(blocks, block =>
        {
            var part = new double[width];
            int end = (int)((long)count * (block + 1) / blocks);
            for (int i = (int)((long)count * block / blocks); i < end; i++)
                add(i, part);
            return part;
        }, cancellation);
        foreach (double[] part in parts)
        {
            for (int k = 0; k < width; k++)
                total[k] += part[k];
        }

        return total;
    }

    /// <summary><see cref="For"/> for a short body: a thread takes <paramref name="run"/> indices at a time.</summary>
    internal static void ForInRuns(int count, int run, Action<int> body) =>
        ForInRuns(count, run, () => 0, (i, _) => body(i));

    /// <summary>The same, where each run has working space of its own.</summary>
    internal static void ForInRuns<T>(
        int count, int run, Func<T> scratch, Action<int, T> body, CancellationToken cancellation = default) =>
        For((count + run - 1) / run, block =>
        {
            var own = scratch();
            for (int i = block * run, end = Math.Min(count, i + run); i < end; i++)
                body(i, own);
        }, cancellation);

    private sealed class Scope(int previous) : IDisposable
    {
        public void Dispose() => Cap.Value = previous;
    }
}
