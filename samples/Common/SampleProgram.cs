using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Auctions.Reporting;

namespace Auctions.Samples.Common;

/// <summary>What every sample does alike: <c>--solve</c>, <c>--json</c>, <c>--out</c>, progress, errors and exit codes.</summary>
public abstract class SampleProgram
{
    private const int NotConverged = 1, BadInput = 2, Interrupted = 130;

    private readonly Option<string> solve = new("--solve") { Description = "Solve the problems in a JSON file.", HelpName = "FILE" };
    private readonly Option<bool> json = new("--json") { Description = "Print JSON and nothing else on standard output." };
    private readonly Option<string> output = new("--out") { Description = "Also write tables, charts and one HTML report.", HelpName = "DIR" };

    /// <summary>The line that heads the help.</summary>
    protected abstract string Description { get; }

    /// <summary>Whether the sample overrides <see cref="Solve"/>.</summary>
    protected virtual bool SolvesProblems => false;

    /// <summary>Runs the sample on the console, and returns the exit code.</summary>
    public int Run(string[] args) => Run(args, Console.Out, Console.Error);

    /// <summary>Runs the sample, and returns 0, 1 for no convergence, or 2 for bad input.</summary>
    public int Run(string[] args, TextWriter standardOutput, TextWriter standardError)
    {
        var command = new RootCommand(Description) { json, output };
        if (SolvesProblems)
            command.Add(solve);
        AddOptions(command);
        command.SetAction((parsed, cancellation) =>
            Task.Run(() => Execute(new SampleContext(parsed, new ProgressLines(standardError), cancellation), standardOutput, standardError)));

        var result = command.Parse(args);
        if (result.Errors.Count == 0)
        {
            var configuration = new InvocationConfiguration { Output = standardOutput, Error = standardError, EnableDefaultExceptionHandler = false };
            return result.InvokeAsync(configuration).GetAwaiter().GetResult();
        }

        standardError.WriteLine($"error: {result.Errors[0].Message} See --help.");
        return BadInput;
    }

    /// <summary>Adds the sample's own options.</summary>
    protected virtual void AddOptions(RootCommand command)
    {
    }

    /// <summary>The sample's job when there is no <c>--solve</c>.</summary>
    protected abstract SampleResult Execute(SampleContext context);

    /// <summary>
    /// Solves one problem of a <c>--solve</c> file. The call is timed; the function that it returns is not, and gives the keys to print.
    /// </summary>
    protected virtual Func<JsonObject> Solve(Problem problem) => throw new NotSupportedException();

    private static bool IsBadInput(Exception error) =>
        error is BidDataException or ArgumentException or IOException or UnauthorizedAccessException or JsonException;

    // An ArgumentException appends the parameter's name, which the library's messages already give.
    private static string MessageOf(Exception error) =>
        error is ArgumentException { ParamName: { } name } ? error.Message.Replace($" (Parameter '{name}')", "", StringComparison.Ordinal) : error.Message;

    private int Execute(SampleContext context, TextWriter standardOutput, TextWriter standardError)
    {
        try
        {
            OutputPaths.Check(context.Arguments, context.Get(output));
            context = context with { Output = context.Get(output) is { } folder ? new(folder) : null };
            var (result, code) = SolvesProblems && context.Get(solve) is { } file ? SolveAll(file, context) : WithExitCode(Execute(context));
            standardOutput.Write(context.Get(json) ? Json.Write(result.Json) : result.Report.ToString());
            context.Output?.Write(result);
            return result.Refusal is { } refusal ? throw new BidDataException(refusal) : code;
        }
        catch (Exception error) when (IsBadInput(error) || error is SolverException)
        {
            standardError.WriteLine($"error: {MessageOf(error)}");
            return error is SolverException ? NotConverged : BadInput;
        }
        catch (OperationCanceledException)
        {
            standardError.WriteLine("Stopped.");
            return Interrupted;
        }

        static (SampleResult, int) WithExitCode(SampleResult result) => (result, result.Converged ? 0 : NotConverged);
    }

    private (SampleResult Result, int Code) SolveAll(string file, SampleContext context)
    {
        var answers = new JsonArray();
        var tables = new List<ReportTable>();
        int code = 0;
        foreach (var (name, problem) in Problem.ReadAll(file))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var answer = new JsonObject { ["name"] = name };
            try
            {
                long start = Stopwatch.GetTimestamp();
                var describe = Solve(problem);
                double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                var keys = describe();
                answer["seconds"] = seconds;
                Json.Append(answer, keys);
            }
            catch (Exception error) when (IsBadInput(error) || error is SolverException)
            {
                answer["error"] = MessageOf(error);
                code = Math.Max(code, error is SolverException ? NotConverged : BadInput);
            }

            answers.Add(answer);
            tables.Add(new(name, ["Result", "Value"], answer.Skip(1).Select(entry => new Cell[] { entry.Key, Json.Show(entry.Value) })));
        }

        return (new(new Report("", tables), answers), code);
    }
}
