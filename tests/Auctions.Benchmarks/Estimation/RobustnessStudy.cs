using System.CommandLine;
using Auctions.Numerics;

namespace Auctions.Benchmarks.Estimation;

/// <summary>
/// How often each <see cref="IRobustnessCase"/> gives a wrong headline without marking it unreliable, and how often it
/// marks one where its assumptions hold. A refusal counts as a mark.
/// </summary>
internal sealed class RobustnessStudy : IStudy
{
    private const double LeastSafe = 0.95, MostFalseMarks = 0.1;

    public string Name => "robustness";

    public bool Run(string[] args)
    {
        var cases = Implementations.Of<IRobustnessCase>().OrderBy(model => model.Name).ToList();
        Option<string[]> models = new("--model") { Description = "The estimator; repeatable. All by default." };
        Option<int> markets = new("--markets") { Description = "How many to draw.", DefaultValueFactory = _ => 40 };
        Option<long> seed = new("--seed") { Description = "The seed of the whole run.", DefaultValueFactory = _ => 1 };
        models.AcceptOnlyFromAmong([.. cases.Select(model => model.Name)]);
        var command = new RootCommand("Markets far from the defaults, and placebos.") { models, markets, seed };
        command.SetAction(options => cases
            .Where(model => options.GetValue(models) is not [_, ..] chosen || chosen.Contains(model.Name))
            .Count(model => !Run(model, options.GetValue(markets), options.GetValue(seed))));
        return command.Parse(args).Invoke(new() { ProcessTerminationTimeout = null }) == 0;
    }

    private static bool Run(IRobustnessCase model, int markets, long seed)
    {
        Console.WriteLine($"{model.Name}, {markets} markets, seed {seed}");
        var trials = Cores.Map(markets, i => Try(model.Kinds[i % model.Kinds.Count], new SeededRandom(seed, i), i));
        foreach (var kind in trials.GroupBy(trial => trial.Kind.Name))
        {
            Console.WriteLine($"  {kind.Key}: {kind.Count()} markets, {kind.Count(trial => trial.Near)} near, "
                + $"{kind.Count(trial => trial.Marked)} marked, {kind.Count(trial => !trial.Safe)} neither");
        }

        Trial[] fair = [.. trials.Where(trial => trial.Kind.MeetsAssumptions)];
        var (safe, marked) = (trials.Count(trial => trial.Safe), fair.Count(trial => trial.Marked));
        Console.WriteLine($"Near the truth or marked: {safe} of {markets}. "
            + $"Marked where the assumptions hold: {marked} of {fair.Length}.");
        return safe >= LeastSafe * markets && marked <= MostFalseMarks * fair.Length;
    }

    private static Trial Try(MarketKind kind, SeededRandom random, int index)
    {
        try
        {
            var answer = kind.Run(random);
            var (found, trial) = (answer.Estimate, new Trial(kind, answer.IsNear, answer.Mark is not null));
            Console.Error.WriteLine($"{index,3} {kind.Name}: truth {answer.Truth:G3}, {found.Name} {found.Value:G3} "
                + $"({found.Lower:G3} to {found.Upper:G3}) {(trial.Safe ? answer.Mark?.Code : "WRONG AND UNMARKED")}");
            return trial;
        }
        catch (Exception error) when (error is BidDataException or SolverException)
        {
            Console.Error.WriteLine($"{index,3} {kind.Name}: refused. {error.Message}");
            return new(kind, Near: false, Marked: true);
        }
    }

    private sealed record Trial(MarketKind Kind, bool Near, bool Marked)
    {
        public bool Safe => Near || Marked;
    }
}
