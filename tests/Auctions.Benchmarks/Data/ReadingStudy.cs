using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using Auctions.Data;
using Auctions.IO;
using Auctions.Numerics;
using nietras.SeparatedValues;

namespace Auctions.Benchmarks.Data;

/// <summary>
/// <c>study reading [rows]</c>: a CSV file of bids read by the bare CSV library and by <see cref="BidFile"/>, each into typed columns.
/// Times are the best CPU time of nine alternating runs. Memory is the growth of the peak working set in a new process.
/// </summary>
internal sealed class ReadingStudy : IStudy
{
    private const string TypedName = "ReadTable, every column typed";

    private static readonly string[] Numeric = ["bid", "estimate", "small", "days", "potential"];
    private static readonly string[] Textual = ["auction", "firm"];

    private static readonly (string Name, Func<string, object> Read)[] Readers =
    [
        ("Sep, into typed lists", Bare),
        ("Sep, splitting alone", path => Split(path)),
        ("ReadTable", path => BidFile.ReadTable(path)),
        (TypedName, Typed),
        ("Read, into checked auctions", path => BidFile.Read(path)),
    ];

    public string Name => "reading";

    public bool Run(string[] args)
    {
        if (args is ["memory", var reader, var file])
        {
            Console.WriteLine(PeakGrowth(Readers[int.Parse(reader, CultureInfo.InvariantCulture)].Read, file));
            return true;
        }
        int rows = args is [var count] ? int.Parse(count, CultureInfo.InvariantCulture) : 1_000_000;
        string path = Path.GetTempFileName();
        try
        {
            Write(path, rows);
            double size = new FileInfo(path).Length;
            double[][] runs = [.. Enumerable.Range(0, 9).Select(_ => Array.ConvertAll(Readers, each => Seconds(each.Read, path)))];
            var results = Readers.Select((each, i) => (each.Name, Time: runs.Min(run => run[i]), Memory: InNewProcess(i, path) / size)).ToList();
            Console.WriteLine($"{rows:N0} rows, {size / 1e6:F1} MB");
            foreach (var (name, time, memory) in results)
                Console.WriteLine($"{name,-32}{time,7:F3} s{time / results[0].Time,7:F2} x Sep{memory,7:F2} x file");

            // The target is for the same work as the baseline's. Grouping and checking the auctions comes on top.
            var typed = results.Single(result => result.Name == TypedName);
            return typed.Time <= 2 * results[0].Time && typed.Memory < 5;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Write(string path, int rows)
    {
        var random = new SeededRandom(1);
        using var writer = File.CreateText(path);
        writer.WriteLine("auction,firm,bid,estimate,small,days,potential");
        for (int row = 0, auction = 100_000; row < rows; auction++)
        {
            double estimate = Math.Exp(13 + random.NextNormal());
            int days = 20 + random.NextIndex(300), first = random.NextIndex(2000), bids = 2 + random.NextIndex(5);
            for (int i = 0; i < bids && row < rows; i++, row++)
            {
                double bid = estimate * Math.Exp(0.2 * random.NextNormal());
                writer.WriteLine($"{auction},Firm {first + i},{bid:F2},{estimate:F0},{(first + i) % 2},{days},{bids + days % 9}");
            }
        }
    }

    private static object Bare(string path)
    {
        using var reader = Sep.Reader(options => options with { Unescape = true, CreateToString = SepToString.PoolPerCol() }).FromFile(path);
        int[] numeric = reader.Header.IndicesOf(Numeric), textual = reader.Header.IndicesOf(Textual);
        var numbers = Array.ConvertAll(numeric, _ => new List<double>());
        var texts = Array.ConvertAll(textual, _ => new List<string>());
        foreach (var row in reader)
        {
            for (int i = 0; i < numeric.Length; i++)
                numbers[i].Add(row[numeric[i]].Parse<double>());
            for (int i = 0; i < textual.Length; i++)
                texts[i].Add(row[textual[i]].ToString());
        }
        return (numbers, texts);
    }

    private static long Split(string path)
    {
        using var reader = Sep.Reader().FromFile(path);
        long cells = 0;
        foreach (var row in reader)
            cells += row.ColCount;
        return cells;
    }

    private static object Typed(string path)
    {
        Table table = BidFile.ReadTable(path);
        return (table, Array.ConvertAll(Numeric, name => table[name].Numbers()), Array.ConvertAll(Textual, name => table[name].Texts()));
    }

    private static double Seconds(Func<string, object> read, string path)
    {
        GC.Collect();
        var start = Environment.CpuUsage.TotalTime;
        GC.KeepAlive(read(path));
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }

    private static long PeakGrowth(Func<string, object> read, string path)
    {
        // A small file first, so that loading and compiling the code is not counted.
        string small = Path.GetTempFileName();
        Write(small, 100);
        read(small);
        File.Delete(small);
        long before = Environment.WorkingSet;
        GC.KeepAlive(read(path));
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64 - before;
    }

    private static long InNewProcess(int reader, string path)
    {
        string[] arguments = [Assembly.GetExecutingAssembly().Location, "study", "reading", "memory", $"{reader}", path];
        using var child = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        return long.Parse(child.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture);
    }
}
