using Auctions.Numerics;
using Auctions.Reporting;

namespace Auctions.Models;

/// <summary>One of the projects over which policies are averaged.</summary>
/// <param name="At">The project at a vector of parameters.</param>
/// <param name="Weight">How many projects it stands for.</param>
public sealed record WeightedProject<TProject>(Func<double[], TProject> At, double Weight = 1)
{
    /// <summary>What its money is multiplied by, to restate it for the projects that it stands for.</summary>
    public double Scale { get; init; } = 1;
}

/// <summary>
/// Solves a project as it is and under every policy, given its outcomes at the estimates unless these are they. The amounts
/// are those of all its outcomes, end to end.
/// </summary>
internal delegate (double[] Amounts, IOutcome[] Outcomes) PolicySolver<in TProject>(TProject project, IOutcome[]? atEstimates);

/// <summary>The mean of projects' amounts at the estimates, and as a function of the parameters.</summary>
internal sealed record ProjectMean(double[] AtEstimates, Func<double[], double[]> At)
{
    public DiagnosticList Diagnostics { get; init; } = [];
}

/// <summary>The projects of a comparison. A model whose mean has a cheap derivative can supply its own.</summary>
internal interface IProjectSet<out TProject>
{
    /// <summary>
    /// The mean. <paramref name="isMoney"/> tells of a position among the amounts, once a project has been solved.
    /// </summary>
    ProjectMean Mean(
        PolicySolver<TProject> solve, Func<int, bool> isMoney, double[] point, IProgress<ProgressReport>? progress,
        CancellationToken cancellation);
}

/// <summary>
/// Projects that are solved at the estimates, and again at each vector of parameters. If there are more than
/// <paramref name="differentiated"/>, the mean moves with the parameters as that of a systematic sample of them does.
/// </summary>
internal sealed class ProjectSet<TProject>(
    WeightedProject<TProject>[] projects, bool skipUnsolved, int differentiated = int.MaxValue)
    : IProjectSet<TProject>
{
    public ProjectMean Mean(
        PolicySolver<TProject> solve, Func<int, bool> isMoney, double[] point, IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        var (done, failures) = (0, new SolverException?[projects.Length]);
        var first = Cores.Map(projects.Length, j =>
        {
            try
            {
                var solved = solve(projects[j].At([.. point]), null);
                progress?.Report(new("solving projects", Interlocked.Increment(ref done), projects.Length));
                return solved;
            }
            catch (SolverException error) when (skipUnsolved)
            {
                failures[j] = error;
                return default;
            }
        }, cancellation);

        int[] kept = [.. Enumerable.Range(0, projects.Length).Where(j => failures[j] is null)];
        if (kept.Length == 0)
            throw new SolverException($"No project could be solved under every policy. {failures[0]!.Message}", failures[0]);
        double lost = 1 - kept.Sum(j => projects[j].Weight) / projects.Sum(project => project.Weight);
        double[] Average(int[] some, Func<int, double[]> of)
        {
            double total = some.Sum(j => projects[j].Weight);
            double[][] amounts = Cores.Map(some.Length, i => of(some[i]), cancellation);
            return [.. amounts[0].Select((_, v) =>
                some.Select(
                    (j, i) => projects[j].Weight / total * (isMoney(v) ? projects[j].Scale : 1) * amounts[i][v]).Sum())];
        }

        int[] few = Systematic.Sample(kept, differentiated);
        double[] mean = Average(kept, j => first[j].Amounts), ofFew = Average(few, j => first[j].Amounts);
        double[] At(double[] parameters) =>
            [.. Average(few, j => solve(projects[j].At([.. parameters]), first[j].Outcomes).Amounts)
            .Select((amount, v) => amount + (mean[v] - ofFew[v]))];
        return new(mean, At)
        {
            Diagnostics = kept.Length == projects.Length ? [] :
            [
                Diagnostic.Caution(DiagnosticCode.SolverFailed, Text.Of(
                    $"Every policy leaves out {lost:0.#%} of the auctions, whose equilibrium was not found under some policy.")),
            ],
        };
    }
}
