using System.Globalization;
using Auctions.Benchmarks;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

if (args is ["study", .. var rest])
{
    var studies = Implementations.Of<IStudy>();
    if (studies.Find(study => study.Name == rest.FirstOrDefault()) is { } chosen)
        return chosen.Run(rest[1..]) ? 0 : 1;

    Console.Error.WriteLine($"Name a study: {string.Join(", ", studies.Select(study => study.Name).Order())}.");
    return 2;
}

// In process, so that both sides of a ratio share one run and nothing is rebuilt.
var job = Job.ShortRun.WithIterationCount(7).WithToolchain(InProcessEmitToolchain.Instance).AsDefault();
BenchmarkSwitcher.FromAssembly(typeof(IStudy).Assembly).Run(args, DefaultConfig.Instance.AddJob(job));
return 0;
