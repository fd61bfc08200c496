using System.CommandLine;
using Auctions.Estimation;

namespace Auctions.Benchmarks.Estimation;

/// <summary>Bias, RMSE, coverage and convergence of each <see cref="IMonteCarloCase"/>.</summary>
internal sealed class MonteCarloStudy : IStudy
{
    private readonly Option<string[]> models = new("--model") { Description = "The estimator to study; repeat it for several. All by default." };
    private readonly Option<int?> replicates = new("--replicates") { Description = "The number of replicates in the whole run." };
    private readonly Option<int?> auctions = new("--auctions") { Description = "The sample size; the paper's by default." };
    private readonly Option<long> seed = new("--seed") { Description = "The seed of the whole run.", DefaultValueFactory = _ => 1 };

    private readonly Option<Range?> range = new("--range")
    {
        Description = "FIRST..END: run only replicates FIRST to END - 1.",
        CustomParser = ParseRange,
    };

    private readonly Option<string> checkpoint = new("--checkpoint")
    {
        Description = "A folder in which replicates are saved, and from which a run resumes.",
    };

    private readonly Option<bool> merge = new("--merge") { Description = "Compute nothing: report what the checkpoint holds." };

    public string Name => "monte-carlo";

    public bool Run(string[] args)
    {
        var cases = IMonteCarloCase.All;
        models.AcceptOnlyFromAmong([.. cases.Keys]);
        var command = new RootCommand("A Monte Carlo study of the estimators.") { models, replicates, auctions, seed, range, checkpoint, merge };
        command.SetAction(options =>
        {
            try
            {
                if (options.GetValue(checkpoint) is null && (options.GetValue(merge) || options.GetValue(range) is not null))
                    throw new ArgumentException("--range and --merge need --checkpoint.");
                IEnumerable<string> names = options.GetValue(models) is [_, ..] chosen ? chosen : cases.Keys;
                bool[] met = [.. names.Select(name => Run(cases[name], options))];
                return met.Contains(false) ? 1 : 0;
            }
            catch (Exception error) when (error is ArgumentException or BidDataException or IOException or UnauthorizedAccessException)
            {
                Console.Error.WriteLine(error.Message);
                return 1;
            }
        });
        return command.Parse(args).Invoke(new() { ProcessTerminationTimeout = null }) == 0;
    }

    private static Range? ParseRange(System.CommandLine.Parsing.ArgumentResult result)
    {
        if (result.Tokens[0].Value.Split("..") is [var a, var b] && int.TryParse(a, out int first) && int.TryParse(b, out int end)
            && first >= 0 && end >= 0)
        {
            return first..end;
        }

        result.AddError($"--range is {result.Tokens[0].Value}, but must be like 0..50.");
        return null;
    }

    private bool Run(IMonteCarloCase model, ParseResult options)
    {
        int size = Require.AtLeast(options.GetValue(auctions) ?? model.Auctions, 1, "--auctions");
        var study = new MonteCarlo
        {
            Replicates = options.GetValue(replicates) ?? model.Replicates,
            Seed = options.GetValue(seed),
            Range = options.GetValue(merge) ? 0..0 : options.GetValue(range) ?? Range.All,
            Checkpoint = options.GetValue(checkpoint) is { } folder ? Path.Combine(folder, model.Name) : null,
            Label = $"{model.Name}, {size} auctions",
        };
        var result = study.Run(model.Truth, dataSeed => model.Estimate(size, dataSeed), new Tenths(model.Name));

        // One share of a larger run is not judged, so that its job ends in success.
        if (options.GetValue(range) is { } share && !options.GetValue(merge))
        {
            Console.WriteLine($"{study.Label}: replicates {share} are saved in {study.Checkpoint}.");
            return true;
        }

        // Three Monte Carlo errors, as many parameters are judged at once.
        string[] low = [.. result.Parameters.Where(p => !(p.Coverage >= 0.95 - 3 * p.CoverageError)).Select(p => p.Name).Except(model.Misspecified)];
        Console.WriteLine($"{study.Label}, seed {study.Seed}\n{result}");
        if (low.Length > 0)
            Console.WriteLine($"Coverage is over three Monte Carlo errors short of 95% for: {string.Join(", ", low)}.");
        if (!(result.ShareConverged >= 0.98))
            Console.WriteLine("Fewer than 98% of the replicates converged.");
        return result.Missing == 0 && low.Length == 0 && result.ShareConverged >= 0.98;
    }

    private sealed class Tenths(string name) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value)
        {
            if (10 * value.Completed / value.Total != 10 * (value.Completed - 1) / value.Total)
                Console.Error.WriteLine($"{name}, {value}");
        }
    }
}
