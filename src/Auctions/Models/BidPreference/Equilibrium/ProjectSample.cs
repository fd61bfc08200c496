using Auctions.Numerics;

namespace Auctions.Models.BidPreference;

/// <summary>Averages over a fit's projects, linear in the parameters for the delta method.</summary>
/// <remarks>
/// A project's results depend on the parameters through its few <see cref="Indices"/>, so they are differenced in those, whatever the
/// number of shifters.
/// </remarks>
internal sealed class ProjectSample(BidPreferenceFit fit, IReadOnlyList<BidPreferenceTraits> projects, PolicyOptions options)
    : IProjectSet<BidPreferenceProject>
{
    // Equal estimates can put a project exactly on the edge of a stratum, where rounding must not decide.
    private const double EdgeNudge = 1e-9;

    private readonly ParameterLayout layout = fit.Layout;
    private readonly double[] working = [.. fit.WorkingEstimates.Values];

    /// <summary>A project's values at its own indices, and a function that gives them with one index moved.</summary>
    public delegate (double[] Values, Func<Indices, int, double[]> Moved) Evaluation(BidPreferenceTraits project, Indices indices);

    public List<Member> Members { get; } = Spread(projects, options.MostProjects ?? projects.Count);

    public Uncertainty Uncertainty => options.Intervals ? Uncertainty.Delta(fit.WorkingEstimates) : Uncertainty.None(working);

    public string Description => Which + (options.Reserve is { } reserve ? Text.Of($" The reserve is {reserve} x the estimate x u.") : "");

    private string Which => projects is [var only]
        ? $"Project {only.Id}: {only.PotentialBidders.Small} small and {only.PotentialBidders.Large} large plan holders, "
            + $"estimate {(Reporting.Cell)only.Estimate}."
        : $"Means over {Text.Count(projects.Count, "project")}"
            + (Members.Count < projects.Count
                ? $", approximated from {Members.Count} of them spread over the sizes; intervals do not allow for that."
                : ".");

    public Indices At(BidPreferenceTraits project) => layout.At(working, project);

    public ProjectMean Mean(
        PolicySolver<BidPreferenceProject> solve, Func<int, bool> isMoney, double[] point, IProgress<ProgressReport>? progress,
        CancellationToken cancellation) => Mean((traits, indices) =>
    {
        var costs = new ImpliedCosts(traits, indices);
        var atEstimates = costs.Both();
        var (amounts, outcomes) = solve(fit.Project(traits, indices, atEstimates, options), null);

        // Costs at u = 1 do not depend on σ_u, and the same distributions spare solving the auctions again.
        double[] Moved(Indices moved, int index) => solve(
            fit.Project(traits, moved, index == Indices.Heterogeneity ? atEstimates : costs.At(moved).Both(), options),
            outcomes).Amounts;
        return (amounts, Moved);
    }, isMoney, progress, cancellation);

    public ProjectMean Mean(
        Evaluation evaluate, Func<int, bool> isMoney, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var sloped = !options.Intervals ? [] : Members.Count <= options.SlopeProjects ? Members : Spread(projects, options.SlopeProjects);
        var (slopeWeights, weights) = (sloped.ToDictionary(member => member.Position), Members.ToDictionary(member => member.Position));
        int[] all = [.. slopeWeights.Keys.Union(weights.Keys)];
        int done = 0;
        var results = Cores.Map(all.Length, i =>
        {
            var indices = At(projects[all[i]]);
            var (values, moved) = evaluate(projects[all[i]], indices);
            double[] Slopes(int index)
            {
                double step = 2e-3 * indices.TypicalSize(index);
                return moved(indices.Moved(index, step), index).Select((value, v) => (value - values[v]) / step).ToArray();
            }

            var slopes = slopeWeights.ContainsKey(all[i])
                ? layout.Slots.Select(slot => slot.Index).Distinct().ToDictionary(index => index, Slopes)
                : null;
            progress?.Report(new("solving projects", Interlocked.Increment(ref done), all.Length));
            return (Values: values, Slopes: slopes);
        }, cancellation);

        int width = results[0].Values.Length;
        double[] Sum(Func<int, double[]?> values, Dictionary<int, Member> by, Func<BidPreferenceTraits, double> factor)
        {
            var sum = new double[width];
            for (int i = 0; i < results.Length; i++)
            {
                for (int v = 0; v < width && by.TryGetValue(all[i], out var member); v++)
                    sum[v] += member.Weight(isMoney(v)) * factor(member.Project) * values(i)![v];
            }

            return sum;
        }

        double[] means = Sum(i => results[i].Values, weights, _ => 1);
        double[][] jacobian = [.. layout.Slots.Select(slot => Sum(i => results[i].Slopes?[slot.Index], slopeWeights, slot.Multiplier))];
        return new(means, theta =>
            [.. means.Select((mean, v) => mean + Enumerable.Range(0, theta.Length)
                .Sum(i => jacobian[i][v] * (theta[i] - working[i])))]);
    }

    /// <summary>
    /// One project for each of up to <paramref name="count"/> strata by estimate. Strata hold equal sums of the root of the estimate, a
    /// compromise between means of money and of probabilities. Equal estimates are ranked by plan holders and then by
    /// id, never by position.
    /// </summary>
    public static List<Member> Spread(IReadOnlyList<BidPreferenceTraits> projects, int count)
    {
        double total = projects.Sum(project => Math.Sqrt(project.Estimate)), before = 0;
        var ordered = projects.Index().OrderBy(entry => entry.Item.Estimate).ThenBy(entry => entry.Item.PotentialBidders.Small)
            .ThenBy(entry => entry.Item.PotentialBidders.Large).ThenBy(entry => entry.Item.Id, StringComparer.Ordinal);
        var strata = ordered.Select((entry, i) =>
        {
            double middle = (before += Math.Sqrt(entry.Item.Estimate)) - 0.5 * Math.Sqrt(entry.Item.Estimate);
            return (Stratum: count >= projects.Count ? i : (int)(count * middle / total + EdgeNudge), Entry: entry);
        }).GroupBy(item => item.Stratum, item => item.Entry);
        return [.. strata.Select(stratum =>
        {
            // The golden ratio walks the choice evenly over the ranks of small plan holders.
            var ranked = stratum.OrderBy(entry => entry.Item.PotentialBidders.Small).ThenBy(entry => entry.Item.PotentialBidders.Large).ToList();
            var (position, chosen) = ranked[(int)((0.5 + 0.6180339887 * stratum.Key) % 1 * ranked.Count)];
            return new Member(position, chosen, (double)ranked.Count / projects.Count,
                ranked.Sum(entry => entry.Item.Estimate) / chosen.Estimate / projects.Count);
        })];
    }

    /// <summary>A project, with its weights in a mean of probabilities and in a mean of money.</summary>
    public sealed record Member(int Position, BidPreferenceTraits Project, double Share, double MoneyShare)
    {
        public double Weight(bool money) => money ? MoneyShare : Share;
    }
}
